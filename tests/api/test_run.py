import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import valuation

CASE = Path(__file__).parents[1] / "cases" / "two_tiers"
EXPECTED = pd.read_csv(CASE / "expected.csv", dtype={"id": str})
MEASURES = list(EXPECTED.columns[2:])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    valuation.run(CASE, out=folder, write="csv,json")
    return folder


def test_members_csv(out):
    members = pd.read_csv(out / "members.csv", dtype={"id": str})
    assert list(members.columns) == [*EXPECTED.columns, "ean_rate"]
    pd.testing.assert_frame_equal(members[EXPECTED.columns], EXPECTED, rtol=0, atol=0.01)


def test_results_json(out):
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    totals, census = results["totals"], pd.read_csv(CASE / "census.csv")
    assert results["format"] == 1
    assert list(totals) == [
        *MEASURES,
        "members",
        "payroll",
        "pv_member_contributions",
        "normal_cost_rate",
        "market_value_of_assets",
        "north_ratio",
    ]
    assert [totals[key] for key in MEASURES] == pytest.approx(EXPECTED[MEASURES].sum().tolist())
    assert totals["members"] == census["weight"].sum()
    assert totals["payroll"] == pytest.approx(
        (census["salary"] * census["weight"])[census["status"] == "active"].sum()
    )
    assert totals["north_ratio"] == pytest.approx(70e6 / EXPECTED["mvl"].sum())
    for status, sums in EXPECTED.groupby("status")[MEASURES].sum().iterrows():
        assert list(results["by_status"][status]) == list(totals)[:-2]
        assert results["by_status"][status]["mvl"] == pytest.approx(sums["mvl"])
    record = results["run"]
    assert record["version"] == valuation.__version__
    assert record["settings"]["economy"]["investment_return"] == 0.07
    for name in ("plan.toml", "census.csv", "treasury.csv", "withdrawal.csv"):
        assert record["hashes"][name] == hashlib.sha256((CASE / name).read_bytes()).hexdigest()


def test_the_result_prints_both_views():
    result = valuation.value(CASE)
    for text in (str(result), result._repr_html_()):
        assert f"${EXPECTED['mvl'].sum():,.0f}" in text
        assert f"{70e6 / EXPECTED['ean_aal'].sum():.1%}" in text


def test_a_refused_run_reports_everything_and_leaves_earlier_outputs(out):
    before = {file: file.read_bytes() for file in out.iterdir()}
    with pytest.raises(valuation.InputError, match=r"--write.*\n.*investment_return"):
        valuation.run(CASE, out=out, write="pptx", overrides={"economy.investment_return": 7})
    assert {file: file.read_bytes() for file in out.iterdir()} == before


def test_a_census_called_members_csv_is_not_written_over(tmp_path):
    census = shutil.copy(CASE / "census.csv", tmp_path / "members.csv")
    with pytest.raises(valuation.InputError, match="one of the plan's inputs"):
        valuation.run(CASE, out=tmp_path, write="csv", census=census)
    assert census.read_bytes() == (CASE / "census.csv").read_bytes()


def test_the_command_loads_no_renderer_for_json_and_csv(tmp_path):
    script = f"""
import atexit, sys
from valuation.cli.main import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
sys.argv = ["valuation", "run", {str(CASE)!r}, "--write", "csv,json", "--set", "economy.inflation=0.03"]
main()
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path, check=True
    )
    assert "North ratio" in done.stdout
    results = json.loads((tmp_path / "output" / "two_tiers" / "results.json").read_text(encoding="utf-8"))
    assert results["run"]["overrides"] == {"economy.inflation": 0.03}
    loaded = set(done.stderr.split())
    assert "valuation.report.data_files" in loaded
    assert not loaded & {
        "matplotlib",
        "weasyprint",
        "jinja2",
        "xlsxwriter",
        "openpyxl",
        "valuation.report.exhibits",
    }
