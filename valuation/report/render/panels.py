"""An exhibit as one or more grids of text that fit an upright page, for the PDF and the Word file.

A page on its side would leave the one before it and itself half empty. So a table that is too wide is cut into
panels, one above the other, each with the first column.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

from valuation.report.exhibits import Exhibit
from valuation.report.render.layout import Entry, Table, fitted, spans

POINTS = {"regular": 9, "small": 8, "tiny": 7.2}
"""The size of type, by the table's."""
MOST_KEPT_WHOLE = 11
"""Lines. Moving such a table to the next page leaves at most a third of this one empty."""


@dataclass(frozen=True)
class Head:
    """`flush` is true for flush left, false for flush right, and None for a heading centered over others."""

    words: str
    across: int
    down: int
    flush: bool | None


@dataclass(frozen=True)
class Line:
    style: str
    cells: list[str]


@dataclass(frozen=True)
class Panel:
    """`widths` are percentages. The last `tail` rows go to a new page together; all do, if it is `whole`."""

    heads: list[list[Head]]
    rows: list[Line]
    flush: list[bool]
    widths: list[float]
    size: float
    whole: bool
    tail: int


def panels(exhibit: Exhibit, table: Table) -> list[Panel]:
    parts, count = [(exhibit, table)], 1
    while any(each.size not in POINTS for _, each in parts) and (count := count + 1) < len(exhibit.columns):
        parts = [_only(exhibit, table, [0, *range(*ends)]) for ends in pairwise(_cuts(exhibit, count))]
    return [_panel(*each) for each in parts]


def _cuts(exhibit: Exhibit, count: int) -> list[int]:
    """Where `count` panels start and end: about evenly, and if one is near, at the end of a shared heading."""
    heads = exhibit.heads
    edges = [at for at in range(2, len(heads)) if heads[at].over != heads[at - 1].over]
    each = (len(heads) - 1) / count
    even = [1 + round(each * part) for part in range(1, count)]
    near = [
        min((at for at in edges if abs(at - cut) <= each / 3), key=lambda at: abs(at - cut), default=cut)
        for cut in even
    ]
    return sorted({1, *near, len(heads)})


def _only(exhibit: Exhibit, table: Table, columns: list[int]) -> tuple[Exhibit, Table]:
    heads = exhibit.heads
    part = Exhibit(exhibit.title, [heads[at] for at in columns], [])
    rows = [(style, [entries[at] for at in columns]) for style, entries in table.rows]
    is_text = [table.text_columns[at] for at in columns]
    return part, fitted(part, replace(table, spans=spans(part.heads), text_columns=is_text, rows=rows))


def _panel(exhibit: Exhibit, table: Table) -> Panel:
    upper, lower = [], []
    for at, (head, flush) in enumerate(zip(exhibit.heads, table.text_columns, strict=True)):
        if at in table.spans:
            upper.append(Head(head.over, table.spans[at], 1, None))
        if table.spans and not head.over:
            upper.append(Head(head.title, 1, 2, flush))
        else:
            lower.append(Head(head.title, 1, 1, flush))
    rows = [Line(style, list(map(_text, entries))) for style, entries in table.rows]
    # About 125 letters fill a line of the page.
    lines = sum(
        max(1 + len(text) // (1.25 * width) for text, width in zip(each.cells, table.widths, strict=True))
        if each.style != "heading"
        else 1
        for each in rows
    )
    whole = lines + len(exhibit.notes) <= MOST_KEPT_WHOLE
    last_heading = max((at for at, each in enumerate(rows) if each.style == "heading"), default=-1)
    tail = 0 if whole else min(3, max(0, len(rows) - last_heading - 2))
    size = POINTS.get(table.size, POINTS["tiny"])
    return Panel(
        [upper, lower] if upper else [lower], rows, table.text_columns, [*table.widths], size, whole, tail
    )


def _text(entry: Entry) -> str:
    sign = "$" if entry.is_text else "$\N{NARROW NO-BREAK SPACE}"
    return sign * entry.dollar + entry.text
