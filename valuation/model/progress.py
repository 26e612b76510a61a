"""How long work tells whoever is watching. Nobody is, until the command line says so."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

Advance = Callable[[float], None]


class Watcher(Protocol):
    def task(self, label: str, total: float) -> AbstractContextManager[Advance]: ...

    def say(self, message: str) -> None: ...


_watchers: list[Watcher] = []


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


@contextmanager
def task(label: str, total: float) -> Iterator[Advance]:
    """Yields a function to call with each amount of `total` that is done."""
    if _watchers:
        with _watchers[-1].task(label, total) as advance:
            yield advance
    else:
        yield lambda _done: None


def say(message: str) -> None:
    if _watchers:
        _watchers[-1].say(message)
