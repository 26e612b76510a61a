"""A city whose year ends after the measurement date, with last year typed in."""

import pytest
from typer.testing import CliRunner

import valuation
from tests.funding.years import chapters
from tests.gasb.worked import codes, table, words_of
from valuation.cli.main import app

CITY = """
extends = "plan.toml"
funding.amortization = { years = 20 }
gasb.municipal_rate = 0.052

[assets.year]
opening_market_value = 2_820_000
employer_contributions = 54_000
investment_income = 267_000
benefit_payments = 141_000

[prior]
valuation_date = 2024-06-30
investment_return = 0.07
aal = 3_240_000
normal_cost = 60_000
market_value_of_assets = 2_820_000

[prior.gasb]
measurement_date = 2024-06-30
discount_rate = 0.07
tpl = 3_240_000
fiduciary_net_position = 2_820_000
next_service_cost = 60_000
"""
NOW, LAST = "gasb.contributions_after_measurement", "prior.gasb.contributions_after_measurement"


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("city") / "city"
    assert CliRunner().invoke(app, ["init", str(folder)]).exit_code == 0
    (folder / "city.toml").write_text(CITY)
    return lambda keys: valuation.value(valuation.load_plan(folder / "city.toml", overrides=keys))


@pytest.mark.parametrize(
    ("keys", "missing"),
    [
        ({}, None),
        ({NOW: 56_000}, LAST),
        ({LAST: 54_000}, NOW),
        ({NOW: 56_000, LAST: 54_000}, None),
        ({NOW: 56_000, LAST: 0}, None),
        ({NOW: 0, LAST: 54_000}, None),
    ],
)
def test_later_contributions_given_for_one_year_alone_are_questioned(city, keys, missing):
    result = city(keys)
    assert codes(result) == ["later_contributions_unstated"] * bool(missing)
    assert not missing or f" {missing}" in str(result.warnings[0]).replace("'", " ")


def test_the_entry_credits_what_was_paid_in_the_citys_own_year(city):
    blocks = chapters(city({NOW: 56_000, LAST: 54_000}))["gasb"].blocks
    assert table(blocks, "Journal entry")["Contributions paid in the fiscal year"][1] == pytest.approx(56_000)


@pytest.mark.parametrize(("books", "lags"), [("2026-06-30", True), ("2025-06-30", False)])
def test_the_run_off_says_in_which_year_the_city_books_it(city, books, lags):
    words = words_of(chapters(city({"gasb.employer_year_end": books}))["gasb"].blocks)
    assert ("the amount for 2026 in its year ending June 30, 2027" in words) == lags


def test_the_terminal_shows_the_liability_and_the_expense_or_what_that_needs(city):
    result = city({})
    shown, gasb = repr(result), result.as_json()["gasb"]
    for amount in (gasb["npl"], gasb["tpl_at_lower_rate"] - 3_000_000, gasb["pension_expense"]):
        assert f"${abs(amount):,.0f}" in shown.partition("GASB 67 and 68")[2]
    assert "Trend" not in shown
    assert "need last year’s GASB figures" in repr(city({"prior": False}))
