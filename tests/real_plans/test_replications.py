"""Texas and Florida, from their reports' tables. The figures in docs/validation.md must be today's."""

import json
from pathlib import Path

import pandas as pd
import pytest

import valuation
from tests.real_plans import comparison, florida, replicate, texas
from tests.reference.agreement import assert_agrees
from valuation.engine.valuation import value_plan

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


def assert_a_sample_agrees_with_the_plain_valuation(plan):
    sample = plan.model_copy(update={"census": plan.census.select(slice(0, None, len(plan.census) // 12))})
    assert_agrees(sample, value_plan(sample))


@pytest.fixture(scope="module")
def texas_run(reference_data, tmp_path_factory):
    data, out = reference_data / "real_plans" / "texas_trs_2024", tmp_path_factory.mktemp("replications")
    replicate.main([str(data), str(out), "--write", "json"])
    return valuation.value(out / data.name), data, out / data.name


def test_texas_has_the_reports_members_and_pay(texas_run):
    result, data, folder = texas_run
    report, census = texas.published(data), result.plan.census
    by_status = json.loads((folder / "results.json").read_text())["by_status"]
    assert by_status["active"]["members"] == pytest.approx(report["active_count"])
    assert sum(by_status[status]["members"] for status in comparison.IN_PAY) == pytest.approx(
        report["in_pay_count"]
    )
    totals = census.records[["salary", "benefit"]].mul(census.records["weight"], axis=0).sum()
    assert totals["salary"] == pytest.approx(report["active_annualized_salaries"], rel=1e-5)
    assert totals["benefit"] == pytest.approx(report["in_pay_annual_benefits"])


def test_texas_has_the_reports_sample_death_rates(texas_run):
    result, data, _ = texas_run
    sample, mortality = pd.read_csv(data / "mortality_sample.csv"), result.plan.groups["members"].mortality
    for status, role, oldest in (
        ("active", "employee", 60),
        ("healthy_retiree", "retiree", 100),
        ("disabled_retiree", "disabled", 70),
    ):
        rows = sample[(sample["status"] == status) & (sample["age"] <= oldest)]
        for sex, column in enumerate(("female", "male")):
            rates = mortality.rates(role, sex, rows["age"], rows["calendar_year"])
            assert rates == pytest.approx(rows[column].to_numpy(), rel=1e-3, abs=1e-6)


def test_texas_misses_only_the_target_that_the_page_explains(texas_run):
    result, data, _ = texas_run
    targets = {label: line for label, line in comparison.texas_lines(result, data).items() if line.target}
    assert len(targets) == 6
    assert [label for label, line in targets.items() if abs(line.gap) > line.target] == ["Total AAL"]
    assert comparison.texas_table(result, data) in PAGE.read_text(encoding="utf-8")
    assert_a_sample_agrees_with_the_plain_valuation(result.plan)


def test_florida_has_the_reports_members_and_the_pages_figures(reference_data, tmp_path):
    data = reference_data / "real_plans" / "florida_frs_2022"
    florida.build(data, tmp_path)
    result = valuation.value(tmp_path)
    others = pd.read_csv(data / "inactives.csv")
    counts = others.groupby(others["type"].str.split("_").str[0])["count"].sum().to_dict()
    counts["active"] = pd.read_csv(data / "actives.csv")["count"].sum()
    assert {status: sums["members"] for status, sums in result.by_status.items()} == pytest.approx(counts)
    assert comparison.florida_table(result, data) in PAGE.read_text(encoding="utf-8")
    assert_a_sample_agrees_with_the_plain_valuation(result.plan)


def test_the_data_may_be_named_at_any_of_three_levels(tmp_path, capsys):
    folders = {name: tmp_path / "real_plans" / name for name in replicate.PLANS}
    for name, folder in folders.items():
        folder.mkdir(parents=True)
        (folder / replicate.PLANS[name][2]).touch()
    assert replicate.find_plans(tmp_path) == replicate.find_plans(tmp_path / "real_plans") == folders
    for name, folder in folders.items():
        assert replicate.find_plans(folder) == {name: folder}
    with pytest.raises(SystemExit, match="2"):
        replicate.main([str(tmp_path / "elsewhere"), str(tmp_path)])
    assert "holds neither" in capsys.readouterr().err
