"""Jobs: their figures, their files, and cancelling them."""

import os
import time
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import valuation
from tests.workbench.served import METRO, words
from valuation import bundled
from valuation.inputs.kept import Kept
from valuation.inputs.lineup import parse_variants
from valuation.inputs.plan_file import read_plan
from valuation.workbench import levers


def age(folder):
    for file in folder.iterdir():
        os.utime(file, (time.time() - 60,) * 2)


def test_levers_become_the_command_lines_settings_and_back():
    document = tomllib.loads(METRO)
    del document["tiers"]["reformed"]["cola"]
    shown = {
        "economy.investment_return": "6.55",
        "economy.inflation": "2.5",
        "forecast.fiscal_note_returns[1]": "-20%",
        "funding.amortization.method": "level_dollar",
        "tiers.legacy.normal_retirement[1].age": "65",
        "tiers.reformed.cola.rate": "1",
    }
    overrides = levers.overrides(document, {"levers": shown, "other": 'name="A; b"'})
    assert overrides == {
        "economy.investment_return": 0.0655,
        "forecast.fiscal_note_returns": [-0.2],
        "funding.amortization.method": "level_dollar",
        "tiers.legacy.normal_retirement": [{"age": 65, "service": 5}, {"age": 50, "points": 80}],
        "tiers.reformed.cola.kind": "fixed",
        "tiers.reformed.cola.rate": 0.01,
        "name": "A; b",
    }
    assert parse_variants([f"x: {levers.as_settings(overrides)}"]) == {"x": overrides}
    groups, other = levers.positions(document, overrides)
    placed = {each.key: each.shown(each.now) for group in groups.values() for each in group}
    assert (
        other == 'name="A; b"' and levers.overrides(document, {"levers": placed, "other": other}) == overrides
    )


def test_a_bad_year_costs_the_assets_what_it_should(tmp_path):
    plan = valuation.init_plan(tmp_path / "plan").file
    variants = {
        name: {"forecast.fiscal_note_returns": [rate]} for name, rate in (("Crash", -0.2), ("Same", 0.07))
    }
    notes = valuation.compare(plan, variants=variants).fiscal_notes
    assert notes["Same"]["change"].abs().max().max() == pytest.approx(0, abs=1e-6)
    # 27 points on $3 million, give or take what half a year's cash flows would have earned.
    first = notes["Crash"].iloc[0]
    flows = first["before"][["employer_contributions", "member_contributions", "benefit_payments"]].sum()
    assert first["change"]["unfunded_liability"] == pytest.approx(0.27 * 3e6, abs=0.27 * flows / 2)
    assert first["change"]["aal"] == 0 and first["change"]["north_ratio"] < 0
    forecast = valuation.forecast_plan(plan, overrides={"forecast.years": 30}).projection()
    assert notes["Crash"]["before"]["north_ratio"].tolist() == pytest.approx(
        forecast["north_ratio"].tolist()[1:]
    )


def test_a_file_is_read_again_only_if_it_has_changed(tmp_path):
    file, kept = valuation.init_plan(tmp_path / "plan").file, Kept(10)
    age(file.parent)
    first, again = (read_plan(file, kept=kept) for _ in range(2))
    assert again.groups["general"].withdrawal is first.groups["general"].withdrawal
    assert again.origin.hashes == read_plan(file).origin.hashes
    census = file.with_name("census.csv")
    census.write_text(census.read_text().replace("46000", "47000"))
    assert read_plan(file, kept=kept).census.numbers("salary")[0] == 47_000


def test_results_follow_a_change_made_elsewhere(served):
    plan = served.new_plan("followed")
    file = served.folder / plan
    for rate in ("0.07", "0.06"):
        file.write_text(file.read_text().replace("return = 0.07", f"return = {rate}"))
        age(file.parent)
        aal = f"{valuation.value(file).totals['ean_aal']:,.0f}"
        assert aal in served.work("results", plan=plan)["results"]
        assert aal in served.work("what_if", plan=plan)["today"]


def test_a_download_is_the_command_lines_file(served, tmp_path):
    plan = served.new_plan("downloads")
    ended = served.work("download", plan=plan, name="members.csv")
    reply = served.ask("GET", ended["download"])
    valuation.run(served.folder / plan, out=tmp_path, write="csv")
    assert reply.content == (tmp_path / "members.csv").read_bytes()
    assert reply.headers["Content-Disposition"].startswith("attachment")
    assert "valuation run downloads --write csv --out output/downloads" in words(ended["written"])
    assert served.ask("GET", ended["download"], signed_in=False).status == 401


