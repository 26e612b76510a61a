"""The `[changes]` section: what two years' plan files cannot show by themselves."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.key_classes import KeyClass
from valuation.model.section import Date, Flag, Money, Number, Section, fraction_between, refuse

Payee = Literal["retired", "disabled", "survivor", "drop", "deferred"]


class GrantedCola(Section):
    """A lasting increase that was granted once, and that the plan's terms did not promise."""

    granted_on: Date
    """The day on which it was adopted. It is a benefit change of the first valuation that states it."""
    rate: Annotated[Number, fraction_between(0, 0.5)] = 0.0
    first_dollars: Annotated[Money, Field(gt=0)] | None = None
    """The rate applies to only so much of the yearly pension."""
    dollars: Money = 0.0
    """Added to each yearly pension, on top of the rate."""
    statuses: Annotated[tuple[Payee, ...], Field(min_length=1)] = ("retired", "disabled", "survivor")
    tiers: tuple[str, ...] = ()
    """Left out, every tier."""
    retired_before: Date | None = None
    """Only pensions that began before this day are increased. Left out, those in payment when it was granted."""
    in_census: Flag = True
    """Whether the census's pensions include it already. If not, it is added to them."""

    @model_validator(mode="after")
    def _grants_something(self) -> Self:
        if not (self.rate or self.dollars):
            raise refuse("The increase has no size.", "Give a rate, such as 0.03, or dollars a year.", "rate")
        if self.first_dollars and not self.rate:
            raise refuse("There is no rate for it to limit.", "Add rate, or remove it.", "first_dollars")
        return self


class YearsChanges(Section):
    granted_colas: tuple[GrantedCola, ...] = ()
    classes: dict[str, KeyClass] = Field(default_factory=dict)
    """Keys, by their dotted names, whose changes are of another class in this plan than they usually are."""
