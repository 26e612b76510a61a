"""The settings for GASB Statements 67 and 68."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from valuation.model.assets import AssetYear
from valuation.model.funding import StatedChanges
from valuation.model.problems import Problems
from valuation.model.section import Date, Flag, Loaded, Money, Number, Section, YearlyRate, fraction_between


def plainly_spaced(name: str) -> str:
    """Names are matched from year to year, and spreadsheets slip in other kinds of space."""
    return " ".join(name.split()) or name


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(plainly_spaced)]


class Employer(Section):
    """One employer of a cost-sharing plan, or a government that pays on employers' behalf."""

    name: Name
    contributions: Money
    """Paid in the measurement year."""
    basis: Money | None = None
    """What shares are in proportion to, if not the contributions paid."""
    contributions_after_measurement: Money = 0.0


@dataclass(frozen=True)
class Employers:
    rows: tuple[Employer, ...]

    def __post_init__(self) -> None:
        problems = Problems()
        for name, times in Counter(each.name for each in self.rows).items():
            if times > 1:
                problems.add("", "", f'"{name}" stands {times} times.', "Give each employer one row.")
        if len({each.basis is None for each in self.rows}) > 1:
            problems.add("", "", "Only some employers have a basis.", "Give one for all, or for none.")
        elif not sum(self.bases):
            problems.add("", "", "There is nothing to take shares of.", "Give each employer's contributions.")
        problems.refuse_if_any()

    @property
    def bases(self) -> list[float]:
        return [each.contributions if each.basis is None else each.basis for each in self.rows]


class Measurement(Section):
    """A measurement date later than the valuation date, and the assets then."""

    date: Date
    market_value: Money
    year: AssetYear

    @model_validator(mode="after")
    def _reconciles(self) -> Self:
        self.year.check_against(self.market_value, "year")
        return self


class Gasb(StatedChanges):
    municipal_rate: YearlyRate
    """The yield on 20-year AA municipal bonds at the measurement date."""
    measurement: Measurement | None = None
    service_cost_interest: Literal["full_year", "half_year"] = "full_year"
    share_paid: Annotated[Number, fraction_between(0, 2)] = 1.0
    """In the depletion test: the part of the determined or statutory contribution that employers pay."""
    new_hires: Flag = True
    """In the depletion test: whether those who leave are replaced, so that payroll keeps growing."""
    contributions_after_measurement: Money | None = None
    """Employers' payments from the measurement date to their own year's end."""
    employers: Annotated[Employers, Loaded("employers", str | list[Employer])] | None = None

    @property
    def paid_after_measurement(self) -> float:
        if self.contributions_after_measurement is not None:
            return self.contributions_after_measurement
        rows = self.employers.rows if self.employers else ()
        return sum((each.contributions_after_measurement for each in rows), 0.0)
