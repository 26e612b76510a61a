"""Each slip in a retiree health plan is refused or warned of by name, and sound plans are left in peace."""

import shutil
from pathlib import Path

import pytest

import valuation

CASE = Path(__file__).parents[1] / "cases" / "health"
MEDICAL, DENTAL = "tiers.subsidized.coverage.medical", "tiers.subsidized.coverage.dental"
TABLES = {
    "late": "year,rate\n2027,0.07\n2028,0.06\n2029,0.045\n",
    "extreme": "year,rate\n2025,-0.6878\n2026,0.06\n2027,0.045\n",
    "no_fall": "age,rate\n" + "".join(f"{age},{6000 * 1.03 ** (age - 50):.0f}\n" for age in range(40, 91)),
    "monthly": "age,rate\n" + "".join(f"{age},{age * (12 if age < 65 else 4)}\n" for age in range(40, 91)),
    "flat": "age,rate\n64,9000\n65,4000\n",
}
SLIPS = [
    ({f"{MEDICAL}.premium": 700}, "unusual_health_cost", f"{MEDICAL}.premium", "write 8400"),
    ({f"{MEDICAL}.premium": "=2100 / 3"}, "unusual_health_cost", f"{MEDICAL}.premium", "month"),
    ({f"{MEDICAL}.claims": "monthly.csv"}, "unusual_health_cost", f"{MEDICAL}.claims", "month"),
    ({f"{DENTAL}.premium": 45}, "unusual_health_cost", f"{DENTAL}.premium", "write 540"),
    ({f"{MEDICAL}.cap": 400}, "unusual_health_cost", f"{MEDICAL}.cap", "for a year"),
    ({f"{MEDICAL}.stipend": "=5 * service"}, "unusual_health_cost", f"{MEDICAL}.stipend", "write 1800"),
    ({f"{DENTAL}.trend": 0.4}, "unusual_trend", f"{DENTAL}.trend", "write 0.04"),
    ({f"{DENTAL}.trend": 0.0004}, "unusual_trend", f"{DENTAL}.trend", "write 0.04"),
    ({f"{MEDICAL}.premium_trend": "late.csv"}, "unusual_trend", f"{MEDICAL}.premium_trend", "starts in 2027"),
    ({f"{MEDICAL}.trend": "extreme.csv"}, "unusual_trend", f"{MEDICAL}.trend", "first rate, -68.8%"),
    ({f"{MEDICAL}.claims": "no_fall.csv"}, "claims_do_not_fall_at_medicare", f"{MEDICAL}.claims", "103%"),
    (
        {f"{MEDICAL}.medicare.trend": 0.05, f"{MEDICAL}.claims": "no_fall.csv"},
        "claims_do_not_fall_at_medicare",
        f"{MEDICAL}.claims",
        "103%",
    ),
    ({f"{MEDICAL}.claims": "flat.csv"}, "claims_not_by_age", f"{MEDICAL}.claims", "$9,000"),
    (
        {"tiers.access_only.coverage": False, "census": "actives.csv"},
        "tier_without_coverage",
        "tiers.access_only",
        "no coverage",
    ),
    (
        {"groups.general.participation": 0.0065},
        "unusual_participation",
        "groups.general.participation",
        "0.65%",
    ),
    ({"groups.general.lapse": 0.95}, "unusual_participation", "groups.general.lapse", "95%"),
    (
        {"assets": False, "economy.investment_return": 0.07},
        "return_without_assets",
        "economy.investment_return",
        "7%",
    ),
    (
        {"groups.general.deferred_participation": 0.3},
        "key_without_effect",
        "groups.general.deferred_participation",
        "deferred",
    ),
    (
        {"groups.general.never_medicare": 0.05},
        "key_without_effect",
        "groups.general.never_medicare",
        "medicare",
    ),
    (
        {"groups.general.spouses_covered": 0.3},
        "key_without_effect",
        "groups.general.spouses_covered",
        "retirees_covered",
    ),
    ({f"{MEDICAL}.pool.actives": 0.9}, "key_without_effect", f"{MEDICAL}.pool", "blended"),
]


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = shutil.copytree(CASE, tmp_path_factory.mktemp("health") / "plan")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    lines = (folder / "census.csv").read_text("utf-8").splitlines(keepends=True)
    (folder / "actives.csv").write_text("".join(lines[:1] + [x for x in lines if ",active," in x]), "utf-8")
    return folder / "plan.toml"


def warnings(plan, overrides):
    return valuation.value(valuation.load_plan(plan, overrides=overrides)).warnings


def test_a_sound_plan_raises_nothing():
    checked = valuation.check(CASE)
    assert (checked.errors, checked.plan_warnings, checked.unused_columns) == ((), [], ())


@pytest.mark.parametrize(("overrides", "code", "place", "words"), SLIPS)
def test_a_slip_is_named(plan, overrides, code, place, words):
    warning, *of_results = warnings(plan, overrides)
    assert warning["code"] == code
    assert code not in [each["code"] for each in of_results]
    assert place in warning["message"]
    assert words in warning["message"]


def test_a_shared_coverage_is_questioned_once_where_it_is_stated(plan):
    (warning,) = warnings(plan, {"coverage.part_b": {"claims": 185, "trend": 0.05, "start_age": 65}})
    assert ", coverage.part_b.claims: " in warning["message"]


def test_a_coverage_that_no_tier_has(plan):
    removed = {f"tiers.{name}.coverage.vision": False for name in ("subsidized", "access_only")}
    (warning,) = warnings(plan, {"coverage.vision": {"claims": 90, "trend": 0.03}, **removed})
    assert "coverage.vision has no effect: no tier has it" in warning["message"]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [({f"{DENTAL}.trend": 4}, "write 0.04"), ({"kind": False}, 'Write kind = "retiree_health"')],
)
def test_a_slip_is_refused(overrides, words):
    with pytest.raises(valuation.InputError) as refusal:
        valuation.load_plan(CASE, overrides=overrides)
    (problem,) = refusal.value.problems
    assert words in str(problem)
