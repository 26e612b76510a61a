"""Plans that are unusual but sound draw no warning."""

from pathlib import Path

import pandas as pd
import pytest

import valuation
from tests.cookbook.recipes import RECIPES, write_recipe
from tests.faults.plans import BASE, codes, value_with
from tests.review.plans import plan_with
from valuation.inputs.ratio_file import read_ratio_plan
from valuation.review.plans import review_ratios

ROOT = Path(__file__).parents[2]
T, G = "tiers.main.", "groups.general."
NO_EXTRAS = [T + "drop=false", G + "drop_entry=false", T + "early_retirement=false"]
NO_CONTRIBUTIONS = [T + "member_contribution=0", G + "refund_election=0"]
RICH = [
    *NO_EXTRAS,
    T + "multiplier=0.035",
    T + "final_average_years=1",
    T + "max_fraction_of_pay=0.9",
    T + "final_pay_load=0.1",
    T + "member_contribution=0.16",
    T + "normal_retirement=[{ service = 20 }, { age = 50, service = 5 }]",
    T + 'cola={ kind = "fixed", rate = 0.03 }',
    T + "disability={ minimum = 0.75 }",
    T + "normal_form.survivor_share=1",
    G + "married_share=0.9",
    G + "mortality.table=PubS-2010",
    G + "withdrawal=0.005",
    G + "disability=0.015",
    G + "salary_increase=0.065",
    G + "retirement=0.35",
    "economy.investment_return=0.0625",
]
CASH_BALANCE = [*NO_EXTRAS, T + "multiplier=false", T + "disability=false", G + "disability=false"]
LATER_TIER = (
    "multiplier = 0.015, final_average_years = 5, vesting_years = 5, normal_retirement = [{ age = 65 }]"
)
LATER_TIER += ", member_contribution = 0.07"


def as_is(census):
    return census


def scaled(**factors):
    return lambda census: census.assign(**{name: census[name] * by for name, by in factors.items()})


