"""The contributions and expenses that the depletion test counts: those that belong to today's members."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from valuation.engine.projection import PROJECTED, Projection
from valuation.funding.contribution import YearsCost, timed_minimum
from valuation.funding.new_hires import new_hire_rates
from valuation.funding.policy import Determination
from valuation.funding.smoothing import Amount, Smoothed, smooth
from valuation.funding.year import fund_year
from valuation.model.finance.assets import Smoothing
from valuation.model.finance.gasb import Gasb
from valuation.model.plan import Plan

_AT_MARKET = Smoothing(method="market")


@dataclass(frozen=True)
class CashFlows:
    """By year from the measurement date, each at mid-year."""

    payroll: np.ndarray
    """Of today's members."""
    future_payroll: np.ndarray
    """Of those yet to be hired."""
    member_contributions: np.ndarray
    employer_contributions: np.ndarray
    """All that employers pay, less their part of future hires' normal cost and expenses."""
    benefit_payments: np.ndarray
    expenses: np.ndarray
    statutory: bool = False
    """Whether employers pay a fixed rate, not the determined contribution."""


def project_cash_flows(
    plan: Plan, gasb: Gasb, projection: Projection, policy: Determination, assets: Smoothed, years_on: float
) -> CashFlows:
    """`assets` are those at the measurement date, which is `years_on` from the valuation date."""
    settings, rate, growth = (
        policy.settings,
        plan.economy.investment_return,
        plan.economy.payroll_growth or 0.0,
    )
    benefits, workforce = _from_measurement(projection, years_on)
    horizon, pay, members = len(benefits), workforce["expected_pay"], workforce["member_contributions"]
    from_pay_day = (1 + rate) ** (0.5 - plan.method.pay_timing)
    normal_cost = workforce["normal_cost"] * from_pay_day
    whole = policy.cost.payroll * (1 + growth) ** (np.arange(horizon) + years_on)
    future_pay = np.maximum(whole - pay, 0.0) * (not settings.closed)

    # Today's members bear expenses as they share in payroll, or in a closed plan as their benefits run off.
    if policy.cost.payroll and not settings.closed:
        expense_rate = policy.cost.expenses / policy.cost.payroll
        expenses = expense_rate * pay
    else:
        expense_rate, remaining = 0.0, np.cumsum(benefits[::-1])[::-1]
        expenses = policy.cost.expenses * remaining / max(remaining[0], 1e-9)
    cost_rate, members_rate = new_hire_rates(projection)
    future_cost = (cost_rate * from_pay_day - members_rate + expense_rate) * future_pay
    their_share = np.divide(pay, pay + future_pay, out=np.ones(horizon), where=future_pay > 0)

    if settings.statutory_employer_rate is not None:
        paid = gasb.share_paid * settings.statutory_employer_rate * (pay + future_pay)
        employer = _for_todays_members(paid, future_cost, their_share)
        return CashFlows(pay, future_pay, members, employer, benefits, expenses, statutory=True)

    # The policy is followed year by year, on the liability that these mid-year cash flows make.
    half_year = (1 + rate) ** 0.5
    discount = (1 + rate) ** -np.arange(horizon, dtype=float)
    liability = np.cumsum(((benefits - normal_cost) * discount)[::-1])[::-1] / discount / half_year
    smoothing = plan.assets and plan.assets.smoothing
    to_mid_year = (1 + rate) ** (0.5 - settings.amortization.paid_at)
    standing = policy.standing if policy.bases.names else replace(policy.standing, bases=None)
    for t in range(round(years_on)):
        owed = standing.bases.balances.sum() if standing.bases else 0.0
        standing = fund_year(policy.terms, standing, owed, [policy.cost.times((1 + growth) ** t)]).following
    employer = np.zeros(horizon)
    for t in range(horizon):
        value = assets.actuarial_value if smoothing else assets.market_value
        accruing = (normal_cost[t] + future_cost[t]) / half_year
        funded_ratio = assets.market_value / liability[t] if liability[t] > 0 else 1.0
        least = timed_minimum(settings, accruing, benefits[t] / half_year, funded_ratio, rate)
        cost = YearsCost(pay[t] + future_pay[t], accruing, members[t], expenses[t])
        year = fund_year(policy.terms, standing, liability[t] - value, [cost], least)
        asked = year.due.employer * to_mid_year
        employer[t] = _for_todays_members(gasb.share_paid * asked, future_cost[t], their_share[t])
        flow = members[t] + employer[t] - benefits[t] - expenses[t]
        earned = rate if gasb.investment_return is None else gasb.investment_return
        closing = assets.market_value * (1 + earned) + flow * (1 + earned) ** 0.5
        assets = smooth(smoothing or _AT_MARKET, assets, closing, flow, rate, flow * (half_year - 1))
        standing = year.following
    return CashFlows(pay, future_pay, members, employer, benefits, expenses)


def without_prefunding(projection: Projection, years_on: float, trust: bool) -> CashFlows:
    """Employers meet only what a fund cannot. Members' contributions go to the trust, if there is one."""
    benefits, workforce = _from_measurement(projection, years_on)
    nothing = np.zeros(len(benefits))
    members = workforce["member_contributions"] if trust else nothing
    return CashFlows(workforce["expected_pay"], nothing, members, nothing, benefits, nothing)


def _from_measurement(projection: Projection, years_on: float) -> tuple[np.ndarray, dict[Any, np.ndarray]]:
    """The benefits, and each column of the workforce, by year from the measurement date."""
    paid = projection.payments(PROJECTED).total
    times = np.arange(max(len(np.trim_zeros(paid, "b")) - int(years_on), 1)) + years_on

    def shifted(by_year: np.ndarray) -> np.ndarray:
        return np.interp(times, np.arange(len(by_year) + 1), np.append(by_year, 0.0))

    return shifted(paid), {key: shifted(each.to_numpy(float)) for key, each in projection.workforce.items()}


def _for_todays_members(paid: Amount, future_cost: Amount, share_of_payroll: Amount) -> Amount:
    """What is paid on their own payroll, and on future hires' whatever exceeds those members' cost."""
    return np.maximum(paid - future_cost, paid * share_of_payroll)
