"""Where the funding policy takes the unfunded liability if every assumption is met."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from valuation.funding.contribution import YearsCost
from valuation.funding.soundness import years_to_full_funding
from valuation.funding.year import Standing, Terms, fund_year

HORIZON = 101
FOR_EVER = 200
YEARS_COMPARED = 30
"""For which a health plan's contribution is set beside its benefits."""
_PAID_OFF = 1e-9


@dataclass(frozen=True)
class Outlook:
    balances: np.ndarray
    """The unfunded liability now and at each year's end."""
    payments: np.ndarray
    years_to_full_funding: float | None
    """None is never."""
    recognized: Sequence[float] = ()
    """By year, if they are counted: the deferred investment gains that lower the balance."""
    contributions: Sequence[float] = ()
    """The employers', by year, for as many years as were asked for, whether or not anything is still owed."""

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
    terms: Terms,
    standing: Standing,
    unfunded: float,
    costs: YearsCost,
    least_total: Callable[[int, float], float] | None = None,
    recognized: Sequence[float] = (),
    contributions_for: int = 0,
) -> Outlook:
    """`costs` are by year. `least_total(t, balance)` is year t's overriding minimum."""
    balances, payments, asked, end = [unfunded], [], [], HORIZON
    for t in range(HORIZON):
        least = least_total(t, balances[-1]) if least_total else 0.0
        year = fund_year(terms, standing, balances[-1], [costs.in_year(t)], least)
        payments.append(float(year.due.toward_unfunded))
        balances.append(_a_year_on(balances[-1], payments[-1], terms, recognized[t : t + 1]))
        asked.append(float(year.due.employer))
        if balances[-1] <= 0 and t + 1 >= len(recognized):
            end = min(end, t + 1)
        if t + 1 >= max(end, contributions_for):
            break
        standing = year.following
    balances, payments = balances[: end + 1], payments[:end]
    return Outlook(
        np.array(balances), np.array(payments), _whole_years(balances), recognized, asked[:contributions_for]
    )


def at_fixed_rate(
    terms: Terms, unfunded: float, payments: np.ndarray, recognized: Sequence[float] = ()
) -> Outlook:
    """`payments` are what the rate leaves each year, after the normal cost and expenses.

    In an open plan they go on growing with payroll until the debt is paid, and the years keep their fraction.
    """
    growth, closed = terms.payroll_growth, terms.settings.closed
    if not closed:
        later = np.arange(1, FOR_EVER - len(payments) + 1)
        payments = np.append(payments, payments[-1] * (1 + growth) ** later)
    balances = [unfunded]
    for t, paid in enumerate(payments):
        balances.append(_a_year_on(balances[-1], paid, terms, recognized[t : t + 1]))
        if balances[-1] <= 0 and t + 1 >= len(recognized):
            break
    years = _whole_years(balances)
    if years is None:
        balances = balances[: HORIZON + 1]
    elif years and not closed:
        last, paid_at = int(years) - 1, terms.settings.amortization.paid_at
        part = years_to_full_funding(balances[last], payments[last], terms.rate, growth, paid_at)
        years = last + min(1.0 if part is None else part, 1.0)
    return Outlook(np.array(balances), payments[: len(balances) - 1], years, recognized)


def _a_year_on(balance: float, payment: float, terms: Terms, gains: Sequence[float]) -> float:
    closing = float(balance * (1 + terms.rate) - payment * terms.to_year_end - sum(gains))
    # The last payment leaves a crumb of rounding, far smaller than the balance before it.
    return 0.0 if abs(closing) <= _PAID_OFF * abs(balance) else closing


def _whole_years(balances: list[float]) -> float | None:
    """Until nothing is owed for good: a loss that is yet to be recognized can undo a surplus."""
    if balances[-1] > 0:
        return None
    return float(max((t + 1 for t, balance in enumerate(balances) if balance > 0), default=0))
