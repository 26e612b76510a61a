"""A pension as the annuities that pay it: forms of payment, increases, and the benefit on a pensioner's death."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from valuation.model.assumptions.group import Elections
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Amount, FormFactor, Formula
from valuation.model.formulas.nodes import ONE, ZERO, Node, Term, greatest, lifted, node, total
from valuation.model.formulas.vocabulary import Use
from valuation.model.provisions.benefit import Annuity, Benefit, Kind, Payment, Role, taken_by
from valuation.model.provisions.cola import Cola
from valuation.model.provisions.equivalence import Equivalence, StatedAnnuity, YearsCertain
from valuation.model.provisions.scope import Meanings, Scope
from valuation.model.section import Flag, Section, Share, refuse
from valuation.model.words import clauses, name, percent, sentences

_EVERYONE = Formula("=100% less the shares elected", ONE, Use.RATE, 0, 1)


class Form(Section):
    """A form of payment. With no key given, it is a pension for life."""

    survivor_share: Share = 0.0
    pop_up: Flag = False
    """The pension returns to its unreduced amount if the beneficiary dies first."""
    certain_years: YearsCertain = 0
    """Paid for at least so many years."""
    payment_years: Annotated[YearsCertain, Field(ge=1)] | None = None
    """Paid for exactly so many years, whoever lives."""
    cash_refund: Flag = False
    """At death, the contribution balance less the pension paid."""
    factor: FormFactor | None = None
    """Its amount over the normal form's, by age. Left out, the two are actuarially equivalent."""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.pop_up and not self.survivor_share:
            raise refuse("A pop-up needs a survivor's pension.", "Add survivor_share.", "pop_up")
        if self.payment_years and (self.survivor_share or self.certain_years):
            raise refuse("A pension that is certain only depends on no life.", "Remove it.", "payment_years")
        if self.cash_refund and (self.survivor_share or self.certain_years or self.payment_years):
            raise refuse("A cash refund goes with a single life pension only.", "Remove it.", "cash_refund")
        # A pension for a few years can be many times one for life, but no other form is.
        most = max(2.0, 60 / self.payment_years) if self.payment_years else 2.0
        if isinstance(self.factor, RateTable) and (highest := float(self.factor.values.max())) > most:
            fault = f"A factor of {highest:g} would pay that many times the normal form's amount."
            raise refuse(
                fault, f"Factors are fractions: for {highest:g}%, write {highest / 100:g}.", "factor"
            )
        return self

    @property
    def terms(self) -> dict[str, Any]:
        if self.payment_years:
            return {"certain_years": self.payment_years, "years": self.payment_years}
        return {"spouse_only": self.survivor_share, "certain_years": self.certain_years}

    def words(self) -> str:
        if self.payment_years:
            return f"paid for {phrases.years(self.payment_years)} certain only"
        return clauses(
            "paid for life",
            self.certain_years and f"and for at least {phrases.years(self.certain_years)}",
            self.survivor_share and f"with {percent(self.survivor_share)} continuing to a survivor",
            self.pop_up and "rising to the unreduced amount if the beneficiary dies first",
            self.cash_refund and "with any contribution balance not yet paid out refunded at death",
        )


@dataclass(frozen=True, eq=False)
class Pension:
    """An annual amount, with the `payment` of its plainest form. `original` is the first amount of one in payment."""

    kind: Kind
    name: str
    amount: Node
    payment: Payment
    original: Node | None = None

    def paid_as(self, scope: Scope, factor: Term = ONE, **terms: Any) -> list[Benefit]:
        """The pension times `factor`, on other terms of an annuity, in as many parts as its increases need."""
        payment = self.payment.on(**terms)
        annuity = payment.annuity or Annuity()
        parts = [(self.amount, annuity)]
        if isinstance(annuity.increase, Cola):
            parts = annuity.increase.parts(self.amount, annuity, scope, self.original)
        return [
            Benefit(self.kind, self.name, amount, replace(payment, annuity=each), lifted(factor))
            for amount, each in parts
        ]

    def to_spouse(self, scope: Scope) -> list[Benefit]:
        return self.paid_as(scope, member_is_dead=True, spouse_only=1.0, increase_age=0)

    def cash_refund(self, guarantee: Node, factor: Term = ONE) -> Benefit:
        """At death, what the pension's first amount has not yet used up."""
        payment = replace(self.payment.at_death(), runs_down=True)
        return Benefit(
            Kind.DEATH_BENEFIT, "Cash refund", guarantee, payment, runs_down_by=self.amount * factor
        )


