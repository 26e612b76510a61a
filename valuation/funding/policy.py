"""What the funding policy asks for at this valuation."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate
from typing import Any

import numpy as np

from valuation.engine.projection import PROJECTED
from valuation.engine.valuation import Valuation
from valuation.funding.amortization import Amortized, Bases, payment_growth
from valuation.funding.assets import AssetValues, gains_to_come
from valuation.funding.commitments import opening_standing
from valuation.funding.contribution import Contribution, YearsCost, determine, timed_minimum
from valuation.funding.cost_methods import MethodCost
from valuation.funding.costs import level_costs, turning_over, with_member_rate
from valuation.funding.outlook import HORIZON, YEARS_COMPARED, Outlook, as_determined, at_fixed_rate
from valuation.funding.payroll import PayrollGrowth, limited_growth
from valuation.funding.records import base_records
from valuation.funding.revenue import Credit, credits
from valuation.funding.schedule import ScheduledYear, draw_up
from valuation.funding.unfunded import new_closed_period
from valuation.funding.year import Standing, Terms, fund_year
from valuation.model.finance.funding import SPREAD_GAIN_METHODS, Amortization, BaseSource, Funding
from valuation.model.finance.funding_rules import Appropriation
from valuation.model.finance.payment_dates import YEARS_INTO_THE_YEAR, PaymentDates
from valuation.model.finance.prior_year import AmortizationPeriod, Determined, UnfundedChange
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem


@dataclass(frozen=True)
class Statutory:
    rate: float
    contribution: float
    """In the year that the determined contribution is for."""
    outlook: Outlook


@dataclass(frozen=True)
class Determination:
    terms: Terms
    """With the day of payment, any limit on growth and a schedule's rise worked out."""
    standing: Standing
    """Today's, from which the depletion test and forecasts go on."""
    cost: YearsCost
    """Of the coming year."""
    bases: Bases
    continues: bool
    """Whether they continue last year's."""
    restarted: bool
    """Whether a closed period begins at this valuation, in place of last year's terms."""
    amortized: Amortized
    valuation_date: date
    contribution: Contribution
    overriding_minimum: float
    """For the contribution's year: the employers' part."""
    outlook: Outlook | None
    """None under the aggregate method, which amortizes nothing."""
    statutory: Statutory | None
    credits: tuple[Credit, ...] = ()
    schedule: tuple[ScheduledYear, ...] = ()
    payroll_growth: PayrollGrowth | None = None

    @property
    def settings(self) -> Funding:
        return self.terms.settings

    @property
    def afresh(self) -> Standing:
        """For other terms of amortization, which cannot undo the payments that are already set."""
        payments = tuple(float(each.sum()) for each in self.amortized.by_year)
        return Standing(None, self.standing.year, self.standing.set_ahead, first_payments=payments)

    @property
    def year_end(self) -> date:
        """Of the employers' fiscal year that the contribution is for."""
        policy = self.settings.amortization
        return policy.contribution_year_end(self.valuation_date, policy.years_ahead)

    @property
    def employer_rate(self) -> float | None:
        payroll = self.contribution.payroll
        return float(self.contribution.employer / payroll) if payroll else None

    @property
    def outside_revenue(self) -> float:
        return sum((each.credited for each in self.credits), 0.0)

    @property
    def due_from_employers(self) -> float:
        return float(self.contribution.employer) - self.outside_revenue

    @property
    def by_timing(self) -> dict[PaymentDates, float]:
        """The determined contribution under each other way of paying that the plan file lists."""
        policy, rate = self.settings.amortization, self.terms.rate
        others = (
            policy.model_copy(update={"timing": timing}).dated(self.valuation_date, rate)
            for timing in self.settings.other_timings
        )
        asked = float(self.contribution.employer)
        return {other.timing: asked * (1 + rate) ** (other.paid_at - policy.paid_at) for other in others}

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
            figures["years_to_full_funding"] = "never" if years is None else years
            figures["first_year_above_interest"] = (
                "never" if first is None else self.standing.year - 1 + first
            )
        return Determined(**figures, overriding_minimum=self.overriding_minimum)

    @property
    def for_next_year(self) -> dict[str, Any]:
        """Keys of the year-to-year file."""
        policy, payments = self.settings.amortization, self.amortized.by_year
        # A valuation every second year sets one year more.
        scheduled = self.schedule[: policy.years_ahead + 2]
        if scheduled:
            payments = tuple(np.array([year.contribution.amortization]) for year in scheduled)
        named = {years: name for name, years in YEARS_INTO_THE_YEAR.items()}.get(policy.paid_at)
        return {
            "timing": named,
            "paid_at": None if named else policy.paid_at,
            "amortization": AmortizationPeriod(period=policy.period, years=policy.years),
            "contribution": self.summary,
            "bases": base_records(self.bases, payments),
            "appropriations": tuple(
                Appropriation(year=each.year, amount=each.appropriation) for each in scheduled
            ),
        }


