"""A health plan's files: trend tables, yearly costs, coverages in the census, and a pension plan as the base."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import valuation

CASES = Path(__file__).parents[1] / "cases"
MEDICAL = "tiers.subsidized.coverage.medical"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASES / "health", tmp_path / "plan")


def medical(folder, file, text, **keys):
    (folder / "new.csv").write_text(text, "utf-8")
    plan = valuation.load_plan(folder, overrides={f"{MEDICAL}.{file}": {"file": "new.csv", **keys}})
    return getattr(plan.tiers["subsidized"].coverage["medical"], file)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("year,rate\n2025,0.07\n2026,0.06\n2027,0.06\n2028,0.05\n", {}),
        ("Trend\n\nFiscal Year;Trend (%)\nFY 2025;7,0\nFY 2026;6,0\nFY 2027;6,0\n2028 and later;5,0\n", {}),
        ("year,rate\n2025-26,7%\n2026-27,6%\n2027-28,6%\nThereafter,5%\n", {}),
        ("year,rate\n2025-2026,7%\n2026-2027,6%\n2027-2028,6%\nUltimate,5%\n", {}),
        ("year,rate\n2025,7%\n2026-2027,6%\n2028+,5%\n", {}),
        ("year,rate\n2028,5%\n2027,6%\n2026,6%\n2025,7%\n", {}),
        (
            "Year,Medical,Dental\n2026,7,4\n2027,6,4\n2029,5,4\n",
            {"column": "Medical", "unit": "percent", "between": "step", "shift": -1},
        ),
    ],
)
def test_trend_as_it_is_printed(folder, text, keys):
    assert list(medical(folder, "trend", text, **keys).at(year=np.arange(2024, 2030))) == pytest.approx(
        [0.07, 0.07, 0.06, 0.06, 0.05, 0.05]
    )


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("year,rate\n2025,7\n2026,6\n", "write 0.05 or 5%"),
        ("year,rate\n1,0.07\n2,0.06\n", "no column of calendar years"),
        ("year,rate\n2025,0.07\n2030,0.05\n", "no rate for 2026"),
        ("year,rate\n2025,0.07\n2025,0.05\n", "already covers 2025"),
        ("year,rate\n2025,0.07\n2026,\n", "The cell is empty"),
        ("year,medical,dental\n2025,0.07,0.04\n", "column = "),
    ],
)
def test_a_faulty_trend_table(folder, text, complaint):
    with pytest.raises(valuation.InputError, match=complaint):
        medical(folder, "trend", text)


def test_a_monthly_premium_is_made_yearly(folder):
    premium = medical(folder, "premium", "Age,Monthly premium\nUnder 65,$700.00\n65+,$350.50\n")
    assert list(premium.at(age=[50, 64, 65, 90])) == [8_400, 8_400, 4_206, 4_206]


@pytest.mark.parametrize(
    ("overrides", "complaint"),
    [
        ({f"{MEDICAL}.trend": 7}, "for 7%, write 0.07"),
        ({f"{MEDICAL}.trend": False}, "0 for fixed dollars"),
        ({f"{MEDICAL}.premium": False}, "parts of the premium"),
        ({f"{MEDICAL}.retiree_share": "=if(age < 65, 50%, 25%)"}, "age"),
        ({f"{MEDICAL}.goes_with": ["dentl"]}, "dental"),
        ({"tiers.subsidized.coverage.dental": False}, 'Tier "subsidized" has no coverage "dental"'),
        ({f"{MEDICAL}.years": 10}, "retirement_date is empty"),
        ({"groups.general.participation": False}, "groups.general.participation"),
        ({"census.unused": ["coverage", "spouse_coverage"]}, "retirees_covered"),
        ({"census.unused": ["beneficiary_birth_date"]}, "a spouse is covered"),
    ],
)
def test_refusals(overrides, complaint):
    with pytest.raises(valuation.InputError, match=complaint):
        valuation.value(valuation.load_plan(CASES / "health", overrides=overrides))


def test_claims_from_a_blended_premium(folder):
    (folder / "census.csv").write_text(
        "id,status,tier,sex,birth_date,service,salary,weight,coverage\n"
        "1,active,subsidized,F,1995-06-30,5,50000,8,\n"
        "2,retired,subsidized,M,1965-06-30,25,,2,medical\n"
        "3,retired,subsidized,M,1950-06-30,25,,1,medical\n"
    )
    terms = {"premium": 9_000, "trend": 0, "age_factors": "=age / 30", "medicare": {"claims": 3_000}}
    plan = valuation.load_plan(folder, overrides={MEDICAL: terms})
    # Ten premiums of $9,000, over eight factors of 1 and two of 2. The life on Medicare is outside the pool.
    assert plan.tiers["subsidized"].coverage["medical"].pooled[False].claims == pytest.approx(7_500)


def test_trend_moves_claims_and_premiums_but_not_fixed_dollars():
    def pvfb(plan):
        return {name: each["pvfb"] for name, each in valuation.value(plan).health["by_coverage"].items()}

    def with_dental(trend):
        keys = {f"tiers.{tier}.coverage.dental.trend": trend for tier in ("subsidized", "access_only")}
        return valuation.load_plan(CASES / "health", overrides=keys)

    assert pvfb(with_dental(0.04).with_trend(0.01))["dental"] == pytest.approx(
        pvfb(with_dental(0.05))["dental"]
    )
    assert pvfb(with_dental(0).with_trend(0.01))["dental"] == pvfb(with_dental(0))["dental"]


def test_a_health_plan_takes_what_it_shares_from_the_pension_plan(tmp_path):
    folder = shutil.copytree(CASES / "formulas", tmp_path / "plan")
    pension = valuation.load_plan(folder)
    groups = "".join(
        f"groups.{name} = {{ participation = 0.8, retirees_covered = 0.5 }}\n" for name in pension.groups
    )
    text = f'kind = "retiree_health"\nextends = "plan.toml"\nname = "H"\n{groups}'
    text += "coverage.medical = { claims = 1000, trend = 0.04 }\n"
    (folder / "health.toml").write_text(text)
    with pytest.raises(valuation.InputError, match="investment_return"):
        valuation.load_plan(folder / "health.toml")

    rate = {"economy.investment_return": pension.economy.investment_return}
    health = valuation.load_plan(folder / "health.toml", overrides=rate)
    assert (health.assets, health.origin.warnings) == (None, ())
    ours, theirs = valuation.value(health).totals, valuation.value(pension).totals
    assert (ours["members"], ours["pvfs"]) == pytest.approx((theirs["members"], theirs["pvfs"]))
    assert ours["pv_member_contributions"] == 0


def test_the_pension_funds_asset_mix_is_its_own():
    assert list(valuation.load_plan("metro_health").market.settings.asset_mix) == [
        "Public equity",
        "Core bonds",
    ]


def test_a_pensions_keys_are_passed_over_with_a_warning():
    keys = {"tiers.subsidized.multiplier": 0.02, "tiers.subsidized.frozen_on": "2020-01-01"}
    result = valuation.value(valuation.load_plan(CASES / "health", overrides=keys))
    assert result.totals == valuation.value(CASES / "health").totals
    assert any("multiplier" in each["message"] and "frozen_on" in each["message"] for each in result.warnings)


def test_a_pension_plan_does_not_read_a_column_of_coverage(tmp_path):
    folder = shutil.copytree(CASES / "plain", tmp_path / "plan")
    header, *rows = (folder / "census.csv").read_text().splitlines()
    (folder / "census.csv").write_text("\n".join([f"{header},coverage", *(f"{row},#N/A" for row in rows)]))
    assert "coverage" not in valuation.load_plan(folder).census.records
