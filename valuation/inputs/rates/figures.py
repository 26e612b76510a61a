"""A table's columns of rates as fractions."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from valuation.inputs.rates.words import heading
from valuation.inputs.tables import Table, unit_words
from valuation.inputs.tables.units import (
    MONEY,
    RATE,
    YEARLY_MONEY,
    Figures,
    figures_of,
    stated_factor,
    units_in,
)
from valuation.model.arrays import Mask
from valuation.model.assumptions.rates import RateReading, RateTable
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
HIGHEST_FACTOR = 100
"""A table that may go above this can hold dollars."""
HIGHEST_COST = 1e7
"""One that goes to this holds yearly dollars, whatever period it states them for."""
_REFERENCE = r"([\d%]) ?(\([1-9a-z]\)|[¹²³⁴*†‡]+)$"
_RARE = re.compile(r"(?i)disab|death|mortal|dying|duty|accident")


def read_rates(
    table: Table, names: list[str], needed: Mask, entry: RateReading, low: float, high: float
) -> list[Figures]:
    """`needed` marks the cells that may not be empty, by column and row."""
    if entry.empty is not None and not low <= entry.empty <= high:
        raise refuse(f"{entry.empty:g} is outside {low:g} to {high:g}.", "Give a fraction.", "empty")
    for name in names:
        column = table.column(name)
        cells = pc.replace_substring_regex(column.cells, _REFERENCE, r"\1")
        table.body.columns[table.positions[name]] = replace(column, cells=cells)
    given = UNITS[entry.unit] if entry.unit else None
    _heed_a_centred_banner(table, names)
    measure = RATE if high <= HIGHEST_FACTOR else YEARLY_MONEY if high == HIGHEST_COST else RATE + MONEY
    read = figures_of(table, names, measure, given=given, usual=USUAL_OF_PAY if high < 1 else None)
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


def _heed_a_centred_banner(table: Table, names: list[str]) -> None:
    """Print centres "Rate (%)" over all the columns, so it may be typed over any of them."""
    banners = {text for column in table.body.columns.values() for text in column.above if units_in(text)}
    own = [text for name in names for text in (*table.column(name).above, *table.column(name).spanned)]
    if len(banners) == 1 and not banners & set(own):
        (banner,) = banners
        if not own or not heading(banner).name:
            table.body = replace(table.body, titles=(*table.body.titles, banner))


def question_small_percentages(table: Table, rates: RateTable, unit: Figures) -> None:
    """For a table that no key says the meaning of. Only rates of disability and death stay under 1%."""
    words = " ".join([rates.source, table.body.sheet, *table.body.titles, *table.headers])
    if not _RARE.search(words) and unit.factor < 1 and np.nanmax(rates.values) > 0:
        fault = f"The figures are read {unit.unit}, as {unit.place} says, though each could be a fraction."
        UNIT_CONFLICT.warn(table.file, "", fault, "Say which they are with `unit` in the plan file.")
