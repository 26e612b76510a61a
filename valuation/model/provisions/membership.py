"""Who is in a tier, where the census does not say."""

from typing import Annotated, Self

from pydantic import model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Formula, formula_or
from valuation.model.formulas.vocabulary import Use
from valuation.model.provisions.eligibility import Rule
from valuation.model.section import Date, Section, refuse
from valuation.model.words import clauses, long_date, sentences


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

    def words(self) -> str:
        return clauses(
            self.hired_from and f"hired on or after {long_date(self.hired_from)}",
            self.hired_before and f"hired before {long_date(self.hired_before)}",
            self.on and f"who had reached {super().words()} on {long_date(self.on)}",
            joiner=" and ",
        )


_OF_A_TIER = ("start_age", "unreduced_age", "early_factor", "annuity")
Members = Annotated[list[Membership] | Formula, formula_or(list[Membership], Use.RECORD, without=_OF_A_TIER)]


class MembershipKeys(Section):
    includes: Members = []
    """A member with no tier in the census is in this one if any of these is met and none of `excludes`."""
    excludes: Members = []

    def membership_words(self) -> str:
        def those(tests: list[Membership] | Formula) -> str:
            if isinstance(tests, Formula):
                return f"for whom {phrases.as_written(tests)}"
            return "; or ".join(test.words() for test in tests)

        return sentences(
            self.includes and f"members {those(self.includes)}, unless their records show another tier",
            self.excludes and f"excluded are those {those(self.excludes)}",
        )
