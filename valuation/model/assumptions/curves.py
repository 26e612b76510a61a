"""Zero-coupon yield curves. Times and maturities are in years; rates are fractions."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from valuation.model.arrays import Floats


@dataclass(frozen=True)
class Svensson:
    """A fit as the Federal Reserve publishes it, with the betas in percent.

    The formula holds only from `first` to `last`: far outside it gives rates that no bond trades at.
    Gürkaynak, Sack and Wright (2006), "The U.S. Treasury Yield Curve: 1961 to the Present".
    """

    betas: tuple[float, float, float, float]
    taus: tuple[float, float]
    first: float
    last: float

    def zero(self, times: Floats) -> Floats:
        level, slope, first_hump, second_hump = self.betas
        near, far = times / self.taus[0], times / self.taus[1]
        decay, far_decay = -np.expm1(-near) / near, -np.expm1(-far) / far
        humps = first_hump * (decay - np.exp(-near)) + second_hump * (far_decay - np.exp(-far))
        return (level + slope * decay + humps) / 100


@dataclass(frozen=True)
class Points:
    """Continuously compounded zero rates at rising maturities; the log discount factor is linear between."""

    maturities: tuple[float, ...]
    rates: tuple[float, ...]

    @property
    def first(self) -> float:
        return self.maturities[0]

    @property
    def last(self) -> float:
        return self.maturities[-1]

    def zero(self, times: Floats) -> Floats:
        return np.interp(times, self.maturities, np.multiply(self.maturities, self.rates)) / times


@dataclass(frozen=True)
class Curve:
    """`date` is the trading day, if the curve is known to be that of one.

    Past a real curve's end, the average forward break-even of its last `break_even_years` holds; with None,
    its last zero rate does.
    """

    shape: Svensson | Points
    description: str
    date: datetime.date | None = None
    break_even_years: float | None = None

    def zero(self, times: ArrayLike) -> Floats:
        """The continuously compounded zero rate, flat outside the shape's range."""
        return self.shape.zero(np.clip(np.asarray(times, dtype=float), self.shape.first, self.shape.last))

    def discount(self, times: ArrayLike) -> Floats:
        return np.exp(-self.zero(times) * np.asarray(times, dtype=float))


def annual_zeros(rates: Mapping[float, float]) -> Points:
    """From annually compounded zero rates by maturity."""
    maturities = tuple(sorted(rates))
    return Points(maturities, tuple(float(np.log1p(rates[maturity])) for maturity in maturities))


def flat_curve(rate: float) -> Curve:
    return Curve(annual_zeros({1.0: rate}), f"A flat {100 * rate:.6g}% a year")


def bootstrap(par_yields: Mapping[float, float]) -> Points:
    """Zero rates from semiannual par yields by maturity.

    Par yields are linear between maturities and flat before the first; each half year's bond is then
    priced at par in turn. A bill of less than six months pays simple interest. Raises ArithmeticError
    if the yields leave no positive discount factor.
    """
    maturities = sorted(par_yields)
    discounts = {term: 1 / (1 + par_yields[term] * term) for term in maturities if term < 0.5}
    half_years = np.arange(1, int(2 * maturities[-1]) + 1) / 2
    coupons = np.interp(half_years, maturities, [par_yields[term] for term in maturities]) / 2
    annuity = 0.0
    for term, coupon in zip(half_years.tolist(), coupons.tolist(), strict=True):
        discounts[term] = (1 - coupon * annuity) / (1 + coupon)
        if discounts[term] <= 0:
            raise ArithmeticError(f"no positive discount factor at {term:g} years")
        annuity += discounts[term]
    return Points(
        tuple(discounts), tuple(float(-np.log(factor) / term) for term, factor in discounts.items())
    )
