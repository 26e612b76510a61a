"""A table's columns of rates as fractions."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from valuation.inputs.tables import Table, unit_words
from valuation.inputs.tables.units import RATE, Figures, figures_of, stated_factor
from valuation.model.assumptions.rates import RateReading
from valuation.model.section import refuse
from valuation.model.warnings.tables import UNIT_CONFLICT

UNITS = {
    "fraction": unit_words.FRACTION,
    "percent": unit_words.PERCENT,
    "per_1000": unit_words.PER_1000,
    "per_10000": unit_words.PER_10000,
    "per_100000": unit_words.PER_100000,
    "basis_points": unit_words.BASIS_POINTS,
}
USUAL_OF_PAY = (0.001, 0.5)
"""The middle one of a table of pay increases or of multipliers, the only rates that stop short of 1."""
_REFERENCE = r"([\d%]) ?(\([1-9a-z]\)|[¹²³⁴])$"


def read_rates(
    table: Table, names: list[str], needed: NDArray[np.bool_], entry: RateReading, low: float, high: float
) -> list[Figures]:
    """`needed` marks the cells that may not be empty, by column and row."""
    if entry.empty is not None and not low <= entry.empty <= high:
        raise refuse(f"{entry.empty:g} is outside {low:g} to {high:g}.", "Give a fraction.", "empty")
    for name in names:
        column = table.column(name)
        cells = pc.replace_substring_regex(column.cells, _REFERENCE, r"\1")
        table.body.columns[table.positions[name]] = replace(column, cells=cells)
    given = UNITS[entry.unit] if entry.unit else None
    read = figures_of(table, names, RATE, given=given, usual=USUAL_OF_PAY if high < 1 else None)
    fault = f"{{value}} is outside {low:g} to {high:g}."
    for name, each, rows in zip(names, read, needed, strict=True):
        rates = each.values
        if entry.empty is None:
            cure = "Fill it in, or say what it stands for with empty = 0."
            table.flag(np.isnan(rates) & rows, name, "The cell is empty.", cure)
        outside = (rates < low) | (rates > high)
        if each.unit:
            said = f"{{value}}, {each.unit} as {each.place} says, is outside {low:g} to {high:g}."
            table.flag(outside, name, said, "Correct it, or the unit.")
        percentages = outside & (rates >= 100 * low) & (rates <= 100 * high) & (high <= 1)
        cure = 'Rates are fractions: for 5%, write 0.05 or 5%, or give unit = "percent".'
        table.flag(percentages, name, fault, cure)
        table.flag(outside, name, fault, "Correct it.")
        stated = stated_factor(table, name, RATE) if given else None
        if given and stated and given.factor not in (stated[0], 1):
            conflict = (
                f"The plan file has the figures {given.words}, and {stated[1]} does not. The plan file holds."
            )
            UNIT_CONFLICT.warn(table.file, table.column(name).header, conflict)
    return read
