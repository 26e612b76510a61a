"""Annuities for given lives, as the loops take them, and their prices."""

from collections.abc import Sequence
from math import prod
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from valuation.engine.basis import HORIZON, PAST, Basis, Floats
from valuation.engine.lives import life
from valuation.engine.loops.annuities import ANNUITY, LAST_AGE, Environment, Scratch, price_annuities
from valuation.engine.loops.arrays import NONE, Records
from valuation.model.formulas.nodes import Node
from valuation.model.provisions.benefit import SCALES, Annuity
from valuation.model.provisions.increases import Increase

NO_SCALES = np.empty((0, 2, LAST_AGE + 1, LAST_AGE + 1))
_known_rates: WeakKeyDictionary[Basis, dict[tuple[Increase | None, int], Floats]] = WeakKeyDictionary()


def annuities_for(
    annuity: Annuity,
    lives: tuple[Any, Any, Any, Any],
    start: Any,
    increases: Sequence[Increase | None],
    scales: Sequence[Node] = (),
    alive: tuple[Any, Any] = (1.0, 1.0),
    **varying: Any,
) -> Records:
    """`lives` is the member's sex and age today, then the spouse's, and `alive` their chances at the start, which is
    so many years from now. `varying` takes the place of the terms that are expressions. All broadcast."""
    (sex, age, spouse_sex, spouse_age), terms = lives, vars(annuity) | varying
    needs_spouse = np.not_equal(terms["spouse_only"], 0) | np.not_equal(terms["both"], terms["member_only"])
    fields = {
        **{name: terms[name] for name in ANNUITY.names or () if name in terms},
        "life": life(annuity.role, sex),
        "age": age,
        "spouse_life": life("survivor", spouse_sex),
        "spouse_age": np.clip(spouse_age, 0, LAST_AGE),
        "start": start,
        "years": np.maximum(np.minimum(terms["years"], terms["end_age"] - age - start), 0),
        "increase": increases.index(annuity.increase),
        "rises_from": np.maximum(start + terms["wait_years"] - 1, terms["increase_age"] - age - 1),
        **{name: scales.index(terms[name]) if terms[name] else NONE for name in SCALES},
        "alive": 0.0 if annuity.member_is_dead else alive[0],
        "spouse_alive": needs_spouse * alive[1],
        "bank": -1.0 if terms["bank"] is None else terms["bank"],
    }
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    shared = np.zeros(1, ANNUITY)
    for name in fields.keys() - arrays.keys():
        shared[name] = fields[name]
    shape = np.broadcast_shapes(*{value.shape for value in arrays.values()})
    # As bytes, since numpy copies records field by field.
    records = np.frombuffer(bytearray(shared.tobytes()) * prod(shape), ANNUITY).reshape(shape)
    for name, value in arrays.items():
        records[name] = value
    return records


def environment_on(
    basis: Basis,
    year: int,
    increases: Sequence[Increase | None],
    death_rates: Floats,
    in_advance: float,
    scales: Floats = NO_SCALES,
) -> Environment:
    """`year` is the calendar year at t = 0."""
    known, inflation = _known_rates.setdefault(basis, {}), basis.inflation_from_past()
    years = year + np.arange(-PAST, HORIZON + 1.0)
    for each in increases:
        if (each, year) not in known:
            rates = np.zeros((2, len(years)))
            if each:
                rates[:] = (
                    each.rates(years, inflation, basis.inflation_volatility),
                    each.to_bank(years, inflation),
                )
            known[each, year] = rates
    granted, to_bank = np.stack([known[each, year] for each in increases], axis=1)
    return Environment(death_rates, granted, to_bank, inflation, scales, in_advance)


def indices_of(environment: Environment) -> Floats:
    """[increase, PAST + t]: what 1 at the valuation date grows to."""
    grown = np.ones(environment.increases.shape)
    np.cumprod(1 + environment.increases[:, :-1], axis=1, out=grown[:, 1:])
    return grown / grown[:, PAST : PAST + 1]


def prices_of(annuities: Records, environment: Environment, discount: Floats) -> Floats:
    """Each one's value at the valuation date. `discount` runs from the past."""
    prices = np.empty(annuities.size)
    price_annuities(np.ascontiguousarray(annuities).ravel(), environment, discount, scratch(), prices)
    return prices.reshape(annuities.shape)


def scratch(accruals: int = 1) -> Scratch:
    return Scratch(np.empty((2, PAST + HORIZON)), np.empty(3), np.zeros((accruals, 3, PAST + HORIZON + 1)))
