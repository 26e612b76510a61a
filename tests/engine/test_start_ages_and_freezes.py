"""Small plans whose right values were worked by hand: everyone retires at one age and dies at 85."""

from pathlib import Path

import pytest

import valuation

CASES = Path(__file__).with_name("cases")


def valued(case, **overrides):
    keys = {key.replace("__", "."): value for key, value in overrides.items()}
    return valuation.value(valuation.load_plan(CASES / case, overrides=keys))


def to_the_dollar(amount):
    return pytest.approx(amount, abs=0.5)


def test_deferred_members_take_the_better_of_pension_and_balance():
    result = valued("deferred_refund")
    assert list(result.members["ean_aal"]) == to_the_dollar([30_000, 45_000, 144_403])
    assert result.cash_flows["projected"][0] == to_the_dollar(75_000)


def test_a_hard_freeze_stops_pay_as_well_as_service():
    result = valued("hard_freeze", tiers__main__frozen_on="2025-06-30")
    for measure in ("pvfb", "puc_aal", "tuc_aal"):
        assert result.totals[measure] == to_the_dollar(375_469)
    assert (result.totals["puc_nc"], result.totals["tuc_nc"], result.totals["mv_delta_ab"]) == (0, 0, 0)
    assert result.gasb["tpl"] == to_the_dollar(298_291)


def test_a_frozen_pension_is_not_prorated_over_future_service():
    totals = valued("hard_freeze", tiers__main__frozen_on="2025-06-30", groups__all__salary_increase=0).totals
    assert (totals["puc_aal"], totals["puc_nc"]) == to_the_dollar((390_488, 0))


def test_a_start_age_after_the_unreduced_one_is_named_as_having_no_effect():
    result = valued("deferred_start")
    assert result.by_decrement["withdrawal"]["pvfb"] == to_the_dollar(164_681)
    assert any("deferred_start_age has no effect" in each["message"] for each in result.warnings)


def test_leavers_can_start_at_an_age_apart_from_the_rules_of_retirement():
    result = valued("deferred_start", groups__all__deferred_start_age=False, groups__all__leavers_start_at=63)
    assert result.by_decrement["withdrawal"]["pvfb"] == to_the_dollar(128_136)


def test_a_pension_that_the_reduction_would_take_whole_is_deferred():
    assert valued("early_reduction").totals["vbo"] == to_the_dollar(261_192)


def test_a_reduction_can_count_future_service():
    result = valued("early_reduction", tiers__main__early_retirement__future_service=True)
    assert result.totals["vbo"] == to_the_dollar(896_430)