def test_a_what_if_touches_no_file(served):
    def files():
        return {file: file.read_bytes() for file in served.folder.glob("**/untouched/*") if file.is_file()}

    plan = served.new_plan("untouched")
    served.work("download", plan=plan, name="results.json")
    before, moved = files(), {"plan": plan, "levers": {"economy.investment_return": "4"}}
    assert "Down" in served.work("what_if", **moved)["headline"]
    assert served.work("export", kind="json", **moved)["download"].endswith("what-if%2Fcomparison.json")
    assert any(file.name == "next_year.toml" for file in before) and files() == before
    refused = served.work("what_if", plan=plan, levers={"economy.investment_return": "70"})
    assert refused["done"] == "refused" and "economy.investment_return" in refused["problems"]


def test_a_warning_leads_to_its_key_and_can_be_accepted(served):
    plan = served.new_plan("doubtful")
    served.edit(plan, ["tiers", "standard", "multiplier"], "9%")
    assert "key=tiers.standard.multiplier" in served.work("review", plan=plan)["review"]
    served.edit(plan, ["accepted", "unusual_multiplier"], "The judges' plan.")
    found = served.work("review", plan=plan)["review"]
    assert "key=tiers.standard.multiplier" not in found and "The judges' plan." in words(found)


def test_long_work_shows_progress_and_is_cancelled(served):
    plan = served.new_plan("endless")
    returns = '{ volatility = 0.1, mean_is = "geometric" }'
    served.edit(plan, ["forecast"], f"{{ paths = 2_000_000, years = 100, returns = {returns} }}")
    job = served.post("/jobs", task="download", plan=plan, name="forecast.xlsx").json["job"]
    events = served.events(job)
    assert 0 < next(each["share"] for each in events if each.get("label") == "Simulating") < 1
    served.post(f"/jobs/{job}/cancel")
    assert list(events)[-1] == {"done": "cancelled"}
    assert served.work("member", plan=plan, id="0001")["done"] == "finished"
    assert not (served.folder / "output" / "endless").exists()


def test_a_health_plan_has_levers_of_its_own():
    document = tomllib.loads(METRO) | {
        "kind": "retiree_health",
        "coverage": {"medical": {"retiree_share": 0.4}},
    }
    moved = levers.overrides(document, {"levers": {"coverage.medical.retiree_share": "50"}})
    assert moved == {"coverage.medical.retiree_share": 0.5}


@pytest.mark.parametrize("ending", ["xlsx", "parquet"])
def test_a_plan_is_started_from_any_kind_of_file(served, tmp_path, ending):
    members = pd.read_csv(bundled.folder("templates") / "starter" / "census.csv")
    file = tmp_path / f"members.{ending}"
    (members.to_excel if ending == "xlsx" else members.to_parquet)(file, index=False)
    reply = served.ask(
        "POST", f"/start?name={ending}&date=2025-06-30&filename={file.name}", file.read_bytes()
    )
    assert list(served.events(reply.json["job"]))[-1] == {"done": "finished"}
    assert "15 rows" in served.work("census", plan=f"{ending}/plan.toml")["census"]


def test_a_file_that_is_no_census_leaves_nothing_behind(served):
    picture = (Path(__file__).parents[2] / "docs" / "report.png").read_bytes()
    reply = served.ask("POST", "/start?name=Picture&date=2025-06-30&filename=a.png", picture)
    assert list(served.events(reply.json["job"]))[-1]["done"] == "refused"
    assert not (served.folder / "picture").exists()


def test_a_scenario_is_kept_under_one_name(served):
    plan = served.new_plan("kept")
    lower, higher = ({"plan": plan, "levers": {"economy.investment_return": rate}} for rate in ("6", "8"))
    assert served.post("/keep", name="Mine", **lower).json["go"].endswith("scenario=Mine")
    assert served.post("/keep", name="Mine", **higher).status == 400
    file = served.folder / "scenarios" / "kept.toml"
    assert tomllib.loads(file.read_text()) == {"Mine": {"economy.investment_return": 0.06}}
    served.post("/forget", plan=plan, name="Mine")
    assert tomllib.loads(file.read_text()) == {}
