"""`valuation audit`, as a user runs it."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import valuation
from tests.cookbook.recipes import write_recipe
from tests.reference.agreement import value_plainly
from valuation.audit import keys
from valuation.cli.main import app
from valuation.engine import valuation as engine
from valuation.engine.basis import Basis
from valuation.model.assumptions.method import Method
from valuation.model.formulas import operators
from valuation.model.provisions import in_service
from valuation.model.provisions.retirement import EarlyRetirement
from valuation.model.provisions.supplement import Supplement

CASES = Path(__file__).parents[1] / "cases"
PLAN = """
[tiers.main]
pension = "=min(2% * service, 60%) * average_pay"
early_retirement = { eligibility = [{ age = 55, service = 10 }], reduction_per_year = 0.04 }
supplement = { amount = 1200, end_age = 65 }
cola = { kind = "cpi" }
"""


@pytest.fixture
def plan(tmp_path):
    return write_recipe({"recipe.toml": PLAN}, tmp_path)


def audited(plan, *options, write="json"):
    out = plan.parent / "out"
    done = CliRunner().invoke(app, ["audit", str(plan), "--out", str(out), "--write", write, *options])
    found = out / "audit.json"
    return done, json.loads(found.read_text()) if found.exists() else None


def test_it_agrees_and_writes_its_record(plan):
    done, found = audited(plan, write="pdf,xlsx,json,html")
    assert (done.exit_code, found["agrees"]) == (0, True)
    assert {line["id"] for line in found["members"]} == {"1", "2", "3"}
    page = (plan.parent / "out" / "audit.html").read_text(encoding="utf-8")
    assert all(
        words in page for words in ("The two calculations agree", "ASOP No. 56", "would not show here")
    )


def wrap(patch, owner, name, change):
    usual = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **named: change(usual(*args, **named)))


def swap_decrements(patch):
    usual, other = in_service.on_exits, {"death": "disability", "disability": "death"}
    patch.setattr(in_service, "on_exits", lambda exits, name, own: usual(exits, other.get(name, name), own))


def swap_min_and_max(patch):
    usual = operators._in_pairs
    patch.setattr(operators, "_in_pairs", lambda _, args: usual("max", args))


PLANTED = {
    "payments in arrears": lambda patch: patch.setattr(Method, "in_advance", 11 / 24),
    "min as max": swap_min_and_max,
    "a reduction 0.1% off": lambda patch: wrap(patch, EarlyRetirement, "kept", lambda kept: kept * 0.999),
    "a supplement a year too long": lambda patch: wrap(
        patch, Supplement, "benefit", lambda own: replace(own, payment=own.payment.on(end_age=66))
    ),
    "market inflation a basis point off": lambda patch: wrap(
        patch, Basis, "on_curves", lambda basis: replace(basis, inflation=basis.inflation + 1e-4)
    ),
    "one method's cost for another's": lambda patch: patch.setitem(
        engine._COLUMNS, "puc_nc", engine._COLUMNS["tuc_nc"]
    ),
    "benefits under the wrong decrement": swap_decrements,
}


@pytest.mark.parametrize("error", PLANTED)
def test_an_error_planted_in_the_engine_makes_it_fail(error, plan, monkeypatch):
    PLANTED[error](monkeypatch)
    done, found = audited(plan)
    assert (done.exit_code, found["agrees"], found["not_valued"]) == (1, False, [])
    assert "The two calculations differ" in done.output and "The widest differences" in done.output


def test_a_key_that_it_does_not_know_is_named_and_fails(plan, monkeypatch):
    monkeypatch.setitem(keys.READ, "Supplement", "amount dollars_per_year")
    done, _ = audited(plan)
    assert done.exit_code == 1
    assert "not complete" in done.output and "tiers.main.supplement.end_age" in done.output


def test_a_benefit_that_nobody_has_is_named(plan):
    done, found = audited(plan, "--set", "tiers.main.drop={ years = 3, interest = 0.02 }")
    assert (done.exit_code, found["benefits"]["main"]["drop"]) == (0, 0)
    assert "not checked: main: drop." in done.output


def test_with_no_market_view_its_figures_are_left_out(plan):
    done, found = audited(plan, "--set", "market.measure=false")
    assert done.exit_code == 0 and "at market" not in done.output
    assert not {"mvl", "mv_delta_ab"} & {line["measure"] for line in found["members"] + found["sums"]}


@pytest.mark.parametrize(
    "options",
    [("--members", "0"), ("--seed", "-1"), ("--strict", "--set", "groups.staff.drop_entry=0.1")],
)
def test_what_is_refused_writes_nothing(plan, options):
    done, found = audited(plan, *options)
    assert (done.exit_code, found) == (2, None)


def test_the_sample_covers_the_census_and_follows_the_seed():
    plan = valuation.load_plan(CASES / "two_tiers")
    few, again, other = (valuation.audit_plan(plan, members=1, seed=seed).members for seed in (0, 0, 1))
    kinds = ["status", "group", "tier"]
    assert set(few[kinds].itertuples(index=False)) == set(plan.census.records[kinds].itertuples(index=False))
    assert set(few["id"]) == set(again["id"]) != set(other["id"])
    assert few["id"].nunique() < len(plan.census) / 4


@pytest.mark.parametrize("case", ["plain", "two_tiers", "formulas"])
@pytest.mark.parametrize(
    ("timing", "file"), [("beginning", "expected.csv"), ("middle", "expected_middle.csv")]
)
def test_the_plain_valuation_itself_matches_the_worked_cases(case, timing, file):
    plan = valuation.load_plan(CASES / case, overrides={"method.decrement_timing": timing})
    some = plan.census.select(slice(int(timing == "middle"), None, len(plan.census) // 12))
    members = value_plainly(plan.model_copy(update={"census": some}))
    expected = pd.read_csv(CASES / case / file, dtype={"id": str}).set_index("id").loc[members.index]
    for column in expected.columns.drop("status"):
        assert members[column].to_numpy() == pytest.approx(expected[column].to_numpy(), rel=1e-6, abs=0.01)