def apply_policy(
    valuation: Valuation,
    settings: Funding,
    method: MethodCost,
    assets: AssetValues,
    prior_bases: Bases | None,
    change: UnfundedChange | None,
) -> Determination:
    plan, unfunded = valuation.plan, method.unfunded_liability
    terms, limit = terms_of(plan, settings, valuation.totals["payroll"])
    settings, policy, rate = terms.settings, terms.settings.amortization, terms.rate
    aggregate, spreads = (
        plan.method.cost_method == "aggregate",
        plan.method.cost_method in SPREAD_GAIN_METHODS,
    )
    # The year whose costs the contribution is worked out on.
    costed = policy.wait
    standing = opening_standing(plan, settings, prior_bases)
    recognized = gains_to_come(plan, assets) if settings.count_deferred_gains else ()

    # The overriding minimum is on the liability that the plan reports, whatever method it funds on.
    costs, accruing = (
        level_costs(valuation, settings, normal_cost, settings.replace_leavers)
        for normal_cost in (method.normal_cost, valuation.normal_cost)
    )
    payments = valuation.assumed.payments(PROJECTED)
    benefits = (payments.total - payments.at_end * rate / (1 + rate))[:HORIZON]
    liability = _rolled_forward(valuation.aal, accruing.normal_cost - benefits, rate)
    funding_target = _rolled_forward(method.aal, costs.normal_cost - benefits, rate)

    def minimum(t: int, held: float, aal: float) -> float:
        funded_ratio = held / aal if aal > 0 else 1.0
        return float(timed_minimum(settings, accruing.normal_cost[t], benefits[t], funded_ratio, rate))

    least = minimum(costed, assets.market_value, valuation.aal)

    def least_total(t: int, owed: float) -> float:
        if t == costed or not settings.overriding_minimum:
            return least
        return minimum(t, funding_target[t] - owed, liability[t])

    schedule: tuple[ScheduledYear, ...] = ()
    gains = () if spreads else recognized
    if settings.schedule:
        if aggregate:
            fault, cure = (
                "The aggregate method has no unfunded liability to pay off.",
                "Use another cost method.",
            )
            raise InputError(Problem(str(plan.origin.file), "funding.schedule", fault, cure))
        if not spreads:
            costs = turning_over(valuation, settings, costs, from_next_year=True)
        if settings.schedule.member_rate:
            costs = with_member_rate(costs, settings.schedule.member_rate, standing.year)
        terms, schedule = draw_up(terms, standing, unfunded, costs, least_total, gains, str(plan.origin.file))
        standing = replace(standing, set_ahead=tuple(year.appropriation for year in schedule[: costed + 1]))

    restart = bool(plan.prior and not schedule and new_closed_period(policy, plan.prior))
    year = fund_year(
        _unending(terms) if aggregate else terms,
        standing,
        unfunded,
        [costs.in_year(t) for t in range(costed + 1)],
        least,
        _new_bases(policy, change, spreads) if change else None,
        fiscal_year(plan.valuation_date),
        restart,
    )
    outlook, compared = None, YEARS_COMPARED * (plan.kind == "retiree_health")
    if schedule:
        whole = replace(year.opening, set_ahead=tuple(each.appropriation for each in schedule))
        outlook = as_determined(terms.with_no_lag(), whole, unfunded, costs, least_total, gains, compared)
    elif not aggregate:
        # A projected contribution stands in for the bases' own payments, and the run-off follows those.
        own, owed = terms if policy.wait else terms.with_no_lag(), float(year.bases.balances.sum())
        outlook = as_determined(own, year.opening, owed, costs, least_total, gains, compared)
    members = determine(settings, costs.in_year(costed), 0.0, rate).member_contributions
    grown = year.determined.payroll / costs.payroll[costed] if costs.payroll[costed] else 1.0
    return Determination(
        terms,
        year.opening,
        costs.in_year(0),
        year.bases,
        prior_bases is not None,
        restart,
        year.amortized,
        plan.valuation_date,
        year.determined,
        max(float((least - members) * grown), 0.0),
        outlook,
        _statutory(valuation, terms, method.aal - unfunded, recognized),
        credits(settings.revenue, float(year.determined.employer)),
        schedule,
        limit,
    )


