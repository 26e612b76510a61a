"""Stated futures: stress tests, and years to full funding over a grid of rates."""

from dataclasses import dataclass, replace

import numpy as np

from valuation.forecast.futures import mix, rate_effect, stated
from valuation.forecast.measures import present_value
from valuation.forecast.opening import Opening
from valuation.forecast.paths import Paths
from valuation.forecast.policy import completed
from valuation.forecast.simulation import simulate
from valuation.model.arrays import Floats
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.returns import LOWEST_RETURN, Scenario
from valuation.model.forecast.settings import Forecast

RETURN_STEPS = (-0.02, -0.01, 0.0, 0.01, 0.02)
RATE_STEPS = (-0.1, -0.05, 0.0, 0.05, 0.1)
_KEPT_AT_A_FIXED_RATE = ("smoothing", "discount_rate", "cola", "side_account", "lump_sums")


@dataclass(frozen=True)
class StressTest:
    scenario: Scenario
    funded_ratio: Floats
    north_ratio: Floats
    employer_rate: Floats
    employer_contributions: Floats
    lowest_funded_ratio: float
    peak_employer_rate: float
    depletion_year: float
    years_to_full_funding: float
    present_value_of_contributions: float


@dataclass(frozen=True)
class FundingGrid:
    """Years to full funding with each of `returns` earned every year; infinite past the horizon."""

    returns: tuple[float, ...]
    employer_rates: tuple[float, ...]
    under_the_policy: Floats
    at_fixed_rates: Floats
    """By employer rate and return."""


def as_assumed(opening: Opening, policy: Policy) -> Paths:
    return _under(opening, policy, [Scenario()])


def chosen_scenarios(opening: Opening, forecast: Forecast) -> dict[str, Scenario]:
    """Those asked for; or else the user's own, and the built-in ones that bear on this plan."""
    known, liabilities = forecast.known_scenarios, opening.assumed
    if forecast.stress_tests is not None:
        return {name: known[name] for name in forecast.stress_tests}
    return {
        name: each
        for name, each in known.items()
        if name in forecast.scenarios
        or not (
            (each.inflation and not liabilities.pensions)
            or (each.rate_shift and liabilities.mvl_response is None)
        )
    }


def stress_tests(opening: Opening, policy: Policy, forecast: Forecast) -> dict[str, StressTest]:
    if not (scenarios := chosen_scenarios(opening, forecast)):
        return {}
    holdings = zip(mix(forecast.returns, policy.weights), forecast.returns.classes.values(), strict=False)
    draws = stated(scenarios.values(), forecast.years, opening.investment_return, opening.inflation)
    on_bonds = sum(weight * rate_effect(each.duration, draws.rate_shifts) for weight, each in holdings)
    paths = simulate(
        opening, policy, replace(draws, returns=np.maximum(draws.returns + on_bonds, LOWEST_RETURN))
    )
    cost = present_value(paths, policy, forecast.cost, opening.investment_return)
    return {
        name: StressTest(
            scenario,
            paths.funded_ratio[:, path],
            paths.north_ratio[:, path],
            paths.employer_rate[:, path],
            paths.employer_contributions[:, path],
            lowest_funded_ratio=np.fmin.reduce(paths.funded_ratio[:, path]),
            peak_employer_rate=np.fmax.reduce(paths.employer_rate[:, path]),
            depletion_year=paths.depletion_year[path],
            years_to_full_funding=paths.years_to_full_funding[path],
            present_value_of_contributions=cost[path],
        )
        for path, (name, scenario) in enumerate(scenarios.items())
    }


def funding_grid(opening: Opening, policy: Policy, forecast: Forecast, first_rate: float) -> FundingGrid:
    """Lind and Wood's table. Left out, the employer rates lie about `first_rate`, the coming year's."""
    returns = forecast.grid.returns or tuple(
        round(opening.investment_return + step, 9) for step in RETURN_STEPS
    )
    about = (round(round(first_rate, 2) + step, 2) for step in RATE_STEPS)
    rates = forecast.grid.employer_rates or tuple(rate for rate in about if rate >= 0)
    scenarios = [Scenario.model_construct(rate=each) for each in returns]
    kept = {key: getattr(policy, key) for key in _KEPT_AT_A_FIXED_RATE}
    fixed = [completed(Policy.model_construct(employer_rate=rate, **kept), opening) for rate in rates]
    own, *others = (_under(opening, each, scenarios).years_to_full_funding for each in (policy, *fixed))
    return FundingGrid(returns, rates, own, np.array(others))


def _under(opening: Opening, policy: Policy, scenarios: list[Scenario]) -> Paths:
    draws = stated(scenarios, opening.assumed.years, opening.investment_return, opening.inflation)
    return simulate(opening, policy, draws)
