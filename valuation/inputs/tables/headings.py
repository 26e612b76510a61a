"""Headers as reports print them: on two lines, or a row of bands with an empty corner."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest

from valuation.inputs.bands import parse_band
from valuation.inputs.tables import limits
from valuation.inputs.tables.header import Wanted, find_header, fold, is_figure
from valuation.inputs.tables.unit_words import is_only_units

Row = Sequence[str]
_VALUES_TOO = {"female", "male", "weight", "salary", "benefit", "rate"}
"""Columns whose names also label rows, and so are no sign of a header."""
_AMOUNT = re.compile(r"\$ ?[\d,]+|\d{1,3}(,\d{3})+|\d{5,}|[-–—]+")
"""What marks a row with no label as a record: pay under its counts, or a dash for none."""


def heading_of(rows: Sequence[Row], wanted: Wanted) -> list[list[str]] | None:
    """The rows down to the header. In the last, a header on two lines is one."""
    at = _printed_header(rows, wanted) if wanted.printed else None
    if at is None:
        at = find_header(rows, wanted)
        return None if at is None else [list(row) for row in rows[: at + 1]]
    heading = [list(row) for row in rows[: at + 1]]
    if at and len(_filled(heading[-2])) > (start(heading[-1]) <= start(heading[-2])):
        _merge(heading, wanted)
    return heading


def start(row: Row) -> int:
    """The position of the first cell that is not empty."""
    return next((at for at, cell in enumerate(row) if cell.strip()), len(row))


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row[: limits.COLUMNS] if cell.strip()]


def is_header(row: Row, following: Row, wanted: Wanted) -> bool:
    """Whether a row starts with the name of the rows' labels, or has an empty corner and then labels."""
    cells = _filled(row)
    if not cells or all(map(is_only_units, cells)):
        return False
    if start(following) < start(row) and _filled(following):
        return _are_labels(cells) and len(cells) > 1 and not any(map(_AMOUNT.fullmatch, cells))
    return (
        len(cells) > 1
        and not parse_band(cells[0])
        and _are_labels(cells)
        and bool(wanted.found_in(cells) - _VALUES_TOO)
    )


def _are_labels(cells: list[str]) -> bool:
    """Words, or bands that rise, though they may start again under each banner."""
    bands = [band for cell in cells if (band := parse_band(cell))]
    rising = all(
        left.low < right.low or right.low == bands[0].low != left.low for left, right in pairwise(bands)
    )
    return rising and not any(is_figure(cell) and not parse_band(cell) and "." in cell for cell in cells)


def is_record(row: Row) -> bool:
    cells = _filled(row)
    return any(map(is_figure, cells[1:]))


def _printed_header(rows: Sequence[Row], wanted: Wanted) -> int | None:
    """The last line of the first header that has records under it."""
    filled = list(islice((at for at, row in enumerate(rows) if _filled(row)), limits.HEADER_ROWS))
    found = None
    for at, following in zip_longest(filled, filled[1:]):
        # A header's last line has figures in it only if they are bands across the top.
        if is_header(rows[at], () if following is None else rows[following], wanted) and (
            found is None or not is_record(rows[found])
        ):
            found = at
        elif is_record(rows[at]) and found is not None:
            return found
        elif is_record(rows[at]) and parse_band(_filled(rows[at])[0]):
            return None
    return None


def _merge(heading: list[list[str]], wanted: Wanted) -> None:
    """Bring down what stands over an empty cell, and the first word of a name such as "Entry / Age"."""
    upper, lower = heading[-2:]
    is_title = len(upper[start(upper)].split()) > 4
    lower += [""] * (len(upper) - len(lower))
    for at, cell in enumerate(upper):
        both = f"{cell.strip()} {lower[at].strip()}".strip()
        if cell.strip() and not is_title and (not lower[at].strip() or fold(both) in wanted.names):
            upper[at], lower[at] = "", both
