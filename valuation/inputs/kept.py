"""Keeping what was made from files for as long as those files stay as they were."""

import time
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any, TypeVar

Made = TypeVar("Made")
SETTLED = 2.0
"""Seconds. A file that changed more lately could change again without its time showing it."""


class Kept:
    def __init__(self, most: int) -> None:
        self._most = most
        self._entries: dict[Hashable, tuple[Any, dict[Path, Any]]] = {}

    def get(self, key: Hashable, make: Callable[[], Made], files: Callable[[Made], Iterable[Path]]) -> Made:
        """`files` says which were read to make it."""
        made, stamps = self._entries.pop(key, (None, None))
        if stamps is None or any(_stamp(file) != stamp for file, stamp in stamps.items()):
            began, made = time.time(), make()
            stamps = {file: _stamp(file) for file in files(made)}
            if any(stamp is None or stamp[0] > began - SETTLED for stamp in stamps.values()):
                return made
        self._entries[key] = made, stamps
        for oldest in list(self._entries)[: -self._most]:
            del self._entries[oldest]
        return made  # type: ignore[return-value]


def _stamp(file: Path) -> tuple[float, ...] | None:
    try:
        found = file.stat()
    except OSError:
        return None
    return found.st_mtime, found.st_ctime, found.st_size, found.st_ino
