"""Expected payments of an annuity of 1, year by year from its start.

Neighboring annuities often differ only in when they start: they make a *run*. Once its guarantee, DROP and wait
are over, each is a mix of the same three, on the member, on the spouse and on both. So only an annuity's first
years are followed on their own, and its *tail* is worked out once for the run.
"""

from typing import Any, NamedTuple

import numpy as np

from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.compiled import loop, step
from valuation.engine.loops.arrays import AT_END, AT_START, NONE, Records, record_type

LAST_AGE = 120
SURVIVORS = 6
"""The first of the survivors' tables of death rates. Each role has a women's table, then a men's."""
MEMBER, SPOUSE, BOTH = range(3)

ANNUITY = record_type(
    life=np.int16,  # which of the death rate tables
    age=np.int16,  # at the valuation date
    spouse_life=np.int16,
    spouse_age=np.int16,
    start=np.int16,  # years from the valuation date
    years=np.int16,  # it ends after so many
    certain_years=np.int16,
    drop_years=np.int16,
    increase=np.int16,  # which of the rates of increase
    rises_from=np.int16,  # the first year whose rate counts
    scale=np.int16,  # which of the scales, or NONE
    limit_scale=np.int16,
    second_limit_scale=np.int16,
    at_death=np.bool_,
    compound=np.bool_,
    alive=float,  # chances at the start
    spouse_alive=float,
    both=float,  # the share paid while both live, only the member, only the spouse
    member_only=float,
    spouse_only=float,
    increase_share=float,  # the yearly increase is this × the rate + own_rate
    own_rate=float,
    lead=float,  # the share of a year by which each increase is brought forward
    bank=float,  # negative if there is none
    protected=float,  # the least that is paid, before it is indexed to prices
    limit=float,  # the scale is at most this × the limit's own
    second_limit=float,
    drop_share=float,
    drop_interest=float,
)


class Environment(NamedTuple):
    death_rates: Floats  # [life, age at the valuation date, age]
    increases: Floats  # [increase, PAST + t]
    to_bank: Floats  # likewise: inflation above the cap or, if negative, the room below it
    inflation: Floats  # [PAST + t]
    scales: Floats  # [scale, sex, age at the valuation date, age]
    in_advance: float  # the share of a year's pension that is counted at its start


class Scratch(NamedTuple):
    paid: Floats  # [start or end of year, years from the annuity's start]
    tail_shares: Floats  # [on whose life]: how much of each the annuity's tail is
    tails: Floats  # [accrual, on whose life, PAST + t]


@loop
def price_annuities(
    annuities: Records, environment: Environment, discount: Floats, work: Scratch, prices: Floats
) -> None:
    """Each one's value at the valuation date."""
    first = 0
    while first < len(annuities):
        last = _end_of_run(annuities, first)
        if last > first + 1:
            _price_tails(annuities[first], environment, discount, work.tails[0])
        for index in range(first, last):
            years = _pay(annuities[index], last > first + 1, environment, work)
            start = PAST + annuities[index].start
            at_start, at_end = discount[start:], discount[start + 1 :]
            price = 0.0
            for year in range(years):
                price += work.paid[AT_START, year] * at_start[year] + work.paid[AT_END, year] * at_end[year]
            if last > first + 1:
                for lives in range(3):
                    price += work.tail_shares[lives] * work.tails[0, lives, start + years]
            prices[index] = price
        first = last


@loop
def expand_annuities(
    annuities: Records, amounts: Floats, environment: Environment, work: Scratch, payments: Floats
) -> None:
    """Add amounts[annuity, accrual] of each one to payments[accrual, start or end of year, year]."""
    first = 0
    while first < len(annuities):
        last = _end_of_run(annuities, first)
        for index in range(first, last):
            years, start = _pay(annuities[index], last > first + 1, environment, work), annuities[index].start
            for accrual in range(amounts.shape[1]):
                amount = amounts[index, accrual]
                for moment in range(2):
                    total, unit = payments[accrual, moment, start:], work.paid[moment]
                    for year in range(years):
                        total[year] += amount * unit[year]
                if last > first + 1:
                    for lives in range(3):
                        work.tails[accrual, lives, PAST + start + years] += amount * work.tail_shares[lives]
        if last > first + 1:
            for accrual in range(amounts.shape[1]):
                _pay_tails(annuities[first], environment, work.tails[accrual], payments[accrual])
        first = last


