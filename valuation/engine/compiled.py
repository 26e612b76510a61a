"""How the loops are compiled, cached and spread over threads.

NUMBA_DISABLE_JIT=1 runs them as plain Python, NUMBA_NUM_THREADS sets the threads, and NUMBA_CACHE_DIR moves the cache.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from valuation.model import progress
from valuation.model.provisions.benefit import CASH_REFUND_YEARS
from valuation.model.provisions.decrements import FINAL_AGE

Function = TypeVar("Function", bound=Callable[..., Any])
Task = TypeVar("Task")
Done = TypeVar("Done")

# The loops allocate nothing, so they can do without reference counts, which threads would fight over.
# Sums may be reordered, for vector instructions; NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def step(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _inner(function, forceinline=True)


def shared_step(function: Function) -> Function:
    """The same, for one that is long or called from many places: copying it to each would slow the compiling."""
    return _inner(function)


def _inner(function: Function, **options: bool) -> Function:
    compiled = numba.njit(function, no_cpython_wrapper=True, **options, **_OPTIONS)
    return cast(Function, compiled)


def loop(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code for later runs."""
    if numba.config.DISABLE_JIT:
        return function
    theirs, uncached = numba.config.CACHE_DIR, numba.njit(function, **_OPTIONS)
    try:
        numba.config.CACHE_DIR = folder = _cache_folder(theirs)
        cached = _quick_to_load(numba.njit(function, cache=True, **_OPTIONS))
    except RuntimeError:  # nowhere to write
        return cast(Function, uncached)
    finally:
        numba.config.CACHE_DIR = theirs

    @wraps(function)
    def run(*arguments: Any) -> Any:
        # A loop raises nothing itself, so an error is the cache's, and comes before any work is done.
        try:
            return cached(*arguments)
        except Exception:
            for file in Path(folder).rglob(f"*.{function.__name__}-*.nb[ic]"):
                with suppress(OSError):
                    file.unlink()
        try:
            return cached(*arguments)
        except Exception:
            return uncached(*arguments)

    return cast(Function, run)


def _quick_to_load(dispatcher: Any) -> Any:
    """Before it loads cached code, numba imports all that it could compile, which takes longer than a valuation.

    These loops need none of it. This reaches into numba, so on any surprise the usual way is taken.
    benchmarks/start_up.py measures what it saves.
    """
    store = getattr(dispatcher, "_cache", None)
    if store is not None:
        usual = store.load_overload

        def load(signature: Any, context: Any) -> Any:
            try:
                return store._load_overload(signature, context)
            except Exception:
                return usual(signature, context)

        store.load_overload = load
    return dispatcher


@cache
def _cache_folder(chosen: str) -> str:
    """In the user's cache, named by the loops' source: numba would miss a change in a file that a loop calls."""
    digest = hashlib.sha256(f"{FINAL_AGE} {CASH_REFUND_YEARS}".encode())
    here = Path(__file__)
    for file in (here, here.with_name("basis.py"), *sorted(here.with_name("loops").glob("*.py"))):
        digest.update(file.read_bytes())
    if sys.platform == "win32":
        usual = os.environ.get("LOCALAPPDATA")
    else:
        usual = os.environ.get("XDG_CACHE_HOME")
    return str(
        Path(chosen or usual or Path.home() / ".cache") / "pension-valuation" / digest.hexdigest()[:16]
    )


class _Announcement(event.Listener):
    made = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.made and compilation.data["dispatcher"].__module__.startswith("valuation."):
            self.made = True
            progress.say("Compiling the engine for this machine. Only the first run waits for this.")

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcement())


def thread_count() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


def in_threads(work: Callable[[Task], Done], tasks: Sequence[Task], threads: int | None) -> Iterator[Done]:
    """Each task's result, in the tasks' order, so that sums do not depend on the number of threads."""
    threads = min(threads or thread_count(), len(tasks))
    if threads <= 1:
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
