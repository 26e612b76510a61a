"""Mortality tables and improvement scales as published, for one sex."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.model.arrays import Floats

LAST_AGE = 120


@dataclass(frozen=True, eq=False)
class BaseTable:
    """Chances of dying within a year, one for each age from `first_age`, as of `base_year`.

    `notes` say what was done to the published rates, as phrases for the report.
    """

    name: str
    first_age: int
    rates: Floats
    base_year: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.rates) - 1

    def at(self, ages: ArrayLike) -> Floats:
        """Beyond an end, the end value holds."""
        return self.rates[np.clip(np.asarray(ages) - self.first_age, 0, len(self.rates) - 1)]


@dataclass(frozen=True, eq=False)
class Scale:
    """Yearly falls in mortality, a row an age and a column a year; the end rows and columns hold beyond them.

    The rate for year y takes mortality from y - 1 to y. With a `static_year`, every year is that one.
    """

    name: str
    rates: Floats
    first_age: int = 0
    first_year: int = 0
    static_year: int | None = None

    def factor(self, ages: ArrayLike, base_year: int, years: ArrayLike) -> Floats:
        """Mortality in `years` over mortality in `base_year`."""
        rows = np.clip(np.asarray(ages) - self.first_age, 0, len(self.rates) - 1)
        until = years if self.static_year is None else self.static_year
        return np.exp(self._log_level(rows, until) - self._log_level(rows, base_year))

    def _log_level(self, rows: NDArray[np.integer], years: ArrayLike) -> Floats:
        yearly, cumulative = self._logs
        wanted = np.asarray(years) - self.first_year
        held = np.clip(wanted, 0, yearly.shape[1] - 1)
        return cumulative[rows, held] + (wanted - held) * yearly[rows, held]

    @cached_property
    def _logs(self) -> tuple[Floats, Floats]:
        yearly = np.log1p(-self.rates)
        return yearly, yearly.cumsum(axis=1)
