"""Progress on a terminal, and silence in a pipe."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from valuation.model.progress import Advance

PATIENCE = 0.5
"""Seconds that a task runs before it gets a bar."""


class Terminal:
    """Only the outermost task has a bar."""

    def __init__(self) -> None:
        self.busy = False

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    @contextmanager
    def task(self, label: str, total: float) -> Iterator[Advance]:
        if self.busy or not sys.stderr.isatty():
            yield lambda _done: None
            return
        started, done = time.monotonic(), 0.0
        move_bar: Advance | None = None

        def advance(amount: float) -> None:
            nonlocal done, move_bar
            done += amount
            if move_bar:
                move_bar(amount)
            elif done < total and time.monotonic() - started > PATIENCE:
                from rich.console import Console
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
                move_bar = partial(bar.advance, bar.add_task(label, total=total, completed=int(done)))

        self.busy = True
        try:
            with ExitStack() as stack:
                yield advance
        finally:
            self.busy = False