def terms_of(plan: Plan, settings: Funding, payroll: float) -> tuple[Terms, PayrollGrowth | None]:
    rate, growth = plan.economy.investment_return, plan.economy.payroll_growth or 0.0
    policy, limit = settings.amortization.dated(plan.valuation_date, rate), None
    if policy.growth_limit:
        limit = limited_growth(plan, policy.growth_limit, payroll, payment_growth(policy, True, growth))
        policy = policy.model_copy(update={"growth": limit.allowed})
    return Terms(settings.model_copy(update={"amortization": policy}), rate, growth), limit


def _unending(terms: Terms) -> Terms:
    """With no closed period to count down."""
    policy = terms.settings.amortization.model_copy(update={"period": "open"})
    return replace(terms, settings=terms.settings.model_copy(update={"amortization": policy}))


def _rolled_forward(liability: float, accruals_less_payments: np.ndarray, rate: float) -> list[float]:
    nets = accruals_less_payments.tolist()
    return list(accumulate(nets, lambda owed, net: (owed + net) * (1 + rate), initial=liability))


def _statutory(
    valuation: Valuation, terms: Terms, assets: float, recognized: tuple[float, ...]
) -> Statutory | None:
    """A method that spreads gains has no unfunded liability to set a rate against, so the reported one is used."""
    settings, fixed = terms.settings, terms.settings.statutory_employer_rate
    if fixed is None:
        return None
    # The rate is paid on leavers' replacements, so their normal cost comes out of it too.
    level = level_costs(valuation, settings, valuation.normal_cost, replaced=not settings.closed)
    costs = turning_over(valuation, settings, level)
    pay = valuation.assumed.workforce.expected_pay.to_numpy()[:HORIZON] if settings.closed else costs.payroll
    left = fixed * pay - determine(settings, costs, 0.0, terms.rate).employer_normal_cost
    policy = settings.amortization
    paid_on = pay[policy.years_ahead]
    if policy.lag_growth is not None:
        paid_on = pay[0] * (1 + policy.lag_growth) ** policy.years_ahead
    return Statutory(
        fixed, float(fixed * paid_on), at_fixed_rate(terms, valuation.aal - assets, left, recognized)
    )


def _new_bases(policy: Amortization, change: UnfundedChange, spreads: bool) -> dict[BaseSource, float]:
    """Gains and losses share one base, but for a source that has a period of its own."""
    new: dict[BaseSource, float] = {"provisions": change.provisions, "assumptions": change.assumptions}
    if spreads or "contributions" in policy.years_by_source:
        # What a floor added was expected, but no base was credited with it.
        new["contributions"] = change.contribution_loss - change.added_for_minimum
    if not spreads and "investment" in policy.years_by_source:
        new["investment"] = change.investment_loss
    return new
