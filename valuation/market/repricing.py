"""The accrued payments on other bases, without walking the members again.

Choices that members make by value stay as they were made on the projection's own basis.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from valuation.engine.basis import Basis, Floats, Payments
from valuation.engine.projection import ACCRUED, Projection
from valuation.model.roots import solve

_BUMP = 1e-5


def accrued_value(projection: Projection, basis: Basis) -> float:
    return projection.value_on(basis, ACCRUED)


def amounts_due(projection: Projection) -> Floats:
    """The accrued payments by the whole year, from 0, at which they fall due."""
    payments = projection.payments(ACCRUED)
    return np.append(payments.total - payments.at_end, 0.0) + np.append(0.0, payments.at_end)


def index_exposure(projection: Projection, value: float, weights: Floats) -> float:
    """The rate at which the accrued `value` changes as the log of the price index rises by `weights`.

    `weights` are by whole year, from a weight of 0 for today.
    """
    basis, step = projection.basis, _BUMP / np.abs(weights).max()
    inflation = basis.inflation + step * np.diff(weights, append=weights[-1]) * (1 + basis.inflation)
    return float((accrued_value(projection, replace(basis, inflation=inflation)) - value) / step)


def single_equivalent_rate(payments: Payments, value: float) -> float | None:
    """The one rate at which these payments, as they stand, have this value.

    Where retirees pay more than their claims in some years, there may be several, or none. It is then the one
    nearest to a bond's yield.
    """

    def excess(rate: float) -> float:
        return Basis.flat(rate, 0.0).present_value(payments) - value

    brackets = [(-0.2, 0.5)]
    if (payments.total < 0).any():
        brackets = [
            *sorted(pairwise(np.linspace(-0.05, 0.15, 81).tolist()), key=lambda ends: abs(ends[0] - 0.04)),
            *brackets,
        ]
    return next((solve(excess, low, high) for low, high in brackets if excess(low) * excess(high) <= 0), None)
