"""One year's appropriation under a schedule. Amounts are numbers, or arrays with an entry for each scenario."""

import numpy as np

from valuation.funding.amortization import annuity, payment_growth
from valuation.funding.contribution import Contribution
from valuation.funding.smoothing import Amount
from valuation.model.finance.funding import Amortization
from valuation.model.finance.funding_rules import Schedule


def appropriation(
    schedule: Schedule,
    policy: Amortization,
    year: int,
    owed: Amount,
    cost: Contribution,
    last: Amount,
    rate: float,
    payroll_growth: float,
) -> Amount:
    """What is `owed` is amortized to the end year, as far as the limits on the rise from `last` allow.

    A set rise is such a limit, on a payment that would otherwise clear the debt at once.
    """
    for budgeted in schedule.budgeted:
        if budgeted.year == year:
            return budgeted.amount
    years = 1 if schedule.stepped else max(schedule.end_year - year + 1, policy.minimum_years)
    growth = payment_growth(policy, policy.method == "level_percent", payroll_growth)
    normal_cost = cost.employer_normal_cost
    amount = normal_cost + np.maximum(owed, 0.0) / annuity(years, rate, growth, policy.paid_at)
    if last is not None:
        # No rise can be measured from a year in which nothing was paid, and a plan that is paid up stays so.
        most = _most(schedule, np.where(last > 0, last, np.maximum(normal_cost, 0.0)))
        amount = np.where(owed < 0.5, amount, np.minimum(amount, most))
    return np.maximum(amount, cost.floor)


def _most(schedule: Schedule, last: Amount) -> Amount:
    most: Amount = np.inf
    for share in (schedule.increase, schedule.max_increase):
        if isinstance(share, int | float):
            most = np.minimum(most, last * (1 + share))
    for dollars in (schedule.increase_dollars, schedule.max_increase_dollars):
        if dollars is not None:
            most = np.minimum(most, last + dollars)
    return most
