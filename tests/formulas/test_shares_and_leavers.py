"""Shares of members given as tables, and the reduction for a leaver who will never meet a normal rule."""

import pytest

import valuation
from tests.formulas.test_in_plans import assert_same_values, load
from valuation.model.words import name
from valuation.report.chapters.assumptions import assumptions_chapter

WITH_SPOUSES = {
    "tiers__classic__death": [{"pension_share": 0.5}],
    "tiers__classic__forms": {"joint": {"survivor_share": 0.5, "factor": 0.95}},
    "tiers__reformed__forms": {"joint": {"survivor_share": 0.5, "factor": 0.95}},
    "groups__general__married_share": 0.8,
    "groups__teachers__married_share": 0.8,
}


@pytest.mark.parametrize("key", ["refund_election", "married_share", "elections__joint"])
def test_a_share_of_members_may_be_a_table(key, tmp_path):
    table = tmp_path / "shares.csv"
    table.write_text("Age,Female,Male\n<45,30%,70%\n45+,20%,60%\n")
    formula = "=if(male, 70%, 30%) - if(age >= 45, 10%, 0)"
    tabled, written = (
        load("two_tiers", **WITH_SPOUSES | {f"groups__general__{key}": share})
        for share in (str(table), formula)
    )
    assert_same_values(tabled, written)
    assert "Marriage and elections" in repr(assumptions_chapter(tabled))


@pytest.mark.parametrize(("share", "told"), [(30, "0.3"), ("beter", "better")])
def test_a_wrong_refund_election_is_refused_with_its_cure(share, told):
    with pytest.raises(valuation.InputError, match=f"(?s)refund_election.*{told}"):
        load("two_tiers", groups__general__refund_election=share)


def test_a_leaver_short_of_every_normal_rule_is_unreduced_at_the_deferred_age():
    short = {"tiers__reformed__vesting_years": 3, "tiers__reformed__deferral__start_age": 67}
    assert_same_values(
        load("two_tiers", **short, tiers__reformed__deferral__pension="=reduced_pension"),
        load("two_tiers", **short),
    )


def test_a_tier_named_by_a_letter_is_printed_with_a_capital():
    assert [name(key) for key in ("plan_b", "tier_2", "a", "new_hires")] == [
        "Plan B",
        "Tier 2",
        "A",
        "New hires",
    ]
