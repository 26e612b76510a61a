"""Tables, described once for the PDF, the workbook and the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Literal

from valuation.report.cells import Cell, cell, is_number, total
from valuation.report.formats import MONEY, TEXT, Format, Value

if TYPE_CHECKING:
    import pandas as pd

Style = Literal["plain", "heading", "detail", "subtotal", "total"]
Medium = Literal["pdf", "workbook"]


@dataclass(frozen=True)
class Column:
    """Neighbours with the same `over` share that heading above their own."""

    title: str
    format: Format = MONEY
    over: str = ""


@dataclass(frozen=True, eq=False)
class Row:
    """`row[0]` is the label's cell and `row[1]` the first figure's.

    A cell that stands in several rows belongs to the one made first; the others refer to it there.
    """

    cells: tuple[Cell, ...]
    style: Style = "plain"
    format: Format | None = None
    serial: int = field(default_factory=count().__next__, repr=False)

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column]

    @property
    def figures(self) -> tuple[Cell, ...]:
        return self.cells[1:]


def row(*values: Cell | Value, format: Format | None = None, style: Style = "plain") -> Row:
    """A label and its figures. None is shown as a dash and "" as nothing; a short row ends in nothing.

    `format` overrides the columns' for the figures. A "detail" row is indented.
    """
    return Row(tuple(map(cell, values)), style, format)


def heading(label: str) -> Row:
    return row(label, style="heading")


def total_row(label: str, rows: Iterable[Row], style: Style = "total", skip: Sequence[int] = ()) -> Row:
    """Each column's sum over `rows`, but for the columns in `skip` and those without a number."""
    parts = [each for each in rows if each.style != "heading"]
    sums: list[Cell | str] = []
    for index in range(1, max((len(each.cells) for each in parts), default=0)):
        cells = [each[index] for each in parts if index < len(each.cells)]
        sums.append(total(cells) if index not in skip and any(map(is_number, cells)) else "")
    return row(label, *sums, style=style, format=parts[0].format if parts else None)


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table: numbered in the PDF, and a sheet in the workbook.

    A column given as a string holds text if it is the first, and money if not. The unit of money is
    stated for you; `subtitle` says anything else. `sheet` is a short name for the workbook's tab. A table
    too wide for the page gets smaller type, then is cut into panels. `only="pdf"` covers the Word file and the
    web page too.
    """

    title: str
    columns: Sequence[Column | str]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    subtitle: str = ""
    sheet: str = ""
    only: Medium | None = None
    board: bool | None = None
    """Whether the board's report has it. None leaves that to its chapter, as it does for `finance`."""
    finance: bool | None = None

    def __post_init__(self) -> None:
        if wide := [each for each in self.rows if len(each.cells) > len(self.columns)]:
            raise ValueError(f"{self.title}: the row {wide[0][0].value!r} has more cells than columns.")

    @property
    def heads(self) -> list[Column]:
        return [
            each if isinstance(each, Column) else Column(each, MONEY if index else TEXT)
            for index, each in enumerate(self.columns)
        ]

    def formatted(self, line: Row) -> list[tuple[Cell, Format]]:
        """A row's cells, filled out to the table's width, each with the format that applies to it."""
        cells = line.cells + (Cell(""),) * (len(self.columns) - len(line.cells))
        return [
            (each, each.format or (line.format if index else None) or head.format)
            for index, (each, head) in enumerate(zip(cells, self.heads, strict=True))
        ]


@dataclass(frozen=True, eq=False)
class Listing:
    """A long table of plain values, which only a workbook carries, written row by row.

    `columns` maps the frame's columns to their heads. With more than `most` rows the sheet holds only
    `instead`, which says where to find them. `inputs` names the columns that are for the reader to fill.
    """

    title: str
    frame: "pd.DataFrame"
    columns: Mapping[str, Column]
    notes: Sequence[str] = ()
    sheet: str = ""
    instead: str = "There are too many rows for a worksheet."
    most: int = 1_048_000
    inputs: Sequence[str] = ()


def column(rows: Iterable[Row], index: int) -> list[Cell]:
    """One column's cells, for `total` and `sum_product`."""
    return [each[index] for each in rows if each.style != "heading"]
