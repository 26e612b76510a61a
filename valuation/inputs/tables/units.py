"""Figures in the units that their table states, wherever a person would see it stated.

    rates = figures(table, "rate", RATE, required=True).values       # fractions
    pay = figures(table, "salary", YEARLY_MONEY, subject="pay", usual=(1e3, 4e5)).values
    female, male = figures_of(table, ["female", "male"], RATE)       # columns that share their unit

The nearest statement decides: the cell, its format, a row of units, the header, a banner, the title, a
footnote, the sheet's name. Whatever disagrees with it is a warning. For loose text, such as the lines above
a `Grid`'s figures, `units_in` gives the units that it names.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose, isnan, prod

import numpy as np
import pyarrow as pa

from valuation.inputs.tables.cells import distinct, matching
from valuation.inputs.tables.statements import Statement, statements
from valuation.inputs.tables.table import Table
from valuation.inputs.tables.unit_words import (
    DAILY,
    DOLLARS,
    HOURLY,
    PERCENT,
    Dimension,
    Unit,
    is_only_units,
    units_in,
)
from valuation.model.arrays import Floats
from valuation.model.warnings.tables import UNIT_ASSUMED, UNIT_CONFLICT
from valuation.model.words import capital

__all__ = [
    "MONEY",
    "PERCENT",
    "RATE",
    "YEARLY_MONEY",
    "YEARS",
    "Figures",
    "figures",
    "figures_of",
    "units_in",
]

Measure = tuple[Dimension, ...]
RATE: Measure = ("ratio",)
MONEY: Measure = ("size",)
YEARLY_MONEY: Measure = ("size", "period")
YEARS: Measure = ("length",)

_MARKED = re.compile(r"([-+−($ ]*[\d.,]*\d\)?) ?([^\d\s.,)].*)")
_REFERENCE = " *†‡"
_MARKED_ROWS = 20_000
"""A longer column is searched for units in its cells only this far. Below, all but % are refused."""
_CLEAR_STEP = 6
"""Neighbouring figures that differ by more than this factor are no evidence of a common unit."""


@dataclass(frozen=True, eq=False)
class Figures:
    """`values` are fractions, whole dollars, yearly amounts or years. `factor` is what the cells with no
    unit of their own were multiplied by. `unit` and `place` say why, and are empty if nothing is stated."""

    values: Floats
    factor: float = 1.0
    unit: str = ""
    place: str = ""


@dataclass(frozen=True, eq=False)
class _Cells:
    """`marks` has the factor of the unit that a cell itself shows, which `values` has in it; else NaN."""

    table: Table
    values: Floats
    marks: Floats | None


def figures(
    table: Table,
    name: str,
    measure: Measure,
    *,
    subject: str = "",
    usual: tuple[float, float] | None = None,
    default: Unit | None = None,
    required: bool = False,
    dash: float | None = np.nan,
    per: Floats | None = None,
) -> Figures:
    """One column, as `figures_of` reads it."""
    return figures_of(
        table,
        [name],
        measure,
        subject=subject,
        usual=usual,
        default=default,
        required=required,
        dash=dash,
        per=per,
    )[0]


def figures_of(
    table: Table,
    names: Sequence[str],
    measure: Measure,
    *,
    subject: str = "",
    usual: tuple[float, float] | None = None,
    default: Unit | None = None,
    given: Unit | None = None,
    required: bool = False,
    dash: float | None = np.nan,
    per: Floats | None = None,
) -> list[Figures]:
    """Columns of one kind, so that a unit stated on one of them holds for those that state none.

    `subject` says what they hold (see `statements.SUBJECTS`). `usual` bounds the size of their middle figure,
    each divided by `per`: where only the figures as written are within it, a stated unit is set aside with a
    warning. `default` is the unit if none is stated, and `given` the one that the user has set.
    """
    cells = [_read(table, name, measure, required, dash) for name in names]
    chosen = [[] if given else _chosen(table, name, measure, subject) for name in names]
    chosen = _shared(table, names, chosen)
    fallback = Figures(np.empty(0))
    if unit := given or default:
        fallback = Figures(np.empty(0), unit.factor, unit.words * bool(given), "the plan file" * bool(given))
    if not given and not all(chosen):
        fallback = _from_marks(table, names, cells) or fallback
    read = []
    for name, own, said in zip(names, cells, chosen, strict=True):
        _check_marks(table, name, own, said)
        unit_of_bare = _combined(table, name, said) if said else fallback
        read.append(replace(unit_of_bare, values=_scaled(own, name, unit_of_bare.factor, dash)))
    if usual and not given and any(each.unit and each.factor != 1 for each in read):
        return _plausible(table, names, cells, read, usual, per)
    return read


def stated_factor(table: Table, name: str, measure: Measure) -> tuple[float, Statement] | None:
    """What the column's own header or format says, to hold against a factor that the user has set."""
    said = [found[0] for each in measure if (found := statements(table, name, each)) and found[0].near]
    return (prod(each.units[0].factor for each in said), said[-1]) if said else None


