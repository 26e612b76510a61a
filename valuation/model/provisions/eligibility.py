"""Rules of age and service."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from valuation.model.arrays import Mask
from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Formula, formula_or
from valuation.model.formulas.nodes import ONE, Node, any_of
from valuation.model.formulas.vocabulary import Use
from valuation.model.provisions.scope import Scope
from valuation.model.section import Number, Section, Years, refuse
from valuation.model.words import clauses

SERVICE_TOLERANCE = 1e-9
Points = Annotated[Number, Field(ge=0, le=200)]


def reaches(service: ArrayLike, threshold: float) -> Mask:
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

    def met(self, age: ArrayLike, service: ArrayLike) -> Mask:
        points = np.add(age, service)
        return reaches(age, self.age) & reaches(service, self.service) & reaches(points, self.points)

    def test(self, scope: Scope) -> Node:
        old_enough = scope.age >= self.age if self.age else ONE
        return old_enough * scope.has_service(self.service) * scope.has_points(self.points)

    def words(self) -> str:
        age = f"age {self.age:g}" if self.age else ""
        needs = clauses(
            self.service and f"{phrases.years(self.service)} of service",
            self.points and f"age plus service of {self.points:g}",
            joiner=" and ",
        )
        return f"{age or 'any age'} with {needs}" if needs else age or "any age"


Rules = Annotated[list[Rule] | Formula, formula_or(Annotated[list[Rule], Field(min_length=1)], Use.RULE)]
"""Met when any one is."""
ExitRules = Annotated[list[Rule] | Formula, formula_or(Annotated[list[Rule], Field(min_length=1)], Use.RATE)]
"""The same, for a benefit that the rules of retirement do not rest on, so that its formula may ask about them."""


def meets(scope: Scope, rules: list[Rule] | Formula | None) -> Node:
    """With no rules, everyone does."""
    if isinstance(rules, Formula):
        return scope.test(rules, Use.RULE)
    return ONE if rules is None else any_of(rule.test(scope) for rule in rules)


def in_words(rules: list[Rule] | Formula) -> str:
    if isinstance(rules, Formula):
        return f"when {phrases.as_written(rules)}"
    return "; or ".join(rule.words() for rule in rules)
