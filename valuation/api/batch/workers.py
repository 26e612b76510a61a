"""Who does a batch's work: this machine's processes, or a Dask cluster. Each yields outcomes as they come."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from multiprocessing import Pipe
from threading import Thread
from typing import Any, TypeVar
from uuid import uuid4

from valuation import __version__
from valuation.api.batch.jobs import Job, Outcome, Reader, shards_of, value_shard
from valuation.engine.compiled import thread_count
from valuation.model import progress
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem

CONNECTION_SECONDS = 10
_DIED = "Its process died, most likely for lack of memory. Try fewer --workers."
_work: Any = None
"""A worker process's own. It lasts for one batch, as the process does."""
Task = TypeVar("Task")
Result = TypeVar("Result")


def on_this_machine(jobs: Mapping[int, Job], workers: int | None) -> Iterator[tuple[int, Outcome]]:
    here, there = partial(Reader().value, threads=None), partial(Reader().value, threads=1)
    outcomes = in_workers(here, jobs, workers, there)
    del here  # so that the plan which it read does not outlast its use
    for index, outcome in outcomes:
        yield index, Outcome(error=outcome) if isinstance(outcome, str) else outcome


def in_workers(
    work: Callable[[Task], Result],
    tasks: Mapping[int, Task],
    workers: int | None,
    in_worker: Callable[[Task], Result] | None = None,
) -> Iterator[tuple[int, Result | str]]:
    """Each worker gets its own copy of `in_worker`, or else of `work`. A text says why a task has no result."""
    waiting, in_worker = deque(tasks), in_worker or work
    workers = min(workers or thread_count(), len(tasks) - 1)
    # The first is done here, so that the engine is compiled once and not by every worker.
    while waiting and (workers <= 1 or len(waiting) == len(tasks)):
        index = waiting.popleft()
        yield index, work(tasks[index])
    del work
    if waiting:
        with _no_modules_from_here():
            yield from _in_processes(in_worker, tasks, waiting, workers)


@contextmanager
def _no_modules_from_here() -> Iterator[None]:
    """A new Python process would otherwise import from the working folder first, which may be a plan's."""
    added = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if added:
            del os.environ["PYTHONSAFEPATH"]


def _in_processes(
    work: Callable[[Task], Result], jobs: Mapping[int, Task], waiting: deque[int], workers: int
) -> Iterator[tuple[int, Result | str]]:
    # Unlike the standard library's, these workers do not run the user's script again when they start.
    from loky import ProcessPoolExecutor

    # Only this process holds the other end, which the system closes however it dies.
    lifeline, held = Pipe(duplex=False)

    def new_pool() -> Any:
        return ProcessPoolExecutor(1, initializer=_start_worker, initargs=(lifeline, work))

    # A pool each, so that a worker which dies takes only its own job with it.
    idle = [new_pool() for _ in range(workers)]
    running: dict[Future[Result], tuple[int, Any]] = {}
    try:
        while running or waiting:
            while waiting and idle:
                index, pool = waiting.popleft(), idle.pop()
                running[pool.submit(_value_in_worker, jobs[index])] = index, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                idle.append(new_pool() if died else pool)
                yield index, _DIED if died else future.result()
    finally:
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown(kill_workers=True)
        held.close()
        lifeline.close()


def _start_worker(lifeline: Any, work: Any) -> None:
    """It ends when its parent does."""
    global _work
    _work = work

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    Thread(target=watch, daemon=True).start()


def _value_in_worker(task: Any) -> Any:
    return _work(task)


def on_cluster(jobs: Mapping[int, Job], scheduler: str) -> Iterator[tuple[int, Outcome]]:
    """Plans are read here and sent in shards. The scheduler gives a lost worker's shards to another."""
    with _connected(scheduler) as client:
        from distributed import wait as wait_on_cluster

        threads = sum(client.nthreads().values())
        if not threads:
            progress.say(f"{scheduler} has no workers yet. Waiting for one.")
        waiting, reader, batch, serial = deque(jobs), Reader(), uuid4().hex, count()
        sent: dict[int, tuple[Plan, list[Any]]] = {}

        def submit(shard: bytes) -> Any:
            return client.submit(value_shard, __version__, shard, key=f"valuation-{batch}-{next(serial)}")

        while waiting or sent:
            # Enough to keep every worker busy, and not every census in memory at once.
            while waiting and sum(len(shards) for _, shards in sent.values()) < 4 * max(threads, 1):
                index = waiting.popleft()
                try:
                    plan = reader.read(jobs[index])
                    sent[index] = plan, [submit(shard) for shard in shards_of(plan)]
                except InputError as error:
                    yield index, Outcome.failed(error)
            if unfinished := [shard for _, shards in sent.values() for shard in shards if not shard.done()]:
                with suppress(CancelledError):  # seen below
                    wait_on_cluster(unfinished, return_when="FIRST_COMPLETED")
            finished = [index for index, (_, shards) in sent.items() if all(each.done() for each in shards)]
            for index in finished:
                plan, shards = sent.pop(index)
                if any(shard.cancelled() for shard in shards):
                    cure = "Start it and run the same command: the batch resumes."
                    raise InputError(Problem(scheduler, "", "The scheduler has gone.", cure))
                try:
                    outcome = Outcome.of(plan, client.gather(shards))
                except Exception as error:  # whatever it is, the other plans go on
                    outcome = Outcome.failed(error)
                yield index, outcome


def _connected(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        cure = 'Install the extra: pip install ".[dask]" in the project\'s folder.'
        raise InputError(Problem("", "--scheduler", "Dask is not installed.", cure)) from None
    try:
        return Client(scheduler, timeout=CONNECTION_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        cure = "Check that it is running, and give its address, as in tcp://127.0.0.1:8786."
        raise InputError(
            Problem("", "--scheduler", f"No Dask scheduler answers at {scheduler}.", cure)
        ) from error