class PaymentKeys(Section):
    normal_form: Form = Field(default_factory=Form)
    """What the formula pays. A survivor's share goes to the married."""
    forms: dict[str, Form] = {}
    """Optional forms, by the names that a group's `elections` use."""
    equivalence: Equivalence = Field(default_factory=Equivalence)
    cola: Cola | None = None
    retiree_death_benefit: Amount = 0

    def payment_meanings(self) -> Meanings:
        def stated(scope: Scope, basis: StatedAnnuity, *ages: Node) -> Node:
            return _from_ages(scope, lambda *at: basis.factor(scope, self.cola, basis.annuity, *at), *ages)

        return {
            "annuity()": lambda scope, *ages: _from_ages(
                scope, lambda *at: self._price(scope, {}, *at), *ages
            ),
            "annuity_on": stated,
            "normal_form_price": lambda scope: self._price(scope, self.normal_form.terms),
            "deferral_factor": lambda scope, years: (
                self._price(scope, {}, scope.age, years) / self._price(scope, {})
            ),
            "joint_factor()": lambda scope, share: self._equivalent(
                scope.at(scope.start_age), Form(survivor_share=share.value)
            ),
            "cola_proration": lambda scope: self.cola and self.cola.proration(scope),
        }

    def _price(self, scope: Scope, terms: dict[str, Any], age: Node | None = None, wait: Term = ZERO) -> Node:
        return self.equivalence.factor(scope, self.cola, Annuity(**terms), age or scope.age, wait)

    def _equivalent(self, scope: Scope, form: Form) -> Node:
        """The amount in this form that is worth as much as 1 in the normal form. Cash refunds count as free."""
        popped_up = self._price(scope, {"both": 0.0}) if form.pop_up else ZERO
        return (scope("normal_form_price") - popped_up) / (self._price(scope, form.terms) - popped_up)

    def for_life(self, scope: Scope, role: Role, increased: bool = True) -> Annuity:
        """From the scope's start age."""
        return (
            self.cola.applied(Annuity(role), scope.at(scope.start_age))
            if self.cola and increased
            else Annuity(role)
        )

    def elected(self, scope: Scope, pension: Pension, elections: Elections) -> list[Benefit]:
        """A future pension, in the forms that members are assumed to choose."""
        start, normal = scope.at(scope.start_age), self.normal_form
        shares = {key: start.read(share) for key, share in elections.items()}
        rest = 1 - total(shares.values())
        rest = greatest(rest, 0) if rest.op == "number" else node("checked", rest, value=_EVERYONE)
        married = start("married") if normal.survivor_share else ONE
        benefits = taken_by(rest * married, _in_form(scope, pension, normal, ONE))
        single = normal.model_copy(update={"survivor_share": 0.0})
        unmarried = replace(pension, name=f"{pension.name}, unmarried")
        benefits += taken_by(rest * (1 - married), _in_form(scope, unmarried, single, ONE))
        for key, share in shares.items():
            form = self.forms[key]
            factor = self._equivalent(start, form) if form.factor is None else start.read(form.factor)
            benefits += taken_by(
                share, _in_form(scope, replace(pension, name=f"{pension.name}, {key}"), form, factor)
            )
        return benefits

    def on_pensioners_death(self, scope: Scope, payment: Payment) -> list[Benefit]:
        if not self.retiree_death_benefit:
            return []
        amount = scope.attributed(self.retiree_death_benefit)
        return [Benefit(Kind.DEATH_BENEFIT, "Retiree's death benefit", amount, payment.at_death())]

    def awarded(self, scope: Scope, pension: Pension, elections: Elections) -> list[Benefit]:
        """A member's own pension, and the sum that is paid when it ends."""
        return self.elected(scope, pension, elections) + self.on_pensioners_death(scope, pension.payment)

    def form_words(self) -> dict[str, str]:
        options = (
            f"{name(key)}: {form.words()}; "
            + (f"converted with {phrases.factor(form.factor)}" if form.factor else "of equal actuarial value")
            for key, form in self.forms.items()
        )
        lump_sum = self.retiree_death_benefit
        return {
            "Death after retirement": sentences(lump_sum and f"a lump sum of {phrases.dollars(lump_sum)}"),
            "Normal form": sentences(
                self.normal_form.words(),
                self.normal_form.survivor_share and "the survivor’s share is valued for married members",
            ),
            "Optional forms": sentences(*options),
        }


def _from_ages(scope: Scope, price: Any, age: Node | None = None, start_age: Node | None = None) -> Node:
    """A formula gives the age and, for a deferred annuity, the age at which it starts."""
    age = age or scope.age
    return price(
        age, ZERO if start_age is None else greatest(node("floor", start_age) - node("floor", age), 0)
    )


def _in_form(scope: Scope, pension: Pension, form: Form, factor: Node) -> list[Benefit]:
    benefits = pension.paid_as(scope, factor, **form.terms)
    if form.pop_up:
        extra = replace(pension, kind=Kind.POP_UP, name=f"{pension.name}: pop-up")
        benefits += extra.paid_as(scope, 1 - factor, both=0.0)
    if form.cash_refund:
        benefits.append(pension.cash_refund(scope("balance"), factor))
    return benefits
