"""Expected payments of a pension of 1, year by year from its start."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.compiled import loop, step

LAST_AGE = 120

STREAM = np.dtype(
    [
        ("life", np.int16),  # which of the death rate tables
        ("age", np.int16),  # at the valuation date
        ("spouse_life", np.int16),
        ("spouse_age", np.int16),
        ("start", np.int16),  # years from the valuation date
        ("years", np.int16),  # it ends after so many
        ("certain_years", np.int16),
        ("first_year", np.int16),  # of cover, for a sum paid at death
        ("at_death", np.bool_),
        ("compound", np.bool_),
        ("rises_from", np.int16),  # the first year whose rate counts
        ("drop_years", np.int16),
        ("alive", np.float64),  # chances at the start
        ("spouse_alive", np.float64),
        ("both", np.float64),  # the share paid while both live, only the member, only the spouse
        ("member_only", np.float64),
        ("spouse_only", np.float64),
        ("cola_share", np.float64),  # the yearly increase is cola_share × the COLA + own_rate
        ("own_rate", np.float64),
        ("drop_share", np.float64),
        ("drop_interest", np.float64),
    ],
    align=True,
)
Streams = NDArray[np.void]


class Environment(NamedTuple):
    death_rates: Floats  # [life, age at the valuation date, age]
    increases: Floats  # [PAST + t]: the COLA
    in_advance: float  # the share of a year's pension that is counted at its start


@loop
def price_streams(
    streams: Streams, environment: Environment, discount: Floats, paid: Floats, prices: Floats
) -> None:
    """Each stream's value at the valuation date. `paid` is scratch space, [2, PAST + HORIZON]."""
    for index in range(len(streams)):
        years = _pay(streams[index], environment, paid[0], paid[1])
        first = PAST + streams[index].start
        at_start, at_end = discount[first:], discount[first + 1 :]
        price = 0.0
        for year in range(years):
            price += paid[0, year] * at_start[year] + paid[1, year] * at_end[year]
        prices[index] = price


@loop
def expand_streams(
    streams: Streams, amounts: Floats, environment: Environment, paid: Floats, payments: Floats
) -> None:
    """Add amounts[stream, view] of each stream to payments[view, start or end of year, year]."""
    for index in range(len(streams)):
        years = _pay(streams[index], environment, paid[0], paid[1])
        for view in range(amounts.shape[1]):
            amount = amounts[index, view]
            if amount != 0:
                for moment in range(2):
                    total, unit = payments[view, moment, streams[index].start :], paid[moment]
                    for year in range(years):
                        total[year] += amount * unit[year]


@step
def _pay(stream: Any, environment: Environment, at_start: Floats, at_end: Floats) -> int:
    """Fill in what is paid at the start and the end of each year; returns the number of years."""
    rates = environment.death_rates[stream.life, stream.age]
    spouse_rates = environment.death_rates[stream.spouse_life, stream.spouse_age]
    alive, spouse_alive = stream.alive, stream.spouse_alive
    share = guaranteed = _share(stream, alive, spouse_alive)
    level = 1.0
    years = 0
    for year in range(min(stream.years, HORIZON - stream.start)):
        certain = year < stream.certain_years
        if alive + spouse_alive == 0 and not certain:
            break
        time = stream.start + year
        dying = alive * rates[min(max(stream.age + time, 0), LAST_AGE)]
        alive -= dying
        if spouse_alive > 0:
            spouse_alive *= 1 - spouse_rates[min(max(stream.spouse_age + time, 0), LAST_AGE)]
        next_share = _share(stream, alive, spouse_alive)
        if stream.at_death:
            at_start[year] = 0.0
            at_end[year] = level * dying if year >= stream.first_year else 0.0
        else:
            at_start[year] = level * environment.in_advance * (guaranteed if certain else share)
            at_end[year] = level * (1 - environment.in_advance) * (guaranteed if certain else next_share)
        share = next_share
        if time >= stream.rises_from:
            rise = stream.cola_share * environment.increases[PAST + time] + stream.own_rate
            level = level * (1 + rise) if stream.compound else level + rise
        years += 1
    return _save_up(stream, at_start, at_end, years) if stream.drop_years else years


@step
def _share(stream: Any, alive: float, spouse_alive: float) -> float:
    with_member = stream.both * spouse_alive + stream.member_only * (1 - spouse_alive)
    return alive * with_member + (1 - alive) * stream.spouse_only * spouse_alive


@step
def _save_up(stream: Any, at_start: Floats, at_end: Floats, years: int) -> int:
    """What falls due in the DROP years goes into an account, which is paid out when they end."""
    account = 0.0
    for year in range(stream.drop_years):
        due_at_start, due_at_end = (at_start[year], at_end[year]) if year < years else (0.0, 0.0)
        account = (account + due_at_start) * (1 + stream.drop_interest) + due_at_end
        at_start[year] = at_end[year] = 0.0
    at_end[stream.drop_years - 1] = account * stream.drop_share
    return max(years, stream.drop_years)
