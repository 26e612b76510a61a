"""Bases, lives and rules for the plain valuation. Time t counts whole years from the valuation date."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from math import floor

import numpy as np

TOLERANCE = 1e-9
YEARS = range(-100, 200)


@dataclass(frozen=True, eq=False)
class Basis:
    """Discount factors at t and at t + ½, and the inflation of the year from t to t + 1."""

    discount: dict
    mid_year: dict
    inflation: dict


def flat_basis(rate, inflation):
    return Basis(
        {t: (1 + rate) ** -t for t in YEARS},
        {t: (1 + rate) ** -(t + 0.5) for t in YEARS},
        dict.fromkeys(YEARS, inflation),
    )


def market_basis(market):
    times = np.arange(160.0)
    nominal = market.discount(times)
    prices = market.real_discount(times) / nominal
    by_year = (nominal, market.discount(times + 0.5), prices[1:] / prices[:-1] - 1)
    return Basis(*(dict(enumerate(values.tolist())) for values in by_year))


@dataclass(frozen=True)
class Life:
    """Someone who is `age` on the valuation date, in the calendar year `year`. Sex is 0 for F and 1 for M."""

    mortality: object
    sex: int
    age: int
    year: int

    def death_rate(self, role, t):
        return _death_rates(self, role).get(t, 1.0)

    def survival(self, role, start):
        """The chance of living from `start` to start + k, for k = 0, 1, 2… until well after it is 0."""
        return _survival(self, role, start)

    def spouse(self, husband_older_by):
        gap = -husband_older_by if self.sex else husband_older_by
        return Life(self.mortality, 1 - self.sex, self.age + gap, self.year)


@cache
def _death_rates(life, role):
    ages = np.arange(121)
    rates = life.mortality.rates(role, life.sex, ages, life.year + ages - life.age)
    return dict(zip((ages - life.age).tolist(), rates.tolist(), strict=True))


@cache
def _survival(life, role, start):
    rates, alive = _death_rates(life, role), [1.0]
    for k in range(125):
        alive.append(alive[k] * (1 - rates.get(start + k, 1.0)))
    return alive


def half_up(years):
    return floor(years + 0.5 + TOLERANCE)


def age_nearest(born, day):
    months = (day.year - born.year) * 12 + day.month - born.month
    if day.day < min(born.day, monthrange(day.year, day.month)[1]):
        months -= 1
    return (months + 6) // 12


def years_to(day, valuation_date):
    """To the start of a day, from the close of the valuation date or, on the first of a month, its start."""

    def in_years(moment):
        return moment.year + (moment.month + (moment.day - 1) / monthrange(moment.year, moment.month)[1]) / 12

    return in_years(day) - in_years(valuation_date + timedelta(days=valuation_date.day != 1))


def meets(rules, age, service):
    service += TOLERANCE
    return any(age >= rule.age and service >= rule.service and age + service >= rule.points for rule in rules)


def unreduced_age(tier, age, service):
    """With service frozen. None if no normal rule will ever be met."""
    return next((later for later in range(age, 121) if meets(tier.normal_retirement, later, service)), None)


def look_up(table, **point):
    """A rate table's value. Beyond its ends the end values hold, and a table that is left out is 0."""
    if table is None:
        return 0.0
    values = table.values
    for axis, first in zip(table.axes, table.first, strict=True):
        values = values[min(max(point[axis] - first, 0), len(values) - 1)]
    return float(values)


def yearly_increase(increase, inflation):
    if increase is None or increase.kind == "none":
        return 0.0
    if increase.kind == "fixed":
        return increase.rate
    rate = increase.share * inflation
    if increase.floor is not None:
        rate = max(rate, increase.floor)
    if increase.cap is not None:
        rate = min(rate, increase.cap)
    return rate
