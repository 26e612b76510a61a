"""A key or a census cell that moves nothing is said to, so that nobody takes it for valued."""

import pandas as pd
import pytest

import valuation
from tests.cookbook.recipes import RECIPES, write_recipe
from valuation.inputs.census.screen import screen_plan
from valuation.report.chapters.assumptions import assumptions_chapter
from valuation.report.wording.data import data_notes
from valuation.report.wording.idle import idle_notes

MAIN, STAFF = "tiers.main.", "groups.staff."
IDLE_KEYS = {
    STAFF + "early_retirement": 0.5,
    STAFF + "withdrawal_until": "normal_retirement",
    STAFF + "deferred_start_age": 55,
    STAFF + "drop_entry": 0.3,
    STAFF + "tiers.main.drop_entry": 0.3,
    STAFF + "lump_sum_election": 0.4,
    STAFF + "duty_disability_share": 0.3,
    STAFF + "duty_death_share": 0.3,
    STAFF + "married_share": 0.8,
    MAIN + "drop": {"years": 3, "interest": 0.04},
    MAIN + "death": [{"cause": "duty", "lump_sum": 100_000}],
    MAIN + "forms": {"joint": {"survivor_share": 1.0, "factor": 0.99}},
    MAIN + "early_retirement": {"eligibility": [{"service": 32}], "reduction_per_year": 0.05},
    MAIN + "supplement": {"end_age": 45, "amount": 1000},
    MAIN + "equivalence": {"interest": 0.03},
}
RETIREE = {"id": "1", "status": "retired", "sex": "F", "age": 60, "benefit": 30_000}
ACTIVE = {"status": "active", "benefit": None, "service": 10, "salary": 50_000, "contribution_balance": 1}
SPOUSE = {"survivor_share": 0.5, "beneficiary_sex": "M", "beneficiary_age": 60}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return write_recipe({"recipe.toml": ""}, tmp_path_factory.mktemp("base"))


def one_record(base, record, overrides=None):
    pd.DataFrame([RETIREE | record]).to_csv(base.with_name("one.csv"), index=False)
    return valuation.load_plan(base, census=base.with_name("one.csv"), overrides=overrides)


@pytest.mark.parametrize("key", IDLE_KEYS)
def test_a_key_that_moves_nothing_is_named(base, key):
    result = valuation.value(valuation.load_plan(base, overrides={key: IDLE_KEYS[key]}))
    assert result.totals == pytest.approx(valuation.value(base).totals)
    (note,) = idle_notes(result.plan)
    assert note.startswith(key)
    assert note in repr(result)
    assert any(note in repr(block) for block in assumptions_chapter(result.plan).blocks[:3])


def test_a_pay_cap_in_thousands_is_named(base):
    (note,) = idle_notes(valuation.load_plan(base, overrides={MAIN + "pay_cap": 350}))
    assert note.startswith(MAIN + "pay_cap")


def test_a_pension_given_up_for_no_refund_is_named(base):
    overrides = {STAFF + "refund_election": 0.4, MAIN + "member_contribution": 0.0}
    (note,) = idle_notes(valuation.load_plan(base, overrides=overrides))
    assert "no member_contribution" in note


@pytest.mark.parametrize(
    "title",
    [
        "DROP",
        "Duty and ordinary disability",
        "Spouses' pensions, duty and ordinary",
        "A cash balance account",
    ],
)
def test_keys_that_work_together_are_not(title, tmp_path):
    assert idle_notes(valuation.load_plan(write_recipe(RECIPES[title], tmp_path))) == []


@pytest.mark.parametrize(
    ("record", "field"),
    [
        ({"drop_balance": 90_000}, "drop_balance"),
        ({"start_age": 65}, "start_age"),
        ({"original_benefit": 60_000}, "original_benefit"),
        ({"supplement": 900, "supplement_end_age": 55}, "supplement_end_age"),
        ({"payment_years": 5} | SPOUSE, "payment_years"),
        ({"status": "survivor"} | SPOUSE, "survivor_share"),
        ({"status": "deferred", "start_age": 65, "account_balance": 90_000}, "account_balance"),
        (ACTIVE | {"benefit": 30_000}, "benefit"),
        (ACTIVE | {"cola_rate": 0.02}, "cola_rate"),
    ],
)
def test_a_cell_that_is_passed_over_raises_a_warning(base, record, field):
    assert [question.field for question in screen_plan(one_record(base, record)).questions] == [field]


@pytest.mark.parametrize(
    ("record", "key", "terms", "words"),
    [
        ({}, "cola", {"kind": "fixed", "rate": 0.03, "first_dollars": 9000}, "no original benefit"),
        ({}, "cola", {"kind": "fixed", "rate": 0.03, "wait_years": 5}, "no retirement date"),
        (ACTIVE, "cash_balance", {"pay_credit": 0.1, "interest_credit": 0.04}, "no cash balance account"),
        (ACTIVE | {"account_balance": 9000}, "multiplier", 0.02, "not valued"),
        (
            {"status": "deferred", "start_age": 65},
            "deferral",
            {"refund_at_death": True},
            "no refund on death",
        ),
        (
            {"status": "deferred", "start_age": 65},
            "deferral.increase",
            {"kind": "cpi"},
            "include all increases",
        ),
    ],
)
def test_the_report_says_what_stood_in_for_an_empty_cell(base, record, key, terms, words):
    assert words in data_notes(one_record(base, record, {MAIN + key: terms}))[-1]