def _read(table: Table, name: str, measure: Measure, required: bool, dash: float | None) -> _Cells:
    column = table.column(name)
    marks = None
    if any(_split(text, measure)[0] != text or "%" in text for text in _unusual(column.cells[:_MARKED_ROWS])):
        texts, index = distinct(column.cells)
        bare, factors = zip(*(_split(text, measure) for text in texts), strict=True)
        marks = np.array(factors)[index]
        stripped = pa.chunked_array([pa.array([text or None for text in bare], pa.string()).take(index)])
        table = table.with_column(name, replace(column, cells=stripped))
    values = table.numbers(name, required=required, percent=False, dash=dash)
    if marks is not None:
        values = values * np.where(np.isnan(marks) | (marks == PERCENT.factor), 1, marks)
    return _Cells(table, values, None if marks is None or np.isnan(marks).all() else marks)


def _unusual(cells: pa.ChunkedArray) -> list[str]:
    return distinct(cells.filter(matching(cells, r"\d\)? ?[^\d.,) ]")))[0]


def _split(text: str, measure: Measure) -> tuple[str, float]:
    """A cell without its unit, and the unit's factor. Percent stays, as %, for the reader of numbers."""
    if not (found := _MARKED.fullmatch(text)):
        return text, np.nan
    number, words = found[1], found[2].strip(_REFERENCE) if measure == RATE else found[2]
    units = units_in(words) if is_only_units(words) else []
    if not words:
        return number, np.nan
    if words.rstrip(")") == "%":
        return number + words, PERCENT.factor
    if (
        len(units) != 1
        or units[0].dimension not in measure
        or units[0] in (HOURLY, DAILY)
        or isnan(units[0].factor)
    ):
        return text, np.nan
    return number + "%" * (units[0] == PERCENT), units[0].factor


def _scaled(cells: _Cells, name: str, factor: float, dash: float | None) -> Floats:
    if factor == 1:
        return cells.values
    with np.errstate(over="ignore"):  # What overflows is refused as too large.
        if factor == PERCENT.factor:  # Read afresh, 7.3 is exactly the float that 0.073 is.
            scaled = cells.table.numbers(name, percent=True, dash=dash)
        else:
            scaled = cells.values * factor if factor > 1 else cells.values / (1 / factor)
    return scaled if cells.marks is None else np.where(np.isnan(cells.marks), scaled, cells.values)


def _chosen(table: Table, name: str, measure: Measure, subject: str) -> list[Statement]:
    """The nearest statement in each dimension."""
    chosen = []
    for dimension in measure:
        if not (found := statements(table, name, dimension, subject)):
            continue
        first, unit = found[0], found[0].units[0]
        chosen.append(first)
        if unit == DOLLARS and first.near:  # The exception to a title's "in thousands".
            continue
        rivals = [(first, other) for other in first.units if other.factor != unit.factor] + [
            (other, other.units[0])
            for other in found
            if unit.factor not in [its.factor for its in other.units]
        ]
        if rivals and not isnan(unit.factor):
            rival, other = rivals[0]
            also = "also" if rival is first else f"{rival} that they are"
            fault = (
                f"{capital(str(first))} says that the figures are {unit.words}, and {also} {other.words}. "
                f"They are read as {unit.words}."
            )
            UNIT_CONFLICT.warn(table.file, table.column(name).header if first.near else "", fault)
    return chosen


def _shared(table: Table, names: Sequence[str], chosen: list[list[Statement]]) -> list[list[Statement]]:
    if all(chosen) or not any(chosen):
        return chosen
    said = next(filter(None, chosen))
    if said[0].place == "the header" and said[0].units[0].factor != 1:
        silent = table.column(names[chosen.index([])]).header
        fault = f"This column states no unit. It is read as {said[0].units[0].words}, as {said[0]} says of another."
        UNIT_CONFLICT.warn(table.file, silent, fault)
    return [own or said for own in chosen]


def _combined(table: Table, name: str, said: list[Statement]) -> Figures:
    units, header = [each.units[0] for each in said], table.column(name).header
    factor = prod(unit.factor for unit in units)
    setting = f"Give census.multiply.{name}" if table.settings == "census" else "Multiply the figures by"
    if isnan(factor):
        fault = (
            f"{capital(str(said[-1]))} says that the figures are per pay period, and not how many a year has."
        )
        cure = f"{setting}: 26 for biweekly pay, 24 for semimonthly."
        table.flag_column(np.ones(len(table), bool), name, fault, cure)
        factor = 1.0
    for unit, periods in ((HOURLY, "hours"), (DAILY, "days")):
        if unit in units:
            fault = f"The figures are {unit.words}, and everyone is taken to work {unit.factor:,} {periods} a year."
            UNIT_ASSUMED.warn(table.file, header, fault)
    changing = [each for each in said if each.units[0].factor != 1] or said
    return Figures(
        np.empty(0), factor, " and ".join(each.units[0].words for each in changing), str(changing[0])
    )


