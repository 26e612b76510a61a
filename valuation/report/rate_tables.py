"""Tables of rates as exhibits: whole in the workbook, and at sample points in the PDF."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product

import numpy as np

from valuation.model.assumptions.rates import RateTable
from valuation.model.words import clauses, listed, name
from valuation.report.exhibits import Column, Exhibit, Row, heading, row
from valuation.report.formats import FACTOR, RATE, YEAR, Format

SEXES = ("Women", "Men")
MOST_POINTS, MOST_GRIDS = 11, 10


@dataclass(frozen=True)
class Labelled:
    """`what` is the assumption or factor; `whose` names the groups or tier, if that needs saying."""

    what: str
    whose: str
    table: RateTable

    @property
    def axes(self) -> list[str]:
        return [axis for axis in self.table.axes if axis != "sex"] or ["age"]


def rate_exhibits(title: str, tables: Sequence[Labelled]) -> list[Exhibit | str]:
    """Tables along the same one axis (and sex) share an exhibit; each of the others has its own."""
    tables, exhibits = [replace(each, table=_squeezed(each.table)) for each in tables], []
    for axis in dict.fromkeys(each.axes[0] for each in tables if len(each.axes) == 1):
        alike, by_axis = [each for each in tables if each.axes == [axis]], f"{title} by {name(axis).lower()}"
        exhibits += [_across(by_axis, axis, alike), _down(by_axis, axis, alike)]
    grids = [each for each in tables if len(each.axes) > 1]
    blocks: list[Exhibit | str] = [*exhibits, *(_grid(each, None) for each in grids)]
    if len(grids) > MOST_GRIDS:
        whats = listed(list(dict.fromkeys(each.what.lower() for each in grids))).replace("drop", "DROP")
        return [*blocks, f"The workbook has {len(grids)} more tables, for {whats}."]
    return [*blocks, *(_grid(each, MOST_POINTS) for each in grids)]


def _squeezed(table: RateTable) -> RateTable:
    """Without the axes along which nothing changes."""
    for index, axis in enumerate(table.axes):
        layers = np.moveaxis(table.values, index, 0)
        if len(table.axes) > 1 and all(np.array_equal(each, layers[0], equal_nan=True) for each in layers):
            kept = {name: first for name, first in zip(table.axes, table.first, strict=True) if name != axis}
            return _squeezed(RateTable(layers[0], tuple(kept), tuple(kept.values()), table.source))
    return table


def _across(title: str, axis: str, tables: Sequence[Labelled]) -> Exhibit:
    points, note = _points([each.table for each in tables], axis, MOST_POINTS)
    rows: list[Row] = []
    alone: list[Row] = []
    for what, same in groupby(tables, lambda each: each.what):
        lines = [(line, each.table) for each in same for line in _lines(each, axis, points)]
        if len(lines) > 1:
            rows.append(heading(what))
        for (whose, values), table in lines:
            # A line with no heading of its own goes first, lest it be read as under another's.
            label = whose if len(lines) > 1 else clauses(what, whose, joiner=": ")
            (rows if len(lines) > 1 else alone).append(row(label, *values, format=_format(table)))
    return Exhibit(title, [name(axis), *map(str, points)], alone + rows, [note] if note else [], only="pdf")


def _down(title: str, axis: str, tables: Sequence[Labelled]) -> Exhibit:
    points, _ = _points([each.table for each in tables], axis, None)
    lines = [(each, *line) for each in tables for line in _lines(each, axis, points)]
    columns = [Column(whose or "All", _format(each.table), each.what) for each, whose, _ in lines]
    rows = [row(*line) for line in zip(points, *(values for _, _, values in lines), strict=True)]
    return Exhibit(title, [Column(name(axis), YEAR), *columns], rows, only="workbook")


def _lines(each: Labelled, axis: str, points: list[int]) -> Iterator[tuple[str, np.ndarray]]:
    for sex, word in enumerate(SEXES) if "sex" in each.table.axes else [(0, "")]:
        whose = clauses(each.whose, word.lower() if each.whose else word)
        yield whose, each.table.at(**{axis: points}, sex=sex)


def _grid(each: Labelled, most: int | None) -> Exhibit:
    table, (down, across, *others) = each.table, each.axes
    (lines, note), (places, other_note) = (_points([table], axis, most) for axis in (down, across))
    if most and len(lines) > len(places):
        down, across, lines, places = across, down, places, lines
    panels: dict[str, Sequence[int]] = {"sex": (0, 1)} if "sex" in table.axes else {}
    panels |= {axis: _points([table], axis, 3 if most else None)[0] for axis in others}
    rows = []
    for panel in product(*panels.values()):
        point = dict(zip(panels, panel, strict=True))
        if point:
            words = (SEXES[at] if axis == "sex" else f"{name(axis)} {at}" for axis, at in point.items())
            rows.append(heading(", ".join(words)))
        rows += [row(line, *table.at(**point, **{down: [line], across: places})) for line in lines]
    return Exhibit(
        clauses(each.what, each.whose, joiner=": "),
        [Column(name(down), YEAR), *(Column(str(at), _format(table), name(across)) for at in places)],
        rows,
        [f"{note} {other_note}".strip()] if note or other_note else [],
        only="pdf" if most else "workbook",
    )


def _points(tables: Sequence[RateTable], axis: str, most: int | None) -> tuple[list[int], str]:
    """Every point if they fit; else those where a rate changes, if they fit; else round ones."""
    changes: set[int] = set()
    for table in tables:
        if axis in table.axes:
            index = table.axes.index(axis)
            values = np.nan_to_num(np.moveaxis(table.values, index, 0), nan=-9)
            values = values.reshape(len(values), -1)
            differs = np.append(True, (values[1:] != values[:-1]).any(axis=1))
            changes.update((table.first[index] + np.flatnonzero(differs)).tolist())
    every, words = list(range(min(changes, default=0), max(changes, default=0) + 1)), name(axis).lower()
    if most is None or len(every) <= most:
        return every, ""
    if len(changes) <= most:
        return sorted(changes), f"Each figure holds until the next {words} shown."
    # Rates move fastest in the first years of service, and retirement rates at 62.
    telling = (1, 2, 3) if axis != "age" else (62,) if every[0] >= 40 else ()
    for step, extra in product((2, 5, 10, 20, 50), (telling, ())):
        if len(sample := [at for at in every if at % step == 0 or at in (every[0], *extra)]) <= most:
            break
    return sample, f"The workbook has the figures for every {words.replace('service', 'year of service')}."


def _format(table: RateTable) -> Format:
    largest = np.nanmax(table.values, initial=0)
    return FACTOR if largest > 1.5 else Format("percent", 3) if largest < 0.02 else RATE
