"""Each command works on a retiree health plan, or says why it does not apply."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

import valuation
from valuation.engine.valuation import value_plan
from valuation.forecast.entrants import hired_in

CASE = Path(__file__).parents[1] / "cases" / "health"
DENTAL = "tiers.subsidized.coverage.dental"


@pytest.fixture(scope="module")
def health(tmp_path_factory):
    """Beside the starter pension plan."""
    folder = tmp_path_factory.mktemp("starter")
    valuation.init_plan(folder)
    return valuation.init_plan(folder, health=True).file


def test_a_new_health_plan_runs_without_a_warning(tmp_path, health):
    for file in (valuation.init_plan(tmp_path, health=True).file, health):
        result = valuation.value(file, strict=True)
        assert (result.plan.kind, result.totals["pvfb"] > 0) == ("retiree_health", True)
    assert health.name == "health.toml"
    with pytest.raises(valuation.InputError, match="It is there already"):
        valuation.init_plan(health.parent, health=True)


def test_the_name_says_once_that_it_is_made_up(health):
    assert valuation.load_plan(health).name == "Starter Plan: retiree health (made-up provisions)"


def test_next_year_without_a_trust(tmp_path):
    valuation.init_plan(tmp_path)
    with valuation.init_plan(tmp_path, health=True).file.open("a") as file:
        file.write("[gasb]\nmunicipal_rate = 0.045\ncontributions_after_measurement = 9_000\n")
        file.write("paid_directly = { benefit_payments = 20_000, implicit_subsidy = 4_000 }\n")
    valuation.run(tmp_path / "health.toml", out=tmp_path / "out", write="json")

    def next_year(keys):
        file = tmp_path / "next.toml"
        file.write_text(
            f'extends = "health.toml"\nvaluation_date = 2026-06-30\nprior = "out/next_year.toml"\n{keys}'
        )
        result = valuation.value(file)
        return result, [each["message"] for each in result.warnings if each["code"] == "same_as_last_year"]

    _, (paid, after, rate) = next_year("")
    assert "gasb.paid_directly.benefit_payments: It is $20,000, as it was last year" in paid
    assert "gasb.contributions_after_measurement: It is $9,000" in after
    assert "gasb.municipal_rate: It is 4.5%" in rate
    result, left_over = next_year(
        "economy.investment_return = 0.047\n[gasb]\nmunicipal_rate = 0.047\n"
        "contributions_after_measurement = 9_500\npaid_directly.benefit_payments = 21_000"
    )
    assert left_over == []
    names = [each["name"] for each in result.changes["items"]]
    assert "Discount rate" in names and "Investment return" not in names


def test_the_two_promises_add_up(health):
    pension, cover = (valuation.value(each).totals for each in (health.parent, health))
    result = valuation.compare(health)
    (both,) = result.together
    assert result.amendments.empty
    assert both["aal"] == pytest.approx(pension["ean_aal"] + cover["ean_aal"])
    assert both["market_deficit"] == pytest.approx(pension["mvl"] + cover["mvl"] - 3_000_000)
    assert "Pension and retiree health together" in repr(result)
    assert len(result.write(health.parent / "out", "xlsx").files) == 1


@pytest.mark.parametrize("member", ["00089", "00090", "00133", "00128"])
def test_the_explained_costs_are_those_that_are_paid(member):
    capped = {
        "tiers.subsidized.coverage.medical.cap": "=100 * service",
        "method.payments": "annual",
    }
    explained = valuation.explain(CASE, member, overrides=capped)
    costs = [
        each for each in explained._sheets.main + explained._sheets.rest if "a year’s cost" in each.title
    ]
    first_year = sum(each.rows[0][-1].value for each in costs if each.rows[0][0].value == 0)
    assert first_year == pytest.approx(explained.years["assumed_at_start"][0])


def test_a_new_hire_has_the_costs_of_the_year_of_hire():
    flat = {f"tiers.{tier}.coverage.medical": False for tier in ("subsidized", "access_only")}
    flat["census.codes"] = {
        column: {"medical": "dental", "medical+dental": "dental"}
        for column in ("coverage", "spouse_coverage")
    }
    later = {f"{DENTAL}.{key}": 540 * 1.04**7 for key in ("claims", "premium")}
    profile = pd.DataFrame(
        [
            {
                "group": "general",
                "tier": "subsidized",
                "sex": "F",
                "age": 35,
                "salary": 5e4,
                "weight": 1.0,
                "since": 0,
            }
        ]
    )
    hired = hired_in(valuation.load_plan(CASE, overrides=flat), profile, 7, 0.03)
    restated = hired.model_copy(update={"tiers": valuation.load_plan(CASE, overrides=flat | later).tiers})
    assert hired.valuation_date == date(2032, 6, 30)
    assert value_plan(hired).totals["pvfb"] == pytest.approx(value_plan(restated).totals["pvfb"])


def test_convert_says_why_it_does_not_apply():
    for plan in (CASE, valuation.load_plan(CASE)):
        with pytest.raises(valuation.InputError, match="does not apply to retiree health"):
            valuation.convert(plan)


def test_payments_of_both_signs_have_an_equivalent_rate(tmp_path):
    """Those with access alone pay more for dental cover than it costs, for life."""
    census = pd.read_csv(CASE / "census.csv", dtype=str)
    census[census["tier"] == "access_only"].to_csv(tmp_path / "census.csv", index=False)
    flat = {"market.treasury": 0.04, "market.tips": 0.02}
    result = valuation.value(valuation.load_plan(CASE, census=tmp_path / "census.csv", overrides=flat))
    assert result.cash_flows["accrued_market"].min() < 0 < result.totals["mvl"]
    assert result.market_measures["sensitivity"]["single_equivalent_rate"] == pytest.approx(0.04)
