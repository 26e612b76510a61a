"""Three funding figures that were once misstated, with values worked out by hand."""

import re
from pathlib import Path

import pytest
from pytest import approx

import valuation
from valuation.report.exhibits import Exhibit

CASES = Path(__file__).parent / "cases"


def valued(case, **overrides):
    return valuation.value(valuation.load_plan(CASES / case, overrides=overrides))


def test_the_normal_cost_rate_is_the_one_that_actuaries_publish():
    result = valued("normal_cost")
    assert re.search(r"Percent of payroll +7\.29%", repr(result))
    exhibits = {
        block.title: block
        for chapter in result._document().chapters
        for block in chapter.blocks
        if isinstance(block, Exhibit)
    }
    shown = [
        line[1] for each in exhibits.values() for line in each.rows if line[0].value == "Percent of payroll"
    ]
    assert [round(each.value, 4) for each in [*shown, exhibits["Normal cost by method"].rows[0][3]]] == [
        0.0729
    ] * 2


def test_every_cost_methods_rate_is_on_the_pay_of_those_who_stay():
    result = valued("normal_cost", **{"method.cost_method": "projected_unit_credit"})
    rate = result.totals["puc_nc"] * 1.07**0.5 / (0.95 * 195_000)
    assert re.search(rf"Percent of payroll +{rate:.2%}", repr(result))


def test_a_statutory_rate_pays_off_the_debt_as_the_cheaper_tier_grows():
    assert valued("new_tier").funding["years_to_full_funding"] == approx(25.7, abs=0.05)
    level = valued("new_tier", **{"funding.future_normal_cost": "level"})
    assert level.funding["years_to_full_funding"] == "never"


def test_new_hires_join_the_open_tier_before_it_has_a_member():
    """A4 is now the last of the old tier. New hires like her would cost 7.60%, and she costs 2.5 times that."""
    dates = {
        "tiers.old.includes": [{"hired_before": "2026-01-01"}],
        "tiers.new.includes": [{"hired_from": "2026-01-01"}],
    }
    result = valued("new_tier", **dates, **{"assets.market_value": 1_400_000})
    census = result.plan.census
    assert census.records["tier"].tolist()[3] == "new"
    records = census.records.copy()
    records.loc[3, "tier"] = "old"
    moved = valuation.value(result.plan.model_copy(update={"census": type(census)(records)}))
    payments = moved._funding.determination.statutory.outlook.payments
    assert payments[29] / (305_000 * 1.04**29) == approx(0.2 - 0.076, abs=5e-5)


def test_a_first_base_waits_out_the_lag():
    funding = valued("lag").funding
    assert funding["contribution"]["amortization"] == approx(46_074, abs=0.5)
    (base,) = funding["bases"]
    assert (base["payment"], base["payments_left"], base["determined_payment"]) == approx(
        (0, 10, 46_074), abs=0.5
    )
    assert funding["years_to_full_funding"] == 11


@pytest.mark.parametrize("period", ["closed", "layered", "open"])
@pytest.mark.parametrize("lag", [0, 1, 2, 3])
def test_any_period_has_the_payments_that_the_policy_says(period, lag):
    overrides = {"funding.amortization.lag": lag, "funding.amortization.period": period}
    funding = valued("lag", **overrides).funding
    assert funding["contribution"]["amortization"] == approx(43_060 * 1.07**lag, abs=1)
    assert funding["determined_for"] == f"{2026 + lag}-06-30"
