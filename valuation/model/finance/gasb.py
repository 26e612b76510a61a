"""The settings for the financial statements of a plan and its employers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Protocol, Self

from pydantic import AfterValidator, Field, model_validator

from valuation.model.finance.assets import Assets, AssetYear, SignedMoney, rounding
from valuation.model.finance.funding import StatedChanges
from valuation.model.finance.gasb_notes import GasbNotes, NetPosition
from valuation.model.fiscal_year import years_apart
from valuation.model.key_classes import ASSUMPTION, DATA
from valuation.model.problems import Problems
from valuation.model.section import (
    Date,
    Flag,
    Loaded,
    Money,
    Number,
    Section,
    YearlyRate,
    fraction_between,
    refuse,
)


def plainly_spaced(name: str) -> str:
    """Names are matched from year to year, and spreadsheets slip in other kinds of space."""
    return " ".join(name.split()) or name


Name = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(plainly_spaced)]


def check_named_once(names: Iterable[str], key: str, problems: Problems) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            problems.add("", key, f'"{name}" stands {times} times.', "Give each employer once.")


class Employer(Section):
    """One employer of a cost-sharing plan, or a government that pays on employers' behalf."""

    name: Name
    contributions: Money
    """Paid in the measurement year."""
    basis: Money | None = None
    """What shares are in proportion to, if not the contributions paid."""
    contributions_after_measurement: Money = 0.0
    nonemployer: Flag = False
    """Whether it pays on employers' behalf in a special funding situation."""
    nonemployer_contributions: Money | None = None
    """What such governments paid on this employer's behalf."""
    covered_payroll: Money | None = None
    """In the measurement year."""
    year_end: Date | None = None
    """Of its own fiscal year, if not the one that all employers share."""
    required_contribution: Money | None = None
    """By statute or contract, for its own fiscal year."""
    fiscal_year_payroll: Money | None = None
    """Covered payroll in its own fiscal year, if that is not the measurement year."""


@dataclass(frozen=True)
class Employers:
    rows: tuple[Employer, ...]

    def __post_init__(self) -> None:
        problems = Problems()
        check_named_once((each.name for each in self.rows), "", problems)
        if len({each.basis is None for each in self.rows}) > 1:
            problems.add("", "", "Only some employers have a basis.", "Give one for all, or for none.")
        elif not sum(self.bases):
            problems.add("", "", "There is nothing to take shares of.", "Give each employer's contributions.")
        else:
            self._check_support(problems)
        problems.refuse_if_any()

    def _check_support(self, problems: Problems) -> None:
        stated = [each for each in self.rows if each.nonemployer_contributions]
        received = sum(each.nonemployer_contributions or 0.0 for each in stated)
        if any(each.nonemployer for each in stated):
            cure = "Give what it paid under contributions."
            problems.add("", "", "A nonemployer has nonemployer_contributions of its own.", cure)
        elif stated and abs(received - self.paid_by_nonemployers) > rounding(len(self.rows)):
            problems.add(
                "",
                "",
                f"The nonemployer_contributions sum to {received:,.0f}, but the rows marked nonemployer paid "
                f"{self.paid_by_nonemployers:,.0f}.",
                "Give each government that pays on employers' behalf a row, and divide all that it paid.",
            )
        elif self.special_funding and not sum(self.support):
            fault = "Nothing says on whose behalf the nonemployer pays."
            problems.add("", "", fault, "List the employers, each with its nonemployer_contributions.")

    @property
    def special_funding(self) -> bool:
        return any(each.nonemployer for each in self.rows)

    @property
    def paid_by_nonemployers(self) -> float:
        return sum((each.contributions for each in self.rows if each.nonemployer), 0.0)

    @property
    def support(self) -> list[float]:
        """What the nonemployers' share is divided among the employers in proportion to."""
        stated = [each.nonemployer_contributions or 0.0 for each in self.rows]
        own = [0.0 if each.nonemployer else basis for each, basis in zip(self.rows, self.bases, strict=True)]
        return stated if any(stated) else own

    @property
    def bases(self) -> list[float]:
        return [each.contributions if each.basis is None else each.basis for each in self.rows]


class Measurement(Section):
    """GASB's own date and assets, where they differ from the funding valuation's."""

    date: Date | None = None
    """Left out, it is the valuation date."""
    market_value: Money | None = None
    """The fiduciary net position."""
    year: AssetYear | None = None

    @model_validator(mode="after")
    def _reconciles(self) -> Self:
        if self.year and self.market_value is None:
            raise refuse("The year's flows have nothing to lead to.", "Add the net position.", "market_value")
        if self.year and self.market_value is not None:
            self.year.check_against(self.market_value, "year")
        return self


