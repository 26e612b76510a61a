"""A level supplement to a retirement pension."""

from typing import Self

from pydantic import model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Amount, DollarRate, WholeAge
from valuation.model.provisions.benefit import FOR_LIFE, Annuity, Benefit, Kind, Payment
from valuation.model.provisions.scope import Scope
from valuation.model.section import Section, refuse
from valuation.model.words import clauses, sentences


class Supplement(Section):
    """A level annual amount from retirement to an age, or for life."""

    end_age: WholeAge | None = None
    amount: Amount = 0
    dollars_per_year: DollarRate = 0

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if not self.model_fields_set & {"amount", "dollars_per_year"}:
            raise refuse("This supplement pays nothing.", "Give an amount or dollars_per_year.")
        return self

    def benefit(self, scope: Scope, pension: Annuity) -> Benefit:
        amount = scope.attributed(self.amount) + scope("service") * scope.read(self.dollars_per_year)
        payment = Payment(pension.level()).on(end_age=scope.whole(self.end_age, FOR_LIFE))
        return Benefit(Kind.SUPPLEMENT, "Supplement", amount, payment)

    def words(self) -> str:
        amount = clauses(
            self.amount and f"{phrases.dollars(self.amount)} a year",
            self.dollars_per_year
            and f"{phrases.dollars(self.dollars_per_year)} a year for each year of service",
            joiner=" plus ",
        )
        until = "for life" if self.end_age is None else f"to age {phrases.number(self.end_age)}"
        return sentences(f"{amount or 'nothing'}, from retirement {until}")
