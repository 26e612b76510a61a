"""Tables of rates as exhibits: whole in the workbook, and at sample points in the PDF."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from valuation.model.rates import RateTable
from valuation.report.exhibits import Column, Exhibit, Medium, heading, row
from valuation.report.formats import FACTOR, RATE, YEAR, Format
from valuation.report.wording.phrases import name

SEXES = ("Women", "Men")
MEDIA: tuple[Medium, ...] = ("pdf", "workbook")
MOST_ROWS, MOST_COLUMNS = 16, 9
SAMPLED = "Sample points. The workbook has the whole table."
STEPPED = "Each figure holds until the next one shown."


def rate_exhibits(title: str, tables: Mapping[str, RateTable], owner: str = "") -> list[Exhibit]:
    """Tables along the same one axis (and sex) share an exhibit; each of the others has its own."""
    along: dict[str, dict[str, RateTable]] = {}
    grids: list[Exhibit] = []
    suffix = f": {owner}" if owner else ""
    for label, table in tables.items():
        axes = [axis for axis in table.axes if axis != "sex"]
        if len(axes) > 1:
            grids += [_grid(f"{label}{suffix}", table, axes, medium) for medium in MEDIA]
        elif table.axes:
            along.setdefault(axes[0] if axes else "age", {})[label] = table
    return [
        _side_by_side(f"{title} by {name(axis).lower()}{suffix}", axis, alike, medium)
        for axis, alike in along.items()
        for medium in MEDIA
    ] + grids


def _side_by_side(title: str, axis: str, tables: Mapping[str, RateTable], medium: Medium) -> Exhibit:
    points, note = _points(list(tables.values()), axis, MOST_ROWS if medium == "pdf" else None)
    columns, values = [Column(name(axis), YEAR)], []
    for label, table in tables.items():
        for sex, word in enumerate(SEXES) if "sex" in table.axes else [(0, "")]:
            columns.append(Column(word or label, _format(table), label if word else ""))
            values.append(table.at(**{axis: points}, sex=sex))
    rows = [row(*line) for line in zip(points, *values, strict=True)]
    return Exhibit(title, columns, rows, [note] if note else [], only=medium)


def _grid(title: str, table: RateTable, axes: Sequence[str], medium: Medium) -> Exhibit:
    down, across, *others = axes
    in_pdf = medium == "pdf"
    lines, note = _points([table], down, MOST_ROWS if in_pdf else None)
    places, other_note = _points([table], across, MOST_COLUMNS if in_pdf else None)
    panels: dict[str, Sequence[int]] = {"sex": (0, 1)} if "sex" in table.axes else {}
    panels |= {axis: _points([table], axis, 3 if in_pdf else None)[0] for axis in others}
    rows = []
    for panel in product(*panels.values()):
        point = dict(zip(panels, panel, strict=True))
        if point:
            words = (SEXES[at] if axis == "sex" else f"{name(axis)} {at}" for axis, at in point.items())
            rows.append(heading(", ".join(words)))
        rows += [row(line, *table.at(**point, **{down: line, across: places})) for line in lines]
    columns = [Column(name(down), YEAR), *(Column(str(at), _format(table), name(across)) for at in places)]
    notes = (
        [SAMPLED]
        if SAMPLED in (note, other_note) or (others and in_pdf)
        else [STEPPED] * bool(note or other_note)
    )
    return Exhibit(title, columns, rows, notes, only=medium)


def _points(tables: Sequence[RateTable], axis: str, most: int | None) -> tuple[list[int], str]:
    """Every point if they fit; else those where a rate changes, if they fit; else round ones."""
    changes: set[int] = set()
    ends: list[int] = []
    for table in tables:
        if axis in table.axes:
            index = table.axes.index(axis)
            values = np.nan_to_num(np.moveaxis(table.values, index, 0), nan=-9)
            values = values.reshape(len(values), -1)
            differs = np.append(True, (values[1:] != values[:-1]).any(axis=1))
            changes.update((table.first[index] + np.flatnonzero(differs)).tolist())
            ends += [table.first[index], table.first[index] + len(values) - 1]
    if not ends:
        return [0], STEPPED
    every = list(range(min(ends), max(ends) + 1))
    if most is None or len(every) <= most:
        return every, ""
    if len(changes) <= most:
        return sorted(changes), STEPPED
    every = every[: every.index(max(changes)) + 1]
    for step in (1, 2, 5, 10, 20, 50):
        if len(sample := [at for at in every if at % step == 0 or at == every[0]]) <= most:
            break
    return sample, SAMPLED


def _format(table: RateTable) -> Format:
    largest = np.nanmax(table.values, initial=0)
    return FACTOR if largest > 1.5 else Format("percent", 3) if largest < 0.03 else RATE
