"""What state law adds to a funding policy: a schedule of appropriations, other revenue, a limit on growth."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.key_classes import ASSUMPTION, DATA
from valuation.model.problems import Problems
from valuation.model.section import Count, Money, Number, Section, Share, fraction_between, refuse

FiscalYear = Annotated[Count, Field(ge=1900, le=2400)]
Rise = Annotated[Number, fraction_between(0, 0.5)]


class Appropriation(Section):
    year: FiscalYear
    amount: Money


class MemberRate(Section):
    """Members' contributions, as a share of payroll, move in equal steps from today's to `reaches`."""

    reaches: Share
    in_year: FiscalYear


class Schedule(Section):
    """Whole appropriations by fiscal year. A year is named for the calendar year in which it ends."""

    end_year: FiscalYear
    """The last year with a payment on the unfunded liability."""
    latest_end_year: FiscalYear | None = None
    """The limit that the law puts on `end_year`."""
    budgeted: Annotated[tuple[Appropriation, ...], DATA] = ()
    """Appropriations that are already decided."""
    increase: Rise | Literal["least"] | None = None
    """Each appropriation is this much above the last until the debt is paid. "least" finds the rate that
    pays it off in `end_year`."""
    increase_dollars: Money | None = None
    """The same in dollars."""
    max_increase: Rise | None = None
    """The most by which an appropriation may exceed the last, as a share of it."""
    max_increase_dollars: Money | None = None
    member_rate: Annotated[MemberRate | None, ASSUMPTION] = None

    @property
    def stepped(self) -> bool:
        return self.increase is not None or self.increase_dollars is not None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        if self.latest_end_year and self.end_year > self.latest_end_year:
            fault = f"The schedule ends in {self.end_year}, but must end by {self.latest_end_year}."
            problems.add("", "end_year", fault, "End it sooner.")
        if self.increase is not None and self.increase_dollars is not None:
            fault = "The appropriation rises both by a rate and by dollars."
            problems.add(
                "", "increase_dollars", fault, "Make one of them a limit: max_increase or its dollars."
            )
        years = [each.year for each in self.budgeted]
        for year in {year for year in years if years.count(year) > 1}:
            problems.add("", "budgeted", f"{year} stands more than once.", "Give each year once.")
        problems.refuse_if_any()
        return self


class Revenue(Section):
    """Money from outside that meets part of the contribution, such as a state's tax on insurance premiums."""

    amount: Money = 0.0
    """Expected in the year that the contribution is for."""
    credited_up_to: Money | None = None
    """The most that employers may set against their contribution. The rest goes to the reserve."""
    share_of_excess: Share = 0.0
    """The part of that rest which they may also use."""
    reserve: Money = 0.0
    """Held on the valuation date, and not counted in `assets.market_value`."""
    from_reserve: Money = 0.0
    """To be drawn from the reserve toward the contribution."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.from_reserve > self.reserve:
            fault = f"This draws {self.from_reserve:,.0f} from a reserve of {self.reserve:,.0f}."
            raise refuse(fault, "Draw less.", "from_reserve")
        if self.share_of_excess and self.credited_up_to is None:
            raise refuse("There is no excess without a limit.", "Add credited_up_to.", "share_of_excess")
        return self


class GrowthLimit(Section):
    """Level percent payments grow no faster than payroll has on average, and never shrink."""

    years: Annotated[Count, Field(ge=1, le=50)] = 10
    earlier_payroll: Annotated[Annotated[Money, Field(gt=0)] | None, DATA] = None
    """So many years before the valuation date, if the prior year's history does not reach back that far."""
    payroll: Annotated[Money | None, DATA] = None
    """Today's on the same definition, if that is not the valuation's."""
