"""Tests of a funding policy: McCaulay's ("Funding Public Pension Plans", Contingencies, 2009) and others."""

import math

import numpy as np

from valuation.funding.smoothing import Amount
from valuation.model.finance.funding import Portfolio


def overriding_minimum(normal_cost: Amount, benefit_payments: Amount, funded_ratio: Amount) -> Amount:
    """The least total contribution, members' included, that keeps a funded ratio from falling.

    Normal cost + (1 - ratio) / ratio × benefit payments, with that factor at most 1 and the whole at
    least 0. The ratio is on market value; both amounts are as of the day the contribution is paid.
    """
    ratio = np.maximum(funded_ratio, 0.5)
    return np.maximum(normal_cost + (1 / ratio - 1) * benefit_payments, 0.0)


def best_estimate_range(portfolio: Portfolio) -> tuple[float, float, float]:
    """The 25th percentile, middle and 75th percentile of the 50-year compound return, net of expenses.

    The mean less half the variance, give or take a tenth of the standard deviation.
    """
    middle = portfolio.mean - portfolio.volatility**2 / 2 - portfolio.expenses
    return middle - portfolio.volatility / 10, middle, middle + portfolio.volatility / 10


def years_to_full_funding(
    unfunded_liability: float, payment: float, rate: float, growth: float, paid_at: float
) -> float | None:
    """How long a payment that grows by `growth` takes to clear the unfunded liability. None is never."""
    if unfunded_liability <= 0:
        return 0.0
    if payment <= 0:
        return None
    payments_owed = unfunded_liability / payment * (1 + rate) ** paid_at
    force = math.log1p(growth) - math.log1p(rate)
    if abs(force) < 1e-12:
        return payments_owed
    reach = payments_owed * math.expm1(force)
    return math.log1p(reach) / force if reach > -1 else None
