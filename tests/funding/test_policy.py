"""Funding policies through plan files, against year-by-year arithmetic."""

import numpy as np
import pytest
from pytest import approx

import valuation
from tests.funding.years import (
    FIRST,
    a_year_on,
    failed_checks,
    first_census,
    pay_by_year,
    report_text,
    run_year,
    two_years,
    write_year,
)
from valuation.funding.outlook import at_fixed_rate
from valuation.funding.year import Terms
from valuation.model.finance.funding import Funding


def first_year(root, *changes):
    return run_year(root, FIRST, first_census(), *changes)


def amortized(**terms):
    return {"funding": {"amortization": terms}}


def factor(years):
    return sum(1.03**t / 1.07 ** (t + 0.5) for t in range(years))


def test_a_statutory_rate_bears_the_normal_cost_of_leavers_replacements(tmp_path):
    leaving = {"groups": {"all": {"withdrawal": 0.1}}}
    result = first_year(tmp_path, leaving, {"funding": {"statutory_employer_rate": 0.15}})
    left = (0.15 + 0.05 - result.totals["normal_cost_rate"] * 1.07**0.5) * 1_100_000
    years = result.funding["years_to_full_funding"]
    assert left * factor(int(years)) < result.funding["unfunded_liability"] < left * factor(int(years) + 1)
    assert result._funding.determination.statutory.outlook.payments[0] == approx(left)
    assert result.funding["statutory_contribution"] == approx(165_000)


@pytest.mark.parametrize(("rate", "paid_off"), [(0.4, True), (0.15, False)])
def test_a_closed_plans_statutory_rate_dies_with_its_payroll(tmp_path, rate, paid_off):
    result = first_year(
        tmp_path,
        {"funding": {"statutory_employer_rate": rate, "closed": True, "future_normal_cost": "level"}},
    )
    owed, years = result.funding["unfunded_liability"], "never"
    for year, pay in enumerate(pay_by_year(result.plan), start=1):
        left = (rate + 0.05 - result.totals["normal_cost_rate"] * 1.07**0.5) * pay
        owed = owed * 1.07 - left * 1.07**0.5
        if owed <= 0:
            years = year
            break
    assert (result.funding["years_to_full_funding"], years != "never") == (years, paid_off)
    assert result._funding.determination.statutory.outlook.balances[year] == approx(owed)
    assert "payroll will shrink while these payments grow" in report_text(result)


def test_with_a_lag_a_closed_plans_costs_follow_the_pay_that_is_left(tmp_path):
    """A2 retires at the start of the year that the contribution is for."""
    census = first_census()
    census.loc[1, "birth_date"] = f"{FIRST - 61}-06-30"
    result = run_year(tmp_path, FIRST, census, amortized(lag=1), {"funding": {"closed": True}})
    assert result.funding["contribution"]["member_contributions"] == approx(
        0.05 * pay_by_year(result.plan, [(0, 35, 300_000)])[1]
    )


def test_a_debt_that_takes_over_a_century_starts_to_fall_before_it_ends():
    payment = 1000 / factor(150)
    outlook = at_fixed_rate(Terms(Funding(), 0.07, 0.03), 1000, payment * 1.03 ** np.arange(101))
    owed = [payment * 1.03**t * factor(150 - t) for t in range(151)]
    assert outlook.years_to_full_funding == approx(150)
    assert outlook.first_year_above_interest == np.argmax(owed) + 1 > 101


def test_the_first_year_above_interest_is_a_calendar_year(tmp_path):
    funding = first_year(tmp_path, amortized(years=30)).funding
    owed = [1.03**t * factor(30 - t) for t in range(31)]
    assert funding["negative_amortization"]
    assert funding["first_year_above_interest"] == FIRST + np.argmax(owed) + 1


def test_the_overriding_minimum_holds_in_every_year_of_the_outlook(tmp_path):
    settings = {"overriding_minimum": True, "amortization": {"years": 60, "timing": "beginning"}}
    result = first_year(tmp_path, {"funding": settings, "method": {"payments": "annual"}})
    liability, assets, balances = result.funding["aal"], 12e6, []
    for t in range(4):
        cost, benefits = result.totals["ean_nc"] * 1.03**t, result.cash_flows.projected[t]
        paid = cost + benefits * (liability - assets) / assets
        liability, assets = (liability + cost - benefits) * 1.07, (assets + paid - benefits) * 1.07
        balances.append(liability - assets)
    assert result._funding.determination.outlook.balances[1:5] == approx(balances)