class PaidDirectly(Section):
    """What employers paid in the measurement year from their own resources, and not through a trust."""

    benefit_payments: Money
    implicit_subsidy: SignedMoney | None = None
    """For retiree health: the part of `benefit_payments` that is retirees' claims above their premiums."""
    administrative_expenses: Money = 0.0
    covered_payroll: Money | None = None

    def added_to(self, year: AssetYear | None) -> AssetYear:
        """The accounts show them as contributed, and paid out at once."""
        nothing = ("opening_market_value", "employer_contributions", "investment_income", "benefit_payments")
        year = year or AssetYear.model_validate(dict.fromkeys(nothing, 0.0))
        paid = self.benefit_payments + self.administrative_expenses
        implicit = [each.implicit_subsidy for each in (self, year) if each.implicit_subsidy is not None]
        return year.model_copy(
            update={
                "employer_contributions": year.employer_contributions + paid,
                "benefit_payments": year.benefit_payments + self.benefit_payments,
                "implicit_subsidy": sum(implicit) if implicit else None,
                "administrative_expenses": year.administrative_expenses + self.administrative_expenses,
                "covered_payroll": self.covered_payroll or year.covered_payroll,
            }
        )


@dataclass(frozen=True)
class Measured:
    """The date, assets and flows that the accounts take. `key` is where the plan file gives the flows."""

    date: date
    assets: float
    year: AssetYear | None
    key: str


class Gasb(Section):
    municipal_rate: Annotated[YearlyRate, ASSUMPTION]
    """The yield on 20-year AA municipal bonds at the measurement date."""
    measurement: Annotated[Measurement | None, DATA] = None
    service_cost_interest: Literal["full_year", "half_year"] = "full_year"
    share_paid: Annotated[Number, fraction_between(0, 2), ASSUMPTION] = 1.0
    """In the depletion test: the part of the determined or statutory contribution that employers pay."""
    contributions_after_measurement: Money | None = None
    """Employers' payments from the measurement date to their own year's end."""
    employers: Annotated[Annotated[Employers, Loaded("employers", str | list[Employer])] | None, DATA] = None
    stated_changes: Annotated[StatedChanges | None, DATA] = None
    trust: Flag = True
    """Whether the assets are in a qualifying trust. If not, none count, and the municipal rate is used."""
    pay_as_you_go: Annotated[Flag | None, ASSUMPTION] = None
    """Whether employers pay only the benefits. Left out, it is judged from the policy and the record."""
    paid_directly: Annotated[PaidDirectly | None, DATA] = None
    investment_return: Annotated[YearlyRate | None, ASSUMPTION] = None
    """The long-term expected return, net of investment expenses only, if not the one used for funding."""
    employer_year_end: Annotated[Date | None, DATA] = None
    """The end of the employers' fiscal year that these figures are for."""
    net_position: Annotated[NetPosition | None, DATA] = None
    notes: Annotated[GasbNotes, DATA] = Field(default_factory=GasbNotes)

    def measured(self, valuation_date: date, assets: Assets | None) -> Measured:
        """Whatever [gasb.measurement] leaves out is the funding valuation's, if they share a date."""
        own = self.measurement or Measurement()
        day, value, year, key = (
            own.date or valuation_date,
            own.market_value,
            own.year,
            "gasb.measurement.year",
        )
        if assets and value is None and years_apart(valuation_date, day) == 0:
            value, year, key = assets.market_value, assets.year, "assets.year"
        direct = self.paid_directly
        if self.trust:
            return Measured(day, value or 0.0, direct.added_to(year) if direct and year else year, key)
        if year and not direct:
            direct = PaidDirectly(**{name: getattr(year, name) for name in PaidDirectly.model_fields})
        return Measured(day, 0.0, direct.added_to(None) if direct else None, "gasb.paid_directly")

    @property
    def paid_after_measurement(self) -> float:
        return paid_after(self.contributions_after_measurement, self.employers.rows if self.employers else ())


class _Payer(Protocol):
    @property
    def contributions_after_measurement(self) -> float: ...


def paid_after(stated: float | None, employers: Sequence[_Payer]) -> float:
    """Contributions after the measurement date: as stated for the plan, or else the employers' sum."""
    if stated is not None:
        return stated
    return sum((each.contributions_after_measurement for each in employers), 0.0)


def check_paid_after(
    stated: float | None, employers: Sequence[_Payer], section: str, problems: Problems
) -> None:
    own = paid_after(None, employers)
    if employers and stated is not None and abs(stated - own) > rounding(len(employers) + 1):
        fault = f"This is {stated:,.0f}, but the employers' own come to {own:,.0f}."
        problems.add("", f"{section}contributions_after_measurement", fault, "Give it only by employer.")
