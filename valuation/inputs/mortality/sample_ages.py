"""A whole table from rates at sample ages: filled between them, and carried on past the ends."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from valuation.model.arrays import Floats
from valuation.model.assumptions.life_tables import BaseTable
from valuation.model.assumptions.mortality import MortalityFile
from valuation.model.problems import InputError
from valuation.model.section import refuse

METHODS = {"linear": "linearly", "geometric": "geometrically"}
Named = Callable[[str], BaseTable]
"""Gives the standard table of a name, for the sex and role in hand."""


def completed(table: BaseTable, entry: MortalityFile, named: Named) -> BaseTable:
    """`table` has NaN at the ages that its file leaves out."""
    if entry.between is not None:
        table = _filled(table, entry.between, named)
    if entry.beyond is not None:
        table = _extended(table, named(entry.beyond), entry.meets_at)
    return table


def _filled(table: BaseTable, between: str, named: Named) -> BaseTable:
    ages, known = np.arange(table.first_age, table.last_age + 1), ~np.isnan(table.rates)
    standard = None if between in METHODS else _standard(between, named)
    if known.all():
        return table
    if between == "linear":
        rates = np.interp(ages, ages[known], table.rates[known])
    elif not (table.rates[known] > 0).all():
        raise refuse(f"{table.name} has a rate of 0, which has no ratio.", 'Use between = "linear".')
    else:
        shape = np.ones(len(ages)) if standard is None else standard.at(ages)
        rates = shape * np.exp(np.interp(ages, ages[known], np.log((table.rates / shape)[known])))
    how = METHODS[between] if standard is None else f"in the shape of {standard.name}"
    note = f"interpolated {how} between {known.sum()} ages from {table.first_age} to {table.last_age}"
    return replace(table, rates=np.where(known, table.rates, rates), notes=(*table.notes, note))


def _standard(name: str, named: Named) -> BaseTable:
    try:
        return named(name)
    except InputError as error:
        cure = f'For between, give "geometric", "linear" or a standard table. {error.problems[0].cure}'
        raise refuse(error.problems[0].fault, cure) from None


def _extended(table: BaseTable, standard: BaseTable, meets_at: int | None) -> BaseTable:
    """The ratio to the standard table at each end holds past it, or at the old end grades to 1."""
    first, last = table.first_age, table.last_age
    if standard.first_age > last or standard.last_age < first:
        fault = f"{standard.name} shares no age with {table.name}, which runs from {first} to {last}."
        raise refuse(fault, "For beyond, name a table that covers those ages.")
    if meets_at is not None and meets_at <= last:
        raise refuse(f"{table.name} has its own rates to age {last}.", "Give meets_at a later age.")
    younger, older = np.arange(standard.first_age, first), np.arange(last + 1, standard.last_age + 1)

    def shaped(ages: NDArray[np.integer], end: int, weight: Floats | float) -> Floats:
        return np.minimum(standard.at(ages) * (table.at(end) / standard.at(end)) ** weight, 1.0)

    grading = 1.0 if meets_at is None else np.interp(older, [last, meets_at], [1.0, 0.0])
    rates = np.concatenate([shaped(younger, first, 1.0), table.rates, shaped(older, last, grading)])
    ends = [end for end, ages in ((f"below {first}", younger), (f"above {last}", older)) if len(ages)]
    if not ends:
        return table
    note = f"extended {' and '.join(ends)} in the shape of {standard.name}"
    if meets_at is not None and len(older):
        note += f", which it meets at {meets_at}"
    return replace(table, first_age=first - len(younger), rates=rates, notes=(*table.notes, note))