@pytest.mark.parametrize(
    ("before", "after", "left"),
    [
        ({"period": "closed", "years": 25}, {}, 24),
        ({"period": "closed", "years": 25}, {"years": 15}, 15),
        ({"period": "closed", "years": 10}, {"years": 25}, 25),
        ({"period": "open", "years": 30}, {"period": "closed", "years": 20}, 20),
        ({"years": 20}, {"period": "closed"}, 20),
    ],
)
def test_a_closed_period_counts_down_until_the_plan_file_gives_another(tmp_path, before, after, left):
    _, second = two_years(tmp_path, amortized(**before), amortized(**after))
    (base,) = second.funding["bases"]
    payment = second.funding["unfunded_liability"] / factor(left)
    assert (base["years_left"], base["payment"]) == (left, approx(payment))
    assert (f"A new period of {left} years" in report_text(second)) == bool(after)


def typed_in(root, changes, **figures):
    """The second year, with the first as its report would give it."""
    census = first_census()
    first = first_year(root)
    census, assets = a_year_on(first, census, share_paid=0.5)
    prior = {"valuation_date": f"{FIRST}-06-30", "investment_return": 0.07}
    prior |= {key: first.funding[key] for key in ("aal", "normal_cost", "market_value_of_assets")}
    if years := figures.pop("years_left", None):
        prior["bases"] = [
            {"name": "Old", "balance": first.funding["unfunded_liability"], "years_left": years}
        ]
    return first, run_year(root, FIRST + 1, census, assets, {"prior": prior | figures}, changes)


@pytest.mark.parametrize(("terms", "left"), [({}, 26), ({"years": 30}, 26), ({"years": 15}, 15)])
def test_a_typed_in_closed_period_is_no_longer_than_the_policy_says(tmp_path, terms, left):
    _, second = typed_in(tmp_path, amortized(period="closed", **terms), years_left=27)
    assert [base["years_left"] for base in second.funding["bases"]] == [left]


def test_a_closed_period_counts_down_through_a_surplus(tmp_path):
    settings = amortized(period="closed", years=10, surplus_years=30) | {"assets": {"market_value": 15e6}}
    _, second = two_years(tmp_path, settings, earned=-0.3)
    (base,) = second.funding["bases"]
    assert (base["years_left"], base["balance"]) == (9, approx(second.funding["unfunded_liability"]))


def test_without_bases_a_shortfall_is_measured_from_the_determined_contribution(tmp_path):
    _, second = typed_in(tmp_path, {}, determined_contribution=300_000)
    unpaid = 300_000 - second.plan.assets.year.employer_contributions
    assert second._funding.unfunded_change.contribution_loss == approx(unpaid * 1.07**0.5)


@pytest.mark.parametrize(
    ("changes", "years"),
    [
        ({}, 20),
        (amortized(years_by_source={"experience": 15}), 15),
        (amortized(years_by_source={"experience": 15, "contributions": 5}), 5),
        (amortized(period="closed"), 12),
        ({"method": {"cost_method": "aggregate"}}, None),
    ],
)
def test_the_arc_is_adjusted_by_the_factor_that_amortizes_a_shortfall(tmp_path, changes, years):
    figures = {"determined_contribution": 300_000, "net_pension_obligation": 500_000, "years_left": 12}
    if not years:
        figures |= {
            "years_left": None,
            "frozen": {"normal_cost": 300_000},
            "totals": {"pvfs": 9e6, "payroll": 1e6},
        }
    _, second = typed_in(tmp_path, changes, **figures)
    cost = 300_000 + 0.07 * 500_000 - 500_000 / (factor(years) if years else 9)
    assert second.funding["annual_pension_cost"] == approx(cost)


def test_a_net_pension_obligation_is_not_dropped_for_want_of_an_arc(tmp_path):
    with pytest.raises(valuation.InputError, match=r"determined_contribution: .* obligation of 500,000"):
        typed_in(tmp_path, {}, net_pension_obligation=500_000)


