"""A basis prices payments: a discount curve and a path of inflation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valuation.model.assumptions.market import Market

Floats = NDArray[np.float64]

HORIZON = 160
"""No payment falls later than this many years after the valuation date."""
PAST = 82
"""No career began earlier than this many years before it. Arrays over time hold t at PAST + t."""


@dataclass(frozen=True, eq=False)
class Payments:
    """By year, along the last axis: the amount paid, and the part of it that is paid at the year's end."""

    total: Floats
    at_end: Floats

    def __add__(self, other: "Payments") -> "Payments":
        return Payments(self.total + other.total, self.at_end + other.at_end)

    def __sub__(self, other: "Payments") -> "Payments":
        return Payments(self.total - other.total, self.at_end - other.at_end)


@dataclass(frozen=True, eq=False)
class Basis:
    """`discount` is at t = 0 … HORIZON, `mid_year` at t + ½, and `inflation` is year t's rate.

    The `past_` rates hold before the valuation date, for entry age's replay. With `inflation_volatility`, each
    year's inflation is normal about its rate and independent of other years', which gives caps and floors a value.
    """

    discount: Floats
    mid_year: Floats
    inflation: Floats
    past_rate: float
    past_inflation: float
    inflation_volatility: float = 0.0

    @classmethod
    def flat(cls, rate: float, inflation: float) -> "Basis":
        times = np.arange(HORIZON + 1.0)
        path = np.full(HORIZON + 1, float(inflation))
        return cls((1 + rate) ** -times, (1 + rate) ** -(times + 0.5), path, rate, inflation)

    @classmethod
    def on_curves(cls, market: Market) -> "Basis":
        """Treasury discounting and forward break-even inflation.

        The past is left at the first year's rates. Set it before taking an entry age value.
        """
        times = np.arange(HORIZON + 2.0)
        discount = market.discount(times)
        index = market.real_discount(times) / discount
        inflation = index[1:] / index[:-1] - 1
        mid_year = market.discount(times[:-1] + 0.5)
        return cls(discount[:-1], mid_year, inflation, float(1 / discount[1] - 1), float(inflation[0]))

    def present_value(self, payments: Payments) -> float:
        years = len(payments.total)
        at_start = payments.total - payments.at_end
        return float(at_start @ self.discount[:years] + payments.at_end @ self.discount[1 : years + 1])

    def discount_from_past(self, mid_year: bool = False) -> Floats:
        past = (1 + self.past_rate) ** -(np.arange(-PAST, 0) + 0.5 * mid_year)
        return np.concatenate([past, self.mid_year if mid_year else self.discount])

    def inflation_from_past(self) -> Floats:
        return np.concatenate([np.full(PAST, self.past_inflation), self.inflation])
