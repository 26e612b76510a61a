"""The engine against the plain valuation, on seeded plans that mix the provisions."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import valuation
from tests.reference.agreement import assert_agrees, random_plan, value_plainly
from valuation.engine.valuation import value_plan
from valuation.model.assumptions.rates import AXES, RateTable
from valuation.model.members.census import NUMBER_COLUMNS, PAY_HISTORY_COLUMNS, STATUSES
from valuation.model.section import Section

SEEDS = range(12)


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    return {seed: random_plan(seed, tmp_path_factory.mktemp("plan")) for seed in SEEDS}


@pytest.mark.parametrize("seed", SEEDS)
def test_engine_agrees_and_its_payments_discount_to_the_same_values(plans, seed):
    plan = plans[seed]
    valued = value_plan(plan)
    assert_agrees(plan, valued)

    flows = valued.cash_flows
    years = np.arange(len(flows) + 1.0)
    at_return, at_market = (1 + plan.economy.investment_return) ** -years, plan.market.discount(years)
    for column, discount, total in (
        ("projected", at_return, "pvfb"),
        ("accrued", at_return, "tuc_aal"),
        ("accrued_market", at_market, "mvl"),
    ):
        at_end = flows[f"{column}_at_end"]
        value = (flows[column] - at_end) @ discount[:-1] + at_end @ discount[1:]
        assert value == pytest.approx(valued.totals[total], rel=1e-9)


def used_in(value):
    """Each key that is set, under the section that declares it; each word chosen; each axis of a table."""
    if isinstance(value, Section):
        for key in value.model_fields_set:
            yield from ((section, key) for section in type(value).__mro__)
            yield from used_in(getattr(value, key))
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from used_in(item)
    elif isinstance(value, RateTable):
        yield from value.axes
    elif isinstance(value, str):
        yield value


def test_the_seeds_put_actives_under_every_provision_and_assumption(plans):
    used = set()
    for plan in plans.values():
        records = plan.census.records
        for name in set(records.loc[records["status"] == "active", "tier"]):
            used.update(used_in([plan.method, plan.tiers[name], plan.groups["staff"].in_tier(name)]))
    words = {"beginning", "middle", "end", "monthly", "monthly_in_arrears", "annual", "level_dollar"}
    words |= {"independent", "past", "better", "sum", "fixed", "cpi", "none", "duty", "ordinary"}
    assert {*words, *AXES} - used == set()


def test_the_seeds_use_every_status_and_census_column(plans):
    records = pd.concat([plan.census.records.dropna(axis=1, how="all") for plan in plans.values()])
    assert set(records["status"]) == set(STATUSES)
    assert {*NUMBER_COLUMNS, *PAY_HISTORY_COLUMNS, "retirement_date", "drop_end_date"} <= set(records.columns)


def test_the_plain_valuation_itself_matches_the_worked_case():
    case = Path(__file__).parents[1] / "cases" / "two_tiers"
    plan = valuation.load_plan(case, overrides={"method.decrement_timing": "middle"})
    members = value_plainly(plan.model_copy(update={"census": plan.census.select(slice(0, None, 12))}))
    expected = pd.read_csv(case / "expected_middle.csv", dtype={"id": str}).set_index("id").loc[members.index]
    for column in expected.columns.drop("status"):
        assert members[column].to_numpy() == pytest.approx(expected[column].to_numpy(), abs=0.01)
