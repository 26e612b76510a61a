"""A forecast as tables and as JSON."""

from typing import Any

import numpy as np
import pandas as pd

from valuation.forecast.batches import AVERAGED, PERCENTILES
from valuation.forecast.best_mix import BestMix, MixCost
from valuation.forecast.result import Outcome, Prospects
from valuation.forecast.stress import StressTest

BALANCES = (
    "aal",
    "abo",
    "mvl",
    "market_value_of_assets",
    "actuarial_value_of_assets",
    "side_account",
    "unfunded_liability",
    "funded_ratio",
    "north_ratio",
)
FLOWS = (
    "payroll",
    "normal_cost",
    "benefit_payments",
    "expenses",
    "member_contributions",
    "determined_contribution",
    "employer_contributions",
    "pay_as_you_go_contributions",
    "lump_sums",
    "employer_rate",
)
_STRESS_FIGURES = (
    "lowest_funded_ratio",
    "peak_employer_rate",
    "depletion_year",
    "years_to_full_funding",
    "present_value_of_contributions",
    "funded_ratio",
    "north_ratio",
    "employer_rate",
)


def projection(prospects: Prospects, outcome: Outcome) -> pd.DataFrame:
    """With experience as assumed: a row for each valuation, with the flows of the year that follows it."""
    flows = {name: getattr(outcome.assumed, name)[:, 0] for name in FLOWS}
    return pd.DataFrame(
        {"year": np.arange(prospects.settings.years + 1)}
        | {name: getattr(outcome.assumed, name)[:, 0] for name in BALANCES}
        | {
            name: np.append(each, np.nan)
            for name, each in {"active_members": prospects.opening.assumed.actives, **flows}.items()
        }
    )


def measures(prospects: Prospects) -> dict[str, Any]:
    """The first policy's, with those that are taken for it alone."""
    best_mix = _best_mix(prospects.best_mix) if prospects.best_mix else None
    return _measures(prospects.first) | {
        "years_to_full_funding_grid": vars(prospects.grid),
        "best_mix": best_mix,
    }


def _measures(outcome: Outcome) -> dict[str, Any]:
    """Each measure's value; beside them, their `standard_errors`, and Biggs's `goals`."""
    simulated = outcome.simulated
    pairs: dict[str, Any] = {
        **outcome.measures,
        "pay_as_you_go_probability_by_year": outcome.pay_as_you_go_probability,
        "full_funding_probability_by_year": outcome.full_funding_probability,
        **{f"expected_{name}": (simulated.means[name], simulated.standard_errors[name]) for name in AVERAGED},
    }
    return {name: value for name, (value, _) in pairs.items()} | {
        "standard_errors": {name: error for name, (_, error) in pairs.items()},
        "goals": dict(outcome.goals),
        "goals_met": {name: outcome.meets(name) for name in outcome.goals},
    }


def as_json(prospects: Prospects) -> dict[str, Any]:
    policies = {
        name: {
            "measures": _measures(outcome),
            "projection": projection(prospects, outcome),
            "percentiles": {
                series: dict(zip(map(str, PERCENTILES), values, strict=True))
                for series, values in outcome.simulated.percentiles.items()
            },
            "stress_tests": {title: _stress_test(test) for title, test in outcome.stress_tests.items()},
        }
        for name, outcome in prospects.outcomes.items()
    }
    return {
        "name": prospects.opening.name,
        "valuation_date": prospects.opening.valuation_date,
        "years": prospects.settings.years,
        "paths": prospects.paths,
        "seed": prospects.settings.seed if prospects.settings.simulated else None,
        "policy": next(iter(policies)),
        "measures": measures(prospects),
        "policies": policies,
        "notes": prospects.opening.notes,
    }


def _stress_test(test: StressTest) -> dict[str, Any]:
    return {name: getattr(test, name) for name in _STRESS_FIGURES}


def _best_mix(found: BestMix) -> dict[str, Any]:
    return _mix(found.best) | {
        "paths": found.paths,
        "mixes": found.mixes,
        "exhaustive": found.exhaustive,
        "current": _mix(found.current),
        "single_classes": {name: _mix(each) for name, each in found.single_classes.items()},
    }


def _mix(mix: MixCost) -> dict[str, Any]:
    pairs = {"present_value_of_contributions": mix.present_value, "cvar_of_contributions": mix.cvar}
    return {
        "weights": mix.weights,
        **{name: each.value for name, each in pairs.items()},
        "standard_errors": {name: each.standard_error for name, each in pairs.items()},
    }
