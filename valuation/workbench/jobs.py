"""Work done in other processes, so that pages stay quick and anything can be cancelled."""

import json
import os
import queue
import secrets
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

LONG = ("results", "download", "member", "export", "curves")
"""These have a process of their own, so that a report never holds up a form or a what-if."""
GRACE = 4.0
"""Seconds that cancelled work has to tidy up, before its process is ended."""
MOST_KEPT = 100
# -P keeps the working folder, which holds other people's plans, from supplying modules.
_START = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); from valuation.workbench.worker import main; main()"


@dataclass(eq=False)
class Job:
    """`events` are what the page is told, in order. The last has `done`."""

    task: str
    arguments: dict[str, Any]
    slot: str
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    events: list[dict[str, Any]] = field(default_factory=list)
    done: bool = False
    _news: threading.Condition = field(default_factory=threading.Condition)

    def tell(self, event: dict[str, Any]) -> None:
        with self._news:
            if not self.done:
                self.events.append(event)
                self.done = "done" in event
                self._news.notify_all()

    def after(self, seen: int, patience: float = 5) -> list[dict[str, Any]]:
        with self._news:
            self._news.wait_for(lambda: self.done or len(self.events) > seen, patience)
            return self.events[seen:]


class Lane:
    """One process, and the jobs that wait for it."""

    def __init__(self, scratch: Path, first_task: str) -> None:
        self._command = [sys.executable, "-P", "-c", _START, json.dumps(list(map(os.path.abspath, sys.path)))]
        self._command += [str(scratch), first_task]
        self._waiting: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self._running: Job | None = None
        self._lock, self._closed = threading.Lock(), False
        self._process = self._start()
        threading.Thread(target=self._work, daemon=True).start()

    def add(self, job: Job) -> None:
        self._waiting.put(job)

    def cancel(self, job: Job, at_once: bool) -> None:
        """Work stops at its next step. `at_once` interrupts the step too, which costs a new process."""
        job.tell({"done": "cancelled"})
        with self._lock:
            if self._running is job:
                self._send({"cancel": job.id, "at_once": at_once})
                if at_once:
                    timer = threading.Timer(GRACE, self._end_if_running, [job])
                    timer.daemon = True
                    timer.start()

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._closed = True
            assert self._process.stdin
            self._process.stdin.close()

    def wait(self) -> None:
        try:
            self._process.wait(GRACE)
        except subprocess.TimeoutExpired:
            self._process.kill()

    def _start(self) -> "subprocess.Popen[bytes]":
        # Apart from the terminal, so that Ctrl-C reaches the server alone.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        return subprocess.Popen(self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart)

    def _send(self, message: dict[str, Any]) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # Its end is noticed where its answers are read.
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def _end_if_running(self, job: Job) -> None:
        with self._lock:
            if self._running is job:
                self._process.kill()

    def _work(self) -> None:
        while True:
            job = self._waiting.get()
            with self._lock:
                if job.done or self._closed:
                    continue
                if self._process.poll() is not None:
                    self._process = self._start()
                self._running = job
                self._send({"id": job.id, "task": job.task, "arguments": job.arguments})
            finished = self._relay(job)
            with self._lock:
                self._running = None
                if not finished and not self._closed:
                    self._process.kill()
                    self._process.wait()
                    self._process = self._start()
            job.tell(
                {"done": "failed", "message": "The work stopped, perhaps for lack of memory. Try again."}
            )

    def _relay(self, job: Job) -> bool:
        assert self._process.stdout
        with suppress(ValueError):  # It was ended in the middle of a line.
            for line in self._process.stdout:
                job.tell(event := json.loads(line))
                if "done" in event:
                    return True
        return False


class Jobs:
    def __init__(self, scratch: Path) -> None:
        self._quick, self._long = Lane(scratch, ""), Lane(scratch, "compile")
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, task: str, arguments: dict[str, Any], slot: str = "") -> Job:
        """It takes the place of any job in the same `slot`."""
        job = Job(task, arguments, slot)
        with self._lock:
            for earlier in self._jobs.values():
                if slot and earlier.slot == slot and not earlier.done:
                    self._lane(earlier).cancel(earlier, at_once=False)
            for old in [each for each in self._jobs.values() if each.done][:-MOST_KEPT]:
                del self._jobs[old.id]
            self._jobs[job.id] = job
        self._lane(job).add(job)
        return job

    def get(self, id: str) -> Job | None:
        return self._jobs.get(id)

    def cancel(self, job: Job) -> None:
        self._lane(job).cancel(job, at_once=True)

    def close(self) -> None:
        for lane in (self._quick, self._long):
            lane.close()
        for lane in (self._quick, self._long):
            lane.wait()

    def _lane(self, job: Job) -> Lane:
        return self._long if job.task in LONG else self._quick
