"""Who may retire, who is vested, and who belongs to a tier."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from valuation.model.assumptions.rates import Probabilities
from valuation.model.section import Age, Date, Flag, Number, Section, Share, YearlyRate, Years, refuse

SERVICE_TOLERANCE = 1e-9
Points = Annotated[Number, Field(ge=0, le=200)]


def reaches(service: ArrayLike, threshold: float) -> NDArray[np.bool_]:
    return np.asarray(service) >= threshold - SERVICE_TOLERANCE


class Rule(Section):
    """Met when all of its parts are reached."""

    age: Years = 0
    service: Years = 0
    points: Points = 0
    """Age plus service."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.model_fields_set:
            raise refuse("This rule is empty, so everyone would meet it.", "Give an age, service or points.")
        return self

    def met(self, age: ArrayLike, service: ArrayLike) -> NDArray[np.bool_]:
        points = np.add(age, service)
        return reaches(age, self.age) & reaches(service, self.service) & reaches(points, self.points)


Rules = Annotated[list[Rule], Field(min_length=1)]
"""Met when any one is."""


class EarlyRetirement(Section):
    """One way to retire early. A member who meets several takes the smallest reduction."""

    eligibility: Rules
    reduction_per_year: Annotated[YearlyRate, Field(ge=0)] | None = None
    """For each year short of the unreduced age."""
    factors: Probabilities | None = None
    """The share of the pension that is kept, by age and service."""
    actuarial: Flag = False
    """Reduce to the value of the pension deferred to the unreduced age."""
    unreduced_age: Age | None = None
    """The age that the reduction counts to, in place of the first that meets a normal rule."""

    @model_validator(mode="after")
    def _one_reduction(self) -> Self:
        given = (self.reduction_per_year is not None) + (self.factors is not None) + self.actuarial
        if given != 1:
            raise refuse(
                "Early retirement needs exactly one reduction.",
                "Give reduction_per_year (0 for none), factors, or actuarial = true.",
            )
        if self.factors is not None and self.unreduced_age is not None:
            raise refuse("A table of factors does not count to an age.", "Remove it.", "unreduced_age")
        return self


class VestingStep(Section):
    service: Years
    share: Share
    """The share of the pension that a leaver keeps, until the next step."""


class Membership(Rule):
    """Met when all of its parts hold. Age and service are taken at the date `on`."""

    hired_before: Date | None = None
    hired_from: Date | None = None
    """Hired on this day or later."""
    on: Date | None = None

    @model_validator(mode="after")
    def _dated(self) -> Self:
        if (self.on is not None) != bool(self.age or self.service or self.points):
            raise refuse(
                "Age, service and points go together with the date on which they are tested.",
                "Give both, as in { age = 50, on = 2005-08-31 }.",
            )
        if self.hired_from and self.hired_before and self.hired_from >= self.hired_before:
            raise refuse("Nobody is hired between these dates.", "Put hired_from before hired_before.")
        return self
