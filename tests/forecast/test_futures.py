import numpy as np
import pytest
from pytest import approx

from valuation.forecast.futures import futures
from valuation.model.forecast.settings import Forecast

CLASSES = {
    "stocks": {"weight": 0.6, "mean": 0.08, "volatility": 0.18},
    "bonds": {"weight": 0.4, "mean": 0.04, "volatility": 0.06},
}


def draw(paths=4000, years=50, **settings):
    return futures(Forecast(years=years, paths=paths, **settings), 0.07, 0.025, None).draw(0, paths)


def correlation(one, other):
    return np.corrcoef(one.ravel(), other.ravel())[0, 1]


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
@pytest.mark.parametrize("mean_is", ["arithmetic", "geometric"])
def test_returns_have_the_stated_mean_and_volatility(distribution, mean_is):
    settings = {"distribution": distribution, "mean_is": mean_is, "mean": 0.06, "volatility": 0.15}
    returns = draw(returns=settings).returns
    mean = returns.mean() if mean_is == "arithmetic" else np.expm1(np.log1p(returns).mean())
    three_errors = 3 * 0.15 / np.sqrt(returns.size)
    assert (mean, returns.std()) == approx((0.06, 0.15), abs=three_errors)
    skew = ((returns - returns.mean()) ** 3).mean() / 0.15**3
    assert skew == approx(0 if distribution == "normal" else 0.42, abs=0.03)


def test_biggs_exhibit_1():
    """The percentiles of the 100-year compound return, which the paper drew from 500 paths."""
    settings = {"distribution": "normal", "mean_is": "arithmetic", "mean": 0.08, "volatility": 0.143}
    compound = np.expm1(np.log1p(draw(10_000, 100, returns=settings).returns[0]).mean(axis=0))
    printed = [0.046, 0.051, 0.061, 0.071, 0.080, 0.090, 0.094]
    assert np.percentile(compound, [5, 10, 25, 50, 75, 90, 95]) == approx(printed, abs=0.0015)


@pytest.mark.parametrize("stated", [-0.4, 0.3, 1.0])
def test_classes_have_the_stated_correlation(stated):
    returns = {"classes": CLASSES, "mean_is": "arithmetic", "correlations": [[1, stated], [stated, 1]]}
    draws = draw(returns=returns)
    assert correlation(*np.log1p(draws.returns)) == approx(stated, abs=0.01)
    assert draws.portfolio([0.6, 0.4]).mean() == approx(0.064, abs=0.001)


def test_interest_rates_and_inflation_persist_and_are_correlated():
    draws = draw(
        returns={"volatility": 0.1, "mean_is": "arithmetic", "distribution": "normal"},
        interest_rates={"volatility": 0.01, "persistence": 0.8, "correlations": -0.3},
        inflation={"volatility": 0.02, "persistence": 0.5, "interest_rate_correlation": 0.4},
    )
    excess = draws.inflation - 0.025
    rates, prices = draws.rate_shifts[1:] - 0.8 * draws.rate_shifts[:-1], excess[1:] - 0.5 * excess[:-1]
    assert (rates.std(), prices.std(), prices.mean()) == approx((0.01, 0.02, 0), abs=2e-4)
    assert correlation(rates, draws.returns[0, 1:]) == approx(-0.3, abs=0.01)
    assert correlation(rates, prices) == approx(0.4, abs=0.01)
    assert correlation(rates[1:], rates[:-1]) == approx(0, abs=0.01)


def test_bonds_lose_when_rates_rise_and_then_earn_more():
    bonds = {"bonds": {"weight": 1, "mean": 0.04, "volatility": 0, "duration": 6}}
    returns = {"classes": bonds, "mean_is": "geometric"}
    draws = draw(100, 2, returns=returns, interest_rates={"volatility": 0.01})
    first, second = draws.rate_shifts
    assert draws.returns[0] == approx(np.array([0.04 - 6 * first, 0.04 + first - 6 * (second - first)]))


def test_more_years_paths_or_factors_leave_the_returns_already_drawn():
    returns = {"volatility": 0.1, "mean_is": "geometric"}
    small = draw(150, 10, returns=returns).returns
    large = draw(400, 20, returns=returns, inflation={"volatility": 0.01, "correlations": 0.2}).returns
    assert np.array_equal(small, large[:, :10, :150])
    assert not np.array_equal(small, draw(150, 10, returns=returns, seed=2).returns)


@pytest.mark.parametrize(
    ("returns", "expected"),
    [
        ({}, [0.07] * 4),
        ({"rate": 0.0}, [0.0] * 4),
        ({"scenario": "Crash"}, [-0.2, 0.07, 0.07, 0.07]),
        ({"scenario": "Lost decade"}, [0.02] * 4),
        ({"scenario": "Mine"}, [0.1, 0.04, -0.3, 0.04]),
    ],
)
def test_stated_returns(returns, expected):
    mine = {"path": [0.1], "rate": 0.05, "margin": -0.01, "shocks": {"3": -0.3, "9": 0.5}}
    assert draw(years=4, returns=returns, scenarios={"Mine": mine}).returns == approx(
        np.reshape(expected, (1, 4, 1))
    )
