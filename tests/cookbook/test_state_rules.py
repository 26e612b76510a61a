"""The states' recipes, as printed, give the figures that the page quotes."""

from pytest import approx

import valuation
from tests.cookbook.recipes import STATE_RULES, write_recipe
from valuation.report.document import Signature


def test_massachusetts(tmp_path):
    result = valuation.value(write_recipe(STATE_RULES["Massachusetts"], tmp_path))
    funding = result.funding
    assert (funding["determined_contribution"], funding["determined_for"]) == (approx(46_800), "2027-06-30")
    assert 2025 + funding["years_to_full_funding"] <= 2038
    assert result.warnings == []


def test_florida(tmp_path):
    result = valuation.value(write_recipe(STATE_RULES["Florida"], tmp_path))
    funding = result.funding
    assert (funding["amortization_growth"], funding["determined_for"]) == (0.0151, "2027-09-30")
    assert funding["determined_contribution"] - funding["due_from_employers"] == approx(7_500)
    (statement,) = (each for each in result._document().chapters if each.key == "own")
    assert isinstance(statement.blocks[-1], Signature)
    assert result.warnings == []
