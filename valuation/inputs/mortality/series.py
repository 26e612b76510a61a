"""A run of rates found in a user's file, whatever the file's layout, and its checks."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.mortality import shapes
from valuation.model.arrays import Floats, Mask
from valuation.model.assumptions.life_tables import LAST_AGE, BaseTable, Scale
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.mortality import NOT_A_TABLE

MEASURES = {
    "qx": {"q", "qx", "deaths", "mortality"},
    "px": {"px"},
    "lx": {"lx", "living", "alive"},
    "ex": {"ex", "expectancy"},
}


@dataclass(frozen=True, eq=False)
class Series:
    """Rates by age, or by age and year. `heading` tells it from the file's others; `sex` is None for both."""

    file: str
    heading: str
    sex: int | None
    ages: NDArray[np.int64]
    years: NDArray[np.int64] | None
    rates: Floats
    base_year: int | None = None

    @property
    def headed_as_scale(self) -> bool:
        return "improvement" in words(self.heading)

    @property
    def measure(self) -> str:
        return measure_named(self.heading)

    def as_table(self, name: str, *, sampled: bool = False) -> BaseTable:
        """With `sampled`, ages may be left out, and their rates are NaN."""
        if self.years is not None and len(set(self.years)) > 1:
            cure = (
                "If this is an improvement scale, give it as `improvement`. Otherwise give one rate an age, "
                "or pick one year's rows with `where`."
            )
            raise self._refusal("The rates vary by year or duration as well as by age.", cure)
        if self.measure == "ex":
            raise self._refusal("These are life expectancies.", "Give the chances of dying within a year.")
        rates = self._grid(sampled and self.measure != "lx")[:, 0]
        notes: tuple[str, ...] = ()
        if self.measure == "lx":
            rates, notes = self._from_lives(rates), ("from its numbers living",)
        elif self.measure == "px":
            rates, notes = 1 - rates, ("from its chances of surviving",)
        elif {"mu", "mux", "mx", "central"} & set(said := words(self.heading)) or said[:2] == ["force", "of"]:
            fault = (
                "These are headed as forces of mortality or central rates, and are used as chances of dying."
            )
            NOT_A_TABLE.warn(self.file, self.heading, fault, "Give q, which is 1 − exp(−force).")
        ages, known = self.ages.min() + np.arange(len(rates)), ~np.isnan(rates)
        self._check_range(rates[:, None], 0.0, 1.0, shapes.why_no_table(rates[known]))
        shapes.question_table(
            self.file, self.heading, ages[known], rates[known], headed_as_scale=self.headed_as_scale
        )
        one_year = None if self.years is None or not 1900 <= self.years[0] <= 2200 else int(self.years[0])
        return BaseTable(name, int(ages[0]), rates, one_year or self.base_year, notes)

    def as_scale(self, name: str, *, sampled: bool = False) -> Scale:
        """With `sampled`, the rates are linear between the ages given."""
        if self.years is not None and not 1800 <= self.years.min() <= self.years.max() <= 2300:
            raise self._refusal("Its years are not calendar years.", "Write years in full, such as 2024.")
        rates = self._grid(sampled)
        ages, known = self.ages.min() + np.arange(len(rates)), ~np.isnan(rates[:, -1])
        self._check_range(rates, -0.2, 0.2, shapes.why_no_scale(rates[known, -1]))
        as_table = bool({"q", "qx", "mortality"} & set(words(self.heading))) and not self.headed_as_scale
        shapes.question_scale(
            self.file, self.heading, ages[known], rates[known, -1], headed_as_table=as_table
        )
        if not known.all():
            name += f", interpolated linearly between {known.sum()} ages"
            rates = np.column_stack([np.interp(ages, ages[known], year[known]) for year in rates.T])
        return Scale(name, rates, int(ages[0]), 0 if self.years is None else int(self.years.min()))

    def _from_lives(self, lives: Floats) -> Floats:
        alive = int((lives > 0).sum())
        if len(lives) < 2 or not alive or (np.diff(lives) > 0).any() or lives[-1] < 0:
            cure = "Give numbers living that fall with age, or head chances of dying `rate`."
            raise self._refusal("These are not numbers living.", cure)
        lives = lives[: alive + 1]
        return 1 - lives[1:] / lives[:-1]

    def _grid(self, sampled: bool) -> Floats:
        """A row an age and a column a year."""
        if self.ages.min() < 0 or self.ages.max() > LAST_AGE + 30:
            fault = f"Its ages run from {self.ages.min()} to {self.ages.max()}."
            raise self._refusal(fault, f"Give ages from 0 to {LAST_AGE}.")
        if not np.isfinite(self.rates).all():
            raise self._refusal("Some of its rates are not numbers.", "Give a rate at each age.")
        years = np.zeros_like(self.ages) if self.years is None else self.years
        cells = (self.ages - self.ages.min(), years - years.min())
        count = np.zeros((cells[0].max() + 1, cells[1].max() + 1), np.int64)
        np.add.at(count, cells, 1)
        grid = np.full(count.shape, np.nan)
        grid[cells] = self.rates
        missing = (count == 0) & (count.any(axis=1, keepdims=True) | (not sampled))
        fill = 'Give a rate at each age, or for sample ages write { file = "…", between = "geometric" }.'
        apart = "Keep one, tell them apart by sex, or pick rows with `where`."
        problems = [
            *self._problems(missing, "There is no rate at {}.", fill),
            *self._problems(count > 1, "There is more than one rate at {}.", apart),
        ]
        if problems:
            raise InputError(problems)
        return grid

    def _check_range(self, grid: Floats, low: float, high: float, cure: str) -> None:
        fault = f"The rate is outside {low:g} to {high:g} at {{}}."
        if problems := self._problems((grid < low) | (grid > high), fault, cure):
            raise InputError(problems)

    def _problems(self, wrong: Mask, fault: str, cure: str) -> list[Problem]:
        places = [
            f"age {self.ages.min() + row}"
            + ("" if self.years is None else f" in {self.years.min() + column}")
            for row, column in np.argwhere(wrong)[:5]
        ]
        more = f" and {wrong.sum() - 5:,} more" if wrong.sum() > 5 else ""
        return [Problem(self.file, self.heading, fault.format(", ".join(places) + more), cure)] * bool(places)

    def _refusal(self, fault: str, cure: str) -> InputError:
        return InputError(Problem(self.file, self.heading, fault, cure))


def words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", text.casefold())


def measure_named(heading: str) -> str:
    """The life table's column that a heading names: "qx", unless it is "px", "lx" or "ex"."""
    found = set(words(heading)) if len(words(heading)) <= 5 else set()
    return next((name for name, marks in MEASURES.items() if found & marks), "qx")


def base_year_named(title: str) -> int | None:
    """As stated or projected to, or that of a standard table whose name holds the title's only year."""
    if stated := re.search(r"Base Year\D{0,20}(?:\d\d?, )?((?:19|20)\d\d)", title, re.IGNORECASE):
        return int(stated[1])
    if projected := re.search(r"projected\b.{0,40}?\bto ((?:19|20)\d\d)", title, re.IGNORECASE):
        return int(projected[1])
    named = re.search(r"\b(?:Pub|Pri|RP)[A-Z.]{0,4}-(20\d\d)", title)
    years = set(re.findall(r"(?:19|20)\d\d", title))
    return int(named[1]) if named and len(years) == 1 and "project" not in title.casefold() else None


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
