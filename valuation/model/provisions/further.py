"""A tier's further benefits, each stated whole: its exits, eligibility, amount and way of payment."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import (
    Amount,
    Portion,
    RecordAmount,
    Stated,
    WholeAge,
    WholeYears,
    formula_or,
)
from valuation.model.formulas.nodes import Node, greatest, least
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import ASSUMPTION, DATA, METHOD
from valuation.model.provisions.benefit import (
    FOR_LIFE,
    Annuity,
    Benefit,
    Kind,
    Payment,
    Role,
    either,
    most_valuable,
    taken_by,
)
from valuation.model.provisions.eligibility import ExitRules, in_words, meets
from valuation.model.provisions.equivalence import YearsCertain
from valuation.model.provisions.forms import PaymentKeys, Pension
from valuation.model.provisions.increases import Increase
from valuation.model.provisions.scope import Scope
from valuation.model.section import MOST_MONEY, Money, Section, Share, refuse
from valuation.model.words import clauses, listed, name, percent, sentences

Occasion = Literal[
    "retirement",
    "withdrawal",
    "disability",
    "ordinary_disability",
    "duty_disability",
    "death",
    "ordinary_death",
    "duty_death",
]
_OF_A_PENSION = ("end_age", "payment_years", "certain_years", "survivor_share", "payee")
_OF_AN_ANNUITY = (*_OF_A_PENSION, "start_age", "mortality", "increase", "scale", "in_payment")


class FurtherBenefit(Section):
    exits: Annotated[list[Occasion], Field(min_length=1)] = ["retirement"]
    eligibility: ExitRules | None = None
    """Rules to be met at the exit."""
    share: Annotated[Portion, ASSUMPTION] = 1.0
    """Of those who are eligible, the share who take it."""
    amount: Amount
    paid: Literal["pension", "lump_sum", "at_death"] = "pension"
    """Each year; once, at the exit; or once, when the pensioner dies."""
    payee: Literal["member", "spouse"] = "member"
    """A spouse is paid after the member's death. After a death in service, a pension for life is the spouse's."""
    start_age: WholeAge | None = None
    """Left out: at once, or with a leaver's deferred pension."""
    end_age: WholeAge | None = None
    payment_years: WholeYears | None = None
    """It is paid for so many years at most."""
    certain_years: YearsCertain = 0
    survivor_share: Share = 0.0
    """For the married."""
    mortality: Annotated[Literal["retiree", "disabled"] | None, ASSUMPTION] = None
    """Left out, that of the exit."""
    increase: Literal["cola", "none"] | Increase = "none"
    scale: Annotated[Stated, formula_or(Money, Use.PAYEE, -MOST_MONEY, MOST_MONEY)] = 1.0
    """Multiplies each year's payment: a formula of the payee's age and sex and the calendar year."""
    combine: Literal["additional", "if_better", "instead"] = "additional"
    """How it stands to what the exit pays without it."""
    attribution: Annotated[Literal["accrued", "in_full"], METHOD] = "accrued"
    """With "in_full", it is all earned already."""
    in_payment: Annotated[RecordAmount | None, DATA] = None
    """The amount for a member who has already left, from the census record."""

    @model_validator(mode="after")
    def _keys_suit_the_payment(self) -> Self:
        unsuited = {"lump_sum": _OF_AN_ANNUITY, "at_death": _OF_A_PENSION, "pension": ()}[self.paid]
        for key in sorted(self.model_fields_set & set(unsuited)):
            raise refuse(f'It does not apply when paid is "{self.paid}".', "Remove it.", key)
        if self.paid == "at_death" and self.on("death"):
            raise refuse("After a death in service there is no other to wait for.", 'Use "lump_sum".', "paid")
        if self.payee == "spouse" and (self.survivor_share or self.certain_years):
            raise refuse("A spouse's pension has no survivor or guarantee.", "Remove them.", "payee")
        return self

    def on(self, decrement: str, cause: str = "") -> bool:
        """`cause` is "duty" or "ordinary"; left out, either."""
        return any(each == decrement or each.endswith(f"{cause}_{decrement}") for each in self.exits)

    @property
    def needs_spouse_at_death(self) -> bool:
        return self.paid == "pension" and (self.payee == "spouse" or not self.certain_years)

    @property
    def pays_spouses(self) -> bool:
        return (
            bool(self.survivor_share)
            or self.payee == "spouse"
            or (self.on("death") and self.needs_spouse_at_death)
        )

    def benefits(
        self, key: str, scope: Scope, tier: PaymentKeys, pension: Payment, died: bool
    ) -> list[Benefit]:
        """For one who takes it. `pension` is how the exit's own pension is paid, which this one follows."""
        if self.start_age is not None:
            scope = scope.starting_at(greatest(scope.whole(self.start_age), scope.age))
        in_full = self.attribution == "in_full"
        amount = scope.read(self.amount) if in_full else scope.attributed(self.amount)
        if self.paid == "lump_sum":
            return [Benefit(Kind.LUMP_SUM, name(key), amount, in_full=in_full)]
        usual = pension.annuity or Annuity()
        role: Role = "survivor" if died else self.mortality or usual.role
        if died and not self.needs_spouse_at_death:
            scope = scope.starting_at(scope.age)
        annuity = self._terms(tier.for_life(scope, role, self.increase == "cola"), scope)
        payment = Payment(annuity, None if scope.start_age is scope.age else scope.start_age)
        if self.start_age is None and self.paid == "pension":
            payment = payment.on(
                drop_years=usual.drop_years, drop_share=usual.drop_share, drop_interest=usual.drop_interest
            )
            if self.increase == "cola" and usual.drop_years != 0:
                payment = payment.on(wait_years=usual.wait_years)
        elif pension.start_age is None and not died:
            payment = replace(payment, waits_as=role)
        own = Pension(Kind.SUPPLEMENT, name(key), amount, payment)
        found = self._after_death(own, scope) if died else self._paid_to(own, scope, scope("married"))
        return [replace(each, in_full=in_full) for each in found]

    def in_census(self, key: str, scope: Scope, pension: Payment, married: Node) -> list[Benefit]:
        """For a member out of service, whose own pension is paid as `pension`."""
        annuity = pension.annuity or Annuity()
        if annuity.role == "survivor" and self.paid == "at_death":
            return []
        annuity = self._terms(annuity if self.increase == "cola" else annuity.level(), scope)
        annuity = replace(annuity, certain_years=0, years=FOR_LIFE)
        if self.paid == "at_death":
            annuity = replace(annuity, drop_years=0)
        own = Pension(
            Kind.SUPPLEMENT, name(key), scope.read(self.in_payment), replace(pension, annuity=annuity)
        )
        if annuity.role == "survivor":
            return own.paid_as(scope)
        return self._paid_to(own, scope, married)

    def _terms(self, annuity: Annuity, scope: Scope) -> Annuity:
        if isinstance(self.increase, Increase):
            annuity = replace(annuity, increase=self.increase)
        return replace(
            annuity,
            at_death=self.paid == "at_death",
            years=scope.whole(self.payment_years, FOR_LIFE),
            certain_years=self.certain_years,
            end_age=scope.whole(self.end_age, FOR_LIFE),
            scale=None if self.scale == 1 else scope("of_payee", self.scale),
        )

    def _paid_to(self, own: Pension, scope: Scope, married: Node) -> list[Benefit]:
        if self.payee == "spouse":
            return taken_by(married, own.paid_as(scope, both=0.0, member_only=0.0, spouse_only=1.0))
        if self.survivor_share:
            return either(married, own.paid_as(scope, spouse_only=self.survivor_share), own.paid_as(scope))
        return own.paid_as(scope)

    def _after_death(self, own: Pension, scope: Scope) -> list[Benefit]:
        if not self.needs_spouse_at_death:
            years = least(scope.whole(self.payment_years, FOR_LIFE), self.certain_years)
            return own.paid_as(scope, years=years)
        waits = own.payment.start_age is not None
        return replace(own, payment=replace(own.payment, to_spouse=waits, after_death=waits)).to_spouse(scope)

    def joined(self, usual: list[Benefit], own: list[Benefit], scope: Scope) -> list[Benefit]:
        """What an exit pays, given what it would without this benefit."""
        eligible = meets(scope, self.eligibility)
        share = eligible & scope.read(self.share)
        if self.combine == "additional":
            return usual + taken_by(share, own)
        return either(share, own if self.combine == "instead" else most_valuable([usual, own]), usual)

    def words(self) -> str:
        occasions = listed([each.replace("_", " ") for each in self.exits], "or")
        amount = phrases.dollars(self.amount)
        what = {"pension": f"{amount} a year", "lump_sum": f"a lump sum of {amount}"}
        increases = {"cola": "with the tier’s increases", "none": self.paid == "pension" and "level"}
        return sentences(
            clauses(
                f"on {occasions}",
                self.eligibility and in_words(self.eligibility),
                what.get(self.paid, f"{amount} at the pensioner’s death"),
                self.payee == "spouse" and "to a surviving spouse",
                self.start_age is not None and f"from age {phrases.number(self.start_age)}",
                self.end_age is not None and f"until age {phrases.number(self.end_age)}",
                self.payment_years and f"for at most {phrases.years(self.payment_years)}",
                self.certain_years and f"for {phrases.years(self.certain_years)} certain",
                self.survivor_share and f"with {percent(self.survivor_share)} continuing to a spouse",
                self.mortality and f"on {self.mortality} mortality",
                increases[self.increase]
                if isinstance(self.increase, str)
                else f"rising by {self.increase.words()}",
                self.scale != 1 and f"times {phrases.number(self.scale)} in each year",
            ),
            self.combine == "instead" and "it takes the place of the usual benefits",
            self.combine == "if_better" and "it takes the place of the usual benefits if it is worth more",
            self.share != 1 and f"{phrases.rate(self.share)} of those eligible take it",
            self.attribution == "in_full" and "it is already earned in full",
            self.in_payment is not None
            and f"for those who have already left it is {phrases.dollars(self.in_payment)}",
        )
