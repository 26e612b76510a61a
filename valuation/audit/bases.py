"""Bases: discount factors, inflation, and the yearly increases and interest that follow from them."""

from functools import cache
from math import inf, prod

from valuation.audit.interpreter import evaluate, only
from valuation.model.assumptions.market import Market
from valuation.model.formulas.formula import Formula, Stated
from valuation.model.provisions.cola import Cola
from valuation.model.provisions.increases import Increase

PAST, FUTURE = range(-90, 0), range(200)


def in_year(rate: Stated, year: int, inflation: float = 0.0) -> float:
    """A yearly rate. One that follows inflation is held to its key's range."""
    if not isinstance(rate, Formula):
        return rate
    return min(max(evaluate(rate.tree, only({"year": year, "inflation": inflation})), rate.low), rate.high)


def interest_over(rate: Stated, first_year: int, years: int) -> float:
    """What 1 grows to."""
    return prod(1 + in_year(rate, first_year + k) for k in range(years))


class Basis:
    """Discount factors at t and at t + ½, and the inflation of the year from t to t + 1, which is `year` + t."""

    def __init__(
        self, year: int, discount: dict[int, float], mid_year: dict[int, float], inflation: dict[int, float]
    ) -> None:
        self.year, self.discount, self.mid_year, self.inflation = year, discount, mid_year, inflation
        self.increases = cache(self._increases)

    def _increases(self, terms: Increase) -> dict[int, tuple[float, float]]:
        """By t: the increase at the year's end, and how far what inflation alone would give is above the cap."""
        by_time = {}
        for t, inflation in self.inflation.items():
            year, above_cap = self.year + t, 0.0
            if terms.kind == "cpi":
                least = -inf if terms.floor is None else in_year(terms.floor, year)
                cap = inf if terms.cap is None else in_year(terms.cap, year)
                indexed = max(in_year(terms.share, year) * inflation, least)
                rate, above_cap = min(indexed, cap), indexed - cap
            else:
                rate = in_year(terms.rate or 0.0, year, inflation)
            ad_hoc = in_year(terms.ad_hoc, year) if isinstance(terms, Cola) else 0.0
            by_time[t] = rate + ad_hoc, above_cap
        return by_time

    def raised(self, terms: Increase, since: int, until: int) -> float:
        increases = self.increases(terms)
        return prod(1 + increases[t][0] for t in range(since, until))


def flat_basis(year: int, rate: float, inflation: float) -> Basis:
    times = [*PAST, *FUTURE]
    return Basis(
        year,
        {t: (1 + rate) ** -t for t in times},
        {t: (1 + rate) ** -(t + 0.5) for t in times},
        dict.fromkeys(times, inflation),
    )


def market_basis(year: int, market: Market) -> Basis:
    """Inflation is the forward break-even: prices are the real discount factor over the nominal one."""
    nominal, real = market.discount(FUTURE).tolist(), market.real_discount(FUTURE).tolist()
    prices = [real[t] / nominal[t] for t in FUTURE]
    return Basis(
        year,
        dict(enumerate(nominal)),
        dict(enumerate(market.discount([t + 0.5 for t in FUTURE]).tolist())),
        {t: prices[t + 1] / prices[t] - 1 for t in FUTURE[:-1]},
    )
