"""Holds the engine against the plain valuation.

`python -m tests.reference.agreement 400` does so on that many random plans, and prints the largest gap.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import valuation
from tests.reference.members import value_plainly
from tests.reference.random_plans import write_random_plan
from valuation.engine.valuation import value_plan

TOLERANCE = 1e-6


def gaps(engine, plain):
    """Relative gaps, over at least $100 or, in `ean_rate`, 0.01%."""
    least = [1e-4 if column == "ean_rate" else 100.0 for column in plain.columns]
    return (engine.loc[plain.index, plain.columns] - plain).abs() / np.maximum(plain.abs(), least)


def assert_agrees(plan, valued):
    """Every column of every member, and the results by decrement. Returns the largest gap."""
    members, by_decrement = value_plainly(plan)
    assert {"id", "status", *members.columns} == set(valued.members.columns)
    largest = 0.0
    for found in (
        gaps(valued.members.set_index("id"), members),
        gaps(pd.DataFrame(valued.by_decrement).T, by_decrement),
    ):
        wrong = ~(found <= TOLERANCE).all(axis=1)
        assert not wrong.any(), found[wrong].to_string()
        largest = max(largest, found.max().max())
    return largest


def random_plan(seed, folder):
    write_random_plan(seed, folder, density=(0.75, 0.5, 0.25)[seed % 3])
    return valuation.load_plan(folder)


def main(count):
    largest = 0.0
    for seed in range(count):
        with TemporaryDirectory() as folder:
            plan = random_plan(seed, Path(folder))
        try:
            largest = max(largest, assert_agrees(plan, value_plan(plan)))
        except AssertionError as fault:
            sys.exit(f"Seed {seed} differs:\n{fault}")
    print(f"{count} plans agree. The largest relative gap is {largest:.1e}.")


if __name__ == "__main__":
    main(int(sys.argv[1]))
