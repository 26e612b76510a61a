"""A random plan taken through two year-ends and every command.

`python -m tests.reference.two_years 20` does so for that many pension plans and health plans.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import tomli_w

import valuation
from tests.health.random_plans import write_random_plan
from tests.reference.wide_plans import write_wide_plan

WRITERS = {"pension": write_wide_plan, "health": write_random_plan}
SHARED = {
    "extends": "plan.toml",
    "economy": {"payroll_growth": 0.03},
    "funding": {"amortization": {"years": 20}},
    "gasb": {"municipal_rate": 0.04},
}


def write_years(kind, seed, folder):
    """A year on, one active has gone, and the rest have a year's more service and a raise."""
    WRITERS[kind](seed, folder)
    census = pd.read_csv(folder / "census.csv", dtype={"id": str})
    is_active = census["status"] == "active"
    census.loc[is_active, "service"] += 1
    census.loc[is_active, "salary"] *= 1.04
    census["retirement_date"] = census["retirement_date"].mask(census["status"] == "drop", "2026-01-01")
    census["status"] = census["status"].replace("drop", "retired")
    census.drop(is_active.idxmax()).to_csv(folder / "later.csv", index=False)
    paid = {"employer_contributions": 9e4, "member_contributions": 1e4, "benefit_payments": 2e5}
    later = {
        "valuation_date": "2026-06-30",
        "census": "later.csv",
        "prior": "first/next_year.toml",
        "economy": {"payroll_growth": 0.03, "investment_return": 0.06},
        "market": {"date": "2025-06-30"},
        "assets": {
            "market_value": 2e6,
            "year": {"opening_market_value": 2e6, "investment_income": 1e5} | paid,
        },
        "forecast": {
            "years": 4,
            "paths": 20,
            "new_hires": {"recent_years": 40},
            "returns": {"mean_is": "geometric", "mean": 0.06, "volatility": 0.1},
        },
        "study": {
            "censuses": [{"date": "2025-06-30", "census": "census.csv"}],
            "missing_actives": "withdrawal",
        },
    }
    (folder / "first.toml").write_text(tomli_w.dumps(SHARED | {"assets": {"market_value": 2e6}}))
    (folder / "second.toml").write_text(tomli_w.dumps(SHARED | later))


def commands(folder):
    """Each one's name, and a call that writes its files."""
    plan, out, kinds = folder / "second.toml", folder / "second", "json,html"
    variant = {"Lower": {"economy.investment_return": 0.05}}
    members = pd.read_csv(folder / "later.csv", dtype={"id": str}).groupby("status")["id"].first()
    yield "first", lambda: valuation.run(folder / "first.toml", out=folder / "first", write="json")
    yield "run", lambda: valuation.run(plan, out=out, write=kinds)
    yield "check", lambda: valuation.check(plan).write(out)
    yield "explain", lambda: [valuation.explain(plan, each).write(out) for each in members]
    yield "compare", lambda: valuation.compare(plan, variants=variant).write(out, kinds)
    yield "forecast", lambda: valuation.forecast_plan(plan).write(out, kinds)
    yield "study", lambda: valuation.study_experience(plan).write(out, kinds)


def main(first, last):
    import traceback

    for seed in range(first, last):
        for kind in WRITERS:
            with TemporaryDirectory() as folder:
                write_years(kind, seed, Path(folder))
                for name, command in commands(Path(folder)):
                    try:
                        command()
                    except valuation.InputError as error:
                        print(kind, seed, name, "refused:", str(error)[:400], flush=True)
                    except Exception:
                        print(kind, seed, name, "FAILED", traceback.format_exc(-4), flush=True)


if __name__ == "__main__":
    main(*(0, *map(int, sys.argv[1:]))[-2:])