@step
def _end_of_run(annuities: Records, first: int) -> int:
    one, last = annuities[first], first + 1
    while last < len(annuities) and _has_tail(one) and _has_tail(annuities[last]):
        other = annuities[last]
        same_member = other.life == one.life and other.age == one.age
        same_spouse = other.spouse_life == one.spouse_life and other.spouse_age == one.spouse_age
        same_rate = other.increase == one.increase and other.increase_share == one.increase_share
        same_rises = same_rate and other.own_rate == one.own_rate and other.lead == one.lead
        if not (same_member and same_spouse and same_rises and other.start >= one.start):
            break
        if other.scale != one.scale or (one.scale != NONE and not _scaled_alike(one, other)):
            break
        last += 1
    return last


@step
def _scaled_alike(one: Any, other: Any) -> bool:
    same_first = other.limit_scale == one.limit_scale and other.limit == one.limit
    same_second = (
        other.second_limit_scale == one.second_limit_scale and other.second_limit == one.second_limit
    )
    same_payee = _pays_spouse(other) == _pays_spouse(one) and (other.spouse_alive > 0) == (
        one.spouse_alive > 0
    )
    return same_first and same_second and same_payee


@step
def _pays_spouse(annuity: Any) -> bool:
    """Whether its scale is the spouse's from the start."""
    return annuity.member_only == 0 or annuity.alive == 0


@step
def _has_tail(annuity: Any) -> bool:
    for_life = not annuity.at_death and annuity.years > PAST + HORIZON
    return (
        for_life
        and annuity.compound
        and (annuity.scale == NONE or annuity.spouse_alive == 0 or _pays_spouse(annuity))
        and annuity.bank < 0
        and annuity.protected == 0
    )


@step
def _in_year(age: int, time: int) -> int:
    return min(max(age + time, 0), LAST_AGE)


@step
def _living(annuity: Any, environment: Environment, time: int) -> tuple[float, float]:
    """The member's and the spouse's chance of living through a year."""
    rates, age, spouse_age = environment.death_rates, annuity.age, annuity.spouse_age
    return (
        1 - rates[annuity.life, age, _in_year(age, time)],
        1 - rates[annuity.spouse_life, spouse_age, _in_year(spouse_age, time)],
    )


@step
def _rise(annuity: Any, environment: Environment, time: int) -> float:
    return annuity.increase_share * environment.increases[annuity.increase, PAST + time] + annuity.own_rate


@step
def _price_tails(annuity: Any, environment: Environment, discount: Floats, tails: Floats) -> None:
    """The three annuities from each year on, for lives that are then alive."""
    in_advance = environment.in_advance
    tails[MEMBER, PAST + HORIZON] = tails[SPOUSE, PAST + HORIZON] = tails[BOTH, PAST + HORIZON] = 0.0
    for time in range(HORIZON - 1, annuity.start - 1, -1):
        member, spouse = _living(annuity, environment, time)
        now, rise = PAST + time, _rise(annuity, environment, time)
        level, growth = (1 + annuity.lead * rise) * _scales(annuity, environment, time)[MEMBER], 1 + rise
        at_start, at_end = level * in_advance * discount[now], level * (1 - in_advance) * discount[now + 1]
        tails[MEMBER, now] = at_start + member * (at_end + growth * tails[MEMBER, now + 1])
        tails[SPOUSE, now] = at_start + spouse * (at_end + growth * tails[SPOUSE, now + 1])
        tails[BOTH, now] = at_start + member * spouse * (at_end + growth * tails[BOTH, now + 1])


@step
def _pay_tails(annuity: Any, environment: Environment, joining: Floats, payments: Floats) -> None:
    """Roll the three annuities forward, as each year's tails join them. `joining` is left empty."""
    on_member = on_spouse = on_both = 0.0
    for time in range(annuity.start, HORIZON):
        now = PAST + time
        on_member = on_member + joining[MEMBER, now]
        on_spouse = on_spouse + joining[SPOUSE, now]
        on_both = on_both + joining[BOTH, now]
        joining[MEMBER, now] = joining[SPOUSE, now] = joining[BOTH, now] = 0.0
        if on_member != 0 or on_spouse != 0 or on_both != 0:
            rise = _rise(annuity, environment, time)
            level, growth = (1 + annuity.lead * rise) * _scales(annuity, environment, time)[MEMBER], 1 + rise
            payments[AT_START, time] += level * environment.in_advance * (on_member + on_spouse + on_both)
            member, spouse = _living(annuity, environment, time)
            on_member, on_spouse, on_both = on_member * member, on_spouse * spouse, on_both * member * spouse
            payments[AT_END, time] += level * (1 - environment.in_advance) * (on_member + on_spouse + on_both)
            on_member, on_spouse, on_both = on_member * growth, on_spouse * growth, on_both * growth


