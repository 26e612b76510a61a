"""Death rates by cohort, and the streams of payment that depend on them."""

from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.loops.streams import LAST_AGE, STREAM, Environment, Scratch, Streams, price_streams
from valuation.engine.provisions.benefit import Stream
from valuation.model.assumptions.mortality import GroupMortality

ROLES = ("employee", "retiree", "disabled", "survivor")


def life(role: str, sex: Any) -> Any:
    """Which of a group's tables of death rates this is."""
    return 2 * ROLES.index(role) + sex


class _Same:
    """Caches by identity, since tables of rates are dear to compare."""

    def __init__(self, mortality: GroupMortality) -> None:
        self.mortality = mortality

    def __hash__(self) -> int:
        return id(self.mortality)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.mortality is self.mortality


def death_rates(mortality: GroupMortality, valuation_date: date) -> Floats:
    """[life, age at the valuation date, age]"""
    return _death_rates(_Same(mortality), (valuation_date + timedelta(days=1)).year)


@lru_cache(maxsize=32)
def _death_rates(same: _Same, year: int) -> Floats:
    ages = np.arange(LAST_AGE + 1)
    years = year + ages[None, :] - ages[:, None]
    return np.array(
        [same.mortality.rates(role, sex, ages[None, :], years) for role in ROLES for sex in (0, 1)]
    )


def survival(rates: Floats, lives: Any, ages: Any, years: Any) -> Floats:
    """The chance of living so many years from the valuation date."""
    lives, ages, years = np.broadcast_arrays(lives, ages, years)
    ahead = np.arange(years.max(initial=0))
    dying = rates[lives[..., None], ages[..., None], np.minimum(ages[..., None] + ahead, LAST_AGE)]
    return np.prod(1 - dying, axis=-1, where=ahead < years[..., None])


def streams_of(
    stream: Stream,
    sex: int,
    age: Any,
    start: Any,
    spouse_sex: Any,
    spouse_age: Any,
    alive: Any = 1.0,
    spouse_alive: Any = 1.0,
) -> Streams:
    """The loop's records for lives of these ages today, starting so many years from now. All broadcast."""
    rises = stream.rises
    needs_spouse = np.not_equal(stream.spouse_only, 0) | np.not_equal(stream.both, stream.member_only)
    fields = {
        "life": life(stream.role, sex),
        "age": age,
        "spouse_life": life("survivor", spouse_sex),
        "spouse_age": np.clip(spouse_age, 0, LAST_AGE),
        "start": start,
        "years": np.maximum(np.minimum(stream.years, stream.end_age - age - start), 0),
        "certain_years": stream.certain_years,
        "first_year": stream.first_year,
        "at_death": stream.at_death,
        "compound": rises.compound,
        "rises_from": np.maximum(start + rises.wait_years - 1, rises.start_age - age - 1),
        "drop_years": stream.drop_years,
        "alive": 0.0 if stream.member_is_dead else alive,
        "spouse_alive": needs_spouse * spouse_alive,
        "both": stream.both,
        "member_only": stream.member_only,
        "spouse_only": stream.spouse_only,
        "cola_share": rises.share,
        "own_rate": rises.own_rate,
        "drop_share": stream.drop_share,
        "drop_interest": stream.drop_interest,
    }
    records = np.zeros(np.broadcast(*fields.values()).shape, STREAM)
    for name, value in fields.items():
        records[name] = value
    return records


def prices_of(streams: Streams, environment: Environment, discount: Floats) -> Floats:
    """Each stream's value at the valuation date. `discount` runs from the past."""
    prices = np.empty(streams.size)
    price_streams(np.ascontiguousarray(streams).ravel(), environment, discount, scratch(), prices)
    return prices.reshape(streams.shape)


def scratch(views: int = 1) -> Scratch:
    return Scratch(np.empty((2, PAST + HORIZON)), np.empty(3), np.zeros((views, 3, PAST + HORIZON + 1)))