def _check_marks(table: Table, name: str, cells: _Cells, said: list[Statement]) -> None:
    if cells.marks is None or not said or (unit := said[0].units[0]).dimension != "ratio" or unit.factor == 1:
        return
    differs = ~np.isnan(cells.marks) & (cells.marks != unit.factor)
    if differs.any():
        fault = f"{capital(str(said[0]))} says that the figures are {unit.words}, and this cell shows another unit."
        place = f"row {table.rows[differs.argmax()]}, {table.column(name).header}"
        UNIT_CONFLICT.warn(table.file, place, f"{fault} The cell's own is used.")


def _from_marks(table: Table, names: Sequence[str], cells: list[_Cells]) -> Figures | None:
    """The unit of bare figures among marked ones. Print puts the % on the first row alone, and a typist may
    mix 5% with 0.06, so the reading that runs on from the marked neighbours is taken."""
    if all(each.marks is None for each in cells):
        return None
    values = np.abs(np.column_stack([each.values for each in cells]))
    marks = np.column_stack(
        [np.full(len(table), np.nan) if each.marks is None else each.marks for each in cells]
    )
    marked = ~np.isnan(marks)
    bare = ~marked & (values > 0)
    if not bare.any():
        return None
    row, column = np.argwhere(marked)[0]
    factor = float(marks[row, column])
    first = np.isfinite(values).argmax(axis=0) == np.arange(len(values))[:, None]
    as_printed = not (marked & ~first)[:-1].any() and (marked & first).any()
    step = _step(np.where(marked, values, np.nan), np.where(bare, values, np.nan))
    as_written, converted = abs(step), abs(step + np.log(factor))
    takes_unit = (
        as_printed
        if isnan(step)
        else converted < as_written or (as_printed and as_written > np.log(_CLEAR_STEP))
    )
    # A lone 1 among percentages is certainty.
    takes_unit &= bool(as_printed or (values[bare] != 1).any())
    cell = f'"{table.column(names[column]).cells[row].as_py().strip()}" in row {table.rows[row]}'
    unclear = (converted if takes_unit else as_written) > np.log(_CLEAR_STEP)
    if (takes_unit and not as_printed) or (
        unclear and (values[bare] != 1).any() and not (as_printed and as_written > converted)
    ):
        reading = "in the same unit" if takes_unit else "as they are written"
        fault = f"Some cells show a unit, as {cell} does, and others none. Those are read {reading}."
        UNIT_CONFLICT.warn(table.file, table.column(names[column]).header, fault)
    words = PERCENT.words if factor == PERCENT.factor else "in the first cell's unit"
    return Figures(np.empty(0), factor, words, f"the cell {cell}") if takes_unit else Figures(np.empty(0))


def _step(marked: Floats, bare: Floats) -> float:
    """The logarithm of the usual ratio of a bare figure to a marked one beside it; NaN if there is none."""
    with np.errstate(all="ignore"):
        pairs = (bare[1:] / marked[:-1], bare[:-1] / marked[1:], bare[:, 1:] / marked[:, :-1])
        steps = np.log(np.concatenate([pair.ravel() for pair in pairs]))
        if not np.isfinite(steps).any():
            steps = np.log(np.array([_middle(bare) / _middle(marked)]))
    return float(np.median(steps[np.isfinite(steps)])) if np.isfinite(steps).any() else np.nan


def _middle(values: Floats) -> np.float64:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return np.float64(np.median(sizes) if len(sizes) else np.nan)


def _plausible(
    table: Table,
    names: Sequence[str],
    cells: list[_Cells],
    read: list[Figures],
    usual: tuple[float, float],
    per: Floats | None,
) -> list[Figures]:
    def middle(columns: list[Floats]) -> float:
        with np.errstate(all="ignore"):
            return float(_middle(np.concatenate([each if per is None else each / per for each in columns])))

    converted, written = middle([each.values for each in read]), middle([each.values for each in cells])
    if (
        usual[0] <= converted <= usual[1]
        or not usual[0] <= written <= usual[1]
        or isclose(converted, written)
    ):
        return read
    said = next(each for each in read if each.unit and each.factor != 1)
    fault = (
        f"{capital(said.place)} says that the figures are {said.unit}, which would make the middle one "
        f"{converted:,.6g}. They are read as they are written, and it is {written:,.6g}."
    )
    UNIT_CONFLICT.warn(table.file, table.column(names[0]).header if len(names) == 1 else "", fault)
    return [Figures(each.values) for each in cells]
