"""Expected payments of a pension of 1, year by year from its start.

Neighboring streams often differ only in when they start: they make a *run*. Once its guarantee, DROP and wait
are over, each is a mix of the same three annuities, on the member, on the spouse and on both. So only a stream's
first years are followed on their own, and its *tail* is worked out once for the run.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.compiled import loop, step

LAST_AGE = 120

_FIELDS = np.dtype(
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
STREAM = np.dtype((np.record, _FIELDS))
"""Records, so that plain Python reads their fields as the compiled code does."""
Streams = NDArray[np.void]


class Environment(NamedTuple):
    death_rates: Floats  # [life, age at the valuation date, age]
    increases: Floats  # [PAST + t]: the COLA
    in_advance: float  # the share of a year's pension that is counted at its start


class Scratch(NamedTuple):
    paid: Floats  # [start or end of year, years from the stream's start]
    tail_shares: Floats  # [annuity]: how much of each the stream's tail is
    tails: Floats  # [view, annuity, PAST + t]


@loop
def price_streams(
    streams: Streams, environment: Environment, discount: Floats, work: Scratch, prices: Floats
) -> None:
    """Each stream's value at the valuation date."""
    first = 0
    while first < len(streams):
        last = _end_of_run(streams, first)
        if last > first + 1:
            _price_tails(streams[first], environment, discount, work.tails[0])
        for index in range(first, last):
            years = _pay(streams[index], last > first + 1, environment, work)
            start = PAST + streams[index].start
            at_start, at_end = discount[start:], discount[start + 1 :]
            price = 0.0
            for year in range(years):
                price += work.paid[0, year] * at_start[year] + work.paid[1, year] * at_end[year]
            if last > first + 1:
                for annuity in range(3):
                    price += work.tail_shares[annuity] * work.tails[0, annuity, start + years]
            prices[index] = price
        first = last


@loop
def expand_streams(
    streams: Streams, amounts: Floats, environment: Environment, work: Scratch, payments: Floats
) -> None:
    """Add amounts[stream, view] of each stream to payments[view, start or end of year, year]."""
    first = 0
    while first < len(streams):
        last = _end_of_run(streams, first)
        for index in range(first, last):
            years, start = _pay(streams[index], last > first + 1, environment, work), streams[index].start
            for view in range(amounts.shape[1]):
                amount = amounts[index, view]
                for moment in range(2):
                    total, unit = payments[view, moment, start:], work.paid[moment]
                    for year in range(years):
                        total[year] += amount * unit[year]
                if last > first + 1:
                    for annuity in range(3):
                        work.tails[view, annuity, PAST + start + years] += amount * work.tail_shares[annuity]
        if last > first + 1:
            for view in range(amounts.shape[1]):
                _pay_tails(streams[first], environment, work.tails[view], payments[view])
        first = last


@step
def _end_of_run(streams: Streams, first: int) -> int:
    one, last = streams[first], first + 1
    while last < len(streams) and _has_tail(one) and _has_tail(streams[last]):
        other = streams[last]
        same_member = other.life == one.life and other.age == one.age
        same_spouse = other.spouse_life == one.spouse_life and other.spouse_age == one.spouse_age
        same_rises = other.cola_share == one.cola_share and other.own_rate == one.own_rate
        if not (same_member and same_spouse and same_rises and other.start >= one.start):
            break
        last += 1
    return last


@step
def _has_tail(stream: Any) -> bool:
    return stream.compound and not stream.at_death and stream.years > PAST + HORIZON


@step
def _living(stream: Any, environment: Environment, time: int) -> tuple[float, float]:
    """The member's and the spouse's chance of living through a year."""
    rates, spouse_age = environment.death_rates, stream.spouse_age
    return (
        1 - rates[stream.life, stream.age, min(max(stream.age + time, 0), LAST_AGE)],
        1 - rates[stream.spouse_life, spouse_age, min(max(spouse_age + time, 0), LAST_AGE)],
    )