@step
def _pay(annuity: Any, up_to_tail: bool, environment: Environment, work: Scratch) -> int:
    """Fill in what is paid at the start and the end of each year; returns the number of years."""
    at_start, at_end = work.paid[AT_START], work.paid[AT_END]
    most = min(annuity.years, HORIZON - annuity.start)
    if up_to_tail:
        most = min(most, max(annuity.certain_years, annuity.drop_years, annuity.rises_from - annuity.start))
    alive, spouse_alive = annuity.alive, annuity.spouse_alive
    level, bank, least, years = 1.0, annuity.bank, annuity.protected, 0
    for year in range(most):
        certain, time = year < annuity.certain_years, annuity.start + year
        if alive + spouse_alive == 0 and not certain:
            break
        rise = 0.0
        if time >= annuity.rises_from:
            rise = _rise(annuity, environment, time)
            if bank >= 0:
                banked = max(environment.to_bank[annuity.increase, PAST + time], -bank)
                rise, bank = rise + annuity.increase_share * max(-banked, 0.0), bank + banked
            rise = level * rise if annuity.compound else rise
        amount = level + annuity.lead * rise
        if least > 0:
            amount, least = max(amount, least), least * (1 + environment.inflation[PAST + time])
        member, spouse = _living(annuity, environment, time)
        scales = _scales(annuity, environment, time)
        if annuity.at_death:
            at_start[year], at_end[year] = 0.0, amount * scales[MEMBER] * alive * (1 - member)
        else:
            opening = _share(annuity, annuity.alive, annuity.spouse_alive, scales)
            closing = opening
            if not certain:
                opening = _share(annuity, alive, spouse_alive, scales)
                closing = _share(annuity, alive * member, spouse_alive * spouse, scales)
            at_start[year] = amount * environment.in_advance * opening
            at_end[year] = amount * (1 - environment.in_advance) * closing
        alive, spouse_alive, level, years = alive * member, spouse_alive * spouse, level + rise, years + 1
    work.tail_shares[MEMBER] = level * alive * annuity.member_only
    work.tail_shares[SPOUSE] = level * spouse_alive * annuity.spouse_only
    work.tail_shares[BOTH] = (
        level * alive * spouse_alive * (annuity.both - annuity.member_only - annuity.spouse_only)
    )
    return _save_up(annuity, at_start, at_end, years) if annuity.drop_years else years


@step
def _scales(annuity: Any, environment: Environment, time: int) -> tuple[float, float]:
    """For the payee while the member lives, and for the spouse afterwards."""
    if annuity.scale == NONE:
        return 1.0, 1.0
    spouse = 0.0
    if annuity.spouse_alive > 0:
        spouse = _scale(annuity, environment.scales, annuity.spouse_life % 2, annuity.spouse_age, time)
    if _pays_spouse(annuity):
        return spouse, spouse
    return _scale(annuity, environment.scales, annuity.life % 2, annuity.age, time), spouse


@step
def _scale(annuity: Any, scales: Floats, sex: int, today: int, time: int) -> float:
    age = _in_year(today, time)
    scale = scales[annuity.scale, sex, today, age]
    # A gap in the scale is not hidden by a limit, since nothing is less than NaN.
    if annuity.limit_scale != NONE:
        most = annuity.limit * scales[annuity.limit_scale, sex, today, age]
        scale = most if most < scale else scale
    if annuity.second_limit_scale != NONE:
        most = annuity.second_limit * scales[annuity.second_limit_scale, sex, today, age]
        scale = most if most < scale else scale
    return scale


@step
def _share(annuity: Any, alive: float, spouse_alive: float, scales: tuple[float, float]) -> float:
    with_member = alive * (annuity.both * spouse_alive + annuity.member_only * (1 - spouse_alive))
    return scales[MEMBER] * with_member + scales[SPOUSE] * (1 - alive) * annuity.spouse_only * spouse_alive


@step
def _save_up(annuity: Any, at_start: Floats, at_end: Floats, years: int) -> int:
    """What falls due in the DROP years goes into an account, which is paid out when they end."""
    account = 0.0
    for year in range(annuity.drop_years):
        due_at_start, due_at_end = (at_start[year], at_end[year]) if year < years else (0.0, 0.0)
        account = (account + due_at_start) * (1 + annuity.drop_interest) + due_at_end
        at_start[year] = at_end[year] = 0.0
    at_end[annuity.drop_years - 1] = account * annuity.drop_share
    return max(years, annuity.drop_years)
