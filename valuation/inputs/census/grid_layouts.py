"""A census grid with bands across the top, as a row for each cell."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from valuation.inputs.axis_names import axes_in, corner_axes, could_be, words_of
from valuation.inputs.bands import is_the_rest, parse_band
from valuation.inputs.census.files import TOTAL
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.cells import Body, Column, matching
from valuation.inputs.tables.header import echoed
from valuation.inputs.tables.picking import filled_down
from valuation.inputs.tables.statements import SUBJECTS
from valuation.inputs.tables.unread import column_letters, has_figures
from valuation.model.members.mapping import CensusFile, CensusGrid
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.tables import COLUMN_UNREAD

Rows = NDArray[np.intp]
_OF_A_ROW = ("sex", "status", "group", "tier")
_LINES = {
    "salary": rf"{SUBJECTS['pay']}|sal|comp",
    "benefit": rf"{SUBJECTS['pension']}|ben",
    "contribution_balance": SUBJECTS["balance"],
    "weight": r"counts?|numbers?|no|num|n|headcount|members|employees|participants|lives|actives",
}
"""What the lines of a cell are called, where a grid has several."""
_LEAST_AMOUNT = 500
"""On a line with no name, figures above this under a line of counts are pay."""


def a_row_a_cell(table: Table, part: CensusFile, grid: CensusGrid, figures: str = "weight") -> Table:
    """The table itself, if it has a row for each cell. `figures` is the column that a grid's become."""
    if not len(table):
        table.refuse_if_any()
    stated = {fold(label) for label in (*grid.service, *grid.ages)}
    bands = [
        at
        for at, header in enumerate(table.body.headers)
        if at not in table.positions.values() and fold(header) not in map(fold, part.unused)
        if parse_band(header) or (header and fold(header) in stated)
    ]
    has_both = {"age", "service"} <= table.positions.keys()
    down, at = _rows_axis(table, bands if not has_both else [])
    if has_both or not bands:
        if figures != "weight" and figures not in table.positions:
            fault = "The header should have the age, then each band of service once."
            raise InputError(Problem(table.file, "header", fault, "Correct it."))
        return table
    across = "service" if down == "age" else "age"
    labels = _texts(table, at)
    naming = next((place for place in table.body.columns if _names_lines(table, place, at, bands)), at)
    lines = _lines(table, labels, _texts(table, naming), bands, figures)
    columns = [*bands, *_totals(table, part, bands, across, {at, naming})]
    headers = [table.body.headers[place] for place in columns]
    if len(set(headers)) < len(headers):
        fault = f"The header should have the {down}, then each band of {across} once."
        cure = "Give each group a file of its own, or name its cells with `cells`."
        raise InputError(Problem(table.file, "header", fault, cure))

    first = lines[figures][1]
    source = np.repeat(first, len(columns))
    cells = {
        down: Column(table.body.headers[at] or down, _column([_band_in(labels[row]) for row in source])),
        across: Column(across, _column(headers * len(first))),
        **{
            name: Column(table.column(name).header, table.column(name).cells.take(source))
            for name in _OF_A_ROW
            if name in table.positions and table.positions[name] != naming
        },
        **{name: _unfolded(table, columns, rows, label or name) for name, (label, rows) in lines.items()},
    }
    body = Body(
        table.file,
        [column.header for column in cells.values()],
        dict(enumerate(cells.values())),
        table.rows[source],
        delimiter=table.body.delimiter,
        notes=table.body.notes,
        titles=table.body.titles,
        footnotes=table.body.footnotes,
        sheet=table.body.sheet,
    )
    return Table(
        body, {name: place for place, name in enumerate(cells)}, table.forms, table.settings, table.findings
    )


def _column(texts: list[str]) -> pa.ChunkedArray:
    return pa.chunked_array([pa.array([text or None for text in texts], pa.string())])


def _texts(table: Table, at: int) -> list[str]:
    return [(text or "").strip() for text in table.body.columns[at].cells.to_pylist()]


def _rows_axis(table: Table, bands: list[int]) -> tuple[str, int]:
    """Whether the rows are by age or by service, and the position of their labels."""
    corners = [(axes[0], at) for at, header in enumerate(table.body.headers) if (axes := corner_axes(header))]
    found: list[tuple[str, int]] = [
        (name, table.positions[name]) for name in ("age", "service") if name in table.positions
    ]
    found += [(axis, at) for axis, at in corners if axis in ("age", "service")]
    if not found and bands:
        first = next((at for at in range(bands[0]) if any(map(parse_band, _texts(table, at)))), None)
        down = next((axis for axis, way in axes_in(table.body.titles).items() if way == "down"), "age")
        found = [] if first is None or down not in ("age", "service") else [(down, first)]
    if not found or (not bands and found[0][0] != "age"):
        cure = "Name the column of age bands as census.columns.age."
        raise InputError(Problem(table.file, "header", 'There is no column "age".', cure))
    axis, at = found[0]
    if not bands:
        table.positions.setdefault(axis, at)
        return axis, at
    # A corner that names both, or neither, leaves it to the labels.
    rows, top = _texts(table, at), [table.body.headers[place] for place in bands]
    if len(corner_axes(table.body.headers[at])) != 1 and could_be(rows, "age") != could_be(top, "age"):
        axis = "age" if could_be(rows, "age") else "service"
    return axis, at


def _line_named(text: str) -> str:
    words = words_of(re.sub(r"(?i)years? of \w+", "", text))
    return next((name for name, pattern in _LINES.items() if re.search(rf"\b(?:{pattern})\b", words)), "")


def _names_lines(table: Table, at: int, labels: int, bands: list[int]) -> bool:
    return at != labels and at not in bands and len(set(map(_line_named, _texts(table, at))) - {""}) > 1