SOUND = {
    "rich safety": (as_is, RICH),
    "rich safety at a bond yield": (as_is, [*RICH, "economy.investment_return=0.035", "assets=false"]),
    "25% funded": (as_is, ["assets.market_value=3000000"]),
    "130% funded": (as_is, ["assets.market_value=15600000"]),
    "pay as you go": (as_is, ["assets.market_value=0", "economy.investment_return=0.0216"]),
    "no assets stated": (as_is, ["assets=false", "economy.investment_return=0.0216"]),
    "the assumptions of 1990": (
        as_is,
        [
            "economy={ investment_return = 0.0875, inflation = 0.05, payroll_growth = 0.06 }",
            G + "salary_increase=0.07",
        ],
    ),
    "closed": (
        lambda census: census[~(census["service"] < 15)],
        [
            "funding.closed=true",
            "funding.amortization={ method = 'level_dollar', years = 5 }",
            "economy.payroll_growth=0",
        ],
    ),
    "frozen": (
        as_is,
        [
            *NO_CONTRIBUTIONS,
            T + "multiplier=false",
            T + "bands=[{ multiplier = 0.02, earned_before = 2010-01-01 }]",
            T + "disability.minimum=0",
            G + "salary_increase=0",
        ],
    ),
    "retirees only": (lambda census: census[census["status"] == "retired"], ["assets.market_value=4000000"]),
    "three members": (lambda census: census.iloc[[0, 25, 40]], ["assets.market_value=600000"]),
    "newly opened": (
        lambda census: census.iloc[:2].assign(service=0.0, contribution_balance=0),
        ["assets.market_value=5000"],
    ),
    "part-timers": (
        scaled(salary=0.2, benefit=0.2, contribution_balance=0.2, drop_balance=0.2),
        [
            G + "withdrawal=0.25",
            G + "salary_increase=0.025",
            T + "multiplier=0.01",
            "assets.market_value=1500000",
        ],
    ),
    "volunteers": (
        scaled(salary=0, benefit=0.1, contribution_balance=0, drop_balance=0.1),
        [
            *NO_CONTRIBUTIONS,
            T + "multiplier=false",
            T + "dollars_per_year=120",
            T + "disability.minimum=0",
            G + "salary_increase=0",
            "assets.market_value=700000",
        ],
    ),
    "judges": (
        scaled(salary=3, benefit=4),
        [
            *NO_EXTRAS,
            T + "multiplier=0.075",
            T + "max_fraction_of_pay=0.75",
            T + "final_average_years=1",
            T + "normal_retirement=[{ age = 70, service = 5 }, { age = 60, service = 15 }]",
            G + "withdrawal=0",
            G + "salary_increase=0.02",
            "assets.market_value=40000000",
        ],
    ),
    "cash balance": (
        lambda census: census.assign(
            account_balance=census["contribution_balance"].where(census["status"] == "active") * 2
        ),
        [*CASH_BALANCE, T + "cash_balance={ pay_credit = 0.14, interest_credit = 0.05 }"],
    ),
    "career average": (as_is, [T + "final_average_years=40"]),
    "a hybrid's small pension": (
        as_is,
        [T + "multiplier=0.01", T + "member_contribution=0.04", T + "cola=false"],
    ),
    "a lean tier that members pay for": (
        as_is,
        [T + "multiplier=0.0167", T + "member_contribution=0.11", T + "cola=false"],
    ),
    "late vesting": (as_is, [T + "vesting_years=20"]),
    "an old table": (as_is, [G + "mortality={ table = 'RP-2000', improvement = false, set_forward = 2 }"]),
    "a tier for future hires": (
        lambda census: census.assign(tier="main"),
        [f"tiers.next={{ includes = [{{ hired_from = 2026-01-01 }}], {LATER_TIER} }}"],
    ),
    "a tier for the forecast's hires": (
        lambda census: census.assign(tier="main"),
        [f"tiers.next={{ {LATER_TIER} }}", "forecast.new_hires.tier=next"],
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_an_unusual_plan(name, tmp_path):
    change, settings = SOUND[name]
    census = change(pd.read_csv(BASE / "census.csv", dtype={"id": str}))
    if NO_EXTRAS[0] in settings:
        census = census[census["status"] != "drop"]
    assert value_with(plan_with(tmp_path, census=census.to_csv(index=False)), *settings).warnings == []


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("salary_increase", "service,rate\n0,0.25\n1-4,0.09\n5-18,0.035\n19,0.08\n20+,0.03"),
        ("withdrawal", "service,rate\n0,0.5\n1,0.35\n2-8,0.15\n9,0.04\n10,0.12\n11-19,0.05\n20+,0"),
        ("retirement", "age,rate\n<55,0.2\n55-59,0.3\n60,1"),
        ("retirement", "age,rate\n<70,0.08\n70-79,0.1\n80,1"),
        ("retirement", "service,rate\n<20,0.15\n20,0.6\n21-29,0.15\n30+,0.4"),
    ],
)
def test_an_unusual_table(table, text, tmp_path):
    assert value_with(plan_with(tmp_path, **{table: text})).warnings == []


@pytest.mark.parametrize("rate", [0.06, 0.07, 0.08])
def test_an_ordinary_year_with_a_change_of_return(rate, tmp_path):
    assert value_with(plan_with(tmp_path, finances=True), f"economy.investment_return={rate}").warnings == []


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe(title, tmp_path):
    assert valuation.value(write_recipe(RECIPES[title], tmp_path)).warnings == []


@pytest.mark.parametrize(
    "file",
    sorted([*ROOT.glob("sample_plans/**/plan.toml"), *ROOT.glob("tests/cases/*/plan.toml")]),
    ids=lambda file: file.parent.name,
)
def test_a_sample(file):
    assert valuation.value(file).warnings == []


@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("sample_plans/forecasts/*.toml")), ids=lambda file: file.stem
)
def test_a_sample_of_ratios(file):
    assert review_ratios(read_ratio_plan(file)) == []


@pytest.mark.parametrize(("weight", "expected"), [(0.05, set()), (5, {"census_amount"})])
def test_a_stray_cell_is_questioned_only_if_it_matters(weight, expected, tmp_path):
    census = pd.read_csv(BASE / "census.csv", dtype={"id": str}).assign(weight=1.0)
    census.loc[0, ["salary", "weight"]] = 500_000, weight
    assert codes(value_with(plan_with(tmp_path, census=census.to_csv(index=False)))) == expected
