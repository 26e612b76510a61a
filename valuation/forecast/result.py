"""A whole forecast: each policy on the same futures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from valuation.forecast.batches import Simulated, simulate_all
from valuation.forecast.best_mix import BestMix, best_mix
from valuation.forecast.estimates import Estimate
from valuation.forecast.futures import Futures, futures
from valuation.forecast.measures import estimates, goal_values, mean_rates
from valuation.forecast.opening import Opening
from valuation.forecast.paths import Paths
from valuation.forecast.policy import completed
from valuation.forecast.stress import (
    FundingGrid,
    StressTest,
    as_assumed,
    chosen_scenarios,
    funding_grid,
    stress_tests,
)
from valuation.model import progress
from valuation.model.arrays import Floats
from valuation.model.fiscal_year import fiscal_year
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.settings import Forecast
from valuation.model.problems import Problems

OWN_POLICY = "Current policy"


@dataclass(frozen=True, eq=False)
class Outcome:
    """Where one policy leads."""

    policy: Policy
    assumed: Paths
    """The one path on which every assumption is met."""
    simulated: Simulated
    measures: Mapping[str, Estimate]
    goals: Mapping[str, float]
    stress_tests: Mapping[str, StressTest]

    def meets(self, measure: str) -> bool | None:
        """None if the measure cannot be taken, as with too few years for a generation."""
        value = self.measures[measure].value
        return None if np.isnan(value) else bool(value <= self.goals[measure] + 1e-12)

    @property
    def pay_as_you_go_probability(self) -> tuple[Floats, Floats]:
        """The chance of depletion by the end of each year, and its standard error."""
        return self._by_then("depletion_year", first=1)

    @property
    def full_funding_probability(self) -> tuple[Floats, Floats]:
        """The chance of having been fully funded by each time from 0, and its standard error."""
        return self._by_then("years_to_full_funding", first=0)

    def _by_then(self, figure: str, first: int) -> tuple[Floats, Floats]:
        years = np.sort(self.simulated.figures[figure])
        share = np.searchsorted(years, np.arange(first, len(self.assumed.aal)), side="right") / len(years)
        return share, np.sqrt(share * (1 - share) / max(len(years) - 1, 1))


@dataclass(frozen=True, eq=False)
class Prospects:
    opening: Opening
    settings: Forecast
    paths: int
    outcomes: Mapping[str, Outcome]
    grid: FundingGrid
    """For the first policy, as is `best_mix`."""
    best_mix: BestMix | None

    @property
    def first(self) -> Outcome:
        return next(iter(self.outcomes.values()))

    @property
    def milestone(self) -> int:
        """The time at which funded ratios are compared: the end, or sooner if half the liability runs off."""
        aal = self.opening.assumed.aal
        return int(np.flatnonzero(aal >= aal.max() / 2)[-1])

    @property
    def times(self) -> np.ndarray:
        """The fiscal year that each valuation closes, or its count from 0. A flow goes by the year in which it ends."""
        date = self.opening.valuation_date
        return np.arange(self.settings.years + 1) + (fiscal_year(date) if date else 0)


def project_policies(opening: Opening, forecast: Forecast, file: Draws | None = None) -> Prospects:
    """`file` holds the paths of the scenario file, if the forecast names one."""
    _check_modelled(opening, forecast, file)
    stated = forecast.policies or {OWN_POLICY: Policy()}
    policies = {name: completed(policy, opening) for name, policy in stated.items()}
    first = next(iter(policies.values()))
    drawn = futures(forecast, opening.investment_return, opening.inflation, file)
    baseline = as_assumed(opening, first)
    with progress.task("Simulating", drawn.paths * len(policies)) as advance:
        outcomes = {
            name: _outcome(opening, policy, forecast, drawn, baseline, advance)
            for name, policy in policies.items()
        }
    grid = funding_grid(opening, first, forecast, float(np.nan_to_num(baseline.employer_rate[0, 0])))
    mix = best_mix(opening, first, forecast, drawn) if forecast.cost.optimize else None
    return Prospects(opening, forecast, drawn.paths, outcomes, grid, mix)


def _outcome(
    opening: Opening,
    policy: Policy,
    forecast: Forecast,
    drawn: Futures,
    baseline: Paths,
    advance: Callable[[float], None],
) -> Outcome:
    simulated = simulate_all(opening, policy, forecast, drawn, advance)
    return Outcome(
        policy=policy,
        assumed=as_assumed(opening, policy),
        simulated=simulated,
        measures=estimates(simulated.figures, mean_rates(baseline)[0], forecast.cost.tail),
        goals=goal_values(forecast.goals, baseline),
        stress_tests=stress_tests(opening, policy, forecast),
    )


def _check_modelled(opening: Opening, forecast: Forecast, file: Draws | None) -> None:
    """A plan of ratios may lack what inflation, interest rates or a conditional COLA would act on."""
    liabilities, problems = opening.assumed, Problems()
    scenarios = list(chosen_scenarios(opening, forecast).values())
    if forecast.returns.scenario:
        scenarios.append(forecast.known_scenarios[forecast.returns.scenario])
    rules = [rule for policy in forecast.policies.values() for rule in policy.cola]
    inflation = (
        forecast.inflation
        or any(each.inflation for each in scenarios)
        or (file and file.inflation is not None)
    )
    if (inflation or rules) and liabilities.pensions is None:
        fault = (
            "Inflation and conditional COLAs act on the pensions in payment, whose liability is not given."
        )
        problems.add("", "ratios.retiree_aal", fault, "Give it, as a multiple of payroll.")
    elif liabilities.pensions and not liabilities.pensions.colas and any(rule.share < 1 for rule in rules):
        fault = "A policy withholds a share of the COLA, but the plan has none."
        problems.add("", "forecast.policies", fault, "Give the plan its COLA, or remove the rule.")
    shifts = any(each.rate_shift for each in scenarios) or (file and file.rate_shifts is not None)
    if (forecast.interest_rates or shifts) and liabilities.mvl_response is None:
        fault = "Interest rates move the MVL, which needs both mvl and duration."
        problems.add("", "ratios", fault, "Give both.")
    problems.refuse_if_any()
