"""Holds the engine against the plain valuation.

`python -m tests.reference.agreement 400` does so on that many plans of `wide_plans.py`, and prints the largest gap.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest

import valuation
from tests.reference.random_plans import write_random_plan
from tests.reference.wide_plans import write_wide_plan
from valuation.audit.comparison import compare
from valuation.audit.members import members_of
from valuation.audit.values import PlainValuation
from valuation.engine.valuation import value_plan

TOLERANCE = 1e-6


def value_plainly(plan):
    """The columns of members.csv, by member."""
    plain, rows = PlainValuation(plan), {}
    for member in members_of(plan, range(len(plan.census))):
        columns, weight = plain.of(member).columns, member.record["weight"]
        rows[member.record["id"]] = {
            name: value * (1 if name == "ean_rate" else weight) for name, value in columns.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def assert_agrees(plan, valued):
    """Every column of every member, and the results by decrement, more closely than the command asks.

    Returns the largest gap, relative to at least $100 or, in `ean_rate`, 0.01%.
    """
    found = compare(plan, valued, lambda _: valued, len(plan.census), 0)
    assert not found.not_valued, found.not_valued
    assert {"id", "status", *found.members["measure"]} >= set(valued.members.dropna(axis=1).columns)
    lines = pd.concat([found.members, found.sums])
    least = np.where(lines["measure"] == "ean_rate", 1e-4, 100.0)
    lines["gap"] = (lines["engine"] - lines["plain"]).abs() / np.maximum(lines["plain"].abs(), least)
    wrong = lines[~(lines["gap"] <= TOLERANCE)]
    assert wrong.empty, wrong.to_string()
    return lines["gap"].max()


def assert_payments_discount_to_the_values(plan, valued):
    flows = valued.cash_flows
    years = np.arange(len(flows) + 1.0)
    at_return, at_market = (1 + plan.economy.investment_return) ** -years, plan.market.discount(years)
    for column, discount, total in (
        ("projected", at_return, "pvfb"),
        ("accrued", at_return, "tuc_aal"),
        ("accrued_market", at_market, "mvl"),
    ):
        at_end = flows[f"{column}_at_end"]
        value = (flows[column] - at_end) @ discount[:-1] + at_end @ discount[1:]
        assert value == pytest.approx(valued.totals[total], rel=1e-9)


def random_plan(seed, folder):
    write_random_plan(seed, folder, density=(0.75, 0.5, 0.25)[seed % 3])
    return valuation.load_plan(folder)


def main(count):
    largest = 0.0
    for seed in range(count):
        with TemporaryDirectory() as folder:
            plan = valuation.load_plan(write_wide_plan(seed, Path(folder)))
        try:
            largest = max(largest, assert_agrees(plan, value_plan(plan)))
        except AssertionError as fault:
            sys.exit(f"Seed {seed} differs:\n{fault}")
    print(f"{count} plans agree. The largest relative gap is {largest:.1e}.")


if __name__ == "__main__":
    main(int(sys.argv[1]))
