"""Increases to pensions: each year's rate, and the parts of a pension that they apply to."""

import math
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from valuation.engine.basis import Basis, Floats
from valuation.engine.provisions.benefit import Rises
from valuation.model.provisions.payment import Cola, Increase

# A prorated COLA gives each member a rate of their own. Payments are a polynomial in that rate, so a pension is
# a weighted sum of pensions at these Chebyshev points: to better than 1e-7 for any COLA up to 6%.
_PRORATIONS = (1 - np.cos(np.linspace(0, np.pi, 10))) / 2
_known_rates: WeakKeyDictionary[Basis, dict[Increase | None, Floats]] = WeakKeyDictionary()


def yearly_rates(increase: Increase | None, inflation: Floats, volatility: float = 0.0) -> Floats:
    """The expected increase for each year's inflation."""
    rates = np.zeros(np.shape(inflation))
    if increase is None:
        return rates
    if increase.kind == "fixed":
        rates += increase.rate or 0.0
    elif increase.kind == "cpi":
        indexed, spread = increase.share * inflation, increase.share * volatility
        rates += indexed
        if increase.floor is not None:
            rates += _expected_excess(increase.floor - indexed, spread)
        if increase.cap is not None:
            rates -= _expected_excess(indexed - increase.cap, spread)
    return rates + (increase.ad_hoc if isinstance(increase, Cola) else 0.0)


def rates_on(basis: Basis, increase: Increase | None) -> Floats:
    """[PAST + t]. Every cell of a tier asks, so the answer is kept for as long as the basis lives."""
    known = _known_rates.setdefault(basis, {})
    if increase not in known:
        known[increase] = yearly_rates(increase, basis.inflation_from_past(), basis.inflation_volatility)
    return known[increase]


def _expected_excess(mean: Floats, spread: float) -> Floats:
    """E[max(X, 0)] for a normal X."""
    if spread == 0:
        return np.maximum(mean, 0.0)
    score = mean / spread
    below = np.vectorize(math.erfc)(-score / math.sqrt(2)) / 2
    return mean * below + spread * np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi)


def full_rises(cola: Cola | None, role: str) -> Rises:
    if cola is None:
        return Rises()
    return Rises(1.0, 0.0, cola.compound, cola.wait_years, 0 if role == "survivor" else cola.start_age or 0)


def rising_parts(
    amount: Any, cola: Cola | None, rises: Rises, proration: Any = None, original: Any = None
) -> list[tuple[Any, Rises]]:
    """A pension as parts that each rise in one way. `original` is the first amount of one already in payment."""
    if cola is None:
        return [(amount, rises)]
    first = amount if original is None else original
    rising = amount if cola.compound else first
    if cola.first_dollars is not None:
        rising = np.minimum(first, cola.first_dollars)
        if cola.compound and original is not None:
            rising = rising + (amount - original)
    parts = [] if rising is amount else [(amount - rising, Rises())]
    if proration is None:
        return [*parts, (rising, rises)]
    points = _PRORATIONS if cola.compound else np.array([0.0, 1.0])
    return parts + [
        (weighted, replace(rises, share=float(point)))
        for point, weighted in zip(points, _interpolated(rising, proration, points), strict=True)
    ]


def _interpolated(amount: Any, proration: Any, points: Floats) -> list[Any]:
    """The amount times each point's Lagrange weight."""
    gaps = [proration - point for point in points]
    before, after = [amount], [1.0]
    for earlier, later in zip(gaps[:-1], gaps[:0:-1], strict=True):
        before.append(before[-1] * earlier)
        after.append(after[-1] * later)
    scales = [1 / np.prod(np.delete(point - points, index)) for index, point in enumerate(points)]
    return [left * right * scale for left, right, scale in zip(before, after[::-1], scales, strict=True)]
