"""Sorts the actives of one group, tier and sex into careers, and those into batches."""

import numpy as np
from numpy.typing import NDArray

from valuation.engine.actives import ActiveBatch
from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import Floats
from valuation.engine.faults import refuse_faults
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.loops.arrays import Integers, Members
from valuation.engine.program.binding import bound_to
from valuation.engine.program.compiler import compiled
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import MOST_SERVICE, classes_of
from valuation.model.formulas.nodes import TOLERANCE
from valuation.model.members.census import PAY_HISTORY_COLUMNS, Census

BATCH = 20_000
"""About so many actives make one task for a thread."""


def grouped(keys: NDArray[np.integer]) -> tuple[Integers, Integers, Integers]:
    """The order that sorts the keys, where each distinct key starts in it, and those keys."""
    if keys.max(initial=0) > 1 << 22:
        distinct, codes = np.unique(keys, return_inverse=True)
        return *grouped(codes)[:2], distinct.astype(np.int64)
    counts = np.bincount(keys)
    distinct = np.flatnonzero(counts)
    # numpy sorts keys of up to 16 bits in linear time.
    order = np.argsort(keys.astype(np.min_scalar_type(len(counts))), kind="stable")
    return order, np.concatenate([[0], np.cumsum(counts[distinct])]), distinct


def batch_actives(assumptions: Assumptions, sex: int, census: Census, rows: Integers) -> list[ActiveBatch]:
    program, value = compiled(assumptions), assumptions.for_members(census, rows, {facts.MALE: sex})
    bound, own = bound_to(program, value)
    for part in program.own:
        # A balance that is blank is built up from entry, but one that is out of its range is a mistake.
        if part.op == "checked" and (wrong := np.isnan(value(part)) & ~np.isnan(value(part.args[0]))).any():
            refuse_faults(assumptions, census, rows[np.broadcast_to(wrong, rows.shape)], [part])
    classes, kinds = classes_of([value(each) for each in program.alike])
    halves, half_years = (2 * (value(facts.SERVICE_TODAY) + TOLERANCE)).astype(np.int64), 2 * MOST_SERVICE
    ages = value(facts.AGE_TODAY).astype(np.int64)
    if not (
        halves.min() >= 0
        and halves.max() < half_years
        and ages.max() <= LAST_AGE
        and (halves <= 2 * ages).all()
    ):
        raise ValueError("An active's age or service is outside the tables, which the loop does not check.")
    order, starts, keys = grouped((ages * half_years + halves) * len(kinds) + classes)
    age, halves = np.divmod(keys // len(kinds), half_years)
    first_of_age = np.flatnonzero(np.diff(age, prepend=-1))
    cuts = first_of_age[np.flatnonzero(np.diff(starts[first_of_age] // BATCH, prepend=-1))]
    batches = []
    for these in np.split(np.arange(len(keys)), cuts[1:]):
        first, last = starts[these[0]], starts[these[-1] + 1]
        places, careers = order[first:last], np.empty(len(these), a.CAREER)
        careers["age"], careers["service"], careers["since_entry"] = (
            age[these],
            halves[these] // 2,
            (halves[these] + 1) // 2,
        )
        careers["first"], careers["last"] = starts[these] - first, starts[these + 1] - first
        here, figures = rows.take(places), np.empty((len(own), len(places)))
        for column, values in zip(figures, own, strict=True):
            column[:] = values.take(places) if np.ndim(values) else values
        numbers = {
            name: np.require(census.numbers(name, here), None, ("C", "W"))
            for name in ("service", "salary", "weight")
        }
        history = _pay_history(census, here)
        members = Members(
            sex, assumptions.spouse_older_by[sex], careers, own=figures, pay_history=history, **numbers
        )
        batches.append(ActiveBatch(bound, here, members))
    return batches


def _pay_history(census: Census, rows: Integers) -> Floats:
    given = [years for years, column in enumerate(PAY_HISTORY_COLUMNS, 1) if column in census.records]
    history = np.empty((len(rows), max(given, default=0)))
    for index in range(history.shape[1]):
        history[:, index] = census.numbers(PAY_HISTORY_COLUMNS[index], rows)
    return history
