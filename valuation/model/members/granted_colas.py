"""A census with, or without, an increase that was granted to its pensioners."""

from collections.abc import Sequence

import numpy as np

from valuation.model.arrays import Floats, Mask
from valuation.model.changes import GrantedCola
from valuation.model.members.census import Census

_INCREASED = ("benefit", "pop_up_benefit")


def receives(census: Census, cola: GrantedCola) -> Mask:
    """A record with no retirement date is taken to have retired in time."""
    chosen = census.has_status(*cola.statuses) & (census.numbers("benefit") > 0)
    if cola.tiers:
        chosen &= census.records["tier"].isin(cola.tiers).to_numpy()
    started = census.dates("retirement_date")
    if cola.retired_before:
        late = started >= np.datetime64(cola.retired_before)
    else:
        late = started > np.datetime64(cola.granted_on)
    return chosen & ~(late & ~census.has_status("deferred"))


def with_colas(census: Census, colas: Sequence[GrantedCola]) -> Census:
    for cola in sorted(colas, key=lambda each: each.granted_on):
        pension = census.numbers("benefit")
        rise = cola.rate * np.minimum(pension, cola.first_dollars or np.inf) + cola.dollars
        census = _with_pensions(census, cola, pension + rise)
    return census


def without_colas(census: Census, colas: Sequence[GrantedCola]) -> Census:
    for cola in sorted(colas, key=lambda each: each.granted_on)[::-1]:
        pension = np.maximum(census.numbers("benefit") - cola.dollars, 0.0)
        rise = cola.rate * np.minimum(pension / (1 + cola.rate), cola.first_dollars or np.inf)
        census = _with_pensions(census, cola, pension - rise)
    return census


def _with_pensions(census: Census, cola: GrantedCola, pensions: Floats) -> Census:
    ratio = np.divide(
        pensions, census.numbers("benefit"), out=np.ones(len(census)), where=receives(census, cola)
    )
    columns = {name: census.numbers(name) * ratio for name in _INCREASED if name in census.records}
    return Census(census.records.assign(**columns), census.notes)
