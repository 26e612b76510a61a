"""The [replication] section: another actuary's figures, and which of our results each stands beside."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from valuation.model.assumptions.table_forms import TableForms, TablePlace
from valuation.model.replication.arithmetic import Unit, parse
from valuation.model.section import (
    MOST_MONEY,
    Count,
    FilePath,
    Money,
    Number,
    Section,
    fraction_between,
    refuse,
)

Tolerance = Annotated[Number, fraction_between(0, 0.5)]
Words = Annotated[str, Field(min_length=1, max_length=200)]
Figure = Annotated[Number, Field(ge=-MOST_MONEY, le=MOST_MONEY)]
Measure = Literal[
    "pvfb", "aal", "normal_cost", "pvfs", "ean_aal", "ean_nc", "puc_aal", "puc_nc", "tuc_aal", "tuc_nc", "vbo"
]
"""`aal` and `normal_cost` are those of the plan's cost method; the rest are columns of members.csv."""
HIGHEST_RATE = 3.0


def _arithmetic(text: str) -> str:
    parse(text)
    return text


class Part(Section):
    """Some of the plan's members. Each key is a name or a list of names."""

    status: str | list[str] = Field(default_factory=list)
    group: str | list[str] = Field(default_factory=list)
    tier: str | list[str] = Field(default_factory=list)
    sex: str | list[str] = Field(default_factory=list)

    @property
    def names(self) -> dict[str, list[str]]:
        return {column: [names] if isinstance(names, str) else names for column, names in self if names}


class Line(Section):
    label: Words
    page: int | Words | None = None
    theirs: Figure | Annotated[list[Figure], Field(min_length=1)]
    """Their figure, in dollars or as a fraction; or several, which are added."""
    ours: Annotated[str, Field(max_length=600), AfterValidator(_arithmetic)]
    """A key of results.json, or arithmetic on several."""
    of: Part = Field(default_factory=Part)
    """Take our results for these members alone."""
    unit: Unit | None = None
    """Left out, it follows from the names of the keys."""
    tolerance: Tolerance | None = None
    heading: Words | None = None
    """A heading to print above this line."""
    note: Annotated[str, Field(min_length=1, max_length=2000)] | None = None
    """What is known of the cause of a gap."""

    @model_validator(mode="after")
    def _a_rate_is_a_fraction(self) -> Self:
        if self.measured_in == "rate" and abs(self.their_figure) > HIGHEST_RATE:
            cure = f'For {self.their_figure:g}%, write {self.their_figure / 100:g}; or give unit = "number".'
            raise refuse("Our figure is a rate, and rates are fractions.", cure, "theirs")
        return self

    @property
    def their_figure(self) -> float:
        return sum(self.theirs) if isinstance(self.theirs, list) else self.theirs

    @property
    def measured_in(self) -> Unit:
        return self.unit or parse(self.ours).unit


class TheirMembers(TableForms, TablePlace):
    """A table of the other actuary's values, a row a member."""

    file: FilePath
    columns: dict[Literal["id", Measure], str] = Field(default_factory=dict)
    """The file's header for each column that it names in its own way."""
    tolerance: Tolerance | None = None
    least_gap: Money = 10.0
    """A member's gap of no more than this many dollars is within tolerance."""
    shown: Annotated[Count, Field(ge=1, le=1000)] = 10
    """How many of the largest gaps the terminal and results.json list."""


class Replication(Section):
    source: Words | None = None
    """Whose figures they are, and from which report."""
    tolerance: Tolerance = 0.02
    """As a share of their figure."""
    rate_tolerance: Tolerance = 0.005
    """For a rate, as the difference: 0.005 is half a point."""
    lines: list[Line] = Field(default_factory=list)
    members: TheirMembers | None = None

    @model_validator(mode="after")
    def _has_figures(self) -> Self:
        if not self.lines and self.members is None:
            raise refuse("There is nothing to compare with.", "Give `lines`, `members` or both.")
        return self
