"""What the funding policy asks for at this valuation."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from valuation.engine.projection import PROJECTED
from valuation.engine.valuation import Valuation
from valuation.funding.amortization import Amortized, Bases, amortize, establish
from valuation.funding.contribution import Contribution, YearsCost, determine, timed_minimum
from valuation.funding.cost_methods import MethodCost
from valuation.funding.outlook import HORIZON, Outlook, as_determined, at_fixed_rate
from valuation.model.carried import Determined, UnfundedChange, a_year_after
from valuation.model.funding import SPREAD_GAIN_METHODS, Amortization, BaseSource, Funding


@dataclass(frozen=True)
class Statutory:
    rate: float
    toward_unfunded: float
    """What it leaves in the coming year, after the employer's normal cost and expenses."""
    outlook: Outlook


@dataclass(frozen=True)
class Determination:
    settings: Funding
    cost: YearsCost
    """Of the coming year."""
    bases: Bases
    carried_on: bool
    """Whether they continue last year's."""
    amortized: Amortized
    year_end: date
    """Of the year that the contribution is for."""
    contribution: Contribution
    overriding_minimum: float
    """For that year: the employers' part."""
    outlook: Outlook | None
    """None under the aggregate method, which amortizes nothing."""
    statutory: Statutory | None

    @property
    def employer_rate(self) -> float | None:
        payroll = self.contribution.payroll
        return float(self.contribution.employer / payroll) if payroll else None

    @property
    def outlook_as_paid(self) -> Outlook | None:
        """At the statutory rate if there is one, since that is what the plan will get."""
        return self.statutory.outlook if self.statutory else self.outlook

    @property
    def summary(self) -> Determined:
        parts = ("payroll", "normal_cost", "expenses", "amortization", "member_contributions")
        figures: dict[str, Any] = {part: float(getattr(self.contribution, part)) for part in parts}
        if self.statutory:
            figures["statutory_contribution"] = self.statutory.rate * figures["payroll"]
        if outlook := self.outlook_as_paid:
            for key in ("years_to_full_funding", "first_year_above_interest"):
                figures[key] = "never" if getattr(outlook, key) is None else getattr(outlook, key)
        return Determined(**figures, overriding_minimum=self.overriding_minimum)


def apply_policy(
    valuation: Valuation,
    settings: Funding,
    method: MethodCost,
    market_value: float,
    carried: Bases | None,
    change: UnfundedChange | None,
) -> Determination:
    plan, policy = valuation.plan, settings.amortization
    rate, growth = plan.economy.investment_return, plan.economy.payroll_growth or 0.0
    spreads = plan.method.cost_method in SPREAD_GAIN_METHODS

    payroll, coming = valuation.totals["payroll"], valuation.assumed.workforce.iloc[0]
    scale = payroll / coming.expected_pay if settings.replace_leavers and coming.expected_pay else 1.0
    expenses = settings.expenses + settings.expense_rate * payroll
    cost = YearsCost(
        payroll, method.normal_cost * scale, float(coming.member_contributions) * scale, expenses
    )

    new = _new_bases(policy, change, spreads) if change else None
    bases = establish(policy, carried, method.unfunded_liability, new, plan.valuation_date.year)
    committed = 0.0 if bases.committed is None else bases.committed
    bases = bases.where((np.abs(bases.balances) >= 0.5) | (np.abs(committed) >= 0.5))
    amortized = amortize(policy, bases, rate, growth)

    payments = valuation.assumed.payments(PROJECTED)
    benefits = payments.total[policy.lag] - payments.at_end[policy.lag] * rate / (1 + rate)
    later = (1 + growth) ** policy.lag
    funded_ratio = market_value / valuation.aal if valuation.aal > 0 else 1.0
    least = timed_minimum(settings, valuation.normal_cost * scale * later, benefits, funded_ratio, rate)
    contribution = determine(settings, cost.grown(later), float(amortized.determined.sum()), rate, least)

    statutory = None
    if settings.statutory_employer_rate is not None:
        fixed = settings.statutory_employer_rate
        # A method that spreads gains has no unfunded liability of its own to measure a fixed rate against.
        accruing = YearsCost(payroll, valuation.normal_cost * scale, cost.member_contributions, expenses)
        left = float(fixed * payroll - determine(settings, accruing, 0.0, rate).employer_normal_cost)
        unfunded = valuation.aal - (method.aal - method.unfunded_liability)
        statutory = Statutory(fixed, left, at_fixed_rate(unfunded, left, rate, growth, policy.timing))

    # The minimum rate holds every year. The overriding minimum is known only for the year being set.
    costs = determine(settings, cost.grown((1 + growth) ** np.arange(HORIZON)), 0.0, rate)
    floors = settings.minimum_employer_rate * costs.payroll - costs.employer_normal_cost
    floors[policy.lag] = contribution.floor - contribution.employer_normal_cost

    year_end = a_year_after(plan.valuation_date)
    return Determination(
        settings,
        cost,
        bases,
        carried is not None,
        amortized,
        a_year_after(year_end) if policy.lag else year_end,
        contribution,
        max(float(least - contribution.member_contributions), 0.0),
        None
        if plan.method.cost_method == "aggregate"
        else as_determined(policy, bases, rate, growth, floors),
        statutory,
    )


def _new_bases(policy: Amortization, change: UnfundedChange, spreads: bool) -> dict[BaseSource, float]:
    """Gains and losses share one base, but for a source that has a period of its own."""
    new: dict[BaseSource, float] = {"provisions": change.provisions, "assumptions": change.assumptions}
    if spreads or "contributions" in policy.years_by_source:
        new["contributions"] = change.contribution_loss
    if not spreads and "investment" in policy.years_by_source:
        new["investment"] = change.investment_loss
    return new
