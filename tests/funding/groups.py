"""A small plan of several cost groups, taken from year to year through real files."""

import numpy as np
import pandas as pd

from tests.funding.years import FIRST, first_census, merged, run_year

NAMES = ["Fire", "Police", "Water & Sewer"]
ASSETS = [5e6, 9e6, 20e6]
"""The last group has a surplus."""
FLOWS = ["employer_contributions", "member_contributions", "benefit_payments"]
QUICK = {"market": {"measure": False, "treasury": None, "tips": None}}


def grouped_census():
    parts = []
    for at, name in enumerate(NAMES):
        part = first_census()
        parts.append(
            part.assign(
                id=part.id + f"-{at}", weight=part.weight * np.roll([1, 0.5, 0.7, 0.9], at), cost_group=name
            )
        )
    return pd.concat(parts, ignore_index=True)


def opening(**settings):
    rows = [{"name": name, "market_value": value} for name, value in zip(NAMES, ASSETS, strict=True)]
    return merged(
        QUICK, {"assets": {"market_value": sum(ASSETS)}, "cost_groups": {"assets": rows} | settings}
    )


def first_year(root, *changes, **settings):
    return run_year(root, FIRST, grouped_census(), opening(**settings), *changes)


def by_name(result):
    return {each["name"]: each for each in result.cost_groups["groups"]}


def a_year_on(last, census, earned=0.05, share_paid=1.0):
    """The census, and the plan's and the groups' flows. The groups' income is left to be shared."""
    census = census.assign(
        service=census.service + 1, salary=census.salary * 1.05, weight=census.weight * 0.98
    )
    rows = []
    for name, group in by_name(last).items():
        own = census[census.cost_group == name]
        paid = share_paid * group["funding"]["determined_contribution"]
        amounts = paid, 0.05 * (own.salary * own.weight).sum(), (own.benefit * own.weight).sum()
        rows.append(
            {"name": name} | {key: round(float(each)) for key, each in zip(FLOWS, amounts, strict=True)}
        )
    start = last.plan.assets.market_value
    year = {key: sum(row[key] for row in rows) for key in FLOWS}
    year |= {
        "opening_market_value": start,
        "investment_income": round(start * earned),
        "administrative_expenses": 30_000,
    }
    closing = start + year[FLOWS[0]] + year[FLOWS[1]] - year[FLOWS[2]] + year["investment_income"] - 30_000
    return census, {"assets": {"market_value": closing, "year": year}, "cost_groups": {"assets": rows}}
