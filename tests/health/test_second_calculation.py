"""The engine beside the plain valuation, on every key of a health plan."""

import pytest

import valuation
from tests.health.random_plans import CASE, write_random_plan
from tests.reference.agreement import assert_agrees
from valuation.engine.projection import PROJECTED
from valuation.engine.valuation import value_plan
from valuation.model.assumptions.group import InService
from valuation.model.formulas.search import entries
from valuation.model.health import costs, coverage
from valuation.model.health.group import Participation

SEEDS = range(10)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_two_agree_and_the_parts_add_up(seed, tmp_path):
    write_random_plan(seed, tmp_path)
    plan = valuation.load_plan(tmp_path)
    valued = value_plan(plan)
    assert_agrees(plan, valued)
    assumed, result = valued.assumed, valuation.value(plan)
    assert assumed.basis.present_value(assumed.payments(PROJECTED)) == pytest.approx(valued.totals["pvfb"])
    for lines in result.health.values():
        for measure in ("pvfb", "ean_aal", "ean_nc", "mvl"):
            assert sum(each[measure] for each in lines.values()) == pytest.approx(valued.totals[measure])
    implicit = result.health["by_subsidy"]["implicit"]["pvfb"]
    assert assumed.basis.present_value(assumed.implicit_subsidy()) == pytest.approx(implicit)


def test_the_seeds_use_every_key(tmp_path):
    used = {key.rpartition(".")[2] for seed in SEEDS for key, _ in entries(write_random_plan(seed, tmp_path))}
    sections = (coverage.Coverage, coverage.Medicare, coverage.Pool, coverage.DeferredCover, Participation)
    assert {key for each in sections for key in each.model_fields} - InService.model_fields.keys() <= used


def test_the_audit_passes_the_case_and_finds_a_planted_error(monkeypatch):
    assert valuation.audit_plan(CASE, members=12).agrees
    index = costs.Trending.index
    monkeypatch.setattr(costs.Trending, "index", lambda *terms: index(*terms) * 1.0001)
    assert not valuation.audit_plan(CASE, members=12).agrees
