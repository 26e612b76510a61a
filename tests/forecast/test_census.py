"""A census's forecast, against valuations of the census as it will be."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import valuation
from valuation.engine.valuation import value_plan
from valuation.forecast.entrants import entrant_profile
from valuation.funding.valuation import value_funding

TWO_TIERS = Path(__file__).parents[1] / "cases" / "two_tiers"
BRIEF = {"forecast.years": 4, "forecast.stress_tests": [], "forecast.grid.employer_rates": [0.2]}
PLAN = """
name = "Small"
valuation_date = 2025-06-30
census = "census.csv"
economy = { investment_return = 0.07, inflation = 0.025, payroll_growth = 0.03 }
market = { treasury = 0.045, tips = 0.005 }
assets = { market_value = 1_500_000 }

[groups.all]
salary_increase = 0.05
withdrawal = 0.1
retirement = 0.3
mortality = "PubG-2010"

[tiers.old]
multiplier = 0.02
final_average_years = 3
vesting_years = 15
member_contribution = 0.06
credited_interest = 0.02
normal_retirement = [{ age = 62 }]
cola = { kind = "cpi" }

[tiers.new]
multiplier = 0.01
final_average_years = 5
vesting_years = 15
member_contribution = 0.04
normal_retirement = [{ age = 65 }]
"""
ACTIVE = {
    "status": "active",
    "sex": "F",
    "tier": "old",
    "age": 40,
    "service": 6,
    "salary": 60_000,
    "weight": 10,
}
RETIREE = {"status": "retired", "sex": "M", "tier": "old", "age": 70, "benefit": 30_000, "weight": 5}
HIRES = {"profile": [{"age": 30, "sex": "M", "salary": 40_000}], "tier": "new", "growth": 0.02}


def small_plan(folder, members, year=2025, **overrides):
    folder.mkdir(exist_ok=True)
    census = pd.DataFrame(members)
    census["birth_date"] = [f"{year - age}-06-30" for age in census.pop("age")]
    census.rename_axis("id").to_csv(folder / "census.csv")
    (folder / "plan.toml").write_text(PLAN.replace("2025", str(year)))
    return valuation.load_plan(
        folder, overrides={key.replace("__", "."): value for key, value in overrides.items()}
    )


def aged(plan, member, years, inflation=0.025):
    """Nobody here vests or retires in these years, so those who leave are paid off and gone."""
    active = member["status"] == "active"
    ages, sex = member["age"] + np.arange(years), "FM".index(member["sex"])
    deaths = plan.groups["all"].mortality.rates("employee" if active else "retiree", sex, ages, 2025)
    later = member | {
        "age": member["age"] + years,
        "weight": member["weight"] * np.prod(1 - deaths - 0.1 * active),
    }
    if active:
        return later | {"service": member["service"] + years, "salary": member["salary"] * 1.05**years}
    return later | {"benefit": member["benefit"] * (1 + inflation * (member["tier"] == "old")) ** years}


@pytest.mark.parametrize("timing", ["beginning", "middle"])
@pytest.mark.parametrize("method", ["entry_age_normal", "projected_unit_credit", "unit_credit"])
def test_year_three_is_the_valuation_of_the_census_then(tmp_path, method, timing):
    method = {"cost_method": method, "decrement_timing": timing}
    forecast = {"years": 4, "new_hires": HIRES, "stress_tests": []}
    plan = small_plan(tmp_path / "now", [ACTIVE, RETIREE], method=method, forecast=forecast)
    projected = valuation.forecast_plan(plan).projection().loc[3]

    members = [ACTIVE, RETIREE]
    for year in (1, 2, 3):
        members = [aged(plan, member, 1) for member in members]
        vacancies = 10 * 1.02**year - sum(each["weight"] for each in members if each["status"] == "active")
        hire = {"sex": "M", "tier": "new", "age": 30, "service": 0, "salary": 40_000 * 1.03**year}
        members.append(ACTIVE | hire | {"weight": vacancies})
    then = value_plan(small_plan(tmp_path / "then", members, 2028, method=method))

    assert projected[["aal", "normal_cost"]].tolist() == approx([then.aal, then.normal_cost])
    assert projected[["abo", "mvl", "payroll"]].tolist() == approx(
        [then.totals[key] for key in ("tuc_aal", "mvl", "payroll")]
    )
    assert projected["benefit_payments"] == approx(then.cash_flows["projected"][0])
    assert projected["member_contributions"] == approx(then.assumed.workforce["member_contributions"][0])
    assert projected["active_members"] == approx(10 * 1.02**3)


def test_later_hires_have_their_own_generations_mortality_and_pay_cap(tmp_path):
    keys = {
        "groups__all__mortality": {"table": "PubG-2010", "improvement": 0.02},
        "groups__all__retirement": 1.0,
        "tiers__new__pay_cap_growth": 0.03,
    }
    forecast = {"years": 22, "new_hires": HIRES | {"growth": 0.0}, "stress_tests": []}
    one_year = HIRES["profile"][0] | {"age": 64}
    forecast["new_hires"] |= {"profile": [one_year]}
    keys["method__decrement_timing"] = "middle"
    plan = small_plan(
        tmp_path / "now", [ACTIVE | {"age": 70}], forecast=forecast, tiers__new__pay_cap=35_000, **keys
    )
    projected = valuation.forecast_plan(plan).projection()

    # Those hired at 64 have all left by 66, so the year's normal cost is that of the year's new hires alone.
    year = 18
    hire = ACTIVE | one_year | {"tier": "new", "service": 0, "salary": 40_000 * 1.03**year, "weight": 1}
    then = value_plan(
        small_plan(tmp_path / "then", [hire], 2025 + year, tiers__new__pay_cap=35_000 * 1.03**year, **keys)
    )
    hired = [10.0]
    for each in range(1, year):
        hired.append(
            10 - hired[-1] * (0.9 - plan.groups["all"].mortality.rates("employee", 1, 64, 2025 + each))
        )
    assert projected["normal_cost"][year] == approx(hired[-1] * then.normal_cost, rel=1e-3)


@pytest.mark.parametrize(
    ("forecast", "granted"),
    [
        ({"scenarios": {"It": {"inflation": [0.08] * 3}}, "returns": {"scenario": "It"}}, 0.08),
        ({"policies": {"Frozen": {"cola": [{"below": 3.0, "share": 0.0}]}}}, 0.0),
    ],
)
def test_inflation_and_withheld_colas_reach_only_indexed_pensions(tmp_path, forecast, granted):
    """The pensions in payment are carried as one, so two kinds of them agree only closely."""
    for members, within in (([RETIREE], 1e-9), ([RETIREE, RETIREE | {"tier": "new"}], 0.004)):
        plan = small_plan(
            tmp_path / "now",
            members,
            assets__market_value=0,
            forecast=forecast | {"years": 3, "closed": True},
        )
        found = valuation.forecast_plan(plan).as_json()["policies"]
        then = value_plan(
            small_plan(tmp_path / "then", [aged(plan, each, 3, granted) for each in members], 2028)
        )
        (percentiles,) = (each["percentiles"] for each in found.values())
        unfunded, funded = percentiles["unfunded_liability"]["50"][3], percentiles["funded_ratio"]["50"][3]
        assert unfunded / (1 - funded) == approx(then.aal, rel=within)


def test_the_north_ratio_moves_with_interest_rates(tmp_path):
    forecast = {
        "years": 3,
        "closed": True,
        "scenarios": {"Fall": {"rate_shift": -0.01}},
        "stress_tests": ["Fall"],
    }
    plan = small_plan(tmp_path / "now", [ACTIVE, RETIREE], forecast=forecast)
    result = valuation.forecast_plan(plan)
    lower = {"treasury": 1.045 * np.exp(-0.01) - 1, "tips": 1.005 * np.exp(-0.01) - 1}
    members = [aged(plan, each, 2) for each in (ACTIVE, RETIREE)]
    then = value_plan(
        small_plan(tmp_path / "then", members, 2027, market={key: float(rate) for key, rate in lower.items()})
    )
    north_ratio = result.as_json()["policies"]["Current policy"]["stress_tests"]["Fall"]["north_ratio"][2]
    assert north_ratio == approx(result.projection()["market_value_of_assets"][2] / then.totals["mvl"])


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"method.decrement_timing": "middle", "funding.replace_leavers": True, "funding.expenses": 50_000},
        {"method.cost_method": "unit_credit", "groups.general.refund_election": "better"},
        {"method.cost_method": "aggregate", "assets.actuarial_value": 65e6},
        {"method.cost_method": "attained_age", "funding.amortization.timing": "end"},
        {"funding.overriding_minimum": True, "assets.market_value": 1e6, "funding.amortization.years": 99},
    ],
)
def test_year_zero_equals_the_valuation(overrides):
    plan = valuation.load_plan(TWO_TIERS, overrides=BRIEF | {"funding.expense_rate": 0.002} | overrides)
    today, valued = valuation.forecast_plan(plan).projection().loc[0], value_plan(plan)
    funding = value_funding(valued).as_json()
    expected = {key: funding[key] for key in ("aal", "funded_ratio", "determined_contribution")}
    expected |= {key: valued.totals[key] for key in ("mvl", "north_ratio", "payroll")}
    expected |= {"abo": valued.totals["tuc_aal"], "employer_rate": funding["determined_rate"]}
    expected |= {"normal_cost": valued.normal_cost, "benefit_payments": valued.cash_flows["projected"][0]}
    assert today[list(expected)].to_dict() == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "overrides",
    [
        {"method.decrement_timing": "middle"},
        {"method.cost_method": "projected_unit_credit", "funding.amortization.lag": 1},
        {"forecast.closed": True, "funding.amortization.method": "level_dollar"},
    ],
)
def test_a_closed_amortization_ends_in_full_funding_with_no_gain_or_loss(overrides):
    closed = {
        "funding.amortization": {"period": "closed", "years": 8},
        "assets.market_value": 30e6,
        "forecast.years": 12,
    }
    projection = valuation.forecast_plan(TWO_TIERS, overrides=BRIEF | closed | overrides).projection()
    paid_off = 8 + overrides.get("funding.amortization.lag", 0)
    assert (projection["funded_ratio"][:paid_off] < 0.99).all()
    assert projection["funded_ratio"][paid_off:].tolist() == approx([1] * (13 - paid_off), abs=1e-9)


def test_a_closed_plans_fixed_rate_is_paid_on_the_pay_that_is_earned():
    closed = {"funding.closed": True, "funding.statutory_employer_rate": 0.2, "forecast.closed": True}
    plan = valuation.load_plan(TWO_TIERS, overrides=BRIEF | closed)
    expected = value_funding(value_plan(plan)).as_json()["statutory_contribution"]
    today = valuation.forecast_plan(plan).projection().loc[0]
    assert today["employer_contributions"] == approx(expected)
    assert expected < 0.95 * 0.2 * today["payroll"]
    assert valuation.compare(plan, plan.model_copy(update={"name": "Twin"})).plans[
        "employer_contributions"
    ].iloc[0] == approx(expected)


def test_with_a_lag_the_valuations_amortization_is_paid_in_the_second_year():
    lagged = {"funding.amortization.lag": 1, "assets.market_value": 30e6}
    plan = valuation.load_plan(TWO_TIERS, overrides=BRIEF | lagged)
    determined = value_funding(value_plan(plan)).as_json()["contribution"]["amortization"]
    result = valuation.forecast_plan(plan)
    year = result.projection().loc[1]
    normal_cost = year["normal_cost"] * (1 + plan.economy.investment_return) ** 0.5
    paid = year["employer_contributions"] + year["member_contributions"]
    assert paid - normal_cost - year["expenses"] == approx(determined)
    assert "in the year to June 30, 2026" in " ".join(repr(result).split())


def test_a_closed_plan_runs_off_and_its_rates_stop_with_its_payroll():
    overrides = BRIEF | {"forecast.closed": True, "forecast.years": 100, "assets.market_value": 30e6}
    result = valuation.forecast_plan(TWO_TIERS, overrides=overrides)
    projection = result.projection()
    assert projection["aal"][100] < 1e-6 * projection["aal"][0]
    rated = projection["employer_rate"].notna()
    assert rated.equals(projection["payroll"] > 0.1 * projection["payroll"][0])
    assert result.measures["insolvency_probability"] == 0


def test_a_policys_discount_rate_revalues_the_census():
    lower = valuation.forecast_plan(
        TWO_TIERS, overrides=BRIEF | {"forecast.policies.Low.discount_rate": 0.05}
    )
    valued = value_plan(valuation.load_plan(TWO_TIERS, overrides={"economy.investment_return": 0.05}))
    assert lower.projection().loc[0, ["aal", "normal_cost"]].tolist() == approx(
        [valued.aal, valued.normal_cost]
    )


def test_new_hires_are_like_recent_ones_as_they_were_when_hired(tmp_path):
    recent = ACTIVE | {"tier": "new", "age": 32, "service": 2, "salary": 50_000 * 1.05**2, "weight": 1}
    newest = recent | {"sex": "M", "age": 45, "service": 0.2, "salary": 70_000, "weight": 3}
    plan = small_plan(tmp_path, [ACTIVE, RETIREE, recent, newest], forecast={})
    profile = entrant_profile(value_plan(plan), plan.forecast.new_hires)
    assert profile.to_numpy().tolist() == [
        ["all", "F", 30, "new", approx(50_000 * 1.03**2), 0.25, 0],
        ["all", "M", 45, "new", approx(70_000), 0.75, 0],
    ]


@pytest.mark.parametrize(
    ("members", "overrides", "place", "words"),
    [
        ([ACTIVE], {}, "forecast", "no [forecast] section"),
        ([ACTIVE], {"forecast": {}}, "forecast.new_hires.recent_years", "less than 3 years"),
        ([RETIREE], {"forecast": {}}, "forecast.closed", "no active members"),
        (
            [ACTIVE],
            {"forecast__new_hires": HIRES | {"tier": "neww"}},
            "forecast.new_hires.tier",
            'Did you mean "new"',
        ),
        ([ACTIVE], {"forecast__closed": True, "assets": False}, "assets", "starts from the plan's assets"),
        (
            [ACTIVE],
            {"forecast__new_hires": HIRES, "economy__payroll_growth": False},
            "economy.payroll_growth",
            "growth",
        ),
        (
            [ACTIVE],
            {"forecast__new_hires": HIRES, "tiers__new__normal_form": {"survivor_share": 0.5}},
            "groups.all.married_share",
            "spouses",
        ),
    ],
)
def test_refusals(tmp_path, members, overrides, place, words):
    with pytest.raises(valuation.InputError) as refusal:
        valuation.forecast_plan(small_plan(tmp_path, members, **overrides))
    (problem,) = refusal.value.problems
    assert (Path(problem.file).name, problem.place) == ("plan.toml", place) and words in str(problem)
