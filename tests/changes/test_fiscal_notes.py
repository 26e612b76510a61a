"""Thirty years of contributions before and after a change, new hires included."""

import pytest
from pytest import approx

import valuation
from tests.changes.worked import CASES, NO_CURVES, annuity, entry_age_rate, level_percent
from tests.outputs import assert_recalculates

PLAN = CASES / "runs_out"
HIRES = NO_CURVES | {"forecast.new_hires.profile": [{"age": 30, "salary": 50_000}], "gasb": False}
DETERMINED = HIRES | {"funding": {}}
TERMS = {
    "multiplier": 0.015,
    "final_average_years": 1,
    "vesting_years": 5,
    "normal_retirement": [{"age": 60}],
}
HIRED_AT = (7, 19)
"""The members aged 54 and 42 retire at 60, and are replaced at the next valuation."""


def new_tier(day):
    return {
        "tiers.main.includes": [{"hired_before": day}],
        "tiers.second": TERMS | {"includes": [{"hired_from": day}]},
    }


def saving(hired_at):
    """By year: the new hires' lower normal cost, with interest to mid-year."""
    rate = entry_age_rate(30, 0.015) - entry_age_rate(30, 0.02)
    pay = [sum(50_000 * 1.03**at * 1.04 ** (t - at) for at in hired_at if at <= t) for t in range(30)]
    return [rate * each * 1.07**0.5 for each in pay]


@pytest.fixture(scope="module")
def placed(tmp_path_factory):
    """The census, with each member's tier."""
    head, *rows = (PLAN / "census.csv").read_text().splitlines()
    census = tmp_path_factory.mktemp("census") / "census.csv"
    census.write_text("\n".join([f"{head},tier", *(f"{row},main" for row in rows)]))
    return {"census": census.as_posix()}


@pytest.mark.parametrize(
    ("change", "hired_at"),
    [
        (new_tier("2026-01-01"), HIRED_AT),
        (new_tier("2033-01-01"), HIRED_AT[1:]),
        ({"tiers.second": TERMS | {"includes": [{"hired_from": "2033-01-01"}]}}, HIRED_AT[1:]),
        ({"tiers.second": TERMS}, HIRED_AT),
    ],
    ids=["at once", "later", "later, with the old tier named in the census", "with no rules"],
)
def test_a_tier_for_future_hires_shows_its_cost(placed, change, hired_at):
    result = valuation.compare(PLAN, variants={"New": change}, overrides=DETERMINED | placed)
    assert result.amendments.loc["New", "aal"] == 0
    change, expected = result.fiscal_notes["New"]["change"], saving(hired_at)
    assert list(change.index) == list(range(2026, 2056))
    assert change["employer_contributions"].tolist() == approx(expected, abs=0.01)
    note = result.as_json()["amendments"][0]["fiscal_note"]
    value = sum(amount * 1.07 ** -(t + 0.5) for t, amount in enumerate(expected))
    assert note["present_value_of_change"]["employer_contributions"] == approx(value)
    assert f"lowers employers’ contributions by ${-sum(expected):,.0f} in all" in " ".join(
        str(result).split()
    )


def test_a_cola_is_paid_off_over_the_period_and_the_workbook_recalculates(tmp_path):
    cola = {"changes.granted_colas": [{"granted_on": "2025-07-01", "rate": 0.03, "in_census": False}]}
    result = valuation.compare(PLAN, variants={"COLA": cola}, overrides=DETERMINED)
    first = 0.03 * (30_000 * annuity(65) + 20_000 * annuity(74)) / level_percent(20)
    expected = [first * 1.03**t * (t < 20) for t in range(30)]
    assert result.fiscal_notes["COLA"]["change"]["employer_contributions"].tolist() == approx(
        expected, abs=0.01
    )
    result.write(tmp_path, "xlsx")
    assert_recalculates(tmp_path / "comparison.xlsx", tmp_path)


def test_under_a_statutory_rate_the_determined_contribution_shows_the_cost(placed):
    overrides = HIRES | placed | {"funding.statutory_employer_rate": 0.6}
    result = valuation.compare(
        PLAN, variants={"Richer": {"tiers.main.multiplier": 0.021}}, overrides=overrides
    )
    change = result.fiscal_notes["Richer"]["change"]
    assert (change["employer_contributions"] == 0).all()
    assert change["determined_contribution"].iloc[0] > 0 < change["unfunded_liability"].iloc[-1]
    assert "fixed by statute" in " ".join(str(result).split())


def test_without_assets_the_note_gives_the_normal_cost(placed):
    overrides = HIRES | placed | {"funding": False, "assets": False}
    result = valuation.compare(PLAN, variants={"New": new_tier("2026-01-01")}, overrides=overrides)
    change = result.fiscal_notes["New"]["change"]
    assert change["employer_contributions"].isna().all()
    assert change["employer_normal_cost"].tolist() == approx(saving(HIRED_AT), abs=0.01)


def test_with_no_recent_hires_all_actives_stand_in(placed):
    overrides = NO_CURVES | placed | {"funding": {}}
    result = valuation.compare(PLAN, variants={"New": new_tier("2026-01-01")}, overrides=overrides)
    note = result.as_json()["amendments"][0]["fiscal_note"]
    assert note["total_change"]["employer_contributions"] < 0
    assert any("No one was hired recently" in each for each in note["notes"])


def test_tiers_that_overlap_for_new_hires_leave_no_note_and_say_why(placed):
    overlapping = new_tier("2026-01-01") | {"tiers.main.includes": [{"hired_from": "1950-01-01"}]}
    result = valuation.compare(PLAN, variants={"New": overlapping}, overrides=DETERMINED | placed)
    assert result.as_json()["amendments"][0]["fiscal_note"] is None
    assert "overlaps tiers.main.includes" in " ".join(str(result).split())