def test_last_years_corridor_explains_last_years_value(tmp_path):
    census, narrow = first_census(), {"assets": {"smoothing": {"corridor": [0.98, 1.02]}}}
    results = [first_year(tmp_path, narrow)]
    for year, settings in ((FIRST + 1, narrow), (FIRST + 2, {"assets": {"smoothing": {}}})):
        census, assets = a_year_on(results[-1], census, earned=-0.1 if year == FIRST + 1 else None)
        results.append(run_year(tmp_path, year, census, settings, assets))
    held, freed = (each.funding for each in results[1:])
    _, as_assumed = two_years(tmp_path)
    lost = as_assumed.funding["market_value_of_assets"] - held["market_value_of_assets"]
    assert held["actuarial_value_of_assets"] == approx(1.02 * held["market_value_of_assets"])
    assert freed["actuarial_value_of_assets"] == approx(freed["market_value_of_assets"] + 0.6 * lost)


def test_members_moved_to_a_tier_of_a_new_name_are_a_benefit_change(tmp_path):
    tier = {
        "multiplier": 0.025,
        "final_average_years": 3,
        "vesting_years": 5,
        "normal_retirement": [{"age": 62}],
    }
    _, second = two_years(tmp_path, changes={"tiers": {"all": None, "improved": tier}})
    assert second.gain_loss["provisions"] > 0
    assert second.gain_loss["total"] - second.gain_loss["provisions"] == approx(0, abs=0.05)
    assert "now valued under" not in report_text(second)


def test_a_plan_funded_as_closed_is_forecast_as_closed(tmp_path):
    def payroll(**forecast):
        changes = {"funding": {"closed": True}, "forecast": {"years": 15, "stress_tests": [], **forecast}}
        folder = write_year(tmp_path, FIRST, first_census(), changes)
        return valuation.forecast_plan(folder).projection().payroll.iloc[14], valuation.load_plan(folder)

    closed, plan = payroll()
    # Payroll is that of members alive at the year's start, before its deaths.
    assert closed == approx(pay_by_year(plan)[13] * 1.04)
    hires = {"recent_years": 6}
    assert payroll(closed=False, new_hires=hires)[0] > 2 * closed
    with pytest.raises(
        valuation.InputError, match=r"forecast.new_hires: Under \[funding\] the plan is closed"
    ):
        payroll(new_hires=hires)


def test_a_closed_plan_replaces_no_one(tmp_path):
    with pytest.raises(valuation.InputError, match="replace_leavers: A closed plan replaces no one"):
        first_year(tmp_path, {"funding": {"closed": True, "replace_leavers": True}})


@pytest.mark.parametrize(
    "settings",
    [
        {"assets": {"market_value": 25e6}},
        {"assets": {"market_value": 25e6}, "method": {"cost_method": "aggregate"}},
        {"funding": {"minimum_employer_rate": 0.4, "amortization": {"timing": "beginning"}}},
        {"funding": {"overriding_minimum": True}, "method": {"cost_method": "frozen_initial_liability"}},
    ],
)
def test_paying_the_floor_is_no_gain(tmp_path, settings):
    first, second = two_years(tmp_path, settings)
    parts = first.funding["contribution"]
    unfloored = parts["normal_cost"] + parts["amortization"] - parts["member_contributions"]
    assert first.funding["determined_contribution"] > unfloored + 10_000
    year = second.gain_loss
    assert [year["contributions"], year["total"]] == approx([0, 0], abs=0.05)
    assert year["unfunded_liability"]["expected"] == approx(second.funding["unfunded_liability"])
    if second.funding["cost_method"] == "frozen_initial_liability":
        assert [base["name"] for base in second.funding["bases"]][1:] == ["Contributions, 2021"]
    assert failed_checks(second) == []


def test_with_a_lag_the_floor_is_that_of_two_valuations_ago(tmp_path):
    settings, census = {"funding": {"minimum_employer_rate": 0.4, "amortization": {"lag": 1}}}, first_census()
    results = [first_year(tmp_path, settings)]
    for year in (FIRST + 1, FIRST + 2):
        census, assets = a_year_on(results[-1], census, paid=440_000)
        results.append(run_year(tmp_path, year, census, settings, assets))
    parts = results[0].funding["contribution"]
    added = 0.4 * 1_100_000 * 1.03 - (
        parts["normal_cost"] + parts["amortization"] - parts["member_contributions"]
    )
    assert [each._funding.unfunded_change.added_for_minimum for each in results[1:]] == approx(
        [0, added * 1.07**0.5]
    )
