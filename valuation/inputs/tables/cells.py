"""A file's cells as text, before anything is known about their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from valuation.model.arrays import Mask
from valuation.model.findings import Finding

NO_STORED_VALUE = "#FORMULA!"
"""Stands for a formula whose result the workbook does not hold."""
NO_VALUE_WORDS = ("na", "n/a", "n.a.", "null", "(null)", "<na>", "none", "nd", "\\n", ".")
DASHES = ("-", "--", "---", "–", "—")
SPACES = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


class StoredNumber(str):
    """A number that the file holds as one, so that its point is a decimal point whatever the locale."""


class ShownNumber(StoredNumber):
    """One whose format shows a unit, as `0.0" bp"` does."""

    unit: str


@dataclass(frozen=True)
class Grid:
    """A sheet. `cells[r][c]` is the text of row r + 1, with "" where empty; rows end at their last filled
    cell. Numbers are written in full (with % if shown so), and dates as ISO."""

    name: str
    cells: list[list[str]]
    date_system: int | None = None
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    """Numbered as a spreadsheet shows them."""


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` is null where empty. `stored` marks the cells that were `StoredNumber`s."""

    header: str
    cells: pa.ChunkedArray
    stored: Mask | None = None
    formats: tuple[str, ...] = ()
    """The units that its cells' formats show."""
    caption: str = ""
    """Its cell in a row of units under the header."""
    above: tuple[str, ...] = ()
    spanned: tuple[str, ...] = ()
    """The banners that start over this column, and those that start to its left; the lowest first."""
    converted: bool = False
    """Whether its figures are free of whatever unit the file states."""

    def select(self, keep: Mask) -> "Column":
        return replace(
            self, cells=self.cells.filter(keep), stored=None if self.stored is None else self.stored[keep]
        )


@dataclass(frozen=True, eq=False)
class Body:
    """The rows below a header. `columns` is by position, and may leave out those that nobody asked for."""

    file: str
    headers: list[str]
    columns: dict[int, Column]
    rows: NDArray[np.integer]
    findings: list[Finding] = field(default_factory=list)
    delimiter: str = ""
    date_system: int | None = None
    notes: tuple[str, ...] = ()
    """What was passed over or assumed in reading, as sentences."""
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    sheet: str = ""
    hidden_rows: frozenset[int] = frozenset()
    other_sheets: tuple[Grid, ...] = ()
    """Those of a workbook that went unread, where none was named."""

    def select(self, keep: Mask) -> "Body":
        columns = {at: column.select(keep) for at, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[keep])


def columns_of(headers: Sequence[str], rows: Sequence[Sequence[str]], *, typed: bool) -> dict[int, Column]:
    columns = {}
    for position, header in enumerate(headers):
        cells = [row[position] or None if position < len(row) else None for row in rows]
        stored = np.array([isinstance(cell, StoredNumber) for cell in cells], bool) if typed else None
        shown = dict.fromkeys(cell.unit for cell in cells if isinstance(cell, ShownNumber)) if typed else ()
        columns[position] = Column(
            header, pa.chunked_array([pa.array(cells, pa.string())]), stored, tuple(shown)
        )
    return columns


def trimmed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without stray spaces, and null where nothing else is left."""
    cells = pc.utf8_trim(cells, SPACES)
    blank = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(blank, None, cells) if pc.any(blank).as_py() else cells


def where(condition: pa.ChunkedArray | pa.Array) -> Mask:
    """An Arrow condition as a mask, false where it is null."""
    return np.array(condition.fill_null(False), dtype=bool)


def matching(cells: pa.ChunkedArray | pa.Array, pattern: str) -> Mask:
    return where(pc.match_substring_regex(cells, pattern))


def distinct(cells: pa.ChunkedArray) -> tuple[list[str], NDArray[np.integer]]:
    """The different texts, trimmed, and each cell's position among them. The last is "", for empty cells."""
    encoded = cells.dictionary_encode().combine_chunks()
    texts = [text.strip(SPACES) for text in encoded.dictionary.to_pylist()]
    return [*texts, ""], encoded.indices.fill_null(len(texts)).to_numpy()
