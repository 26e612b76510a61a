"""What a policy asks of the employer and the members in one year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from valuation.forecast.indexation import Flows
from valuation.forecast.liabilities import accumulated
from valuation.forecast.opening import Opening
from valuation.forecast.paths import ratio
from valuation.forecast.policy import fixed_rate, members_share, share_due, within_limits
from valuation.funding.contribution import YearsCost, timed_minimum
from valuation.funding.cost_methods import spread_rate
from valuation.funding.smoothing import Amount, Smoothed
from valuation.funding.year import Standing, Terms, fund_year
from valuation.model.finance.funding import BaseSource
from valuation.model.forecast.policy import Policy


@dataclass(frozen=True)
class Due:
    """Each amount is as of the day on which it is paid."""

    determined: Amount
    employer: Amount
    member: Amount
    expenses: Amount
    shortfall: Amount
    """What the two pay short of the normal cost, expenses and amortization."""
    rate_before_holidays: Amount
    standing: Standing
    """A year on."""


def contributions(
    opening: Opening,
    policy: Policy,
    t: int,
    assets: Smoothed,
    aal: Amount,
    year: Flows,
    standing: Standing,
    losses: Mapping[BaseSource, Amount],
    last_rate: Amount,
) -> Due:
    assert policy.amortization and policy.discount_rate is not None
    settings, rate, payroll = policy.amortization, policy.discount_rate, year.payroll
    plans_own, paid_at = settings == opening.funding.amortization, settings.paid_at
    own_terms = {"amortization": settings, "overriding_minimum": policy.overriding_minimum}
    funding = opening.funding.model_copy(update=own_terms if plans_own else own_terms | {"schedule": None})

    unfunded, normal_cost = aal - assets.actuarial_value, year.normal_cost
    future = year.future_service
    if future and plans_own and standing.bases and np.all(future.pvfs > 0):
        unfunded, losses = standing.bases.balances.sum(axis=-1), {}
        pvfb = aal + future.pvfb_less_aal
        normal_cost = spread_rate(pvfb, assets.actuarial_value, unfunded, future.pvfs) * future.coming_pay
    normal_cost = normal_cost * year.cost_charged
    apart = {source: loss for source, loss in losses.items() if source in settings.years_by_source}

    expenses = funding.expenses * (1 + opening.inflation) ** t + funding.expense_rate * payroll
    as_timed = (1 + rate) ** (funding.members_pay_at - opening.members_pay_at)
    cost = YearsCost(payroll, normal_cost, year.member_contributions * as_timed, expenses * as_timed)
    least = 0.0
    if policy.overriding_minimum:
        payments = accumulated(year.payments, year.payments_at_end, rate) / (1 + rate)
        funded_ratio = ratio(assets.market_value, aal, 1.0)
        least = timed_minimum(funding, year.normal_cost * year.cost_charged, payments, funded_ratio, rate)
    funded = fund_year(Terms(funding, rate, opening.payroll_growth), standing, unfunded, [cost], least, apart)
    determined = funded.due

    # From here on, amounts carry interest to the day on which the employer pays.
    member, current_cost = determined.member_contributions, determined.normal_cost + determined.expenses
    to_payment_day = (1 + rate) ** (paid_at - opening.members_pay_at)
    if policy.contribution == "fixed":
        total = fixed_rate(policy, t) * year.pay_earned * payroll + member
    elif policy.contribution == "rollover":
        total = (
            _rollover(policy, assets.actuarial_value, aal, year, opening.payroll_growth) + determined.expenses
        )
    else:
        total = determined.total
    if policy.cost_sharing:
        member = members_share(policy.cost_sharing, member, total, current_cost, payroll * to_payment_day)
    employer = total - member
    if policy.contribution == "determined":
        employer = np.maximum(employer, funding.minimum_employer_rate * payroll)

    employer = limited = within_limits(
        policy, employer * policy.share, last_rate, payroll, current_cost - member
    )
    if policy.holidays:
        employer = limited * share_due(policy.holidays, t, ratio(assets.actuarial_value, aal, np.inf))
    if policy.overriding_minimum:
        employer = np.maximum(employer, least - member)
    return Due(
        determined=determined.employer,
        employer=employer,
        member=member / to_payment_day,
        expenses=expenses,
        shortfall=determined.total - employer - member,
        rate_before_holidays=ratio(limited, payroll, 0.0),
        standing=funded.following,
    )


def _rollover(policy: Policy, assets: Amount, aal: Amount, year: Flows, growth: float) -> Amount:
    """The total that keeps the unfunded liability level against payroll, if the expected return is earned.

    With flows at the year's end this is Costrell and McGee's normal cost + debt × (d - g) - assets × (r - d).
    """
    assert policy.amortization and policy.discount_rate is not None and policy.expected_return is not None
    rate, expected = policy.discount_rate, policy.expected_return
    next_aal = (aal + year.normal_cost) * (1 + rate) - accumulated(year.payments, year.payments_at_end, rate)
    needed = next_aal - (aal - assets) * (1 + growth)
    left = assets * (1 + expected) - accumulated(year.payments, year.payments_at_end, expected)
    return (needed - left) / (1 + expected) ** (1 - policy.amortization.paid_at)
