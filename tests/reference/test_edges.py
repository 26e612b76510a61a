"""The engine against the plain valuation, at the ends of what a plan and a census may hold."""

from itertools import product

import pandas as pd
import pytest

import valuation
from tests.cookbook.recipes import RECIPES, write_recipe
from tests.reference.agreement import assert_agrees
from valuation.engine.valuation import value_plan

ACTIVES = [
    (16, 0, 50_000),
    (64, 4.5, 0),
    (79, 60, 0.01),
    (80, 0, 50_000),
    (81, 0.5, 50_000),
    (120, 60, 50_000),
]
EXTREMES = {
    "no return, deflation": {"economy.investment_return": 0.0, "economy.inflation": -0.02},
    "rates that pass 1": {"groups.staff.early_retirement": 0.9, "groups.staff.disability": 0.4},
    "independent rates of 1": {
        "method": {
            "decrement_rates": "independent",
            "entry_age_cost": "level_dollar",
            "decrement_timing": "end",
        },
        "groups.staff.retirement": 1.0,
    },
}


@pytest.mark.parametrize("overrides", EXTREMES.values(), ids=EXTREMES)
def test_extreme_members_of_an_extreme_plan(overrides, tmp_path):
    file = write_recipe(RECIPES["Withdrawal until normal retirement"], tmp_path)
    records = [
        {"status": "active", "age": age, "service": years, "salary": pay} for age, years, pay in ACTIVES
    ]
    records += [
        {"status": status, "age": age, "benefit": 9000}
        for status, age in product(("retired", "disabled", "survivor"), (7, 119, 120))
    ]
    pd.DataFrame(records).assign(sex="M").to_csv(tmp_path / "census.csv", index_label="id")
    leap_day = {"valuation_date": "2024-02-29", "market": {"treasury": 0.0, "tips": 0.01}}
    plan = valuation.load_plan(file, overrides=leap_day | {"tiers.main.cola.kind": "cpi"} | overrides)
    assert assert_agrees(plan, value_plan(plan)) < 1e-6
