"""One year under a funding policy. Amounts are numbers, or arrays with an entry for each scenario.

The valuation, its run-off, GASB's depletion test and every forecast take their years through `fund_year`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from valuation.funding.amortization import Amortized, Bases, amortize, establish
from valuation.funding.appropriation import appropriation
from valuation.funding.contribution import Contribution, YearsCost, determine
from valuation.funding.smoothing import Amount
from valuation.model.finance.funding import BaseSource, Funding
from valuation.model.finance.prior_year import SURPLUS


@dataclass(frozen=True)
class Terms:
    """What holds in every year."""

    settings: Funding
    rate: float
    payroll_growth: float

    @property
    def to_year_end(self) -> float:
        """What a dollar from employers is worth at the end of the plan year that it pays for."""
        return float((1 + self.rate) ** (1 - self.settings.amortization.paid_at))

    def with_no_lag(self) -> "Terms":
        """Paid on the same day, but with nothing more set ahead."""
        policy = self.settings.amortization
        policy = policy.paying_at(policy.paid_at).model_copy(update={"lag": 0, "lag_months": None})
        return replace(self, settings=self.settings.model_copy(update={"amortization": policy}))


@dataclass(frozen=True)
class Standing:
    """What one year hands to the next."""

    bases: Bases | None = None
    """None to start afresh."""
    year: int = 0
    """The employers' fiscal year that pays for the coming plan year."""
    set_ahead: tuple[Amount, ...] = ()
    """Whole contributions that are already decided, from that year on."""
    last: Amount = None
    """The contribution of the year before it."""
    first_payments: tuple[Amount, ...] = ()
    """For a fresh start with a lag: the amortization that is already decided."""


@dataclass(frozen=True)
class FundedYear:
    opening: Standing
    """With today's bases, from which the same year can be run again."""
    bases: Bases
    amortized: Amortized
    due: Contribution
    """In the coming year."""
    determined: Contribution
    """For the year that a valuation today would set."""
    following: Standing


def fund_year(
    terms: Terms,
    standing: Standing,
    unfunded: Amount,
    costs: Sequence[YearsCost],
    least_total: Amount = 0.0,
    changes: Mapping[BaseSource, Amount] | None = None,
    valued_in: int | None = None,
    restart: bool = False,
) -> FundedYear:
    """`costs` start with the coming year's. Those of a lag's later years, if not given, grow with payroll.

    `least_total` is the overriding minimum. `changes` and `restart` are as for `establish`. A real valuation
    gives the year it is `valued_in`: its new bases are named for it, and empty ones are dropped.
    """
    settings, policy = terms.settings, terms.settings.amortization
    ahead, growth = policy.years_ahead, terms.payroll_growth

    def asked(t: int, amortization: Amount) -> Contribution:
        cost = costs[t] if t < len(costs) else costs[0].times((1 + growth) ** t)
        return determine(settings, cost, amortization, terms.rate, least_total)

    if settings.schedule:
        return _on_schedule(terms, standing, unfunded, [asked(t, 0.0) for t in range(ahead + 1)])

    bases = establish(policy, standing.bases, unfunded, changes, valued_in, restart, standing.first_payments)
    if valued_in is not None:
        bases = _in_use(bases, counting=policy.period == "closed")
    amortized = amortize(policy, bases, terms.rate, growth)
    due = determined = asked(0, amortized.payment)
    set_ahead = [] if policy.wait or not ahead else list(standing.set_ahead)
    if policy.wait:
        determined = asked(ahead, amortized.determined.sum(axis=-1))
    elif ahead:
        determined = due.times(policy.lag_load(growth))
        set_ahead += [due.employer * policy.lag_load(growth, t) for t in range(len(set_ahead), ahead + 1)]
        due = due.set_at(set_ahead[0])
    opening = Standing(bases, standing.year, standing.set_ahead)
    following = Standing(amortized.following, standing.year + 1, tuple(set_ahead[1:]))
    return FundedYear(opening, bases, amortized, due, determined, following)


def _in_use(bases: Bases, counting: bool) -> Bases:
    """A closed period is `counting` down even while nothing is owed."""
    used = np.array([counting and name != SURPLUS for name in bases.names])
    for amounts in (bases.balances, *bases.payments_set):
        used |= np.abs(amounts) >= 0.5
    return bases.where(used)


def _on_schedule(terms: Terms, standing: Standing, unfunded: Amount, years: list[Contribution]) -> FundedYear:
    """The whole unfunded liability is one base, and its payment is what the appropriation leaves."""
    policy, schedule = terms.settings.amortization, terms.settings.schedule
    assert schedule
    amounts, last, owed = list(standing.set_ahead), standing.last, [unfunded]
    for t, cost in enumerate(years):
        if t == len(amounts):
            year = standing.year + t
            amounts.append(
                appropriation(schedule, policy, year, owed[t], cost, last, terms.rate, terms.payroll_growth)
            )
        last, years[t] = amounts[t], cost.set_at(amounts[t])
        owed.append(owed[t] * (1 + terms.rate) - years[t].amortization * terms.to_year_end)

    def one_base(t: int) -> Bases:
        left = max(schedule.end_year - standing.year + 1, len(years)) - t
        level_percent = np.array([policy.method == "level_percent"])
        return Bases(("Unfunded liability",), np.asarray(owed[t])[..., None], np.array([left]), level_percent)

    amortized = Amortized(tuple(np.asarray(year.amortization)[..., None] for year in years), one_base(1))
    bases = one_base(0)
    following = Standing(amortized.following, standing.year + 1, tuple(amounts[1:]), amounts[0])
    opening = Standing(bases, standing.year, tuple(amounts), standing.last)
    return FundedYear(opening, bases, amortized, years[0], years[-1], following)
