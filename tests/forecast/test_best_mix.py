from itertools import product

import numpy as np
import pytest
from pytest import approx

from tests.forecast.plans import GROWTH, INFLATION, RETURN, THREE_CLASSES, forecast_of, ratio_plan
from valuation.forecast.estimates import cvar
from valuation.forecast.futures import futures
from valuation.forecast.least_cvar import Search
from valuation.forecast.mixes import Limits, grid

TRIGGERS = {
    "employer_rate": 0.07,
    "solvency_trigger": {"below": 0.9},
    "holidays": [{"above": 1.2, "share": 0.5}, {"above": 1.5}],
}

FOUR_CLASSES = {
    "mean_is": "arithmetic",
    "classes": THREE_CLASSES["classes"] | {"credit": {"weight": 0.0, "mean": 0.088, "volatility": 0.11}},
    "correlations": [[1, 0.17, 0.09, 0.4], [0.17, 1, -0.52, 0.2], [0.09, -0.52, 1, 0], [0.4, 0.2, 0, 1]],
}


def triggered_plan(returns, maxima, cost=None, **forecast):
    classes = {name: each | {"maximum": maxima.get(name, 1.0)} for name, each in returns["classes"].items()}
    return ratio_plan(
        {"market_value_of_assets": 6.0},
        **{"years": 15, "paths": 400, "policies": {"It": TRIGGERS}, "stress_tests": []} | forecast,
        returns=returns | {"classes": classes},
        cost={"optimize": True, "penalty": 0.2} | (cost or {}),
    )


def brute_force_cvar(class_returns, weights):
    """TRIGGERS written out on its own, for many mixes at once, in multiples of each year's payroll."""
    assets, cost = np.full((len(weights), class_returns.shape[2]), 6.0), 0.0
    years = class_returns.shape[1]
    for t in range(years):
        top_up = np.where(assets < 0.9 * 6, 6 - assets, 0)
        assets = assets + top_up
        regular = 0.07 * np.select([assets > 1.5 * 6, assets > 1.2 * 6], [0, 0.5], 1)
        cost = cost + (1.2 * top_up + regular / (1 + RETURN)) * ((1 + GROWTH) / (1 + RETURN)) ** t
        assets = (assets * (1 + weights @ class_returns[:, t]) + regular + 0.05 - 0.36) / (1 + GROWTH)
    cost = cost + np.maximum(6 - assets, 0) * ((1 + GROWTH) / (1 + RETURN)) ** years
    return 100 * np.sort(cost)[:, -cost.shape[1] // 20 :].mean(axis=1)


def brute_force(plan):
    """Every mix in whole percents, and its CVaR."""
    _, *others = plan.forecast.returns.classes.values()
    percents = product(*(range(round(100 * each.maximum) + 1) for each in others))
    mixes = np.array([(100 - sum(each), *each) for each in percents if sum(each) <= 100]) / 100
    returns = futures(plan.forecast, RETURN, INFLATION, None).draw(0, plan.forecast.paths).returns
    parts = np.array_split(mixes, len(mixes) // 100 + 1)
    return mixes, np.concatenate([brute_force_cvar(returns, part) for part in parts])


@pytest.mark.parametrize(("seed", "maxima"), [(1, {}), (4, {"real estate": 0.2})])
def test_the_best_mix_matches_a_brute_force_search(seed, maxima):
    plan = triggered_plan(THREE_CLASSES, maxima, seed=seed)
    found = forecast_of(plan).best_mix
    mixes, cvars = brute_force(plan)
    assert (found.exhaustive, found.mixes) == (True, len(mixes))
    assert list(found.best.weights.values()) == mixes[cvars.argmin()].tolist()
    assert found.best.cvar.value == approx(cvars.min(), rel=1e-12)
    # Table 9-3's pattern: equities alone have the worst tail, and a mix beats each class alone.
    alone = {name: each.cvar.value for name, each in found.single_classes.items()}
    assert max(alone, key=alone.get) == "equities"
    assert maxima or found.best.cvar.value < min(alone.values())


def test_too_many_mixes_are_searched_from_a_coarse_grid():
    maxima = {"bonds": 0.3, "real estate": 0.3, "credit": 0.2}
    plan = triggered_plan(FOUR_CLASSES, maxima, {"search_mixes": 1_000}, paths=100, years=8)
    found = forecast_of(plan).best_mix
    mixes, cvars = brute_force(plan)
    assert not found.exhaustive
    assert found.mixes < len(mixes) / 5
    assert list(found.best.weights.values()) == mixes[cvars.argmin()].tolist()


@pytest.mark.parametrize("tail", [0.001, 0.033, 0.5])
def test_the_search_is_exact_when_no_mix_says_anything_about_the_next(tail):
    table = np.random.default_rng(2).lognormal(size=(101, 150))

    def costs(mixes, paths):
        return table[np.rint(100 * mixes[:, :1]).astype(int), paths]

    search = Search(costs, (0.5, 0.5), 150, tail, batch_size=400, threads=2)
    search.consider(grid(Limits([0, 0], [1, 1]), 1, 101))
    assert search.best[0] == np.argmin([cvar(each, tail).value for each in table]) / 100


def test_the_current_mix_stays_if_the_mix_makes_no_difference():
    fixed = {"It": {"employer_rate": 0.5, "weights": {"equities": 0.335, "bonds": 0.665}}}
    plan = triggered_plan(THREE_CLASSES, {}, {"final_deficit": False}, years=2, paths=100, policies=fixed)
    assert forecast_of(plan).best_mix.best.weights == {"equities": 0.335, "bonds": 0.665, "real estate": 0}


def test_a_policys_own_mix_is_not_chosen_if_it_is_outside_the_limits():
    safe = {"It": TRIGGERS | {"weights": {"bonds": 0.5, "real estate": 0.5}}}
    plan = triggered_plan(THREE_CLASSES, {"bonds": 0.1, "real estate": 0.1}, paths=100, policies=safe)
    found = forecast_of(plan).best_mix
    assert found.current.cvar.value < found.best.cvar.value
    assert found.best.weights["equities"] >= 0.8


def test_limits_need_not_be_whole_points():
    limits = Limits([0.125, 0.2, 0.0], [0.125, 0.225, 1.0])
    assert grid(limits, 1, 100) == [(0.125, 0.2, 0.675), (0.125, 0.21, 0.665), (0.125, 0.22, 0.655)]
    assert grid(limits, 1, 2) is None
