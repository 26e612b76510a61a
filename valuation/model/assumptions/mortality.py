"""A group's mortality: what the plan file chooses, and the rates that follow from it."""

from dataclasses import dataclass, replace
from math import isclose
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from valuation.model.arrays import Floats
from valuation.model.assumptions.life_tables import LAST_AGE, BaseTable, Scale
from valuation.model.assumptions.rates import RateFile
from valuation.model.assumptions.table_forms import TablePlace
from valuation.model.section import Age, Flag, Loaded, Number, Section, Share, fraction_between, refuse
from valuation.model.words import counted

ROLES = ("employee", "retiree", "disabled", "survivor")

CalendarYear = Annotated[int, Field(strict=True, ge=1900, le=2200)]
SetForward = Annotated[int, Field(strict=True, ge=-20, le=20)]
Multiplier = Annotated[Number, fraction_between(0, 5)]
ImprovementRate = Annotated[Number, fraction_between(-0.1, 0.1)]


class MortalityFile(TablePlace):
    """A table or scale in a file, with where to find it there."""

    file: str
    column: str | None = None
    """The heading of the rates to use, such as "Healthy Retiree", in a file that holds several."""
    between: str | None = None
    """For rates at sample ages: "geometric", "linear", or the name of a standard table whose shape to follow."""
    beyond: str | None = None
    """The name of a standard table, whose shape carries the rates on past the file's first and last ages."""
    meets_at: Age | None = None
    """The age by which the rates past the file's last have graded into those of `beyond` itself."""

    @model_validator(mode="after")
    def _meets_a_table(self) -> Self:
        if self.meets_at is not None and self.beyond is None:
            raise refuse("There is no table to meet.", 'Name one, as in beyond = "PubG-2010".', "meets_at")
        return self


class ImprovementChoice(Section):
    """An improvement scale, used other than as published."""

    scale: ImprovementRate | str | MortalityFile
    multiplier: Multiplier = 1.0
    """Scales every improvement rate."""
    ultimate: Flag = False
    """Use the scale's last year's rates for every year."""
    static_year: CalendarYear | None = None
    """Project the table to this year and use it for every year, in place of generational rates."""
    years_ahead: Annotated[int, Field(strict=True, ge=0, le=100)] | None = None
    """Likewise, to so many years after the valuation date."""
    last_year: CalendarYear | None = None
    """Generational rates up to this year, and no improvement after it."""
    at_table_age: Flag = False
    """Read the scale at the set-forward age, as when a table is projected first and set forward after."""

    @model_validator(mode="after")
    def _one_horizon(self) -> Self:
        given = [key for key in ("static_year", "years_ahead", "last_year") if getattr(self, key) is not None]
        if len(given) > 1:
            raise refuse(f"Both {given[0]} and {given[1]} are given.", "Keep one of them.", given[1])
        return self


class BlendPart(Section):
    """One table of a blend. Its multiplier and set-forward come on top of the blend's own."""

    table: str | MortalityFile
    share: Share
    sex: Literal["F", "M"] | None = None
    """Use this sex's rates, whatever the member's."""
    base_year: CalendarYear | None = None
    multiplier: Multiplier = 1.0
    set_forward: SetForward = 0