@step
def _rise(stream: Any, environment: Environment, time: int) -> float:
    return stream.cola_share * environment.increases[PAST + time] + stream.own_rate


@step
def _price_tails(stream: Any, environment: Environment, discount: Floats, tails: Floats) -> None:
    """The three annuities from each year on, for lives that are then alive."""
    in_advance = environment.in_advance
    tails[0, PAST + HORIZON] = tails[1, PAST + HORIZON] = tails[2, PAST + HORIZON] = 0.0
    for time in range(HORIZON - 1, stream.start - 1, -1):
        member, spouse = _living(stream, environment, time)
        now, growth = PAST + time, 1 + _rise(stream, environment, time)
        at_start, at_end = in_advance * discount[now], (1 - in_advance) * discount[now + 1]
        tails[0, now] = at_start + member * (at_end + growth * tails[0, now + 1])
        tails[1, now] = at_start + spouse * (at_end + growth * tails[1, now + 1])
        tails[2, now] = at_start + member * spouse * (at_end + growth * tails[2, now + 1])


@step
def _pay_tails(stream: Any, environment: Environment, joining: Floats, payments: Floats) -> None:
    """Roll the three annuities forward, as each year's tails join them. `joining` is left empty."""
    on_member = on_spouse = on_both = 0.0
    for time in range(stream.start, HORIZON):
        now = PAST + time
        on_member = on_member + joining[0, now]
        on_spouse = on_spouse + joining[1, now]
        on_both = on_both + joining[2, now]
        joining[0, now] = joining[1, now] = joining[2, now] = 0.0
        if on_member != 0 or on_spouse != 0 or on_both != 0:
            payments[0, time] += environment.in_advance * (on_member + on_spouse + on_both)
            member, spouse = _living(stream, environment, time)
            on_member, on_spouse, on_both = on_member * member, on_spouse * spouse, on_both * member * spouse
            payments[1, time] += (1 - environment.in_advance) * (on_member + on_spouse + on_both)
            growth = 1 + _rise(stream, environment, time)
            on_member, on_spouse, on_both = on_member * growth, on_spouse * growth, on_both * growth


@step
def _pay(stream: Any, up_to_tail: bool, environment: Environment, work: Scratch) -> int:
    """Fill in what is paid at the start and the end of each year; returns the number of years."""
    at_start, at_end = work.paid[0], work.paid[1]
    most = min(stream.years, HORIZON - stream.start)
    if up_to_tail:
        most = min(most, max(stream.certain_years, stream.drop_years, stream.rises_from - stream.start))
    alive, spouse_alive = stream.alive, stream.spouse_alive
    share = guaranteed = _share(stream, alive, spouse_alive)
    level = 1.0
    years = 0
    for year in range(most):
        certain = year < stream.certain_years
        if alive + spouse_alive == 0 and not certain:
            break
        time = stream.start + year
        member, spouse = _living(stream, environment, time)
        dying = alive * (1 - member)
        alive, spouse_alive = alive * member, spouse_alive * spouse
        next_share = _share(stream, alive, spouse_alive)
        if stream.at_death:
            at_start[year] = 0.0
            at_end[year] = level * dying if year >= stream.first_year else 0.0
        else:
            at_start[year] = level * environment.in_advance * (guaranteed if certain else share)
            at_end[year] = level * (1 - environment.in_advance) * (guaranteed if certain else next_share)
        share = next_share
        if time >= stream.rises_from:
            rise = _rise(stream, environment, time)
            level = level * (1 + rise) if stream.compound else level + rise
        years += 1
    work.tail_shares[0] = level * alive * stream.member_only
    work.tail_shares[1] = level * spouse_alive * stream.spouse_only
    work.tail_shares[2] = (
        level * alive * spouse_alive * (stream.both - stream.member_only - stream.spouse_only)
    )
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
