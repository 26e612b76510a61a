"""Accumulated plan benefits, as ASC 960 shows them."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.accrual import ACCRUED
from valuation.engine.by_member import by_member
from valuation.engine.projection import Projection
from valuation.model.formulas.nodes import greatest
from valuation.model.members.census import PENSIONERS_AND_DROP


@dataclass(frozen=True)
class AccumulatedBenefits:
    """The unit credit liability at the assumed return, by how far it is vested."""

    vested_in_payment: float
    vested_inactive: float
    vested_active: float
    nonvested: float
    total: float


def accumulated_benefits(projection: Projection) -> AccumulatedBenefits:
    """An active's is vested as far as the pension is today, and in any case up to the member's own balance."""
    census, accrued = projection.plan.census, projection.values[ACCRUED]
    active, in_payment = census.has_status("active"), census.has_status(*PENSIONERS_AND_DROP)
    share = by_member(
        projection.plan, lambda each: greatest(each.scope("vested"), each.scope("may_retire")), "active"
    )
    vested = np.maximum(share * accrued, np.minimum(projection.contribution_balance, accrued))[active]
    return AccumulatedBenefits(
        vested_in_payment=float(accrued[in_payment].sum()),
        vested_inactive=float(accrued[~active & ~in_payment].sum()),
        vested_active=float(vested.sum()),
        nonvested=float((accrued[active] - vested).sum()),
        total=float(accrued.sum()),
    )
