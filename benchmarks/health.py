"""Retiree health, beside the pensions of the same actives."""

import tempfile
from pathlib import Path

import valuation
from benchmarks.engine import TWO_TIERS, everything
from benchmarks.reading import members
from benchmarks.timing import Measurement, in_turn

CASE = TWO_TIERS.with_name("health")
PLAN = f"""
kind = "retiree_health"
extends = "{(TWO_TIERS / "plan.toml").as_posix()}"
name = "Health"
economy.investment_return = 0.055
groups.general = {{ participation = "=if(service >= 20, 85%, 50%)", spouse_coverage = 0.4 }}
groups.teachers = {{ participation = 0.7, spouse_coverage = "=if(male, 55%, 30%)" }}

[coverage.medical]
eligibility = [{{ service = 10 }}]
claims = "{(CASE / "claims.csv").as_posix()}"
premium = "{(CASE / "premium.csv").as_posix()}"
trend = "{(CASE / "trend.csv").as_posix()}"
retiree_share = "=max(100% - 4% * service, 10%)"
spouse_share = 0.75
spouse_continues = true

[coverage.dental]
claims = 540
premium = 600
trend = 0.04
retiree_share = 0.5
"""
CAPPED = {
    "coverage.medical.cap": "=200 * min(service, 25)",
    "coverage.medical.medicare": {"claims": 3_900, "premium": 4_300, "trend": 0.05},
}


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        census, file = Path(folder, "census.csv"), Path(folder, "health.toml")
        members(200_000).query("status == 'active'").head(100_000).to_csv(census, index=False)
        file.write_text(PLAN, "utf-8")
        plans = [
            valuation.load_plan(plan, census=census, overrides=overrides)
            for plan, overrides in ((TWO_TIERS, {}), (file, {}), (file, CAPPED))
        ]
    pension, health, capped = in_turn(*(everything(plan, 2) for plan in plans), repeats=5)
    unit = "times as long as their pensions"
    return [
        Measurement.ratio("100,000 actives with two coverages", health, pension, unit, at_most=3),
        Measurement.ratio("The same with Medicare terms, and a cap by service", capped, pension, unit),
    ]
