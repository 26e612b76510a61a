"""How the MVL moves with the curves.

A move is added to annually compounded zero rates, after the curves have been extended. CPI increases follow
the new break-even, so every figure is an effective one.
"""

from dataclasses import dataclass

import numpy as np

from valuation.engine.basis import Basis
from valuation.engine.projection import Projection
from valuation.market.ladder import LONGEST_BOND, Ladder
from valuation.market.repricing import accrued_value, amounts_due, index_exposure
from valuation.model.arrays import Floats
from valuation.model.assumptions.curves import Curve, Points
from valuation.model.assumptions.market import Market

KEY_MATURITIES = (2, 5, 10, 20, 30)
POINT = 0.01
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
    mvl_at_lower_rate: float
    mvl_at_higher_rate: float
    key_rates: tuple[KeyRate, ...]


def measure_sensitivity(projection: Projection, market: Market, ladder: Ladder, rate: float) -> Sensitivity:
    """`projection` is the one on the curves, and its MVL must be above 0. `rate` is its single equivalent."""
    mvl = accrued_value(projection, projection.basis)
    nominal, real = market.zero_rate(_TIMES), market.real_zero_rate(_TIMES)
    lower, higher = (
        accrued_value(projection, Basis.on_curves(Market(_curve(nominal + move), _curve(real + move))))
        for move in (-POINT, POINT)
    )
    key_rates = _key_rates(projection, market, ladder, mvl)
    treasury, tips = sum(key.treasury for key in key_rates), sum(key.tips for key in key_rates)
    return Sensitivity(
        single_equivalent_rate=rate,
        duration=treasury + tips,
        treasury_duration=treasury,
        tips_duration=tips,
        convexity=(lower + higher - 2 * mvl) / (mvl * POINT**2),
        mvl_at_lower_rate=lower,
        mvl_at_higher_rate=higher,
        key_rates=key_rates,
    )


def _key_rates(projection: Projection, market: Market, ladder: Ladder, mvl: float) -> tuple[KeyRate, ...]:
    """Those of the matching ladder, in which a bond of t years has a duration of t / (1 + its zero rate)."""
    due = amounts_due(projection)
    years = np.arange(len(due), dtype=float)
    nominal, real = years / (1 + market.zero_rate(years)), years / (1 + market.real_zero_rate(years))
    rungs = years <= LONGEST_BOND
    treasury = np.array([rung.treasury_cost for rung in ladder.rungs]) * nominal[rungs]
    tips = np.array([rung.tips_cost for rung in ladder.rungs]) * real[rungs]

    # All that falls due later belongs to the last key rate.
    nominal[rungs] = real[rungs] = 0.0
    treasury[-1] += (due * market.discount(years)) @ nominal - index_exposure(projection, mvl, nominal)
    tips[-1] += index_exposure(projection, mvl, real)

    # Each key rate's move fades to nothing at its neighbors, so that together they make a parallel one.
    tents = (np.interp(years[rungs], KEY_MATURITIES, peak) for peak in np.eye(len(KEY_MATURITIES)))
    return tuple(
        KeyRate(maturity, float(tent @ treasury / mvl), float(tent @ tips / mvl))
        for maturity, tent in zip(KEY_MATURITIES, tents, strict=True)
    )


def _curve(annual_rates: Floats) -> Curve:
    return Curve(Points(tuple(_TIMES.tolist()), tuple(np.log1p(annual_rates).tolist())), "Moved")
