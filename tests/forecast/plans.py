"""Small plans for the forecast's tests."""

import numpy as np

from valuation.forecast.policy import completed
from valuation.forecast.ratios import open_ratios
from valuation.forecast.result import project_policies
from valuation.forecast.simulation import simulate
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.ratios import RatioPlan

RETURN, GROWTH, INFLATION = 0.07, 0.03, 0.025
# With flows at the year's end, the normal cost is 0.36 - (0.07 - 0.03) × 6 = 12% of payroll.
RATIOS = {
    "payroll": 100.0,
    "aal": 6.0,
    "market_value_of_assets": 4.5,
    "benefit_payments": 0.36,
    "member_contributions": 0.05,
    "timing": "end",
}
# Maurer, Mitchell and Rogalla (2009), Table 9-2, with 4 points added to each real return.
THREE_CLASSES = {
    "mean_is": "arithmetic",
    "classes": {
        "equities": {"weight": 1.0, "mean": 0.1057, "volatility": 0.234},
        "bonds": {"weight": 0.0, "mean": 0.0808, "volatility": 0.0702},
        "real estate": {"weight": 0.0, "mean": 0.0713, "volatility": 0.038},
    },
    "correlations": [[1, 0.17, 0.09], [0.17, 1, -0.52], [0.09, -0.52, 1]],
}


def ratio_plan(ratios=None, **forecast):
    return RatioPlan(
        name="Test",
        economy={"investment_return": RETURN, "inflation": INFLATION, "payroll_growth": GROWTH},
        ratios=RATIOS | (ratios or {}),
        forecast=forecast,
    )


def forecast_of(plan):
    return project_policies(open_ratios(plan), plan.forecast)


def one_path(policy, returns=(), ratios=None, years=30, inflation=None):
    """The path on which the first years earn `returns` and the rest the assumed return."""
    opening = open_ratios(ratio_plan(ratios, years=years, policies={"It": policy}))
    earned = np.array([*returns, *[RETURN] * years][:years])[None, :, None]
    prices = None if inflation is None else np.full((years, 1), inflation)
    return simulate(opening, completed(Policy(**policy), opening), Draws(earned, None, prices))


def level_percent_payment(debt, years):
    """The first of `years` year-end payments, summed term by term."""
    return debt / sum((1 + GROWTH) ** k / (1 + RETURN) ** (k + 1) for k in range(years))
