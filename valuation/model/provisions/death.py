"""Benefits on death in service."""

from dataclasses import replace
from math import inf
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Amount, Formula, Multiple, Portion
from valuation.model.formulas.nodes import ONE, Node, greatest, least, lifted
from valuation.model.provisions.benefit import Benefit, Kind, Payment, either, most_valuable, taken_by
from valuation.model.provisions.eligibility import ExitRules, in_words, meets
from valuation.model.provisions.equivalence import YearsCertain
from valuation.model.provisions.forms import PaymentKeys, Pension
from valuation.model.provisions.scope import Scope
from valuation.model.section import Flag, Section, Share, Years, refuse
from valuation.model.words import clauses, percent, sentences


class DeathBenefit(Section):
    """A lump sum or a pension on death in service.

    The beneficiary takes the most valuable one that applies, or the refund if that is worth more.
    """

    cause: Literal["any", "duty", "ordinary"] = "any"
    service: Years = 0
    eligible_to_retire: Flag = False
    """Only for a member who met a normal or early rule."""
    eligibility: ExitRules | None = None
    """Rules to be met as well."""
    additional: Flag = False
    """Paid on top of the beneficiary's choice."""
    lump_sum: Amount = 0
    pay_multiple: Multiple = 0
    """A lump sum of so many times the last year's pay."""
    balance_multiple: Multiple = 0
    pension_share: Share = 0.0
    """A spouse's pension of this share of the accrued pension."""
    pay_share: Portion = 0.0
    """A spouse's pension of at least this share of final average pay."""
    pension: Amount | None = None
    """A spouse's pension as a formula, in place of those two."""
    increased: Flag = True
    """Whether the pension has the tier's COLA."""
    reduced: Flag = False
    """The accrued pension is reduced as if the member had retired and chosen a joint annuity."""
    deferred: Flag = False
    """The spouse's pension waits until the member could first have retired."""
    payment_years: Annotated[YearsCertain, Field(ge=1)] | None = None
    """The pension is paid for so many years to any beneficiary, not for life to a spouse."""
    maximum: Amount | None = None

    @property
    def is_pension(self) -> bool:
        return bool(self.pension_share or self.pay_share) or self.pension is not None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.is_pension == bool(self.lump_sum or self.pay_multiple or self.balance_multiple):
            raise refuse(
                "A death benefit is either a lump sum or a pension.",
                "Give lump_sum, pay_multiple or balance_multiple; or else pension, pension_share or pay_share.",
            )
        if self.pension is not None and (self.pension_share or self.pay_share):
            raise refuse("The pension is stated twice.", "Remove pension_share and pay_share.", "pension")
        if self.payment_years and not self.is_pension:
            raise refuse("A lump sum is paid at once.", "Remove it.", "payment_years")
        if self.reduced and not self.pension_share:
            raise refuse("Only a share of the accrued pension is reduced.", "Remove it.", "reduced")
        if self.deferred and (not self.is_pension or self.payment_years):
            raise refuse("Only a spouse's pension for life can wait.", "Remove it.", "deferred")
        if self.deferred and self.eligible_to_retire:
            raise refuse("With eligible_to_retire there is nothing to wait for.", "Remove one.", "deferred")
        return self

    @property
    def needs_spouse(self) -> bool:
        return self.is_pension and not self.payment_years

    def benefits(self, scope: Scope, tier: PaymentKeys) -> list[Benefit]:
        applies = scope.has_service(self.service) & meets(scope, self.eligibility)
        applies = applies & scope("may_retire") if self.eligible_to_retire else applies
        if not self.is_pension:
            return taken_by(applies, [Benefit(Kind.DEATH_BENEFIT, "Death benefit", self._lump_sum(scope))])
        if years := self.payment_years:
            pension = self._pension(scope, tier, "Beneficiary's pension")
            return taken_by(applies, pension.paid_as(scope, certain_years=years, years=years))
        at_once = self._pension(scope, tier, "Spouse's pension").to_spouse(scope)
        if not self.deferred:
            return taken_by(applies, at_once)
        waiting = scope.starting_at(scope("earliest_age"))
        later = self._pension(waiting, tier, "Spouse's pension, deferred")
        payment = replace(later.payment, start_age=waiting.start_age, to_spouse=True, after_death=True)
        return taken_by(
            applies, either(scope("may_retire"), at_once, replace(later, payment=payment).to_spouse(waiting))
        )

    def _lump_sum(self, scope: Scope) -> Node:
        most, of_pay = scope.read(self.maximum, inf), scope("final_pay") * scope.read(self.pay_multiple)
        of_balance = scope("balance") * scope.read(self.balance_multiple)
        if isinstance(self.lump_sum, Formula) and self.lump_sum.accrues:
            return least(scope.read(self.lump_sum) + scope("earned") * of_pay + of_balance, most)
        fixed = scope("earned") * least(of_pay + scope.read(self.lump_sum), most)
        return least(fixed + of_balance, most) if self.balance_multiple else fixed

    def _pension(self, scope: Scope, tier: PaymentKeys, name: str) -> Pension:
        if self.pension is not None:
            amount = scope.attributed(self.pension)
        else:
            amount = scope("pension", scope("early_factor") if self.reduced else ONE) * self.pension_share
            if self.reduced and not self.payment_years:
                amount = amount * scope("joint_factor()", lifted(self.pension_share))
            if self.pay_share:
                amount = greatest(amount, scope("average_pay") * scope.read(self.pay_share) * scope("earned"))
        payment = Payment(tier.for_life(scope, "survivor", self.increased))
        return Pension(Kind.SURVIVOR_PENSION, name, least(amount, scope.read(self.maximum, inf)), payment)

    def words(self) -> str:
        when = clauses(
            {"duty": "in the line of duty", "ordinary": "other than in the line of duty"}.get(self.cause),
            self.service and f"with {phrases.years(self.service)} of service",
            self.eligible_to_retire and "if eligible to retire",
            self.eligibility and in_words(self.eligibility),
        )
        if self.is_pension:
            amount = clauses(
                self.pension is not None and phrases.dollars(self.pension),
                self.pension_share
                and f"{percent(self.pension_share)} of the accrued pension"
                + f" (reduced as for retirement{'' if self.payment_years else ' on a joint annuity'})"
                * self.reduced,
                self.pay_share and f"{phrases.rate(self.pay_share)} of final average pay",
                joiner=" or, if more, ",
            )
            term = (
                f"for {phrases.years(self.payment_years)}" if self.payment_years else "for life to a spouse"
            )
            what = f"a pension {term} of {amount}"
            what += ", from when the member could first have retired" * self.deferred
            what += ", with no increases" * (not self.increased)
        else:
            what = "a lump sum of " + clauses(
                self.lump_sum and phrases.dollars(self.lump_sum),
                self.pay_multiple and f"{phrases.number(self.pay_multiple)} times the last year’s pay",
                self.balance_multiple
                and f"{phrases.number(self.balance_multiple)} times the contribution balance",
                joiner=" plus ",
            )
        return clauses(
            when,
            what,
            self.maximum is not None and f"at most {phrases.dollars(self.maximum)}",
            self.additional and "on top of any other benefit",
        )


def on_death(scope: Scope, tier: PaymentKeys, open_to: list[DeathBenefit]) -> list[Benefit]:
    choices = [each.benefits(scope, tier) for each in open_to if not each.additional]
    on_top = [benefit for each in open_to if each.additional for benefit in each.benefits(scope, tier)]
    return most_valuable([scope("refund"), *choices]) + on_top


def death_words(benefits: list[DeathBenefit], refund: str) -> str:
    if not benefits:
        return sentences(refund)
    choice = f"the beneficiary takes the most valuable benefit that applies, or else {refund}"
    if all(each.additional for each in benefits):
        choice = f"{refund} is refunded" if refund.startswith("the") else f"{refund} is paid"
    return sentences(*(each.words() for each in benefits), choice)
