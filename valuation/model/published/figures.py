"""The `[published]` section: what a plan's annual report says, for a valuation without a census."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from valuation.model.assumptions.market import Market
from valuation.model.problems import InputError, Problem
from valuation.model.published.checks import AMOUNTS, UNITS, contradictions, lacking
from valuation.model.section import Count, Money, Number, Section, fraction_between, refuse


def _cola(value: Any) -> Any:
    if isinstance(value, str) and value.strip().casefold() in ("cpi", "none"):
        return "cpi" if value.strip().casefold() == "cpi" else 0.0
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise refuse(f'"{value}" is not a COLA.', 'Give a fixed rate such as 0.02, "cpi", or 0 for none.')
    return fraction_between(0, 0.08).func(value)  # type: ignore[call-arg]


def _market_factor(value: float) -> float:
    if not 0.2 <= value <= 10:
        cure = "Give the market value over the value at the plan's rates, such as 1.35 for 135%."
        raise refuse(f"{value:g} is outside 0.2 to 10.", cure)
    return value


Return = Annotated[Number, fraction_between(0, 0.15)]
Growth = Annotated[Number, fraction_between(0, 0.12)]
MarketFactor = Annotated[Number, AfterValidator(_market_factor)]
Duration = Annotated[Number, Field(ge=1, le=40)]


class Published(Section):
    """Inactive members are all those no longer in service: retirees, beneficiaries and the deferred."""

    units: Literal["dollars", "thousands", "millions", "billions"] | None = None
    """Of every amount in this section."""
    source: str | None = None
    """Where the figures come from, for the report."""

    cost_method: Literal["entry_age_normal", "projected_unit_credit", "unit_credit"] | None = None
    """The method behind the AAL."""
    aal: Money | None = None
    active_aal: Money | None = None
    active_member_aal: Money | None = None
    """The solvency test's first column: active members' own contributions."""
    active_employer_aal: Money | None = None
    """The solvency test's third column: the rest of the active AAL."""
    inactive_aal: Money | None = None
    aal_at_lower_rate: Money | None = None
    """The whole liability at a return one point lower."""
    aal_at_higher_rate: Money | None = None
    """The whole liability at a return one point higher."""
    market_value_of_assets: Money | None = None
    actuarial_value_of_assets: Money | None = None
    payroll: Money | None = None
    benefit_payments: Money | None = None
    """Paid in the year to the valuation date."""
    contributions: Money | None = None
    """Employers' and members' together, in the same year."""

    investment_return: Return | None = None
    inflation: Growth | None = None
    salary_increase: Growth | None = None
    """In mid and late career, inflation included."""
    cola: Annotated[float | Literal["cpi"], BeforeValidator(_cola)] | None = None
    """A fixed compound rate, 0 for none, or "cpi"."""
    cola_cap: Growth | None = None
    """The most that a CPI increase can be."""
    entry_age: Annotated[Count, Field(ge=16, le=55)] | None = None
    retirement_age: Annotated[Count, Field(ge=40, le=75)] | None = None
    years_to_retirement: Annotated[Number, Field(ge=0, le=25)] | None = None
    """The actives' average, weighted by liability: not the retirement age less their average age."""
    retiree_age: Annotated[Number, Field(ge=45, le=90)] | None = None
    """The retirees' average, weighted by pension."""

    active_abo: Money | None = None
    """As reported. It takes the place of the first step."""
    conversion_factor: Annotated[Number, fraction_between(0.05, 1.5)] | None = None
    """Active ABO / active AAL. It takes the place of the computed one."""
    active_market_factor: MarketFactor | None = None
    """Active MVL / active ABO. It takes the place of the model stream's."""
    inactive_market_factor: MarketFactor | None = None

    mvl: Money | None = None
    """An MVL that has been published. It is shown beside ours, and used for MVΔAB."""
    active_mvl: Money | None = None
    inactive_mvl: Money | None = None
    estimated_active_abo: Money | None = None
    """The active ABO behind `active_mvl`. It explains the gap from our MVL, and does not enter it."""

    prior_mvl: Money | None = None
    """The MVL a year earlier."""
    liability_return: Annotated[Number, fraction_between(-0.6, 0.8)] | None = None
    """The year's return on a portfolio that matches `prior_mvl`."""
    single_equivalent_rate: Return | None = None
    """The single rate that the MVL implies."""
    prior_single_equivalent_rate: Return | None = None
    duration: Duration | None = None
    """Of the MVL, in years."""
    prior_duration: Duration | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _complete_and_consistent(cls, entry: Any, check: Callable[[Any], Self]) -> Self:
        """The figures that are right in themselves are checked against each other even when some are not."""
        if not isinstance(entry, Mapping):
            return check(entry)
        errors: list[Any] = []
        try:
            section = check(entry)
        except ValidationError as error:
            errors = error.errors()
        wrong = {each["loc"][0] for each in errors}
        given = {key: value for key, value in entry.items() if value is not None}
        right = {key: value for key, value in given.items() if key not in wrong}
        if "cola" in right:
            right["cola"] = _cola(right["cola"])
        if problems := [*lacking(given), *contradictions(right)]:
            errors.append(
                {"type": "value_error", "loc": (), "input": entry, "ctx": {"error": InputError(problems)}}
            )
        if errors:
            raise ValidationError.from_exception_data(cls.__name__, errors)
        return section

    def in_dollars(self) -> Iterator[tuple[str, Any]]:
        """Each figure that was given, with amounts in dollars."""
        scale = UNITS[self.units or "dollars"]
        for key, value in self.model_dump(exclude_none=True, exclude={"units", "source"}).items():
            yield key, value * scale if key in AMOUNTS else value


@dataclass(frozen=True)
class PublishedPlan:
    """One plan, ready to convert."""

    name: str
    valuation_date: date
    figures: Published
    market: Market | None
    """None will do for figures that are not converted."""
    stated: Collection[str] = ()
    """Keys that the user stated for this run, in place of the plan's own figures."""
    notes: Mapping[str, str] = field(default_factory=dict)
    """By key, what its reader had to decide."""
    file: str = ""
    place: str = "published."
    """What stands before a key in a message."""


@dataclass(frozen=True)
class NotValued:
    """A row of a table of plans that lacks what a conversion needs."""

    name: str
    problems: tuple[Problem, ...]

    @property
    def reason(self) -> str:
        return " ".join(problem.fault for problem in self.problems)
