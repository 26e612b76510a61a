"""Lags, payment dates, schedules, outside revenue and limits on growth, against sums written out here."""

import numpy as np
import pytest
from pytest import approx

import valuation
from tests.funding.years import FIRST, a_year_on, failed_checks, first_census, report_text, run_year
from valuation.forecast.open_group import open_plan
from valuation.forecast.policy import completed
from valuation.forecast.simulation import simulate
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.policy import Policy

LEVEL = {"future_normal_cost": "level"}


def first_year(root, **funding):
    return run_year(root, FIRST, first_census(), {"funding": funding})


def chain(root, settings, years=3, **experience):
    census, results = first_census(), []
    results.append(run_year(root, FIRST, census, settings))
    for year in range(1, years):
        standing = results[-1]._funding.determination.standing
        paid = {"paid": float(standing.set_ahead[0])} if standing.set_ahead else {}
        census, assets = a_year_on(results[-1], census, **experience, **paid)
        results.append(run_year(root, FIRST + year, census, settings, assets))
    return results


def appropriations(result):
    return np.array([year["appropriation"] for year in result.funding["schedule"]])


@pytest.mark.parametrize(
    ("terms", "times"),
    [
        ({"timing": ["07-15"]}, [15 / 31 / 12]),
        ({"timing": ["07-01", "01-01"]}, [0, 0.5]),
        ({"timing": ["06-30"]}, [1]),
        ({"timing": "quarterly"}, [0.25, 0.5, 0.75, 1]),
        ({"timing": "monthly"}, np.arange(1, 13) / 12),
        ({"timing": ["10-01"], "lag_months": 3}, [0.25]),
        ({"timing": "end", "lag_months": 6}, [1.5]),
    ],
)
def test_payments_on_any_dates_are_worth_one_at_the_start(tmp_path, terms, times):
    start = first_year(tmp_path, amortization={"timing": "beginning"}).funding["determined_contribution"]
    result = first_year(tmp_path, amortization=terms)
    assert result.funding["determined_contribution"] * np.mean(1.07 ** -np.array(times)) == approx(start)
    assert result.funding["years_to_full_funding"] == 20
    assert failed_checks(result) == []


def test_dates_side_by_side(tmp_path):
    shown = first_year(tmp_path, other_timings=["quarterly", ["07-15"]]).funding["by_timing"]
    for each in shown:
        alone = first_year(tmp_path, amortization={"timing": each["timing"]})
        assert each["determined_contribution"] == approx(alone.funding["determined_contribution"])
    assert len(shown) == 2


@pytest.mark.parametrize("months", [18, 24, 30])
def test_a_loss_is_first_paid_after_any_lag(tmp_path, months):
    policy, wait = (
        {"method": "level_dollar", "years": 10, "timing": "beginning", "lag_months": months},
        months // 12,
    )
    results = chain(tmp_path, {"funding": {"amortization": policy}}, years=5, earned=0.0)
    loss = next(base["balance"] for base in results[1].funding["bases"] if base["name"] == "Experience, 2021")
    payment = loss * 1.07 ** (months / 12) / sum(1.07**-t for t in range(10))
    paid = [
        base["payment"]
        for each in results
        for base in each.funding["bases"]
        if base["name"] == "Experience, 2021"
    ]
    assert paid == approx([0] * wait + [payment] * (4 - wait), abs=0.02)
    asked = results[4]._funding.pension_cost.required_contribution
    assert asked == approx(results[3 - wait].funding["determined_contribution"], abs=0.01)
    assert [failed_checks(each) for each in results] == [[]] * 5


def test_a_schedule_with_no_limits_is_a_closed_period(tmp_path):
    closed = first_year(tmp_path, amortization={"period": "closed", "years": 12}).funding
    scheduled = first_year(tmp_path, schedule={"end_year": FIRST + 12}).funding
    for key in ("determined_contribution", "years_to_full_funding"):
        assert scheduled[key] == approx(closed[key])


