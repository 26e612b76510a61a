"""A run of rates found in a user's file, whatever the file's layout, and its checks."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valuation.model.assumptions.life_tables import LAST_AGE, BaseTable, Scale
from valuation.model.problems import InputError, Problem


@dataclass(frozen=True, eq=False)
class Series:
    """Rates by age, or by age and year. `heading` tells it from the file's others; `sex` is None for both."""

    file: str
    heading: str
    sex: int | None
    ages: NDArray[np.int64]
    years: NDArray[np.int64] | None
    rates: NDArray[np.float64]
    base_year: int | None = None

    def as_table(self, name: str) -> BaseTable:
        if self.years is not None and len(set(self.years)) > 1:
            cure = "Give one rate an age, and the change over time as `improvement`."
            raise self._refusal("The rates vary by year or duration as well as by age.", cure)
        rates = self._grid(0.0, 1.0, "Give chances of dying as fractions, not percentages or per thousand.")
        return BaseTable(name, int(self.ages.min()), rates[:, 0], self.base_year)

    def as_scale(self, name: str) -> Scale:
        if self.years is not None and not 1800 <= self.years.min() <= self.years.max() <= 2300:
            raise self._refusal("Its years are not calendar years.", "Write years in full, such as 2024.")
        rates = self._grid(-0.2, 0.2, "Give yearly improvement as fractions: 0.01 for 1%.")
        return Scale(name, rates, int(self.ages.min()), 0 if self.years is None else int(self.years.min()))

    def _grid(self, low: float, high: float, cure: str) -> NDArray[np.float64]:
        if self.ages.min() < 0 or self.ages.max() > LAST_AGE + 30:
            fault = f"Its ages run from {self.ages.min()} to {self.ages.max()}."
            raise self._refusal(fault, f"Give ages from 0 to {LAST_AGE}.")
        years = np.zeros_like(self.ages) if self.years is None else self.years
        cells = (self.ages - self.ages.min(), years - years.min())
        count = np.zeros((cells[0].max() + 1, cells[1].max() + 1), np.int64)
        np.add.at(count, cells, 1)
        grid = np.zeros(count.shape)
        grid[cells] = self.rates
        problems = []
        for wrong, fault, remedy in (
            (
                count == 0,
                "There is no rate at {}.",
                "Give a rate at each age between the first and the last.",
            ),
            (count > 1, "There is more than one rate at {}.", "Keep one, or tell them apart by sex."),
            (~((grid >= low) & (grid <= high)), f"The rate is outside {low:g} to {high:g} at {{}}.", cure),
        ):
            if wrong.any():
                places = [
                    f"age {self.ages.min() + row}"
                    + ("" if self.years is None else f" in {years.min() + column}")
                    for row, column in np.argwhere(wrong)[:5]
                ]
                more = f" and {wrong.sum() - 5:,} more" if wrong.sum() > 5 else ""
                problems.append(
                    Problem(self.file, self.heading, fault.format(", ".join(places) + more), remedy)
                )
        if problems:
            raise InputError(problems)
        return grid

    def _refusal(self, fault: str, cure: str) -> InputError:
        return InputError(Problem(self.file, self.heading, fault, cure))


def words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", text.casefold())


def sex_named(text: str) -> int | None:
    """The one sex that a heading names. "50% Male" is a blend, and names neither."""
    found = set(words(re.sub(r"\d\s*%\s*\w+", "", text)))
    female = bool(found & {"female", "females", "women", "woman"}) or found - {"q", "qx"} == {"f"}
    male = bool(found & {"male", "males", "men", "man"}) or found - {"q", "qx"} == {"m"}
    return None if female == male else int(male)


def role_named(text: str) -> str | None:
    found = set(words(text))
    for role, marks in (
        ("disabled", {"disabled", "disability"}),
        ("survivor", {"survivor", "survivors", "beneficiary", "beneficiaries"}),
        ("employee", {"employee", "employees", "active", "actives"}),
        ("retiree", {"retiree", "retirees", "retired", "annuitant", "annuitants"}),
    ):
        if found & marks and not (role == "disabled" and "non" in found):
            return role
    return None
