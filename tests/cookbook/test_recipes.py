"""Every recipe, as printed, against the plain valuation."""

from io import StringIO

import pandas as pd
import pytest

import valuation
from tests.cookbook.recipes import BASE, RECIPES, write_recipe
from tests.reference.agreement import assert_agrees, value_plainly
from valuation.engine.valuation import value_plan


@pytest.fixture(scope="module")
def base_totals(tmp_path_factory):
    return value_plan(
        valuation.load_plan(write_recipe({"recipe.toml": ""}, tmp_path_factory.mktemp("base")))
    ).totals


def without_the_recipe(census, folder):
    """The base plan's totals for a recipe's own members, less the columns that the recipe is about."""
    members = pd.read_csv(StringIO(census)).replace({"status": {"drop": "retired"}})
    members.filter(BASE["census.csv"].partition("\n")[0].split(",")).to_csv(
        folder / "census.csv", index=False
    )
    return value_plan(valuation.load_plan(folder)).totals


@pytest.mark.parametrize("title", RECIPES)
def test_recipe_agrees_with_the_plain_valuation_and_changes_the_result(title, base_totals, tmp_path):
    plan = valuation.load_plan(write_recipe(RECIPES[title], tmp_path))
    valued = value_plan(plan)
    assert_agrees(plan, valued)
    own_census = RECIPES[title].get("members.csv")
    before = without_the_recipe(own_census, tmp_path) if own_census else base_totals
    assert abs(valued.totals["ean_aal"] - before["ean_aal"]) > 1


@pytest.mark.parametrize(
    ("title", "tiers"),
    [
        ("Tiers by a census column", ["new", "main"]),
        ("Tiers by hire date, with grandfathering", ["main", "main", "new", "new"]),
    ],
)
def test_members_are_put_in_their_tiers(title, tiers, tmp_path):
    assert list(valuation.load_plan(write_recipe(RECIPES[title], tmp_path)).census.records["tier"]) == tiers


def test_bands_and_sample_ages_give_the_rates_between(tmp_path):
    def group(title):
        return valuation.load_plan(write_recipe(RECIPES[title], tmp_path)).groups["staff"]

    banded = group("Rates in age bands").retirement.at(sex=[0, 1, 1, 0], age=[40, 60, 64, 75])
    assert banded == pytest.approx([0.12, 0.16, 0.16, 0.30])
    sampled = group("Rates at sample ages").disability.at(age=[20, 40, 55, 70])
    assert sampled == pytest.approx([0.0002, 0.0006, 0.0036, 0.0072])


def test_a_blend_averages_its_tables_and_keeps_above_its_floor(tmp_path):
    file, ages = write_recipe(RECIPES["A blend of mortality tables, with a floor"], tmp_path), [45, 85]

    def rates(file, **overrides):
        mortality = valuation.load_plan(file, overrides=overrides).groups["staff"].mortality
        return mortality.rates("disabled", 0, ages, 2025)

    mean = 0.8 * rates(tmp_path) + 0.2 * rates(tmp_path, **{"groups.staff.mortality": "PubS-2010"})
    assert mean[0] < 0.03 < mean[1]
    assert rates(file) == pytest.approx([0.03, mean[1]])


def test_the_cost_of_ad_hoc_increases_is_shown_apart(base_totals, tmp_path):
    result = valuation.value(write_recipe(RECIPES["Ad hoc or return-linked increases"], tmp_path))
    for column in ("pvfb", "ean_aal", "mvl"):
        assert result.ad_hoc_cola[column] == pytest.approx(result.totals[column] - base_totals[column])


def test_compare_prices_an_amendment(tmp_path):
    file = write_recipe(RECIPES["An amendment"], tmp_path)
    after, before = (value_plainly(valuation.load_plan(plan)).sum() for plan in (file, tmp_path))
    change = valuation.compare(file).amendments.loc["2.25% from July 2025"]
    assert change["aal"] == pytest.approx(after["ean_aal"] - before["ean_aal"])
    assert change["normal_cost"] == pytest.approx(after["ean_nc"] - before["ean_nc"])
    assert change["mvl"] == pytest.approx(0, abs=1e-6)
