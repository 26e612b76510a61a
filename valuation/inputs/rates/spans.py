"""The sexes, ages and years that each cell of rates covers."""

import re
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.bands import Band, parse_bands
from valuation.inputs.rates.columns import BAND_CURE, RateColumn, is_any
from valuation.inputs.rates.words import SEXES, sex_named
from valuation.inputs.tables import Table
from valuation.inputs.tables.picking import filled_down
from valuation.model.arrays import Floats, Mask
from valuation.model.assumptions.rates import AXES
from valuation.model.problems import InputError, Problem

LAST_YEAR = 120
_SEX_SPANS = {"F": (0.0, 0.0), "M": (1.0, 1.0), "both": (0.0, 1.0)}
_EVERY = (-inf, inf)


@dataclass(frozen=True, eq=False)
class Spans:
    """`by_axis` has each cell's lowest and highest value, by column of rates and row. `used` marks the rows
    that each column's part of the page has."""

    by_axis: dict[str, Floats]
    used: Mask


def named(at: int) -> str:
    """What the table calls the column at a position."""
    return f"column {at}"


def spans_of(table: Table, labels: dict[int, str], columns: list[RateColumn]) -> Spans:
    panels = _panels(table, labels, columns)
    texts = {at: table.text(named(at)) for at in (*labels, *(each.at for each in columns))}
    used = np.zeros((len(columns), len(table)), bool)
    written: dict[str, list[list[str]]] = {axis: [["any"] * len(table) for _ in columns] for axis in AXES}
    for places, members in panels:
        filled = (
            np.array([texts[at] for at in (*places, *(columns[each].at for each in members))], object) != ""
        )
        rows = filled.any(axis=0) if len(panels) > 1 else np.ones(len(table), bool)
        sections = _sections(texts, places, filled, labels)
        rows &= sections[1]
        for axis, column in (sections[0] | _completed(table, texts, places, labels, rows)).items():
            for each in members:
                written[axis][each] = column
        used[members] = rows
    for number, rates in enumerate(columns):
        for axis, label in rates.of.items():
            written[axis][number] = [label] * len(table)
    by_axis = {}
    for axis, cells in written.items():
        texts_used = np.where(used, np.array(cells, object).reshape(used.shape), "any")
        if axis in labels.values() or any(axis in each.of for each in columns) or (texts_used != "any").any():
            by_axis[axis] = _parsed(table, axis, texts_used, columns, panels, labels)
    _after_the_select_years(by_axis, used)
    return Spans({axis: span for axis, span in by_axis.items() if not np.isinf(span).all()}, used)


Panels = list[tuple[list[int], list[int]]]


def _panels(table: Table, labels: dict[int, str], columns: list[RateColumn]) -> Panels:
    """Each run of label columns, with the numbers of the columns of rates that it labels. Print sets a long
    table's second half beside its first, and the ultimate rates beside the select."""
    runs: list[list[int]] = []
    for at in labels:
        if runs and not any(
            runs[-1][-1] < place < at and table.body.headers[place] for place in table.body.columns
        ):
            runs[-1].append(at)
        else:
            runs.append([at])
    members = [
        [number for number, each in enumerate(columns) if run[0] < each.at < (later[0] if later else inf)]
        for run, later in zip(runs, [*runs[1:], None], strict=False)
    ]
    repeats = len(set(labels.values())) < len(labels)
    if repeats or sum(map(bool, members)) > 1:
        panels = [(run, own) for run, own in zip(runs, members, strict=True) if own]
    else:
        panels = [(list(labels), list(range(len(columns))))]
    for places, _ in panels:
        axes = [labels[at] for at in places]
        if twice := next((axis for axis in axes if axes.count(axis) > 1), None):
            both = " and ".join(f'"{table.body.headers[at]}"' for at in places if labels[at] == twice)
            fault = f"The columns {both[:200]} each stand for {twice}."
            raise InputError(Problem(table.file, "header", fault, "Rename or remove all but one."))
    if len({tuple(labels[at] for at in places) for places, _ in panels}) > 1 and not _say_select(table):
        fault = "Tables by different ages or years stand side by side."
        cure = 'Name one with `cells`. If one follows the other, head their rates "Select" and "Ultimate".'
        raise InputError(Problem(table.file, "header", fault, cure))
    if sum(len(own) for _, own in panels) < len(columns):
        fault = "A column of rates has no labels to its left."
        raise InputError(Problem(table.file, "header", fault, "Put the ages or years first."))
    return panels


