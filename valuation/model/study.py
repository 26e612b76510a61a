"""The [study] section: a plan's history, and how far to trust it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.assumptions.table_forms import TableForms
from valuation.model.members.mapping import CensusMapping
from valuation.model.problems import Problems
from valuation.model.section import Count, Date, Number, Section, fraction_between

EventColumn = Literal["id", "date", "event", "sex", "birth_date", "group", "tier", "service", "amount"]


class EarlierCensus(Section):
    date: Date
    census: str | CensusMapping
    """A file, read with the plan's own mapping if it has one, or a mapping of its own."""


class EventFile(TableForms):
    """A file of dated events, with how to read it."""

    file: str
    sheet: str | None = None
    columns: dict[EventColumn, str] = Field(default_factory=dict)
    """The file's header for each column that it names in its own way."""


class Study(Section):
    """The files named here are read by `valuation study` alone."""

    censuses: tuple[EarlierCensus, ...] = ()
    """One for each year before the plan's own."""
    events: str | EventFile | None = None
    """With `censuses`, the dates and causes of exits. Without, the whole history."""
    years: Annotated[Count, Field(ge=1, le=50)] | None = None
    """For events alone: how many years, up to the valuation date, the file is complete for."""
    missing_actives: Literal["withdrawal"] | None = None
    """What became of an active member who is not in the next census and has no event."""
    confidence: Annotated[Number, fraction_between(0.5, 0.999)] = 0.9
    """For the intervals, and for credibility."""
    tolerance: Annotated[Number, fraction_between(0.01, 0.5)] = 0.05
    """Experience is fully credible when it is this close to the true rate, at that confidence."""

    @model_validator(mode="after")
    def _has_a_history(self) -> Self:
        problems = Problems()
        if not self.censuses and self.events is None:
            problems.add("", "", "There is no history to study.", "Give censuses, events or both.")
        elif not self.censuses and self.years is None:
            fault = "A file of events does not say when its record of exits begins."
            problems.add("", "years", fault, "Give the number of years to study, as in years = 5.")
        if self.censuses and self.years is not None:
            problems.add("", "years", "The censuses' dates set the period.", "Remove it.")
        if self.missing_actives and not self.censuses:
            problems.add("", "missing_actives", "It applies to censuses only.", "Remove it.")
        problems.refuse_if_any()
        return self