class TableChoice(Section):
    """A table and its adjustments. A key left out takes the value given more broadly."""

    table: str | MortalityFile | None = None
    """A name from `valuation tables`, or a file."""
    blend: tuple[BlendPart, ...] | None = None
    """In place of `table`: tables whose rates are averaged by `share`."""
    base_year: CalendarYear | None = None
    """The year to which the table's rates apply. Named tables know theirs."""
    improvement: Flag | ImprovementRate | str | MortalityFile | ImprovementChoice | None = None
    """A scale's name, a file, a flat yearly rate, or false for none."""
    multiplier: Multiplier | None = None
    multiplier_by_age: str | RateFile | dict[str, Multiplier] | None = None
    """On top of `multiplier`: bands of true age, as in { "under 80" = 0.9, "80+" = 1.1 }, or a file by age."""
    set_forward: SetForward | None = None
    """Years added to the age at which the table is read; negative for a set-back."""
    floor: Share | None = None
    """The lowest rate, after every other adjustment."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.improvement is True:
            cure = 'Give a scale such as "MP-2020", a yearly rate, or false for none.'
            raise refuse("true does not say which improvement to use.", cure, "improvement")
        if self.blend is not None:
            if self.table is not None:
                raise refuse("Both a table and a blend are given.", "Keep one of them.", "blend")
            total = sum(part.share for part in self.blend)
            if not isclose(total, 1, abs_tol=1e-9):
                raise refuse(f"The shares add up to {total:g}.", "Make them add up to 1.", "blend")
        return self

    @property
    def names_a_table(self) -> bool:
        return self.table is not None or self.blend is not None


class RoleChoice(TableChoice):
    """Mortality for both sexes, with what differs for each."""

    female: TableChoice | None = None
    male: TableChoice | None = None


class MortalityChoice(RoleChoice):
    """Mortality for all four roles, with what differs for each.

    A role that names its own table keeps only the group's `improvement`. One that does not keeps every key
    that it leaves out.
    """

    employee: str | RoleChoice | None = None
    retiree: str | RoleChoice | None = None
    disabled: str | RoleChoice | None = None
    survivor: str | RoleChoice | None = None


@dataclass(frozen=True, eq=False)
class AdjustedTable:
    """One table as it is used. `share` is its weight in a blend, whose parts have one `floor`."""

    table: BaseTable
    scale: Scale | None = None
    multiplier: float = 1.0
    set_forward: int = 0
    floor: float = 0.0
    share: float = 1.0

    def rates(self, ages: NDArray[np.integer], years: NDArray[np.integer]) -> Floats:
        """The table is read at the set-forward age, and the scale at the true age."""
        rates = self.table.at(ages + self.set_forward) * self.multiplier
        if self.scale is not None and self.table.base_year is not None:
            rates = rates * self.scale.factor(ages, self.table.base_year, years)
        return np.minimum(rates, 1.0)

    def __str__(self) -> str:
        words = [self.table.name, *self.table.notes]
        if self.multiplier != 1:
            words.append(f"× {self.multiplier * 100:.6g}%")
        if years := abs(self.set_forward):
            words.append(f"set {'forward' if self.set_forward > 0 else 'back'} {counted(years, 'year')}")
        if self.scale is None:
            words.append("no improvement")
        elif self.scale.static_year is None:
            words.append(f"generational from {self.table.base_year} on {self.scale.name}")
        else:
            words.append(
                f"projected from {self.table.base_year} to {self.scale.static_year} on {self.scale.name}"
            )
        return ", ".join(words).replace(", ×", " ×")


@dataclass(frozen=True, eq=False)
class GroupMortality:
    """`tables[role][sex]` holds one table, or the parts of a blend. Sex is 0 for F and 1 for M."""

    tables: dict[str, tuple[tuple[AdjustedTable, ...], ...]]

    def rates(self, role: str, sex: ArrayLike, ages: ArrayLike, years: ArrayLike) -> Floats:
        """The chance of dying within a year, at true ages in calendar years. The arguments broadcast."""
        sexes, ages, years = np.asarray(sex), np.asarray(ages, np.int64), np.asarray(years, np.int64)
        if sexes.ndim:
            rates = np.where(sexes == 0, self._blend(role, 0, ages, years), self._blend(role, 1, ages, years))
        else:
            rates = self._blend(role, int(sexes), ages, years)
        return np.where(ages >= LAST_AGE, 1.0, rates)

    def _blend(
        self, role: str, sex: int, ages: NDArray[np.int64], years: NDArray[np.int64], fall_back: bool = True
    ) -> Floats:
        parts = self.tables[role][sex]
        total = np.zeros(np.broadcast_shapes(ages.shape, years.shape))
        for part in parts:
            rates = part.rates(ages, years)
            if role == "employee":
                outside, other = ages + part.set_forward > part.table.last_age, "retiree"
            else:
                outside, other = ages + part.set_forward < part.table.first_age, "employee"
            if fall_back and role != "disabled" and outside.any():
                rates = np.where(outside, self._blend(other, sex, ages, years, fall_back=False), rates)
            total += part.share * rates
        return np.clip(total, parts[0].floor, 1.0)

    def scaled(
        self, factor: float, roles: tuple[str, ...] = ROLES, sexes: tuple[int, ...] = (0, 1)
    ) -> "GroupMortality":
        """The same, with these roles' and sexes' multipliers multiplied by `factor`."""
        changed = {
            role: tuple(
                tuple(replace(part, multiplier=part.multiplier * factor) for part in parts)
                if sex in sexes
                else parts
                for sex, parts in enumerate(self.tables[role])
            )
            for role in roles
        }
        return GroupMortality(self.tables | changed)

    def describe(self) -> dict[str, str]:
        """Each role's mortality in words, for the report."""
        described = {}
        for role, by_sex in self.tables.items():
            female, male = (_describe(role, parts) for parts in by_sex)
            described[role] = female if female == male else f"Women: {female}. Men: {male}"
        return described

    def __repr__(self) -> str:
        return "; ".join(f"{role}: {words}" for role, words in self.describe().items())


def _describe(role: str, parts: tuple[AdjustedTable, ...]) -> str:
    blend = " and ".join(f"{part.share * 100:.6g}% of ({part})" for part in parts)
    words = blend if len(parts) > 1 else str(parts[0])
    if parts[0].floor:
        words += f", at least {parts[0].floor * 100:.6g}%"
    first_age = max(part.table.first_age for part in parts)
    if role in ("employee", "disabled") and first_age > 25:
        words += f"; the table's rate at {first_age} holds at younger ages"
    return words


Mortality = Annotated[GroupMortality, Loaded("mortality", str | MortalityChoice)]
