"""The second step: model payment streams, valued at the plan's rates and on the curves (Table 3-6).

A stream is life annuities, half to women and half to men, paid monthly as the engine pays them. Retirees'
ages and actives' years to retirement are spread in a bell shape about their averages.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from valuation.engine.basis import Basis, Payments
from valuation.model.arrays import Floats
from valuation.model.assumptions.life_tables import LAST_AGE
from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.roots import solve

PENSION = 1_000
"""A stream pays this much a year in all, once every annuity in it has started and before any death."""
SPREAD = 8.0
"""The bell's standard deviation in years, before it is cut off at its ends."""
RETIREE_AGES = range(35, 106)
YOUNGEST_ACTIVE = 20
AT_START = 13 / 24


@dataclass(frozen=True)
class Cola:
    """`rate` is None for an increase that follows the CPI."""

    rate: float | None = 0.0
    cap: float | None = None

    def index(self, basis: Basis, years: int) -> Floats:
        rates = basis.inflation[: years - 1] if self.rate is None else np.full(years - 1, self.rate)
        return np.concatenate(
            [[1.0], np.cumprod(1 + np.minimum(rates, np.inf if self.cap is None else self.cap))]
        )


LEVEL = Cola()
FULL_CPI = Cola(None)


@dataclass(frozen=True, eq=False)
class Stream:
    """Annuity i pays `pensions[i]` a year from time `starts[i]`. `alive[i, t]` is its survival to t."""

    pensions: Floats
    starts: np.ndarray
    alive: Floats

    def payments(self, basis: Basis, cola: Cola) -> Payments:
        """A pension rises from when it starts, so an active's is nominal until retirement."""
        years = self.alive.shape[1] - 1
        index = cola.index(basis, years)
        in_payment = np.arange(years) >= self.starts[:, None]
        pensions = self.pensions / index[self.starts]
        at_start = AT_START * index * (pensions @ (in_payment * self.alive[:, :-1]))
        at_end = (1 - AT_START) * index * (pensions @ (in_payment * self.alive[:, 1:]))
        return Payments(at_start + at_end, at_end)

    def value(self, basis: Basis, cola: Cola) -> float:
        return float(basis.present_value(self.payments(basis, cola)))

    def duration(self, basis: Basis, cola: Cola) -> float:
        """Macaulay's, in years."""
        paid = self.payments(basis, cola)
        times = np.arange(len(paid.total))
        timed = Payments(times * paid.total + paid.at_end, (times + 1) * paid.at_end)
        return float(basis.present_value(timed) / basis.present_value(paid))


def survival(mortality: GroupMortality, year: int) -> Floats:
    """`[age, t]`: the chance that one of this age in this calendar year lives t more years."""
    steps = np.arange(LAST_AGE + 1)
    ages = np.minimum(steps[:, None] + steps, LAST_AGE)
    by_sex = [np.cumprod(1 - mortality.rates("retiree", sex, ages, year + steps), axis=1) for sex in (0, 1)]
    return np.hstack([np.ones((len(steps), 1)), np.mean(by_sex, axis=0)])


def retiree_stream(alive: Floats, average_age: float) -> Stream:
    """`average_age` is weighted by pension."""
    shares = _bell(len(RETIREE_AGES), average_age - RETIREE_AGES.start)
    return Stream(PENSION * shares, np.zeros(len(shares), int), alive[list(RETIREE_AGES)])


def active_stream(alive: Floats, retirement_age: int, years_to_retirement: float, plan: Basis) -> Stream:
    """`years_to_retirement` is weighted by liability, on the `plan`'s basis."""
    starts = np.arange(retirement_age - YOUNGEST_ACTIVE + 1)
    alive = alive[retirement_age - starts]
    years = alive.shape[1] - 1
    discounted = alive * plan.discount[: years + 1]
    paid = AT_START * discounted[:, :-1] + (1 - AT_START) * discounted[:, 1:]
    annuities = np.sum(paid * (np.arange(years) >= starts[:, None]), axis=1)
    pensions = _bell(len(starts), years_to_retirement) / annuities
    return Stream(PENSION * pensions / pensions.sum(), starts, alive)


@lru_cache(maxsize=1024)
def _bell(count: int, mean: float) -> Floats:
    """Shares on 0, 1, … from a normal curve, centered so that their mean is `mean` despite the cut ends."""
    points = np.arange(count)
    if not 1e-6 < mean < count - 1 - 1e-6:
        return (points == np.clip(round(mean), 0, count - 1)).astype(float)

    def shares(center: float) -> Floats:
        logs = -0.5 * ((points - center) / SPREAD) ** 2
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    return shares(solve(lambda center: float(shares(center) @ points) - mean, -2000, 2000, tolerance=1e-11))
