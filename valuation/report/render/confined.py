"""Work on a plan's own templates and drawings, done in a process that has limits on its time and memory.

Jinja's sandbox says what a template may touch, but nothing in it can stop one that loops or swells.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PATIENCE = 6
"""On a busy machine, the clock may run this many times as long as the work."""
_UNFIT, _OUT_OF_MEMORY = 3, 4
# -P keeps the working folder, which may be a plan's, from supplying modules.
_START = (
    "-P",
    "-c",
    f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as it; it.serve()",
)


@dataclass(frozen=True)
class Limits:
    seconds: int
    megabytes: int


class Unfit(Exception):
    """Why the work cannot be done, and the template and line at fault if they are known."""

    def __init__(self, reason: str, template: str = "", line: str = "") -> None:
        super().__init__(reason, template, line)
        self.reason, self.template, self.line = reason, template, line


def confined(limits: Limits, work: Callable[..., bytes], *arguments: Any) -> bytes:
    """`work(*arguments)`, or Unfit. Only bytes come back, so nothing that the process says is ever run."""
    search = [each or str(Path(__file__).parents[3]) for each in sys.path]
    request = pickle.dumps(search) + pickle.dumps((limits, work, arguments))
    too_slow = Unfit(f"it takes more than {limits.seconds} seconds")
    try:
        done = subprocess.run(
            [sys.executable, *_START],
            input=request,
            capture_output=True,
            timeout=PATIENCE * limits.seconds,
            # Each of its threads would reserve memory that counts toward the limit.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"},
        )
    except subprocess.TimeoutExpired:
        raise too_slow from None
    if done.returncode == 0:
        return done.stdout
    if done.returncode == _UNFIT:
        raise Unfit(*done.stdout.decode(errors="replace").split("\0"))
    if sys.platform != "win32" and done.returncode == -signal.SIGXCPU:
        raise too_slow
    if done.returncode == _OUT_OF_MEMORY:
        raise Unfit(f"it needs more than {limits.megabytes:,} MB of memory")
    last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    raise Unfit(last_words[:200] or "the process that worked on it died")


def serve() -> None:
    """The other process's side of `confined`."""
    answer, sys.stdout = sys.stdout.buffer, sys.stderr
    limits, work, arguments = pickle.load(sys.stdin.buffer)
    _impose(limits)
    try:
        answer.write(work(*arguments))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    except RecursionError:
        answer.write(b"it is nested too deeply")
        sys.exit(_UNFIT)
    except Unfit as error:
        answer.write("\0".join(part.replace("\0", "") for part in error.args).encode(errors="replace"))
        sys.exit(_UNFIT)


def _impose(limits: Limits) -> None:
    if sys.platform == "win32":
        return
    import resource

    spent = int(sum(os.times()[:2])) + 1
    for kind, most in (
        (resource.RLIMIT_CORE, 0),
        (resource.RLIMIT_CPU, spent + limits.seconds),
        (resource.RLIMIT_AS, limits.megabytes * 2**20),
    ):
        with suppress(ValueError, OSError):  # The system has a lower limit, or none of this kind.
            resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))
