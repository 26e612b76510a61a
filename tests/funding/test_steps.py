"""Smoothing and amortization, one year at a time."""

import numpy as np
import pytest
from pytest import approx

from valuation.funding.amortization import amortize, annuity, establish
from valuation.funding.contribution import YearsCost
from valuation.funding.outlook import as_determined, at_fixed_rate
from valuation.funding.smoothing import Smoothed, smooth
from valuation.funding.soundness import overriding_minimum, years_to_full_funding
from valuation.funding.year import Standing, Terms
from valuation.model.finance.assets import Smoothing
from valuation.model.finance.funding import Amortization, Funding

TIMINGS = {"beginning": 0, "middle": 0.5, "end": 1}


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize(("rate", "growth"), [(0.07, 0.03), (0.07, 0.0), (0.03, 0.03), (0.0, 0.02)])
def test_an_annuity_is_the_sum_of_its_payments(rate, growth, timing):
    payments = sum((1 + growth) ** t / (1 + rate) ** (t + TIMINGS[timing]) for t in range(17))
    assert annuity(17, rate, growth, TIMINGS[timing]) == approx(payments)


def terms_of(settings):
    return Terms(Funding(amortization=settings), 0.07, 0.03)


def run_off(settings, unfunded):
    return as_determined(terms_of(settings), Standing(), unfunded, YearsCost(*np.zeros((4, 101))))


@pytest.mark.parametrize("lag", [0, 1, 2])
@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("period", ["closed", "layered"])
def test_a_closed_period_pays_off_the_debt_in_growing_payments(period, timing, lag):
    settings = Amortization(period=period, years=12, timing=timing, lag=lag)
    outlook = run_off(settings, 1000.0)
    assert (outlook.years_to_full_funding, outlook.balances[-1]) == (12 + lag, 0)
    assert not outlook.payments[:lag].any()
    assert outlook.payments[lag + 1 :] / outlook.payments[lag:-1] == approx(1.03)
    assert outlook.payments @ 1.07 ** -(np.arange(12 + lag) + TIMINGS[timing]) == approx(1000)


@pytest.mark.parametrize(("method", "negative"), [("level_percent", True), ("level_dollar", False)])
def test_an_open_period_never_ends(method, negative):
    settings = Amortization(period="open", years=30, method=method)
    outlook = run_off(settings, 1000.0)
    assert (outlook.years_to_full_funding, outlook.negative_amortization) == (None, negative)
    assert outlook.first_year_above_interest == (None if negative else 1)


def test_a_short_open_period_dwindles_but_never_ends():
    settings = Amortization(period="open", years=2)
    assert run_off(settings, 1e9).years_to_full_funding is None


def test_a_closed_period_stops_shortening_at_its_minimum():
    settings, bases, periods = Amortization(period="closed", years=5, minimum_years=3), None, []
    for _ in range(5):
        bases = establish(settings, bases, 100.0)
        periods += list(bases.years)
        bases = amortize(settings, bases, 0.07, 0.03).following
    assert periods == [5, 4, 3, 3, 3]


def test_each_source_gets_its_own_period():
    settings = Amortization(method="level_dollar", timing="end", years_by_source={"provisions": 10})
    first = amortize(settings, establish(settings, None, 100.0, year=2024), 0.0, 0.0).following
    bases = establish(settings, first, 130.0, {"provisions": 20.0}, 2025)
    assert bases.names == ("Unfunded liability, 2024", "Benefit changes, 2025", "Experience, 2025")
    assert (list(bases.balances), list(bases.years)) == ([95, 20, 15], [19, 10, 20])


@pytest.mark.parametrize("lag", [0, 1])
def test_a_surplus_clears_the_bases(lag):
    settings = Amortization(method="level_dollar", years=10, surplus_years=30, lag=lag)
    first = amortize(settings, establish(settings, None, 110.0, first_payments=[10.0]), 0.0, 0.0)
    second = amortize(settings, establish(settings, first.following, -60.0), 0.0, 0.0)
    # With a lag the 10 already asked for is still paid, and adds to the surplus.
    assert [second.payment, second.determined.sum()] == approx([10, -70 / 30] if lag else [-2, -2])
    third = amortize(settings, establish(settings, second.following, 50.0), 0.0, 0.0)
    assert third.determined.sum() == approx((50 + 70 / 30) / 10 if lag else 5)


@pytest.mark.parametrize("method", ["layers", "share_of_gap", "offsetting", "market"])
def test_many_scenarios_at_once_equal_each_alone(method):
    smoothing, policy = Smoothing(method=method, corridor=(0.9, 1.1)), Amortization(lag=1, surplus_years=30)

    def payments(returns):
        assets, bases, paid = Smoothed.starting(95.0), None, []
        for earned in returns:
            year = amortize(policy, establish(policy, bases, 100 - assets.actuarial_value), 0.07, 0.03)
            flow, bases = year.payment - 6.8, year.following
            assets = smooth(smoothing, assets, assets.market_value * (1 + earned) + flow, flow, 0.07)
            paid.append(assets.actuarial_value + year.payment)
        return np.array(paid)

    returns = np.random.default_rng(1).normal(0.07, 0.12, (25, 3))
    assert approx(np.array([payments(path) for path in returns.T])) == payments(returns).T


@pytest.mark.parametrize(("expected_on", "second_gain"), [("market", 0), ("actuarial", 8)])
def test_a_gain_is_recognized_in_equal_parts(expected_on, second_gain):
    settings = Smoothing(expected_on=expected_on)
    first = smooth(settings, Smoothed.starting(1000.0), 1200.0, 0.0, 0.1)
    second = smooth(settings, first, 1320.0, 0.0, 0.1)
    assert [first.actuarial_value, second.gain] == approx([1120, second_gain])
    assert second.actuarial_value == approx(1320 - 60 - 0.8 * second_gain)


@pytest.mark.parametrize("timing", TIMINGS)
def test_years_at_a_fixed_rate(timing):
    payment = 1000 / sum(1.03**t / 1.07 ** (t + TIMINGS[timing]) for t in range(28))
    outlook = at_fixed_rate(terms_of(Amortization(timing=timing)), 1000, payment * 1.03 ** np.arange(100))
    assert outlook.years_to_full_funding == approx(28)
    assert outlook.balances[28] == approx(0, abs=1e-8)
    assert outlook.negative_amortization
    assert years_to_full_funding(1000, 30, 0.07, 0.03, TIMINGS[timing]) is None
    assert years_to_full_funding(1000, -5, 0.07, 0.03, TIMINGS[timing]) is None
    assert years_to_full_funding(-1, -5, 0.07, 0.03, timing) == 0


def test_the_overriding_minimum_at_its_ends():
    assert overriding_minimum(100, 200, np.array([0.0, 0.3, 1.0, 4.0])) == approx([300, 300, 100, 0])