def _say_select(table: Table) -> bool:
    words = [text for each in table.body.columns.values() for text in (each.header, *each.above)]
    return bool(re.search(r"(?i)\b(select|ultimate)\b", " ".join([*words, *table.body.titles])))


def _sections(
    texts: dict[int, list[str]], places: list[int], filled: Mask, labels: dict[int, str]
) -> tuple[dict[str, list[str]], Mask]:
    """The sex of each row, where lines such as "Males" part the table; and which rows are not such lines."""
    first = texts[places[0]] if places and "sex" not in labels.values() else [""] * filled.shape[1]
    lines = np.array([len(text) > 2 and sex_named(text) in ("F", "M") for text in first]) & (
        filled.sum(axis=0) == 1
    )
    if not lines[0]:
        return {}, np.ones(len(lines), bool)
    return {"sex": [first[at] for at in filled_down(~lines)]}, ~lines


def _completed(
    table: Table, texts: dict[int, list[str]], places: list[int], labels: dict[int, str], rows: Mask
) -> dict[str, list[str]]:
    """Beside another label, an empty one repeats the one above, as in print; with none above, it is "any"."""
    blank = {at: np.array(texts[at], object) == "" for at in places}
    completed = {}
    for at in places:
        others = [~blank[other] for other in places if other != at and labels[other] != "sex"]
        beside = np.any(others, axis=0) if others else np.zeros(len(table), bool)
        above = filled_down(blank[at])
        repeats = ~blank[at][above] & beside[above]
        cells = np.where(blank[at] & ~repeats, "any", np.array(texts[at], object)[above])
        missing = blank[at] & rows & (~repeats if labels[at] == "sex" else ~beside)
        if not blank[at].all():
            table.flag(missing, named(at), "The cell is empty.", "Fill it in.")
        completed[labels[at]] = list(cells)
    return completed


def _parsed(
    table: Table,
    axis: str,
    cells: NDArray[np.object_],
    columns: list[RateColumn],
    panels: Panels,
    labels: dict[int, str],
) -> Floats:
    texts, index = np.unique(cells.astype(str), return_inverse=True)
    spans = np.array(_read(axis, texts.tolist()), float)[index.reshape(cells.shape)]
    fault, cure = '"{value}" is not a whole number of years or a band.', BAND_CURE
    if axis == "sex":
        fault, cure = '"{value}" is not a known sex.', f"Use one of: {', '.join(SEXES)}."
    for places, members in panels:
        for number in members:
            unread = np.isnan(spans[number, :, 0])
            if axis in columns[number].of and unread.any():
                raise InputError(
                    Problem(table.file, "header", fault.format(value=columns[number].of[axis]), cure)
                )
            for at in (at for at in places if labels[at] == axis):
                table.flag(unread, named(at), fault, cure)
    return spans


def _read(axis: str, texts: list[str]) -> list[tuple[float, float]]:
    if axis == "sex":
        return [_SEX_SPANS.get(sex_named(text) or "", (np.nan, np.nan)) for text in texts]
    return [
        _EVERY if is_any(text) else (band.low, band.high) if band and _fits(band, axis) else (np.nan, np.nan)
        for text, band in zip(texts, parse_bands(texts), strict=True)
    ]


def _fits(band: Band, axis: str) -> bool:
    lowest = {"years_to_retirement": -LAST_YEAR, "years_eligible": -1}.get(axis, 0)
    return all(np.isinf(end) or lowest <= end <= LAST_YEAR for end in (band.low, band.high))


def _after_the_select_years(by_axis: dict[str, Floats], used: Mask) -> None:
    """Rates by age for any service follow those by service for any age."""
    service = by_axis.get("service")
    others = [span for axis, span in by_axis.items() if axis not in ("sex", "service")]
    if service is None or not others:
        return
    any_service, any_age = np.isinf(service).all(axis=-1), np.isinf(others).all(axis=(0, -1))
    select = used & any_age & ~any_service
    if select.any() and (last := service[select][:, 1].max()) < inf:
        service[used & any_service & ~any_age] = (last + 1, inf)
