"""When a member may retire, and the reduction for retiring early."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from valuation.model.assumptions import rates
from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Formula, Stated, Tabled, formula_or
from valuation.model.formulas.nodes import ONE, Node, any_of, greatest, if_blank, when
from valuation.model.formulas.vocabulary import Use
from valuation.model.provisions.eligibility import Rules, in_words, meets
from valuation.model.provisions.scope import Meanings, Scope
from valuation.model.section import Age, Flag, Section, YearlyRate, refuse
from valuation.model.words import sentences


class EarlyRetirement(Section):
    """One way to retire early. A member who meets several takes the smallest reduction."""

    eligibility: Rules
    reduction_per_year: (
        Annotated[Stated, formula_or(Annotated[YearlyRate, Field(ge=0)], Use.RATE, 0, 0.3)] | None
    ) = None
    """For each year short of the unreduced age."""
    factors: Annotated[Tabled, formula_or(rates.Probabilities, Use.RATE, 0, 1)] | None = None
    """The share of the pension that is kept, by age and service."""
    actuarial: Flag = False
    """Reduce to the value of the pension deferred to the unreduced age."""
    unreduced_age: Annotated[int | Formula, formula_or(Age, Use.RATE, 0, 120)] | None = None
    """The age that the reduction counts to, in place of the first that meets a normal rule."""
    future_service: Flag = False
    """The reduction counts to the day when a normal rule would have been met by working on."""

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
        if self.future_service and (self.factors is not None or self.unreduced_age is not None):
            cure = "Remove it. A formula for factors can count years_to_retirement."
            raise refuse("This reduction does not count to a normal rule.", cure, "future_service")
        return self

    @property
    def needs_unreduced_age(self) -> bool:
        counts = self.factors is None and self.reduction_per_year != 0
        return counts and self.unreduced_age is None and not self.future_service

    def kept(self, scope: Scope) -> Node:
        if self.factors is not None:
            return scope.read(self.factors)
        if self.future_service:
            years = scope("years_to_retirement")
        else:
            years = greatest(scope.whole(self.unreduced_age, scope("unreduced_age")) - scope.age, 0)
        if self.actuarial:
            return scope("deferral_factor", years)
        return greatest(1 - scope.read(self.reduction_per_year) * years, 0)

    def words(self) -> str:
        until = f"age {phrases.number(self.unreduced_age)}" if self.unreduced_age else "the unreduced age"
        if self.future_service:
            until = "the normal retirement that further service would reach"
        if self.factors:
            reduction = f"reduced to {phrases.rate(self.factors, 'a share')} of the full pension"
        elif self.actuarial:
            reduction = f"reduced to the value of the pension deferred to {until}"
        elif self.reduction_per_year:
            reduction = f"reduced by {phrases.rate(self.reduction_per_year)} for each year short of {until}"
        else:
            reduction = "not reduced"
        return f"{in_words(self.eligibility)}: the pension is {reduction}"


class RetirementKeys(Section):
    normal_retirement: Rules
    early_retirement: EarlyRetirement | list[EarlyRetirement] | None = None

    @property
    def early_retirements(self) -> list[EarlyRetirement]:
        if isinstance(self.early_retirement, EarlyRetirement):
            return [self.early_retirement]
        return self.early_retirement or []

    def retirement_meanings(self) -> Meanings:
        def normal(scope: Scope) -> Node:
            return scope("may_retire_unreduced")

        return {
            "may_retire_unreduced": lambda scope: meets(scope, self.normal_retirement),
            "may_retire": lambda scope: (
                normal(scope) | any_of(meets(scope, way.eligibility) for way in self.early_retirements)
            ),
            "unreduced_age": lambda scope: scope.over_rule("first_age", normal),
            "earliest_age": lambda scope: scope.over_rule("first_age", lambda each: each("may_retire")),
            "years_early": lambda scope: scope("unreduced_age") - scope.age,
            "years_to_retirement": lambda scope: scope.over_rule("years_until", normal),
            "years_eligible": lambda scope: scope.over_rule("years_since", normal),
            "reduction": self._reduction,
            "early_factor": lambda scope: _early_factor(scope.at(scope.start_age)),
        }

    def _reduction(self, scope: Scope) -> Node:
        """The share that is kept by one who may retire: the best of the ways that are open."""
        kept = [when(meets(scope, way.eligibility), way.kept(scope), 0) for way in self.early_retirements]
        return when(scope("may_retire_unreduced"), 1, greatest(*kept)) if kept else ONE

    def early_words(self) -> str:
        return sentences(*(way.words() for way in self.early_retirements))


def _early_factor(scope: Scope) -> Node:
    """Before any rule is met, the reduction is actuarial: to the leavers' age, if no normal rule ever will be."""
    years = if_blank(scope("unreduced_age"), scope("leavers_full_age")) - scope.age
    return when(scope("may_retire"), scope("reduction"), scope("deferral_factor", years))
