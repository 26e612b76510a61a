"""What must hold of any plan, on seeded random plans that mix every provision."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import valuation
from tests.reference.random_plans import write_random_plan
from valuation.engine import cohorts
from valuation.engine.accrual import ACCRUED, PROJECTED, Accrual
from valuation.engine.basis import Basis
from valuation.engine.projection import project
from valuation.engine.valuation import MEASURES, assumed_basis, totals_of, value_plan
from valuation.model.assumptions.curves import flat_curve
from valuation.model.assumptions.market import Market
from valuation.model.members.census import Census


@pytest.fixture(scope="module", params=range(1000, 1006))
def plan(request, tmp_path_factory):
    write_random_plan(request.param, folder := tmp_path_factory.mktemp("plan"))
    return valuation.load_plan(folder)


def with_records(plan, records):
    return plan.model_copy(update={"census": Census(records.reset_index(drop=True))})


def figures(result):
    return result.members[list(MEASURES)].to_numpy()


def close(one, other):
    np.testing.assert_allclose(one, other, rtol=1e-10, atol=1e-5)


def test_payments_discount_to_their_liability(plan):
    result = value_plan(plan)
    flows, times = result.cash_flows, np.arange(len(result.cash_flows) + 1.0)
    assumed, treasury = (1 + plan.economy.investment_return) ** -times, plan.market.discount(times)
    for column, discount, total in [
        ("projected", assumed, "pvfb"),
        ("accrued", assumed, "tuc_aal"),
        ("accrued_market", treasury, "mvl"),
    ]:
        at_end = flows[f"{column}_at_end"]
        close((flows[column] - at_end) @ discount[:-1] + at_end @ discount[1:], result.totals[total])


def test_flat_curves_at_the_assumed_rates_make_the_mvl_the_abo(plan):
    rate, inflation = plan.economy.investment_return, plan.economy.inflation
    market = Market(flat_curve(rate), flat_curve((1 + rate) / (1 + inflation) - 1))
    members = value_plan(plan.model_copy(update={"market": market})).members
    close(members["mvl"], members["tuc_aal"])
    close(members["mv_delta_ab"], members["tuc_nc"])


def test_a_weight_of_two_is_two_records(plan):
    records = plan.census.records
    doubled = value_plan(with_records(plan, records.assign(weight=2 * records["weight"])))
    twice = value_plan(with_records(plan, pd.concat([records, records])))
    close(figures(doubled), 2 * figures(twice)[: len(records)])
    close(doubled.cash_flows, twice.cash_flows)
    assert doubled.sums == pytest.approx(twice.sums, rel=1e-10)


def test_order_batches_and_threads_change_nothing(plan, monkeypatch):
    whole = value_plan(plan, threads=1)
    order = np.random.default_rng(1).permutation(len(plan.census))
    monkeypatch.setattr(cohorts, "BATCH", 1)
    shuffled = value_plan(with_records(plan, plan.census.records.iloc[order]), threads=4)
    close(figures(shuffled), figures(whole)[order])
    close(shuffled.cash_flows, whole.cash_flows)


def test_members_of_one_career_are_valued_as_they_are_alone(plan):
    """The loop's scratch space is shared, so nothing of one member may reach the next."""
    actives = plan.census.records.query("status == 'active'")
    paid_more = actives.assign(salary=actives["salary"] * 2.5, contribution_balance=np.nan)
    together = figures(value_plan(with_records(plan, pd.concat([paid_more, actives, paid_more]))))
    close(together[len(actives) : -len(actives)], figures(value_plan(with_records(plan, actives))))
    close(together[-len(actives) :], figures(value_plan(with_records(plan, paid_more))))


def test_shards_merge_to_the_whole(plan):
    records = plan.census.records
    shards = [value_plan(with_records(plan, records.iloc[first::3])).sums for first in range(3)]
    merged, whole = totals_of(plan, shards), value_plan(plan).totals
    for name in (*MEASURES, "members", "payroll", "normal_cost_rate"):
        assert merged[name] == pytest.approx(whole[name], rel=1e-10)


def test_the_parts_add_up(plan):
    result = value_plan(plan)
    for name in MEASURES:
        close(result.members[name].sum(), result.totals[name])
        for split in (result.by_status, result.by_group, result.by_tier):
            close(sum(part[name] for part in split.values()), result.totals[name])
    for name in result.by_decrement["death"]:
        close(sum(part[name] for part in result.by_decrement.values()), result.by_status["active"][name])


def test_normal_costs_by_year_discount_to_their_present_value(plan):
    projection = project(plan, assumed_basis(plan))
    times = projection.workforce.index + plan.method.pay_timing
    discount = (1 + plan.economy.investment_return) ** -times.to_numpy()
    close(projection.workforce["normal_cost"] @ discount, projection.pvfnc.sum())
    close(projection.workforce["expected_pay"] @ discount, projection.pvfs.sum())


def test_accruals_to_the_end_of_every_career_are_the_projected_benefits(plan):
    late = [Accrual("accrued", 90), Accrual("prorated", 90)]
    values = project(plan, assumed_basis(plan), [*late, PROJECTED, ACCRUED]).values
    for accrual in late:
        close(values[accrual], values[PROJECTED])


def test_repricing_is_revaluing_where_nothing_is_chosen_by_value():
    plan = valuation.load_plan("tests/cases/two_tiers")
    other = replace(Basis.flat(0.04, 0.01), inflation_volatility=0.02)
    repriced = project(plan, assumed_basis(plan)).payments(ACCRUED, basis=other)
    close(other.present_value(repriced), project(plan, other).values[ACCRUED].sum())


def test_a_change_of_provisions_is_not_served_from_the_last_run():
    plan = valuation.load_plan("tests/cases/plain")
    before = value_plan(plan).by_status["active"]["pvfb"]
    richer = valuation.load_plan("tests/cases/plain", overrides={"tiers.classic.multiplier": 0.02})
    after = value_plan(plan.model_copy(update={"tiers": richer.tiers})).by_status["active"]["pvfb"]
    assert after > 1.9 * before
    close(after, value_plan(richer).by_status["active"]["pvfb"])