def _band_in(label: str) -> str:
    """ "25-29" from "25-29 No."."""
    band = re.sub(rf"(?i)[\s,:]+(?:{_LINES['weight']})\.?$", "", label)
    return band if parse_band(band) else label


def _lines(
    table: Table, labels: list[str], names: list[str], bands: list[int], figures: str
) -> dict[str, tuple[str, Rows]]:
    """For the counts and each amount: what its line is called, and its row for each band, or -1."""
    kinds = [_line_named(name) for name in names]
    if figures != "weight" or not set(kinds) - {"", "weight"}:
        kinds = _unnamed_lines(table, labels, bands) if figures == "weight" else [figures] * len(labels)
        names = [""] * len(labels)
    kinds = [
        kind or ("weight" if label and label == name else "")
        for kind, label, name in zip(kinds, labels, names, strict=True)
    ]
    starts = np.array([kind == figures for kind in kinds])
    if "" in kinds or not starts[0]:
        row = kinds.index("") if "" in kinds else 0
        fault = "This row is not a band's count, or an amount under its count."
        cure = 'Label the lines "Count" and "Average pay", with the count first.'
        raise InputError(Problem(table.file, f"row {table.rows[row]}", fault, cure))
    cell = np.cumsum(starts) - 1
    for row in np.flatnonzero(starts).tolist():  # Print may centre a band beside its lines.
        own = [labels[each] for each in np.flatnonzero(cell == cell[row]) if labels[each]]
        labels[row] = labels[row] or next((label for label in own if not _line_named(label)), "")
    lines = {}
    for kind in dict.fromkeys(kinds):
        called = list(dict.fromkeys(name for name, its in zip(names, kinds, strict=True) if its == kind))
        averages = [name for name in called if re.search(r"(?i)\b(av|mean)", name)]
        chosen = np.array(
            [
                its == kind and (not averages or name in averages)
                for name, its in zip(names, kinds, strict=True)
            ]
        )
        if (repeats := np.flatnonzero(np.diff(cell[chosen]) == 0)).size:
            place = f"row {table.rows[chosen][repeats[0] + 1]}"
            raise InputError(
                Problem(table.file, place, f"This band already has a line of {kind}.", "Keep one.")
            )
        rows = np.full(starts.sum(), -1)
        rows[cell[chosen]] = np.flatnonzero(chosen)
        lines[kind] = ("" if kind == "weight" else (averages or called)[0], rows)
    return lines


def _unnamed_lines(table: Table, labels: list[str], bands: list[int]) -> list[str]:
    """Under a band's counts, a line of large figures with no label, or with the same one, is its pay."""
    scratch = replace(table.on_trial(), positions={str(at): at for at in bands})
    figures = np.nan_to_num([scratch.numbers(str(at), dash=0) for at in bands])
    large = (figures > _LEAST_AMOUNT).any(axis=0) & ((figures > _LEAST_AMOUNT) | (figures == 0)).all(axis=0)
    above = filled_down(np.array([not label for label in labels]))
    apart = any(name in table.positions for name in _OF_A_ROW)
    follows = [
        row > 0 and (not label or (label == labels[above[row - 1]] and not apart))
        for row, label in enumerate(labels)
    ]
    return [
        "salary" if follow and is_large else "weight" for follow, is_large in zip(follows, large, strict=True)
    ]


def _totals(table: Table, part: CensusFile, bands: list[int], across: str, labels: set[int]) -> list[int]:
    """The column of totals, if there is one. Any other with figures goes unread, with a warning."""
    used = {*bands, *labels, *(table.positions.get(name) for name in _OF_A_ROW)}
    others = {
        at: column.header
        for at, column in table.body.columns.items()
        if at not in used and fold(column.header) not in map(fold, part.unused) and has_figures(column)
    }
    totals = [
        at
        for at, header in others.items()
        if matching(pa.array([header]), TOTAL)[0] and _line_named(header) in ("", "weight")
        if not re.search(r"(?i)\bav", header)
    ][:1]
    key = "ages" if across == "age" else across
    for at, header in others.items():
        if (
            at in totals
            or matching(pa.array([header]), TOTAL)[0]
            or re.search(r"(?i)%|percent|\bavg", header)
        ):
            if at not in totals:
                table.note(f'The column "{header}" sums up the cells, and is not read.')
            continue
        if any(letter.isdigit() for letter in header) and not _line_named(header):
            fault = f'"{header}" stands among the {across} bands, and is not one.'
            raise InputError(Problem(table.file, "header", fault, "Write it as 5-9, <5 or 30+."))
        called = echoed([header]) or f"in position {column_letters(at)}"
        cure = f'If it has members, give their years under [census.grid.{key}]: "{header[:40]}" = a number.'
        cure += "" if is_the_rest(header) else " If not, list it in census.unused."
        COLUMN_UNREAD.warn(
            table.file, "header", f"The column {called} is not a band of {across}, and is not read.", cure
        )
    return totals


def _unfolded(table: Table, columns: list[int], rows: Rows, header: str) -> Column:
    """One line of every cell, row by row."""
    sources = [table.body.columns[at] for at in columns]
    texts = np.array([[*_texts(table, at), ""] for at in columns], object)[:, rows].T.ravel()
    stored = np.array(
        [
            np.append(np.zeros(len(table), bool) if each.stored is None else each.stored, False)
            for each in sources
        ]
    )
    banners = dict.fromkeys(
        text for each in sources[:1] for text in (*each.above, *each.spanned, each.caption) if text
    )
    formats = dict.fromkeys(unit for each in sources for unit in each.formats) if header != "weight" else {}
    return Column(
        header, _column(list(texts)), stored[:, rows].T.ravel(), tuple(formats), spanned=tuple(banners)
    )
