import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import valuation
from tests.outputs import assert_recalculates, pdf_text, workbook_values
from valuation import bundled
from valuation.api.forecast import first_policy
from valuation.cli.main import app
from valuation.engine.valuation import value_plan
from valuation.report.chapters.forecast import forecast_chapter
from valuation.report.charts import Fan
from valuation.report.forecast.document import forecast_document

SAMPLES = bundled.folder("sample_plans") / "forecasts"
TWO_TIERS = Path(__file__).parents[1] / "cases" / "two_tiers"
SMALL = {"forecast.paths": 100, "forecast.years": 6}


def test_the_command_writes_the_three_files(tmp_path, monkeypatch):
    settings = [word for key, value in SMALL.items() for word in ("--set", f"{key}={value}")]
    settings += ["--set", 'forecast.stress_tests=["Crash"]']
    command = ["forecast", str(SAMPLES / "oregon_like.toml"), *settings]
    monkeypatch.chdir(tmp_path)
    run = CliRunner().invoke(app, command)
    assert run.exit_code == 0 and "The plan is 73.3% funded" in run.output, run.output
    out = tmp_path / "output" / "oregon_like"
    results = json.loads((out / "forecast.json").read_text(), parse_constant=pytest.fail)
    measures = results["measures"]
    assert results["format"] == 1 and list(results["policies"]) == [
        "Rate collar",
        "Fixed at 25%",
        "Members share",
    ]
    assert measures["mean_employer_rate"] == approx(sum(measures["expected_employer_rate"]) / 6)
    assert measures["standard_errors"]["mean_employer_rate"] > 0 and measures["generational_ratio"] is None
    assert f"Mean employer rate {measures['mean_employer_rate']:.1%}" in pdf_text(out / "forecast.pdf")
    assert (
        approx(measures["cvar_of_contributions"])
        in workbook_values(out / "forecast.xlsx")["Measures"].values()
    )
    assert_recalculates(out / "forecast.xlsx", tmp_path)


def test_the_debt_rollover_sample_costs_33_percent_at_either_discount_rate():
    result = valuation.forecast_plan("debt_rollover", overrides=SMALL)
    for policy in ("Rollover at 6%", "Rollover at 4%"):
        assert result.projection(policy)["employer_rate"][:6].tolist() == approx([0.23] * 6)
    assert result.projection("Rollover at 4%")["aal"][0] > 1.3 * result.projection()["aal"][0]


def test_a_scenario_file_drives_the_forecast(tmp_path):
    (tmp_path / "returns.csv").write_text("year,calm,crash\n1,0.08,-0.98\n2,0.08,0.08\n")
    overrides = {"forecast.years": 2, "forecast.returns": {"file": str(tmp_path / "returns.csv")}}
    results = valuation.forecast_plan("biggs_3", overrides=overrides).as_json()
    assert results["paths"] == 2 and results["measures"]["pay_as_you_go_probability_by_year"] == [0.5, 0.5]
    assert len(results["run"]["hashes"]) == 2


def test_metro_and_its_section_in_the_valuation_report():
    plan = valuation.load_plan("metro", overrides=SMALL | {"forecast.cost.optimize": False})
    valued = value_plan(plan)
    prospects = first_policy(valued)
    assert (prospects.first.assumed.aal[0, 0], prospects.first.assumed.mvl[0, 0]) == approx(
        (valued.aal, valued.totals["mvl"])
    )
    fans = [block.title for block in forecast_chapter(prospects).blocks if isinstance(block, Fan)]
    assert fans == ["Funded ratio", "North ratio", "Employer rate"]
    assert forecast_chapter(first_policy(value_plan(valuation.load_plan(TWO_TIERS)))).needs


@pytest.mark.parametrize(
    ("forecast", "chapters"),
    [
        ({"years": 1, "stress_tests": []}, "summary outcomes full_funding projection basis"),
        (
            {
                "years": 100,
                "closed": True,
                "returns": {"scenario": "Lost decade"},
                "policies": {"=1+1": {"employer_rate": 0.0}, "B": {}},
            },
            "summary outcomes policies stress full_funding projection basis",
        ),
    ],
)
def test_a_report_has_the_chapters_that_its_forecast_supports(forecast, chapters):
    plan = valuation.load_plan(TWO_TIERS, overrides={"forecast": forecast, "assets.market_value": 30e6})
    document = forecast_document(valuation.forecast_plan(plan)._prospects, plan.origin, plan.report)
    assert [chapter.key for chapter in document.chapters] == chapters.split()


def test_a_scenario_file_with_an_outputs_name_is_not_written_over(tmp_path):
    file = tmp_path / "forecast.xlsx"
    pd.DataFrame({"year": [1, 2], "calm": [0.08, 0.08]}).to_excel(file, index=False)
    before = file.read_bytes()
    overrides = {"forecast.years": 2, "forecast.returns": {"file": str(file)}}
    with pytest.raises(valuation.InputError, match="would write over it"):
        valuation.forecast_plan("biggs_3", overrides=overrides).write(tmp_path, "xlsx")
    assert file.read_bytes() == before


def test_a_file_of_ratios_takes_no_census():
    run = CliRunner().invoke(app, ["forecast", "biggs_3", "--census", str(TWO_TIERS / "census.csv")])
    assert run.exit_code == 2 and "A file of ratios has no census" in run.output


def test_a_misspelled_sample_gets_the_nearest_name():
    with pytest.raises(valuation.InputError, match='Did you mean "debt_rollover"'):
        valuation.forecast_plan("debt_rolover")
