"""Valuations every second year."""

import re
import tomllib
from pathlib import Path

import pytest
from pytest import approx

import valuation
from tests.funding.years import FIRST, a_year_on, failed_checks, first_census, merged, run_year, write_year
from tests.gasb.worked import copy_of

FIRST_YEAR = {
    "opening_market_value": 1_000_000,
    "employer_contributions": 40_000,
    "benefit_payments": 50_000,
    "investment_income": 70_000,
}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    root = copy_of("biennial", tmp_path_factory.mktemp("case"))
    valuation.run(root / "2023", out=root / "2023/out", write="json")
    return root / "2025"


def two_years_on(case, **overrides):
    return valuation.value(
        valuation.load_plan(case, overrides={"assets.year_before": FIRST_YEAR} | overrides)
    )


def test_a_closed_period_counts_down_two_years(case):
    result = two_years_on(case)
    (base,) = result.funding["bases"]
    assert (base["years_left"], round(base["balance"]), round(base["payment"])) == (18, 116_218, 11_169)
    assert (result.warnings, result.gain_loss, failed_checks(result)) == ([], None, [])


def test_each_year_has_its_own_layer_of_investment_gains(case):
    smoothing = {"years": 5, "cash_flow_timing": "middle"}
    gains = 70_000 - 0.07 * 995_000, 75_000 - 0.07 * 1_055_000
    funding = two_years_on(case, **{"assets.smoothing": smoothing}).funding
    assert funding["actuarial_value_of_assets"] == approx(1_125_000 - 0.6 * gains[0] - 0.8 * gains[1])


def test_the_losses_of_both_years_earn_interest_to_the_valuation(case):
    change = two_years_on(case)._funding.unfunded_change
    # Pensions are paid at the year's start, and contributions at mid-year.
    assets = 1_000_000
    for _ in range(2):
        assets = (assets - 50_000) * 1.07 + 40_000 * 1.07**0.5
    assert change.investment_loss == approx(assets - 1_125_000)
    assert (change.opening, change.closing) == approx((123_605, 116_218), abs=1)


@pytest.mark.parametrize(
    ("year_before", "message"),
    [
        (None, "year_before: .* with assets of 1,000,000, but .* opens a year later, at 1,060,000"),
        (FIRST_YEAR | {"investment_income": 60_000}, "to 1,050,000, but the next year opens at 1,060,000"),
        (
            FIRST_YEAR | {"opening_market_value": 990_000, "investment_income": 80_000},
            "opens at 990,000, but last year closed at 1,000,000",
        ),
    ],
)
def test_years_that_do_not_meet_are_refused_with_both_figures(case, year_before, message):
    with pytest.raises(valuation.InputError, match=message):
        valuation.load_plan(case, overrides={"assets.year_before": year_before} if year_before else {})


@pytest.mark.parametrize(
    "settings",
    [
        {"assets": {"smoothing": {}}},
        {"assets": {"smoothing": {"method": "share_of_gap"}}, "funding": {"amortization": {"lag": 1}}},
        {"funding": {"amortization": {"period": "closed", "years": 1}}},
        {"method": {"cost_method": "frozen_initial_liability"}},
    ],
)
def test_skipping_a_valuation_changes_neither_the_assets_nor_the_first_base(tmp_path, settings):
    census, settings = first_census(), merged(settings, {"method": {"payments": "annual"}})
    first = run_year(tmp_path, FIRST, census, settings)
    census, between = a_year_on(first, census, earned=0.01)
    census, after = a_year_on(run_year(tmp_path, FIRST + 1, census, settings, between), census, earned=0.1)
    annual = run_year(tmp_path, FIRST + 2, census, settings, after).funding

    skipped = {
        "prior": f"../{FIRST}/out/next_year.toml",
        "assets": {"year_before": between["assets"]["year"]},
    }
    result = run_year(tmp_path, FIRST + 2, census, settings, merged(after, skipped))
    assert result.funding["actuarial_value_of_assets"] == approx(annual["actuarial_value_of_assets"])
    assert result.funding["bases"][0] == approx(annual["bases"][0], abs=0.05)
    assert failed_checks(result) == []
    history = tomllib.loads((tmp_path / f"{FIRST + 2}/out/next_year.toml").read_text())["history"]
    assert [year.get("rolled_forward") for year in history] == [None, True]

    with pytest.raises(valuation.InputError, match="only one year has passed"):
        valuation.load_plan(
            write_year(tmp_path, FIRST + 2, census, settings, after, {"assets": skipped["assets"]})
        )


def test_the_manuals_roll_forward_changes_nothing_but_the_date(tmp_path):
    root = copy_of("biennial", tmp_path)
    with (root / "2023/plan.toml").open("a") as file:
        file.write("\n[gasb]\nmunicipal_rate = 0.04\n")
    first = valuation.run(root / "2023", out=root / "2023/out", write="json")
    manual = (Path(__file__).parents[2] / "docs/year-to-year.md").read_text("utf-8")
    (root / "2024").mkdir()
    (root / "2024/plan.toml").write_text(
        re.findall(r"```toml\n(# 2024/plan.toml.*?)```", manual, re.DOTALL)[0]
    )
    with pytest.raises(valuation.InputError, match="which this run would replace"):
        valuation.run(root / "2024", out=root / "2023/out", write="json")
    for _ in range(2):
        result = valuation.run(root / "2024", out=root / "2024/out", write="json")
    assert result.gasb["tpl"] == approx((first.gasb["tpl"] + first.totals["ean_nc"]) * 1.07 - 50_000 * 1.035)
    assert result.funding == first.funding
    # The same mortality file is now named by another path.
    assert result._gasb.year.changes.listed == ()
    assert "Rolled forward to June 30, 2024" in str(result)
