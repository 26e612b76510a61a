"""What the funding policy asks for at this valuation."""

from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from typing import Any

import numpy as np

from valuation.engine.projection import PROJECTED
from valuation.engine.valuation import Valuation
from valuation.funding.amortization import Amortized, Bases, amortize, establish
from valuation.funding.contribution import Contribution, YearsCost, determine, timed_minimum
from valuation.funding.cost_methods import MethodCost
from valuation.funding.outlook import HORIZON, Outlook, as_determined, at_fixed_rate
from valuation.funding.unfunded import new_closed_period
from valuation.model.finance.funding import SPREAD_GAIN_METHODS, Amortization, BaseSource, Funding
from valuation.model.finance.prior_year import SURPLUS, Determined, UnfundedChange
from valuation.model.fiscal_year import fiscal_year, year_end


@dataclass(frozen=True)
class Statutory:
    rate: float
    contribution: float
    """In the year that the determined contribution is for."""
    outlook: Outlook


@dataclass(frozen=True)
class Determination:
    settings: Funding
    cost: YearsCost
    """Of the coming year."""
    bases: Bases
    continues: bool
    """Whether they continue last year's."""
    restarted: bool
    """Whether a closed period begins at this valuation, in place of last year's terms."""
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
            figures["statutory_contribution"] = self.statutory.contribution
        if outlook := self.outlook_as_paid:
            years, first = outlook.years_to_full_funding, outlook.first_year_above_interest
            valued_in = self.year_end.year - 1 - self.settings.amortization.lag
            figures["years_to_full_funding"] = "never" if years is None else years
            figures["first_year_above_interest"] = "never" if first is None else valued_in + first
        return Determined(**figures, overriding_minimum=self.overriding_minimum)


def apply_policy(
    valuation: Valuation,
    settings: Funding,
    method: MethodCost,
    market_value: float,
    prior_bases: Bases | None,
    change: UnfundedChange | None,
) -> Determination:
    plan, policy, lag = valuation.plan, settings.amortization, settings.amortization.lag
    rate, growth = plan.economy.investment_return, plan.economy.payroll_growth or 0.0
    aggregate = plan.method.cost_method == "aggregate"

    new = _new_bases(policy, change, plan.method.cost_method in SPREAD_GAIN_METHODS) if change else None
    restart = bool(plan.prior and new_closed_period(policy, plan.prior))
    bases = establish(
        policy, prior_bases, method.unfunded_liability, new, fiscal_year(plan.valuation_date), restart
    )
    committed = 0.0 if bases.committed is None else bases.committed
    # A closed period counts down even while nothing is owed.
    counting = np.array([name != SURPLUS for name in bases.names]) & (
        policy.period == "closed" and not aggregate
    )
    bases = bases.where((np.abs(bases.balances) >= 0.5) | (np.abs(committed) >= 0.5) | counting)
    amortized = amortize(policy, bases, rate, growth)

    # The overriding minimum is on the liability that the plan reports, whatever method it funds on.
    costs, accruing = (
        _costs_by_year(valuation, settings, normal_cost, settings.replace_leavers)
        for normal_cost in (method.normal_cost, valuation.normal_cost)
    )
    payments = valuation.assumed.payments(PROJECTED)
    benefits = (payments.total - payments.at_end * rate / (1 + rate))[:HORIZON]
    liability = _rolled_forward(valuation.aal, accruing.normal_cost - benefits, rate)
    funding_target = _rolled_forward(method.aal, costs.normal_cost - benefits, rate)

    def minimum(t: int, assets: float, aal: float) -> float:
        funded_ratio = assets / aal if aal > 0 else 1.0
        return float(timed_minimum(settings, accruing.normal_cost[t], benefits[t], funded_ratio, rate))

    least = minimum(lag, market_value, valuation.aal)
    contribution = determine(settings, costs.in_year(lag), float(amortized.determined.sum()), rate, least)

    def least_payment(t: int, unfunded: float) -> float:
        year = contribution
        if t != lag:
            total = minimum(t, funding_target[t] - unfunded, liability[t])
            year = determine(settings, costs.in_year(t), 0.0, rate, total)
        return year.floor - year.employer_normal_cost

    return Determination(
        settings,
        costs.in_year(0),
        bases,
        prior_bases is not None,
        restart,
        amortized,
        year_end(plan.valuation_date, 1 + lag),
        contribution,
        max(float(least - contribution.member_contributions), 0.0),
        None if aggregate else as_determined(policy, bases, rate, growth, least_payment),
        _statutory(valuation, settings, method.aal - method.unfunded_liability),
    )


def _costs_by_year(valuation: Valuation, settings: Funding, normal_cost: float, replaced: bool) -> YearsCost:
    """The coming year's costs, moving with payroll. If leavers are `replaced`, they are on all of it."""
    workforce, payroll = valuation.assumed.workforce, valuation.totals["payroll"]
    grown = (1 + (valuation.plan.economy.payroll_growth or 0.0)) ** np.arange(HORIZON)
    index = workforce.payroll.to_numpy()[:HORIZON] / payroll if settings.closed and payroll else grown
    coming, charged = workforce.iloc[0], index
    if coming.expected_pay and settings.closed:
        charged = workforce.expected_pay.to_numpy()[:HORIZON] / coming.expected_pay
    elif coming.expected_pay and replaced:
        charged = index * payroll / coming.expected_pay
    expenses = settings.expenses * grown + settings.expense_rate * payroll * index
    return YearsCost(payroll * index, normal_cost * charged, coming.member_contributions * charged, expenses)


def _rolled_forward(liability: float, accruals_less_payments: np.ndarray, rate: float) -> list[float]:
    return list(
        accumulate(accruals_less_payments, lambda owed, net: (owed + net) * (1 + rate), initial=liability)
    )


def _statutory(valuation: Valuation, settings: Funding, assets: float) -> Statutory | None:
    """A method that spreads gains has no unfunded liability to set a rate against, so the reported one is used."""
    fixed, economy = settings.statutory_employer_rate, valuation.plan.economy
    if fixed is None:
        return None
    # The rate is paid on leavers' replacements, so their normal cost comes out of it too.
    costs = _costs_by_year(valuation, settings, valuation.normal_cost, replaced=not settings.closed)
    pay = valuation.assumed.workforce.expected_pay.to_numpy()[:HORIZON] if settings.closed else costs.payroll
    left = fixed * pay - determine(settings, costs, 0.0, economy.investment_return).employer_normal_cost
    growth = None if settings.closed else economy.payroll_growth or 0.0
    outlook = at_fixed_rate(
        valuation.aal - assets, left, economy.investment_return, growth, settings.amortization.timing
    )
    return Statutory(fixed, float(fixed * pay[settings.amortization.lag]), outlook)


def _new_bases(policy: Amortization, change: UnfundedChange, spreads: bool) -> dict[BaseSource, float]:
    """Gains and losses share one base, but for a source that has a period of its own."""
    new: dict[BaseSource, float] = {"provisions": change.provisions, "assumptions": change.assumptions}
    if spreads or "contributions" in policy.years_by_source:
        # What a floor added was expected, but no base was credited with it.
        new["contributions"] = change.contribution_loss - change.added_for_minimum
    if not spreads and "investment" in policy.years_by_source:
        new["investment"] = change.investment_loss
    return new
