"""How a policy is judged.

Solvency, affordability, stability and equity between generations are Biggs's ("The Public Pensions
Quadrilemma", 2014). The present value of cost and its CVaR are Maurer, Mitchell and Rogalla's ("Reforming
the German Civil Servant Pension Plan", 2009).
"""

from collections.abc import Mapping

import numpy as np

from valuation.forecast.estimates import Estimate, cvar, mean, quantile, ratio_of_means
from valuation.forecast.paths import Paths
from valuation.model.arrays import Floats
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.settings import Cost, Goals

QUADRILEMMA = (
    "insolvency_probability",
    "mean_employer_rate",
    "contribution_volatility",
    "generational_ratio",
)
AFFORDABLE_MARGIN = 0.1


def by_path(paths: Paths, goals: Goals) -> dict[str, Floats]:
    """The few figures of each path that the measures need."""
    years, count = paths.rated_years, paths.payroll.shape[1]
    rate = paths.employer_rate[:years]
    if not goals.count_pay_as_you_go:
        rate = rate - paths.of_payroll(paths.pay_as_you_go_contributions)[:years]
    unknown = np.full(count, np.nan)
    low = high = unknown
    if years > (span := goals.generation_years):
        running = np.vstack([np.zeros(count), rate.cumsum(axis=0)])
        low, high = np.percentile((running[span:] - running[:-span]) / span, [25, 75], axis=0)
    return {
        "depletion_year": paths.depletion_year,
        "years_to_full_funding": paths.years_to_full_funding,
        "mean_rate": rate.mean(axis=0) if years else unknown,
        "peak_rate": paths.employer_rate[:years].max(axis=0) if years else unknown,
        "mean_change": np.abs(np.diff(rate, axis=0)).mean(axis=0) if years > 1 else unknown,
        "low_generation": low,
        "high_generation": high,
    }


def present_value(paths: Paths, policy: Policy, cost: Cost, assumed_return: float) -> Floats:
    """Of all that the employer pays, on each path."""
    assert policy.amortization
    years = len(paths.payroll)
    rate = assumed_return if cost.discount_rate is None else cost.discount_rate
    discount = (1 + rate) ** -np.arange(years + 1.0)
    forced = 1 + cost.penalty
    in_year = paths.regular_contributions + forced * paths.pay_as_you_go_contributions
    paid = in_year / (1 + rate) ** policy.amortization.paid_at
    paid += paths.lump_sums + forced * paths.supplementary_contributions
    value = (paid * discount[:-1, None]).sum(axis=0)
    if cost.final_deficit:
        deficit = paths.final_aal - paths.market_value_of_assets[-1] - paths.side_account[-1]
        value += np.maximum(deficit, 0) * discount[-1]
    return value


def estimates(figures: Mapping[str, Floats], baseline_rate: float, tail: float) -> dict[str, Estimate]:
    """Every measure, from `by_path`'s figures and each path's `cost`.

    Volatility is the mean yearly change in the employer's rate, over `baseline_rate`.
    """
    baseline = np.full(len(figures["cost"]), baseline_rate)
    return {
        "insolvency_probability": mean(np.isfinite(figures["depletion_year"]).astype(float)),
        "mean_employer_rate": mean(figures["mean_rate"]),
        "contribution_volatility": ratio_of_means(figures["mean_change"], baseline),
        "generational_ratio": ratio_of_means(figures["high_generation"], figures["low_generation"]),
        "peak_employer_rate": mean(figures["peak_rate"]),
        "full_funding_probability": mean(np.isfinite(figures["years_to_full_funding"]).astype(float)),
        "years_to_full_funding": quantile(figures["years_to_full_funding"], 0.5),
        "present_value_of_contributions": mean(figures["cost"]),
        "cvar_of_contributions": cvar(figures["cost"], tail),
    }


def mean_rates(assumed: Paths) -> tuple[float, float]:
    """The employer's and the total rate, averaged over the years of one path."""
    if not (years := assumed.rated_years):
        return np.nan, np.nan
    return float(assumed.employer_rate[:years].mean()), float(assumed.contribution_rate[:years].mean())


def goal_values(goals: Goals, assumed: Paths) -> dict[str, float]:
    """`assumed` is the first policy's path with returns as assumed, so that all are held to the same."""
    values = {name: getattr(goals, name) for name in QUADRILEMMA}
    if goals.mean_employer_rate is None:
        employer, total = mean_rates(assumed)
        values["mean_employer_rate"] = employer + AFFORDABLE_MARGIN * total
    return values
