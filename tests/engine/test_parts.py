"""Part of a census, valued from the whole's sorting, beside the same members valued afresh."""

from pathlib import Path

import numpy as np
import pytest

import valuation
from valuation.engine.parts import project_part
from valuation.engine.projection import PROJECTED, project
from valuation.engine.valuation import assumed_basis

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize(
    ("case", "overrides"),
    [("two_tiers", {"groups.general.refund_election": "better"}), ("formulas", {}), ("health", {})],
)
def test_a_part_has_its_own_members_values_and_payments(case, overrides):
    plan = valuation.load_plan(CASES / case, overrides=overrides)
    whole, rows = project(plan, assumed_basis(plan)), np.arange(1, len(plan.census), 3)
    part, afresh = (plan.model_copy(update={"census": plan.census.select(rows)}) for _ in range(2))
    found, expected = project_part(part, whole, rows), project(afresh, whole.basis)
    assert found.ean_aal == pytest.approx(expected.ean_aal, rel=1e-12, abs=1e-7)
    assert found.payments(PROJECTED).total == pytest.approx(expected.payments(PROJECTED).total, rel=1e-12)
    assert found.workforce.to_numpy() == pytest.approx(expected.workforce.to_numpy(), rel=1e-12)