@pytest.mark.parametrize(
    ("limit", "rise"),
    [
        ({"max_increase": 0.1}, lambda last: last * 1.1),
        ({"max_increase_dollars": 20_000}, lambda last: last + 20_000),
    ],
)
def test_a_cap_holds_back_the_first_years_and_the_rest_make_it_up(tmp_path, limit, rise):
    schedule = {"end_year": FIRST + 20, "budgeted": [{"year": FIRST, "amount": 150_000}]} | limit
    result = first_year(tmp_path, schedule=schedule, **LEVEL)
    amounts = appropriations(result)
    assert amounts[:2] == approx([rise(150_000), rise(rise(150_000))])
    assert (amounts[1:] <= rise(amounts[:-1]) + 1e-6).all() and amounts[19] < rise(amounts[18]) - 1
    payments = np.array([year["amortization"] for year in result.funding["schedule"]])
    assert payments[:20] @ 1.07 ** -(np.arange(20) + 0.5) == approx(result.funding["unfunded_liability"])
    assert payments[20:] == approx(0, abs=1e-6)


def test_the_least_steady_rise_is_found(tmp_path):
    schedule = {"end_year": FIRST + 15, "budgeted": [{"year": FIRST + 1, "amount": 200_000}]}
    result = first_year(tmp_path, schedule=schedule | {"increase": "least"})
    rise, amounts = result.funding["schedule_increase"], appropriations(result)
    assert amounts[:14] == approx(200_000 * (1 + rise) ** np.arange(14))
    with pytest.raises(valuation.InputError, match="does not pay off"):
        first_year(tmp_path, schedule=schedule | {"increase": rise - 0.0001})


def test_a_schedule_keeps_what_the_last_valuation_set(tmp_path):
    schedule = {
        "end_year": FIRST + 30,
        "increase": 0.05,
        "budgeted": [{"year": FIRST + 1, "amount": 200_000}],
    }
    settings = {"funding": {"schedule": schedule, "amortization": {"lag": 1}}}
    results = chain(tmp_path, settings, earned=0.06)
    assert [each.funding["determined_contribution"] for each in results] == approx(
        200_000 * 1.05 ** np.arange(1, 4)
    )
    assert appropriations(results[2])[0] == approx(results[1].funding["determined_contribution"])
    assert results[2]._funding.unfunded_change.contribution_loss == approx(0, abs=1)
    assert [failed_checks(each) for each in results] == [[]] * 3


def test_the_run_off_can_take_in_deferred_losses(tmp_path):
    funding = {"schedule": {"end_year": FIRST + 15}, "count_deferred_gains": True}
    _, second = chain(
        tmp_path, {"funding": funding, "assets": {"smoothing": {"years": 5}}}, years=2, earned=-0.1
    )
    payments = np.array([year["amortization"] for year in second.funding["schedule"]])
    at_market = second.funding["aal"] - second.funding["market_value_of_assets"]
    assert payments @ 1.07 ** -(np.arange(len(payments)) + 0.5) == approx(at_market)
    assert at_market > second.funding["unfunded_liability"] + 1e6
    assert failed_checks(second) == []


def test_a_forecast_and_the_depletion_test_follow_the_schedule(tmp_path):
    schedule = {
        "end_year": FIRST + 30,
        "increase": 0.05,
        "budgeted": [{"year": FIRST + 1, "amount": 200_000}],
    }
    hires = {"profile": [{"age": 30, "salary": 50_000}]}
    settings = {
        "funding": {"schedule": schedule, "amortization": {"lag": 1}},
        "gasb": {"municipal_rate": 0.04},
        "forecast": {
            "years": 8,
            "paths": 10,
            "new_hires": hires,
            "returns": {"mean": 0.07, "volatility": 0.0, "mean_is": "geometric"},
        },
    }
    result = run_year(tmp_path, FIRST, first_census(), settings)
    assert result._gasb.cash_flows.employer_contributions[0] == approx(200_000, rel=1e-3)

    opening = open_plan(result._valuation, result.plan.forecast, None)
    returns = np.random.default_rng(1).normal(0.05, 0.02, (1, 8, 4))
    paths = simulate(opening, completed(Policy(), opening), Draws(returns))
    assert paths.regular_contributions == approx(np.outer(200_000 * 1.05 ** np.arange(8), np.ones(4)))


