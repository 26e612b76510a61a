"""Delimited rows of uneven width, filled out with empty cells so that Arrow can read them."""

import numpy as np
from numpy.typing import NDArray

_BLOCK_BYTES = 1 << 22
_LINE_FEED, _RETURN, _QUOTE = b'\n\r"'


def cell_counts(data: bytes, start: int, delimiter: str) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """From `start` on, where each line's text ends and how many cells it has. None if a line leaves a
    quotation mark open, since lines are then not rows."""
    ends, counts = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
    while start < len(data):
        stop = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        block = np.frombuffer(data, np.uint8, stop - start, start)
        breaks = np.flatnonzero(block == _LINE_FEED)
        if block[-1] != _LINE_FEED:
            breaks = np.append(breaks, len(block))
        marks, quotes = np.flatnonzero(block == ord(delimiter)), np.flatnonzero(block == _QUOTE)
        if len(quotes):
            if (quotes.searchsorted(breaks) % 2).any():
                return None
            marks = marks[quotes.searchsorted(marks) % 2 == 0]
        counts.append(np.diff(marks.searchsorted(breaks), prepend=0) + 1)
        ends.append(start + breaks - (block[np.maximum(breaks - 1, 0)] == _RETURN))
        start = stop
    return np.concatenate(ends), np.concatenate(counts)


def padded(data: bytes, ends: NDArray[np.intp], missing: NDArray[np.intp], delimiter: str) -> bytes:
    """With `missing` more delimiters at each of `ends`."""
    added = np.repeat(ends, missing)
    added += np.arange(len(added))
    result = np.full(len(data) + len(added), ord(delimiter), np.uint8)
    own = np.ones(len(result), bool)
    own[added] = False
    result[own] = np.frombuffer(data, np.uint8)
    return result.tobytes()
