"""Why Texas differs from its actuary: the effect of one change at a time. None of them is adopted."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import valuation
from tests.real_plans.comparison import as_table
from tests.real_plans.texas import LATER_TIERS


def changed_plans(folder, scratch):
    def with_retirees(**columns):
        census = pd.read_csv(folder / "census.csv")
        for column, values in columns.items():
            census.loc[census["status"] == "retired", column] = values(census)
        census.to_csv(scratch / "census.csv", index=False)
        return valuation.load_plan(folder, census=scratch / "census.csv")

    def with_keys(overrides):
        return valuation.load_plan(folder, overrides=overrides)

    def until_normal_retirement(name, youngest):
        rates = pd.read_csv(folder / "rates" / name)
        age, service = rates["age"], rates["service"]
        rates.loc[((age >= 65) | (age + service >= 80) & (age >= youngest)) & (service >= 5), "rate"] = 0
        rates.to_csv(scratch / name, index=False)
        return str(scratch / name)

    disability = {"groups.members.disability": until_normal_retirement("disability.csv", 0)}
    for tier, age in LATER_TIERS.items():
        disability[f"groups.members.tiers.{tier}.disability"] = until_normal_retirement(
            f"disability_{age}.csv", age
        )
    return {
        "Every retiree has a 100% joint pension": with_retirees(
            survivor_share=lambda census: 1.0,
            beneficiary_sex=lambda census: census["sex"].map({"F": "M", "M": "F"}),
            beneficiary_age=lambda census: census["age"] + census["sex"].map({"F": 3, "M": -3}),
        ),
        "Retirees are a year younger": with_retirees(age=lambda census: census["age"] - 1),
        "Pensions are paid in advance": with_keys({"method.payments": "monthly"}),
        'Retirement is timed at "end"': with_keys({"method.decrement_timing.retirement": "end"}),
        "Disability stops at normal retirement": with_keys(disability),
        "Withdrawal goes on until normal retirement": with_keys(
            {"groups.members.withdrawal_until": "normal_retirement"}
        ),
    }


def figures(result):
    pvfb = {name: sums["pvfb"] for name, sums in result.by_decrement.items()}
    return pd.Series(
        {
            "Total AAL": result.totals["ean_aal"],
            "Active AAL": result.by_status["active"]["ean_aal"],
            **{f"PVFB: {name}": pvfb[name] for name in ("retirement", "withdrawal", "disability")},
        }
    )


def causes_table(result, folder):
    with TemporaryDirectory() as scratch:
        plans = changed_plans(folder, Path(scratch))
    base, rows = figures(result), []
    for label, plan in plans.items():
        changes = (figures(valuation.value(plan)) - base) / 1e9
        rows.append(
            [
                label,
                *(f"{change:+.1f}".replace("-", "−") if abs(change) >= 0.05 else "" for change in changes),
            ]
        )
    return as_table(["Change, in $ billions, if", *base.index], rows)
