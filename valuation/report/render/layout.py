"""An exhibit as text that fits a page: its unit of money, dollar signs, size of type and orientation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from valuation.report.cells import is_number
from valuation.report.exhibits import Column, Exhibit
from valuation.report.formats import UNIT_NAMES

# How many digits fit across the text, by the stylesheet's class for the table.
ROOM = {"regular": 100, "small": 116, "tiny": 132, "sideways": 170}
GUTTER = 2.5


@dataclass(frozen=True)
class Entry:
    text: str
    is_text: bool
    dollar: bool


@dataclass(frozen=True)
class Table:
    subtitle: str
    spans: list[tuple[str, int]]
    """The headings above the columns' own, each with its width in columns; empty if there are none."""
    text_columns: list[bool]
    rows: list[tuple[str, list[Entry]]]
    size: str = "regular"


def money_unit(exhibits: Iterable[Exhibit]) -> int:
    """Dollars, thousands or millions: whichever keeps the largest amount to eight digits."""
    most = max(
        (
            abs(figure.value)
            for exhibit in exhibits
            for line in exhibit.rows
            for figure, format in exhibit.formatted(line)
            if format.kind == "money" and is_number(figure)
        ),
        default=0,
    )
    return 1 if most < 1e8 else 1_000 if most < 1e11 else 1_000_000


def lay_out(exhibit: Exhibit, unit: int | None = None) -> Table:
    table = _in_unit(exhibit, unit or money_unit([exhibit]))
    width = _width(exhibit, table)
    return replace(table, size=next((size for size, room in ROOM.items() if width <= room), "sideways"))


def text_columns(exhibit: Exhibit) -> list[bool]:
    """Which columns are set flush left: the first, and those meant for text that hold no figure."""
    return [
        index == 0
        or (
            head.format.kind == "text"
            and not any(is_number(line[index]) for line in exhibit.rows if index < len(line.cells))
        )
        for index, head in enumerate(exhibit.heads)
    ]


def spans(heads: Iterable[Column]) -> list[tuple[str, int]]:
    overs = [head.over for head in heads]
    return [(over, len(list(run))) for over, run in groupby(overs)] if any(overs) else []


def _in_unit(exhibit: Exhibit, unit: int) -> Table:
    is_text = text_columns(exhibit)
    rows, kinds = [], set()
    # As accountants do, a dollar sign opens each run of amounts in a column and stands on its total.
    in_run = [False] * len(is_text)
    for line in exhibit.rows:
        entries = []
        for index, (figure, format) in enumerate(exhibit.formatted(line)):
            dollar = False
            if is_number(figure):
                kinds.add(format.kind)
                is_money = format.kind in ("money", "dollars")
                dollar = is_money and (not in_run[index] or line.style == "total")
                in_run[index] = is_money
            entries.append(Entry(format.in_table(figure.value, unit), is_text[index], dollar))
        rows.append((str(line.style), entries))
    units = ""
    if "money" in kinds and unit > 1:
        units = f"Dollars in {UNIT_NAMES[unit]}s" + (", except per member" if "dollars" in kinds else "")
    subtitle = ". ".join(part for part in (exhibit.subtitle.rstrip("."), units) if part)
    return Table(subtitle, spans(exhibit.heads), is_text, rows)


def _width(exhibit: Exhibit, table: Table) -> float:
    """The least width in digits, with heads and long labels wrapped."""
    width = 0.0
    for index, head in enumerate(exhibit.heads):
        entries = [entries[index] for style, entries in table.rows if style != "heading"]
        body = max((len(entry.text) + 1.5 * entry.dollar for entry in entries), default=0)
        word = max(map(len, head.title.split()), default=0)
        width += GUTTER + max(0.95 * word, 0.9 * (min(body, 26) if table.text_columns[index] else body))
    return width
