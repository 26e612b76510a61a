"""Numbers as people write them: $52,300.00, (120), 50%, 1.234,5."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.tables.cells import Column, matching, where
from valuation.model.arrays import Floats

_PLAIN = r"^-?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$"
_WRITTEN_WITH = {
    ".": r"^-?([1-9]\d{0,2}(,\d{3})+(\.\d*)?|(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?)%?$",
    ",": r"^-?([1-9]\d{0,2}(\.\d{3})+(,\d*)?|(\d+,?\d*|,\d+)(e[-+]?\d{1,3})?)%?$",
}
EITHER_WAY = r"^[^\d]*[1-9]\d{0,2}[.,]\d{3}[^\d]*$"
"""1,234 and 1.234, whose mark may be the decimal one or may part the thousands."""

_REWRITES = (
    (r"[\s\x{a0}\x{2007}\x{2009}\x{202f}]+", " "),
    (r"[−–]", "-"),
    (r"^\$ ?-$", "0"),  # Excel's accounting format.
    (r'^="(.*)"$|^\'(.*)$', r"\1\2"),
    (r" ?(us\$|\$|usd) ?", ""),
    (r"^\( ?(.*?) ?\)(%?)$", r"-\1\2"),
    (r"^([^-]+)-$", r"-\1"),
    (r"^\+ ?|^(-) | (%)$", r"\1\2"),
)
_SPACED_THOUSANDS = r"^-?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?$"


def plain_numbers(cells: pa.ChunkedArray) -> Floats | None:
    """The fast way, for a column in which every cell is empty or a finite number as a program writes it."""
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    if pc.all(pc.is_finite(numbers)).as_py() is False:
        return None
    return np.require(numbers.to_numpy(), requirements="W")


def undressed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Trimmed cells without currency signs and spaces, and with any minus in front."""
    cells = pc.utf8_lower(cells)
    if pc.all(pc.match_substring_regex(cells, r"^\$?[\d.,]+%?$")).as_py():
        return pc.utf8_ltrim(cells, "$")
    for pattern, replacement in _REWRITES:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    spaced = pc.match_substring_regex(cells, _SPACED_THOUSANDS)
    return pc.if_else(spaced, pc.replace_substring_regex(cells, "[ '’]", ""), cells)


def decimal_marks(columns: Iterable[Column]) -> dict[str, int]:
    """For each mark, how many of the undressed cells are numbers only if it is the decimal one."""
    votes = {".": 0, ",": 0}
    for column in columns:
        point, comma = (matching(column.cells, _WRITTEN_WITH[mark]) for mark in ".,")
        typed = True if column.stored is None else ~column.stored
        votes["."] += int((point & ~comma & typed).sum())
        votes[","] += int((comma & ~point & typed).sum())
    return {mark: count for mark, count in votes.items() if count}


def parse_numbers(column: Column, decimal: str, *, percent: bool) -> Floats:
    """Undressed cells as numbers, NaN where they are not. With `percent`, a bare 5 means 5%."""
    cells = pc.replace_substring(column.cells, "," if decimal == "." else ".", "")
    cells = pc.if_else(pc.match_substring_regex(column.cells, _WRITTEN_WITH[decimal]), cells, None)
    if decimal == ",":
        cells = pc.replace_substring(cells, ",", ".")
    if column.stored is not None:
        cells = pc.if_else(pa.array(column.stored), column.cells, cells)
    hundredths = where(pc.ends_with(cells, "%")) | percent
    cells = pc.utf8_rtrim(cells, "%")
    # Moving the point in the text makes 7.3% exactly the float that 0.073 is.
    shifted = hundredths & ~where(pc.match_substring(cells, "e"))
    if shifted.any():
        cells = pc.if_else(pa.array(shifted), pc.binary_join_element_wise(cells, "e-2", ""), cells)
    numbers = pc.if_else(pc.match_substring_regex(cells, _PLAIN), cells, None).cast(pa.float64()).to_numpy()
    numbers = np.where(hundredths & ~shifted, numbers / 100, numbers)
    return np.where(np.isfinite(numbers), numbers, np.nan)
