"""The zero-coupon Treasuries and TIPS whose value follows the accrued payments'. After Waring (2009).

The TIPS held at a maturity are worth the MVL's exposure to the price index at that date; Treasuries make up
the rest of what is due then. A pension that is indexed only from a future start is exposed to the index at
payment less the index at its start, so a rung can be short.
"""

from dataclasses import dataclass

import numpy as np

from valuation.engine.projection import Projection
from valuation.market.repricing import accrued_value, amounts_due, index_exposure
from valuation.model.assumptions.market import Market

LONGEST_BOND = 30


@dataclass(frozen=True)
class Rung:
    """What falls due `maturity` years from now; 0 is cash. The TIPS' face is in today's dollars."""

    maturity: int
    payments: float
    treasury_face: float
    tips_face: float
    treasury_cost: float
    tips_cost: float


@dataclass(frozen=True)
class Beyond:
    """What falls due after the longest bond, and what bonds that long would cost if there were any."""

    payments: float
    treasury_cost: float
    tips_cost: float


@dataclass(frozen=True)
class Ladder:
    rungs: tuple[Rung, ...]
    beyond: Beyond


def build_ladder(projection: Projection, market: Market) -> Ladder:
    """`projection` is the one on the curves. The whole ladder costs the MVL."""
    due = amounts_due(projection)
    years = np.arange(len(due), dtype=float)
    discount, real_discount = market.discount(years), market.real_discount(years)
    costs, value = due * discount, accrued_value(projection, projection.basis)
    # The exposure to the index at all dates after each year.
    after = np.zeros(LONGEST_BOND + 1)
    if index_exposure(projection, value, years):
        after[:] = [
            index_exposure(projection, value, np.heaviside(years - year, 0.0)) for year in range(len(after))
        ]
    tips = np.append(0.0, -np.diff(after)) + 0.0
    rungs = tuple(
        Rung(
            maturity=year,
            payments=float(due[year]),
            treasury_face=float((costs[year] - tips[year]) / discount[year]),
            tips_face=float(tips[year] / real_discount[year]),
            treasury_cost=float(costs[year] - tips[year]),
            tips_cost=float(tips[year]),
        )
        for year in range(LONGEST_BOND + 1)
    )
    later = slice(LONGEST_BOND + 1, None)
    beyond = Beyond(float(due[later].sum()), float(costs[later].sum() - after[-1]), float(after[-1]))
    return Ladder(rungs, beyond)
