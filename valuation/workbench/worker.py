"""The process that does a lane's jobs. It reads them as lines of JSON, and answers in the same way."""

import _thread
import gc
import json
import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from valuation.inputs.confinement import confine
from valuation.model import progress
from valuation.model.problems import InputError
from valuation.workbench.folder import PlanFile
from valuation.workbench.html import problems_html

FAULT = "This is a fault in the program. The window that started the workbench has the details."


class Cancelled(BaseException):
    """Not an Exception, so that nothing on the way out takes it for a fault of its own."""


class Worker:
    """It is the watcher of progress too, and stops cancelled work wherever that reports any."""

    def __init__(self, answers: IO[str], scratch: str) -> None:
        self._scratch = scratch
        self._answers, self._lock = answers, threading.Lock()
        self._asked: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._job = self._cancelled = ""
        self._stage = ""

    def listen(self, requests: IO[str]) -> None:
        for line in requests:
            message = json.loads(line)
            if "cancel" not in message:
                self._asked.put(message)
                continue
            self._cancelled = message["cancel"]
            if message["at_once"]:
                threading.Timer(0.5, self._interrupt, [message["cancel"]]).start()
        # The server has gone. Work in hand gets a moment to remove its unfinished files.
        if self._job:
            _thread.interrupt_main()
            time.sleep(3)
        shutil.rmtree(self._scratch, ignore_errors=True)
        os._exit(0)

    def _interrupt(self, job: str) -> None:
        if self._job == job:
            _thread.interrupt_main()

    def work(self, first_task: str) -> None:
        from valuation.workbench.tasks import TASKS, warm_up

        gc.freeze()
        # Whatever is wrong will be told by the first job that meets it.
        with suppress(Exception), progress.watched_by(self):
            warm_up(compiling=first_task == "compile")
        while True:
            asked = self._asked.get()
            self._job, arguments = asked["id"], asked["arguments"]
            plan = None
            try:
                with progress.watched_by(self):
                    plan = PlanFile(arguments["plan"]) if arguments.get("plan") else None
                    for event in TASKS[asked["task"]](plan, arguments):
                        self._tell(event)
                end = {"done": "finished"}
            except Cancelled:
                end = {"done": "cancelled"}
            except (InputError, OSError) as error:
                end = {"done": "refused", "problems": problems_html(error, plan)}
            except Exception:
                traceback.print_exc()
                end = {
                    "done": "failed",
                    "message": FAULT,
                }
            self._job = ""
            self._tell(end)

    def say(self, message: str) -> None:
        self._stage = message
        self._tell({"label": message, "share": None})

    @contextmanager
    def task(self, label: str, total: float) -> Iterator[progress.Advance]:
        began, done = time.monotonic(), 0.0
        told = began

        def advance(amount: float) -> None:
            nonlocal done, told
            done += amount
            self._stop_if_cancelled()
            if time.monotonic() - told > 0.3:
                told = time.monotonic()
                self._tell({"label": label, "share": min(1, done / (total or 1))})

        self._stop_if_cancelled()
        yield advance
        if told != began:
            self.say(self._stage)

    def _stop_if_cancelled(self) -> None:
        if self._job and self._job == self._cancelled:
            raise Cancelled

    def _tell(self, event: dict[str, Any]) -> None:
        self._stop_if_cancelled()
        with self._lock:
            print(json.dumps(event), file=self._answers, flush=True)


def main() -> None:
    scratch, first_task = sys.argv[2:]
    # On copies, so that nothing that a library prints is taken for an answer. Windows would also hang in loading
    # a library while a thread reads the standard input.
    requests, answers = os.fdopen(os.dup(0), encoding="ascii"), os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(500_000, 10, 100)
    tempfile.tempdir = scratch
    worker = Worker(answers, scratch)
    threading.Thread(target=worker.listen, args=[requests], daemon=True).start()
    try:
        from valuation.engine.compiled import _cache_folder

        machine_code = Path(_cache_folder(os.environ.get("NUMBA_CACHE_DIR", "")))
        confine(Path(scratch), machine_code)
        worker.work(first_task)
    except (KeyboardInterrupt, BrokenPipeError):
        # An interrupt may have left anything half done, so a new process takes over.
        os._exit(0)
