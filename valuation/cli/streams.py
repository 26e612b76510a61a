"""The command's standard output and error."""

import codecs
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)")
# Each is as wide as the sign that it stands for, so that columns stay in line.
_PLAIN_SIGNS = str.maketrans("Δ−–—‘’“”×÷·•\N{NO-BREAK SPACE}", "d---''\"\"x/-* ")
_LONGER = {"≤": "<=", "≥": ">=", "≠": "<>", "→": "->", "…": "...", "½": "1/2"}


def choose_encodings() -> None:
    """Windows gives redirected output a code page, which lacks MVΔAB's Greek letter and the minus sign.

    A file gets UTF-8 instead. A pipe's reader expects a code page of its own choosing, so it gets plain signs.
    """
    codecs.register_error("spelled", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            with suppress(OSError, ValueError):
                if stat.S_ISREG(os.fstat(stream.fileno()).st_mode) and not os.environ.get("PYTHONIOENCODING"):
                    stream.reconfigure(encoding="utf-8")
            stream.reconfigure(errors="spelled")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    """A letter without its accent, or else its number, in place of one that cannot be written."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start].translate(_PLAIN_SIGNS)
    bare = _LONGER.get(letter) or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return bare or ascii(letter)[1:-1], error.start + 1


class _Inert:
    """Spells out control characters. In a name or a cell, they could rewrite the screen or command the terminal."""

    def __init__(self, stream: TextIO) -> None:
        # Rich writes to an attribute of this name, so a progress bar keeps its own control characters.
        self.rich_proxied_file = stream
        self._signs = {} if (stream.encoding or "utf").lower().startswith("utf") else _PLAIN_SIGNS

    def write(self, text: str) -> int:
        self.rich_proxied_file.write(
            _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text).translate(self._signs)
        )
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
