"""Made-up plans whose members' values come from a separate calculation of the method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import valuation
from valuation.engine.valuation import value_plan

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("case", ["plain", "two_tiers", "formulas", "health"])
@pytest.mark.parametrize(
    ("timing", "file"), [("beginning", "expected.csv"), ("middle", "expected_middle.csv")]
)
def test_every_member_matches_to_a_millionth_or_a_cent(case, timing, file):
    plan = valuation.load_plan(CASES / case, overrides={"method.decrement_timing": timing})
    members = value_plan(plan).members
    expected = pd.read_csv(CASES / case / file, dtype={"id": str})
    assert list(members["id"]) == list(expected["id"])
    assert list(members.columns) == [*expected.columns, "ean_rate"]
    for column in expected.columns[2:]:
        wrong = ~(
            np.abs(members[column] - expected[column]) <= np.maximum(0.01, 1e-6 * expected[column].abs())
        )
        assert not wrong.any(), pd.concat([expected[["id", "status", column]], members[column]], axis=1)[
            wrong
        ]
