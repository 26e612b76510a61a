"""The command's standard output and error."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)")


class _Inert:
    """Spells out control characters. In a name or a cell, they could rewrite the screen or command the terminal."""

    def __init__(self, stream: TextIO) -> None:
        # Rich writes to an attribute of this name, so a progress bar keeps its own control characters.
        self.rich_proxied_file = stream

    def write(self, text: str) -> int:
        self.rich_proxied_file.write(_CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # Click would write to it directly.
            raise AttributeError(name)
        return getattr(self.rich_proxied_file, name)


@contextmanager
def inert_text() -> Iterator[None]:
    out, err = (stream and _Inert(stream) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def flush() -> None:
    """Raises now what Python would otherwise print as it exits."""
    if sys.stdout:
        sys.stdout.flush()


def abandon_if_stuck(stream: TextIO | None) -> None:
    """If the stream can take no more, let go of what it still holds."""
    try:
        if stream:
            stream.flush()
    except OSError:
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # type: ignore[union-attr]
