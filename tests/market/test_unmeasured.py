"""`[market] measure = false`: a valuation with no curves."""

import json
import re

import pandas as pd
import pytest

import valuation
from tests.outputs import pdf_text, workbook_values

OFF = {"market.measure": False}
MARKET_WORDS = re.compile(r"MVL|MVΔAB|North ratio|TIPS (?:curve|rate|\(real)|and TIPS|Market view|\bnan\b")


def words_in(workbook):
    return " ".join(str(each) for sheet in workbook_values(workbook).values() for each in sheet.values())


@pytest.fixture(scope="module")
def metro():
    return valuation.load_plan("metro", overrides=OFF | {"forecast.years": 5, "forecast.paths": 100})


def test_a_date_with_no_curve_is_refused_with_the_way_out_and_then_runs():
    moved = {"valuation_date": "2011-10-01"}
    with pytest.raises(valuation.InputError, match="measure = false"):
        valuation.load_plan("midwest", overrides=moved | {"market": {}})
    assert valuation.value(valuation.load_plan("midwest", overrides=moved | OFF)).totals["ean_aal"] > 0


def test_market_figures_are_null_and_the_rest_are_unmoved(metro, tmp_path):
    result = valuation.value(metro)
    result.write(tmp_path)
    found, measured = json.loads((tmp_path / "results.json").read_text()), valuation.value("metro").as_json()
    nulls = {"mvl": None, "mv_delta_ab": None}
    assert found["totals"] == measured["totals"] | nulls | {"north_ratio": None}
    for part in ("by_status", "by_group", "by_tier", "by_decrement"):
        assert found[part] == {name: totals | nulls for name, totals in measured[part].items()}
    assert (found["funding"], found["gasb"], found["warnings"]) == (measured["funding"], measured["gasb"], [])
    assert found["gain_loss"] == measured["gain_loss"] | {"mvl": None}
    assert found["market_measures"] is found["run"]["curves"] is None
    assert pd.read_csv(tmp_path / "members.csv")["mvl"].isna().all()

    report = pdf_text(tmp_path / "report.pdf")
    assert "The market value was not measured" in report
    assert not MARKET_WORDS.findall(f"{report} {words_in(tmp_path / 'valuation.xlsx')} {result}")


def test_the_other_commands_leave_the_market_out(metro, tmp_path):
    records = metro.census.records
    members = [records["id"][records["status"] == status].iloc[0] for status in ("active", "retired")]
    results = [
        *(valuation.explain(metro, member) for member in members),
        valuation.forecast_plan(
            "metro", overrides={**metro.origin.overrides, "forecast.cost.optimize": False}
        ),
        valuation.study_experience(metro),
        valuation.compare("midwest", variants={"Lower": {"economy.investment_return": 0.06}}, overrides=OFF),
    ]
    for number, result in enumerate(results):
        result.write(tmp_path / str(number), "xlsx")
        (workbook,) = (tmp_path / str(number)).glob("*.xlsx")
        text = f"{result} {words_in(workbook)}"
        assert not MARKET_WORDS.findall(text.replace('"TIPS"', ""))
        assert "Differs" not in text


def test_a_comparison_of_one_plan_with_and_one_without(tmp_path):
    result = valuation.compare("midwest", variants={"No curves": OFF})
    assert result.plans["mvl"].isna().tolist() == [False, True]
    assert "The market value is not measured for No curves" in result.warnings[0]
    result.write(tmp_path, "xlsx")


def test_convert_needs_the_market():
    with pytest.raises(valuation.InputError, match=r"market\.measure"):
        valuation.convert("midwest", overrides=OFF)
