"""How the MVL moves with the curves.

A move is added to annually compounded zero rates, after the curves have been extended. CPI increases follow
the new break-even, so every figure is an effective one. Members' choices by value are held as they are.
"""

from dataclasses import dataclass

import numpy as np

from valuation.engine.basis import Basis, Payments
from valuation.engine.projection import ACCRUED, Projection
from valuation.model.curves import Curve, Floats, Points
from valuation.model.market import Market
from valuation.model.roots import solve

KEY_MATURITIES = (2, 5, 10, 20, 30)
POINT = 0.01
BASIS_POINT = 0.0001
_TIMES = np.arange(1, 324) / 2


@dataclass(frozen=True)
class KeyRate:
    """The part of each curve's duration that lies at one maturity, in years."""

    maturity: int
    treasury: float
    tips: float


@dataclass(frozen=True)
class Sensitivity:
    single_equivalent_rate: float
    duration: float
    """To a move of both curves: the sum of the next two."""
    treasury_duration: float
    tips_duration: float
    convexity: float
    mvl_one_point_lower: float
    mvl_one_point_higher: float
    key_rates: tuple[KeyRate, ...]


def accrued_value(projection: Projection, basis: Basis) -> float:
    """The accrued benefits on another basis, without walking the members again."""
    return float(basis.present_value(projection.payments(ACCRUED, basis=basis)))


def single_equivalent_rate(payments: Payments, value: float) -> float:
    """The one rate at which these payments, as they stand, have this value."""
    return solve(lambda rate: Basis.flat(rate, 0.0).present_value(payments) - value, -0.2, 0.5)


def measure_sensitivity(projection: Projection, market: Market, mvl: float) -> Sensitivity:
    """`projection` is the one on the curves, and `mvl` must be above 0."""
    nominal, real = market.zero_rate(_TIMES), market.real_zero_rate(_TIMES)

    def moved(treasury: Floats | float, tips: Floats | float) -> float:
        curves = Market(_curve(nominal + treasury), _curve(real + tips))
        return accrued_value(projection, Basis.on_curves(curves))

    def duration(treasury: Floats | float, tips: Floats | float) -> float:
        down, up = (moved(treasury * by, tips * by) for by in (-BASIS_POINT, BASIS_POINT))
        return (down - up) / (2 * BASIS_POINT * mvl)

    # Each key rate's move fades to nothing at its neighbours, so that together they make a parallel one.
    tents = [np.interp(_TIMES, KEY_MATURITIES, peak) for peak in np.eye(len(KEY_MATURITIES))]
    key_rates = tuple(
        KeyRate(maturity, duration(tent, 0), duration(0, tent))
        for maturity, tent in zip(KEY_MATURITIES, tents, strict=True)
    )
    treasury, tips = sum(key.treasury for key in key_rates), sum(key.tips for key in key_rates)
    lower, higher = moved(-POINT, -POINT), moved(POINT, POINT)
    return Sensitivity(
        single_equivalent_rate=single_equivalent_rate(projection.payments(ACCRUED), mvl),
        duration=treasury + tips,
        treasury_duration=treasury,
        tips_duration=tips,
        convexity=(lower + higher - 2 * mvl) / (mvl * POINT**2),
        mvl_one_point_lower=lower,
        mvl_one_point_higher=higher,
        key_rates=key_rates,
    )


def _curve(annual_rates: Floats) -> Curve:
    return Curve(Points(tuple(_TIMES.tolist()), tuple(np.log1p(annual_rates).tolist())), "Moved")
