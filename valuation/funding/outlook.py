"""Where the funding policy takes the unfunded liability if every assumption is met."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from valuation.funding.amortization import Bases, amortize, establish
from valuation.funding.soundness import years_to_full_funding
from valuation.model.finance.funding import YEARS_INTO_THE_YEAR, Amortization

HORIZON = 101
_FOR_EVER = 200
_PAID_OFF = 1e-9


@dataclass(frozen=True)
class Outlook:
    balances: np.ndarray
    """The unfunded liability now and at each year's end."""
    payments: np.ndarray
    years_to_full_funding: float | None
    """None is never."""

    @property
    def negative_amortization(self) -> bool:
        """Whether the coming year's payment is less than the interest, so that the debt grows."""
        return bool(self.balances[0] > 0 and self.balances[1] > self.balances[0])

    @property
    def first_year_above_interest(self) -> int | None:
        """The first year, counting from 1, whose contributions exceed the normal cost plus interest."""
        falling = np.flatnonzero((np.diff(self.balances) < 0) | (self.balances[:-1] <= 0))
        return int(falling[0]) + 1 if falling.size else None


def as_determined(
    settings: Amortization,
    bases: Bases,
    rate: float,
    payroll_growth: float,
    least: Callable[[int, float], float] | None = None,
) -> Outlook:
    """`least(t, balance)` is what a floor under year t's contribution leaves for the unfunded liability."""
    to_year_end = (1 + rate) ** (1 - YEARS_INTO_THE_YEAR[settings.timing])
    balances, payments = [float(bases.balances.sum())], []
    for t in range(HORIZON):
        year = amortize(settings, bases, rate, payroll_growth)
        payments.append(float(year.payment if least is None else max(year.payment, least(t, balances[-1]))))
        balances.append(balances[-1] * (1 + rate) - payments[-1] * to_year_end)
        # The last payment leaves a crumb of rounding, far smaller than the balance before it.
        if abs(balances[-1]) <= _PAID_OFF * abs(balances[-2]):
            balances[-1] = 0.0
        if balances[-1] <= 0:
            break
        bases = establish(settings, year.following, balances[-1])
    return Outlook(np.array(balances), np.array(payments), _whole_years(balances))


def at_fixed_rate(
    unfunded: float, payments: np.ndarray, rate: float, growth: float | None, timing: str
) -> Outlook:
    """`payments` are what the rate leaves each year, after the normal cost and expenses.

    If they have a steady `growth`, they go on until the debt is paid, and the years keep their fraction.
    """
    years = None if growth is None else years_to_full_funding(unfunded, payments[0], rate, growth, timing)
    if years and years > _FOR_EVER:
        years = None
    elif years and growth is not None and years > len(payments):
        payments = payments[0] * (1 + growth) ** np.arange(np.ceil(years))
    balances = [unfunded]
    for paid in payments:
        balances.append(balances[-1] * (1 + rate) - paid * (1 + rate) ** (1 - YEARS_INTO_THE_YEAR[timing]))
        if balances[-1] <= 0:
            break
    if growth is None:
        years = _whole_years(balances)
    return Outlook(np.array(balances), payments[: len(balances) - 1], years)


def _whole_years(balances: list[float]) -> float | None:
    return next((float(t) for t, balance in enumerate(balances) if balance <= 0), None)