def test_outside_revenue_is_set_against_the_contribution_and_the_rest_is_reserved(tmp_path):
    tax = {
        "amount": 100_000,
        "credited_up_to": 60_000,
        "share_of_excess": 0.5,
        "reserve": 30_000,
        "from_reserve": 5_000,
    }
    plain = first_year(tmp_path).funding["determined_contribution"]
    first, second = chain(tmp_path, {"funding": {"revenue": {"Premium tax": tax}}}, years=2)
    assert first.funding["determined_contribution"] == plain
    assert first.funding["due_from_employers"] == approx(plain - 85_000)
    assert first.funding["outside_revenue"][0]["reserve_after"] == approx(45_000)
    assert f"${plain - 85_000:,.0f} for employers" in report_text(first)
    assert second.plan.prior.outside_revenue == approx(85_000)


def test_revenue_beyond_the_contribution_is_reserved(tmp_path):
    funding = first_year(tmp_path, revenue={"Fees": {"amount": 5e6}}).funding
    assert funding["due_from_employers"] == 0
    assert funding["outside_revenue"][0]["reserve_after"] == approx(5e6 - funding["determined_contribution"])


@pytest.mark.parametrize(("average", "allowed"), [(0.012, 0.012), (0.05, 0.03), (-0.01, 0.0)])
def test_payments_grow_no_faster_than_payroll_has(tmp_path, average, allowed):
    limit = {"earlier_payroll": 1_100_000 / (1 + average) ** 10}
    funding = first_year(tmp_path, amortization={"growth_limit": limit}).funding
    factor = sum((1 + allowed) ** t / 1.07 ** (t + 0.5) for t in range(20))
    assert funding["contribution"]["amortization"] == approx(funding["unfunded_liability"] / factor)


def test_raises_and_the_payrolls_growth_come_from_earlier_years(tmp_path):
    first = run_year(tmp_path, FIRST, first_census())
    census, assets = a_year_on(first, first_census(), extra_raise=-0.02)
    limited = {"funding": {"amortization": {"growth_limit": {"years": 1}}}}
    second = run_year(tmp_path, FIRST + 1, census, assets, limited)
    assert (second.funding["actual_raise"], second.funding["assumed_raise"]) == approx((0.02, 0.04))
    assert second.funding["amortization_growth"] == round(second.totals["payroll"] / 1_100_000 - 1, 4)


@pytest.mark.parametrize(
    ("funding", "words"),
    [
        ({"amortization": {"timing": ["15-07"]}}, "not a day of every year"),
        ({"amortization": {"lag": 1, "lag_months": 18}}, "18 months, but `lag` is 12"),
        ({"amortization": {"growth_limit": {}}}, "payroll of 2010 is not in"),
        ({"amortization": {"years": 10}, "schedule": {"end_year": 2040}}, "does not use this key"),
        ({"schedule": {"end_year": 2040, "increase": 0.05}}, "neither 2020's nor 2021's is known"),
        ({"schedule": {"end_year": 2015}}, "ended in 2015"),
        ({"schedule": {"end_year": 2040, "increase": 5}}, "write 0.05"),
        ({"revenue": {"Tax": {"reserve": 5, "from_reserve": 9}}}, "draws 9 from a reserve of 5"),
    ],
)
def test_refusals(tmp_path, funding, words):
    with pytest.raises(valuation.InputError, match=words):
        first_year(tmp_path, **funding)
