"""A census column's figures in yearly dollars, years and fractions, whatever unit its file states."""

from math import isclose, isnan

import numpy as np

from valuation.inputs.tables import Table
from valuation.inputs.tables.units import MONEY, RATE, YEARLY_MONEY, YEARS, Measure, figures, stated_factor
from valuation.model.arrays import Floats
from valuation.model.members.mapping import AMOUNTS, YEARLY_AMOUNTS, CensusFile
from valuation.model.warnings.tables import UNIT_CONFLICT

Usual = tuple[float, float] | None
_PAY: tuple[Measure, str, Usual] = (YEARLY_MONEY, "pay", (4_000, 250_000))
MEASURES: dict[str, tuple[Measure, str, Usual]] = {
    **dict.fromkeys(AMOUNTS, (MONEY, "balance", (10, 2_000_000))),
    **dict.fromkeys(YEARLY_AMOUNTS, _PAY),
    **dict.fromkeys(
        ("benefit", "original_benefit", "pop_up_benefit"), (YEARLY_MONEY, "pension", (600, 160_000))
    ),
    "supplement": (YEARLY_MONEY, "pension", (50, 60_000)),
    "weight": (MONEY, "count", None),
    "service": (YEARS, "service", None),
    "survivor_share": (RATE, "", None),
    "cola_rate": (RATE, "", (0.001, 0.15)),
}
"""For each column: what it measures, what a title calls it, and the range of its middle figure in any plan."""


def in_census_units(
    table: Table, name: str, part: CensusFile, dash: float | None, per: Floats | None = None
) -> Floats:
    """`monthly` and `multiply` replace whatever the file states. `per` has the members behind each figure."""
    if table.column(name).converted or (name not in MEASURES and name not in part.multiply):
        return table.numbers(name, dash=dash, percent=False if table.column(name).converted else None)
    if name in part.multiply or name in part.monthly:
        factor = part.multiply.get(name, 1.0) * (12 if name in part.monthly else 1)
        if name not in part.multiply:
            _check_monthly(table, name)
        with np.errstate(over="ignore"):  # What overflows is refused as too large.
            return table.numbers(name, dash=dash, percent=False) * factor
    measure, subject, usual = MEASURES[name]
    read = figures(table, name, measure, subject=subject, usual=usual, dash=dash, per=per)
    if read.factor != 1 and measure != RATE:
        table.note(f"{table.column(name).header} was read as {read.unit}, as {read.place} says.")
    return read.values


def _check_monthly(table: Table, name: str) -> None:
    stated = stated_factor(table, name, YEARLY_MONEY)
    if stated and (isnan(stated[0]) or not isclose(stated[0], 12)) and stated[1].units[0].factor != 12:
        said = f"{stated[1]} says that they are {stated[1].units[0].words}"
        fault = f"census.monthly has these figures multiplied by 12, and {said}."
        UNIT_CONFLICT.warn(
            table.file, table.column(name).header, fault, f"Give census.multiply.{name} instead."
        )
    elif stated and not isclose(stated[0], 12):
        fault = "census.monthly has these figures multiplied by 12 alone, and they are not in whole dollars."
        cure = f"Give census.multiply.{name} = {stated[0]:g} instead."
        UNIT_CONFLICT.warn(table.file, table.column(name).header, fault, cure)
