"""One active member's chances of leaving, year by year."""

from dataclasses import dataclass
from math import prod

from valuation.audit.rules import Moment
from valuation.model.assumptions.method import Timing, Timings

LAST_WORKING_AGE = 80
DECREMENTS = ("retirement", "withdrawal", "disability", "death")
ORDER = {"beginning": 0, "middle": 1, "end": 2}
NOBODY = 1e-12


@dataclass(frozen=True)
class Career:
    """The chance of each exit, by its time and cause; and by year, the chance of earning that year's pay.

    A cause is a decrement, "drop", "duty_disability" or "duty_death".
    """

    leavers: dict[tuple[int, str], float]
    earners: dict[int, float]


def career_from(now: Moment) -> Career:
    """For a member who is in service at that moment: today or, for entry age, at entry."""
    leavers: dict[tuple[int, str], float] = {}
    earners, active = {}, 1.0
    while active:
        exits = _exits(now)
        for cause, chance, at_start in exits:
            for t, share in ((now.t, at_start), (now.t + 1, 1 - at_start)):
                if chance * share > 0:
                    leavers[t, cause] = leavers.get((t, cause), 0.0) + active * chance * share
        staying = 1 - sum(chance for _, chance, _ in exits)
        staying = staying if staying > NOBODY else 0.0
        earners[now.t] = active * (staying + sum(chance * (1 - at_start) for _, chance, at_start in exits))
        active, now = active * staying, now.working_on(1)
    return Career(leavers, earners)


def timings_of(*stated: Timing | Timings | None) -> dict[str, str]:
    """By decrement. Each of those stated takes the place of the ones before it."""
    timings = dict.fromkeys(DECREMENTS, "middle")
    for each in stated:
        if isinstance(each, str):
            timings = dict.fromkeys(DECREMENTS, each)
        elif each:
            timings |= {decrement: getattr(each, decrement) for decrement in each.model_fields_set}
    return timings


def _exits(now: Moment) -> list[tuple[str, float, float]]:
    """The year's exits, as (cause, chance, share that happens at the year's start)."""
    group, method = now.member.group, now.member.plan.method
    timings = timings_of(method.decrement_timing, group.decrement_timing)
    is_last = now.age >= LAST_WORKING_AGE
    retirement, drop = (float(now.may_retire), 0.0) if is_last else _retirement_rates(now)
    # In the order in which they are met, if they add up to more than 1.
    rates = {
        "death": now.member.life.death_rate("employee", now.t),
        "disability": now.rate(group.disability) if now.is_before(group.disability_until) else 0.0,
        "retirement": min(1.0, retirement + drop),
        "withdrawal": 1 - retirement if is_last else _withdrawal_rate(now),
    }
    if method.decrement_rates == "independent":
        rates = _as_probabilities(rates, timings)
    left = 1.0
    for decrement, rate in rates.items():
        rates[decrement] = min(rate, left)
        left -= rates[decrement]

    all_at_once = left <= NOBODY and method.certain_exit_timing == "beginning"
    at_start = {"beginning": 1.0, "middle": 1.0 if all_at_once else 0.5, "end": 0.0}
    special = {
        "retirement": ("drop", drop and drop / (retirement + drop)),
        "withdrawal": ("withdrawal", 0.0),
        "disability": ("duty_disability", rates["disability"] and now.rate(group.duty_disability_share)),
        "death": ("duty_death", now.rate(group.duty_death_share)),
    }
    exits = []
    for decrement, (cause, share) in special.items():
        early = 1.0 if is_last else at_start[timings[decrement]]
        exits += [
            (decrement, rates[decrement] * (1 - share), early),
            (cause, rates[decrement] * share, early),
        ]
    return exits


def _withdrawal_rate(now: Moment) -> float:
    group, select = now.member.group, now.member.group.select_withdrawal
    if not now.is_before(group.withdrawal_until):
        return 0.0
    return now.rate(select.rates if select and now.rate_service < select.years else group.withdrawal)


def _retirement_rates(now: Moment) -> tuple[float, float]:
    """Before they are cut: without DROP, and with."""
    group, drop = now.member.group, now.tier.drop
    if not now.may_retire:
        return 0.0, 0.0
    if now.is_normal:
        rate = now.rate(group.retirement)
        if group.first_eligibility_bump and not now.working_on(-1).is_normal:
            rate += now.rate(group.first_eligibility_bump)
    else:
        rate = now.rate(group.early_retirement or group.retirement)
    is_open = drop and now.meets(drop.eligibility or now.tier.normal_retirement)
    return rate, now.rate(group.drop_entry) if is_open else 0.0


def _as_probabilities(rates: dict[str, float], timings: dict[str, str]) -> dict[str, float]:
    """Exits timed earlier act first, and those timed alike are spread evenly over the year."""
    chances = {}
    for cause, rate in rates.items():
        earlier = [rates[other] for other in rates if ORDER[timings[other]] < ORDER[timings[cause]]]
        alike = [rates[other] for other in rates if other != cause and timings[other] == timings[cause]]
        # The mean chance of not having left otherwise is that of a cubic, so Simpson's rule is exact.
        start, middle, end = (prod(1 - q * time for q in alike) for time in (0, 0.5, 1))
        chances[cause] = prod(1 - q for q in earlier) * rate * (start + 4 * middle + end) / 6
    return chances
