"""Where the funding policy takes the unfunded liability if every assumption is met."""

from dataclasses import dataclass

import numpy as np

from valuation.funding.amortization import Bases, amortize, establish
from valuation.funding.soundness import years_to_full_funding
from valuation.model.funding import YEARS_INTO_THE_YEAR, Amortization

HORIZON = 101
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
    settings: Amortization, bases: Bases, rate: float, payroll_growth: float, least: np.ndarray | None = None
) -> Outlook:
    """`least` is, for each year, what a floor under the contribution leaves for the unfunded liability."""
    to_year_end = (1 + rate) ** (1 - YEARS_INTO_THE_YEAR[settings.timing])
    balances, payments = [float(bases.balances.sum())], []
    for t in range(HORIZON):
        year = amortize(settings, bases, rate, payroll_growth)
        payments.append(float(year.payment if least is None else max(year.payment, least[t])))
        balances.append(balances[-1] * (1 + rate) - payments[-1] * to_year_end)
        # The last payment leaves a crumb of rounding, far smaller than the balance before it.
        if balances[-1] <= _PAID_OFF * abs(balances[-2]):
            balances[-1] = min(balances[-1], 0.0)
            break
        bases = establish(settings, year.following, balances[-1])
    cleared = np.flatnonzero(np.array(balances) <= 0)
    return Outlook(np.array(balances), np.array(payments), float(cleared[0]) if cleared.size else None)


def at_fixed_rate(
    unfunded: float, payment: float, rate: float, payroll_growth: float, timing: str
) -> Outlook:
    """`payment` is what the rate leaves in the coming year, after the normal cost and expenses."""
    payments = payment * (1 + payroll_growth) ** np.arange(HORIZON)
    balances = [unfunded]
    for paid in payments:
        balances.append(balances[-1] * (1 + rate) - paid * (1 + rate) ** (1 - YEARS_INTO_THE_YEAR[timing]))
        if balances[-1] <= 0:
            break
    years = years_to_full_funding(unfunded, payment, rate, payroll_growth, timing)
    return Outlook(np.array(balances), payments[: len(balances) - 1], years)
