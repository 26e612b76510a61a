"""The engine against the plain valuation, on seeded plans in keys alone, with every status and census column."""

import pandas as pd
import pytest

from tests.reference.agreement import assert_agrees, assert_payments_discount_to_the_values, random_plan
from valuation.engine.valuation import value_plan
from valuation.model.members.census import NUMBER_COLUMNS, PAY_HISTORY_COLUMNS, STATUSES

SEEDS = range(12)


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    return {seed: random_plan(seed, tmp_path_factory.mktemp("plan")) for seed in SEEDS}


@pytest.mark.parametrize("seed", SEEDS)
def test_engine_agrees_and_its_payments_discount_to_the_same_values(plans, seed):
    plan = plans[seed]
    valued = value_plan(plan)
    assert_agrees(plan, valued)
    assert_payments_discount_to_the_values(plan, valued)


def test_the_seeds_use_every_status_and_census_column(plans):
    records = pd.concat([plan.census.records.dropna(axis=1, how="all") for plan in plans.values()])
    assert set(records["status"]) == set(STATUSES)
    assert {*NUMBER_COLUMNS, *PAY_HISTORY_COLUMNS, "retirement_date", "drop_end_date"} <= set(records.columns)
