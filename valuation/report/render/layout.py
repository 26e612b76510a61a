"""An exhibit as text that fits a page: its unit of money, dollar signs, size of type and orientation."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from valuation.report.cells import is_number
from valuation.report.exhibits import Column, Exhibit
from valuation.report.formats import UNIT_NAMES

# How many digits fit across the text, by the stylesheet's class for the table.
ROOM = {"regular": 107, "small": 121, "tiny": 134, "sideways": 173, "sideways tiny": 193}
GUTTER, COMFORTABLE, WRAPS_AT = 2.4, 17, 24


@dataclass(frozen=True)
class Entry:
    text: str
    is_text: bool
    dollar: bool


@dataclass(frozen=True)
class Table:
    subtitle: str
    spans: dict[int, int]
    text_columns: list[bool]
    rows: list[tuple[str, list[Entry]]]
    size: str = "regular"
    widths: Sequence[float] = ()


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
    return fitted(exhibit, _in_unit(exhibit, unit or money_unit([exhibit])))


def fitted(exhibit: Exhibit, table: Table) -> Table:
    """With the largest type in which it fits, and its columns' widths."""
    needs = _needs(exhibit, table)
    least = sum(least for least, _ in needs)
    size = next((size for size, room in ROOM.items() if least <= room), "sideways tiny")
    return replace(table, size=size, widths=_share_out(needs, table.text_columns, ROOM[size]))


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


def spans(heads: Iterable[Column]) -> dict[int, int]:
    """The width in columns of each shared heading, by the column where it starts."""
    runs = (list(run) for _, run in groupby(enumerate(heads), lambda each: each[1].over))
    return {run[0][0]: len(run) for run in runs if run[0][1].over}


def _in_unit(exhibit: Exhibit, unit: int) -> Table:
    is_text = text_columns(exhibit)
    rows: list[tuple[str, list[Entry]]] = []
    kinds = set()
    # As accountants do, a dollar sign opens each run of amounts in a column and stands on its total.
    in_run = [False] * len(is_text)
    for line in exhibit.rows:
        entries = []
        for index, (figure, format) in enumerate(exhibit.formatted(line)):
            dollar = False
            if figure.value is None:
                in_run[index] |= format.kind in ("money", "dollars") and not rows
            elif is_number(figure):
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


def _needs(exhibit: Exhibit, table: Table) -> list[tuple[float, float]]:
    """Each column's width in digits: the least, with long text wrapped, and that for no wrapping."""
    needs = []
    for index, head in enumerate(exhibit.heads):
        cells = [(style, entries[index]) for style, entries in table.rows if style != "heading"]
        words = [_length(word) for word in head.title.split()]
        lengths = [
            _length(entry.text) + 1.4 * entry.dollar + 2.3 * (style == "detail" and not index)
            for style, entry in cells
        ]
        body = max(lengths, default=0) + table.text_columns[index]
        least = max(*words, min(body, WRAPS_AT), 1)
        whole = max(least, body, _length(head.title) / (1 if table.text_columns[index] else 2.5))
        needs.append((least + GUTTER, whole + GUTTER))
    return needs


def _length(text: str) -> float:
    """Nearly the width of semibold text, in digits."""
    return sum(
        0.55
        if letter in " ,.:;’'|()-fijlrtI"
        else 1.7
        if letter in "%mwMW—"
        else 1.2
        if letter.isupper()
        else 1.05
        for letter in text
    )


def _share_out(needs: list[tuple[float, float]], is_text: list[bool], room: float) -> list[float]:
    """Widths as percentages. Text is unwrapped first; then columns of figures are made alike."""
    widths = [least for least, _ in needs]
    figures = [not each for each in is_text]
    short_labels = all(whole < WRAPS_AT for _, whole in needs)
    for goals in (
        [whole for _, whole in needs],
        [COMFORTABLE * each for each in figures],
        [room * (each or short_labels) for each in is_text],
    ):
        # The narrowest grow first, as water would fill them.
        while (spare := room - sum(widths)) > 0.01:
            growing = [index for index, goal in enumerate(goals) if widths[index] < goal]
            if not growing:
                break
            widths[min(growing, key=widths.__getitem__)] += min(spare, 0.25)
    return [round(100 * width / sum(widths), 2) for width in widths]
