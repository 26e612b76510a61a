"""The disability pension."""

from typing import Self

from pydantic import model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Amount, Portion
from valuation.model.formulas.nodes import Node, greatest
from valuation.model.problems import Problems
from valuation.model.provisions.benefit import Benefit, Kind, Payment
from valuation.model.provisions.eligibility import ExitRules, in_words, meets
from valuation.model.provisions.forms import PaymentKeys, Pension
from valuation.model.provisions.scope import Scope
from valuation.model.section import Flag, Section, Years, refuse
from valuation.model.words import clauses, sentences


class DisabilityTerms(Section):
    service: Years = 0
    eligibility: ExitRules | None = None
    """Rules to be met as well."""
    minimum: Portion = 0.0
    """Of final average pay."""
    pension: Amount | None = None
    """The yearly pension, in place of the greater of the accrued pension and `minimum`."""
    increased: Flag = True
    """Whether it has the tier's COLA."""

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        if self.pension is not None and self.minimum:
            raise refuse(
                "The formula `pension` takes its place.", "Put the minimum in the formula.", "minimum"
            )
        return self

    def covers(self, scope: Scope) -> Node:
        return scope.has_service(self.service) & meets(scope, self.eligibility)

    def benefits(self, scope: Scope, tier: PaymentKeys) -> list[Benefit]:
        amount = scope.read(self.pension, scope("accrued_pension"))
        if self.minimum:
            amount = greatest(amount, scope("average_pay") * scope.read(self.minimum) * scope("earned"))
        payment = Payment(tier.for_life(scope, "disabled", self.increased))
        pension = Pension(Kind.PENSION, "Disability pension", amount, payment)
        return tier.awarded(scope, pension, scope.group.disability_elections)

    def terms_words(self) -> str:
        amount = "the accrued pension" if self.pension is None else f"{phrases.dollars(self.pension)} a year"
        return clauses(
            f"with {phrases.years(self.service)} of service" if self.service else "with any service",
            self.eligibility and in_words(self.eligibility),
            f"{amount} at once" + ", unreduced" * (self.pension is None),
            self.minimum and f"and at least {phrases.rate(self.minimum)} of final average pay",
            not self.increased and "with no increases",
        )


class Disability(DisabilityTerms):
    """The accrued pension, unreduced, at once."""

    duty: DisabilityTerms | None = None
    """Other terms for disability in the line of duty."""

    @model_validator(mode="after")
    def _duty_is_no_worse(self) -> Self:
        problems, duty = Problems(), self.duty
        if duty and duty.service > self.service:
            fault = "Duty disability needs more service than ordinary disability."
            problems.add("", "duty.service", fault, f"Give at most {self.service:g}.")
        least, ordinary = duty.minimum if duty and duty.pension is None else None, self.minimum
        if isinstance(least, int | float) and isinstance(ordinary, int | float) and least < ordinary:
            fault = "Duty disability has a lower minimum than ordinary disability."
            problems.add("", "duty.minimum", fault, f"Give at least {ordinary:g}, or a formula `pension`.")
        problems.refuse_if_any()
        return self

    def words(self) -> str:
        return sentences(self.terms_words(), self.duty and f"in the line of duty: {self.duty.terms_words()}")
