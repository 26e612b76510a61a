"""How a pension is paid, and how it rises."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.assumptions.mortality import Mortality
from valuation.model.assumptions.rates import Factors
from valuation.model.provisions.eligibility import Rules
from valuation.model.section import (
    Age,
    Count,
    Date,
    Flag,
    Money,
    Number,
    Section,
    Share,
    YearlyRate,
    fraction_between,
    refuse,
)

Term = Annotated[Count, Field(le=50)]


class Increase(Section):
    """A yearly increase: `rate`, or `share` × inflation held between `floor` and `cap`."""

    kind: Literal["fixed", "cpi", "none"]
    rate: YearlyRate | None = None
    share: Annotated[Number, fraction_between(0, 2)] = 1.0
    floor: YearlyRate | None = None
    cap: YearlyRate | None = None

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.kind == "fixed" and self.rate is None:
            raise refuse("A fixed increase needs its rate.", "Add one, as in rate = 0.02.", "rate")
        suited = {"fixed": {"rate"}, "cpi": {"share", "floor", "cap"}, "none": set()}[self.kind]
        for key in sorted(self.model_fields_set & {"rate", "share", "floor", "cap"} - suited):
            raise refuse(f'It does not apply when kind is "{self.kind}".', "Remove it, or change kind.", key)
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise refuse("The floor is above the cap.", "Swap or correct them.", "floor")
        return self


class Cola(Increase):
    """Increases to a pension in payment."""

    compound: Flag = True
    """If false, each rise applies to the first amount."""
    wait_years: Annotated[Count, Field(ge=1, le=50)] = 1
    """From the pension's start to its first rise."""
    start_age: Age | None = None
    """No rise before this age, except for survivors."""
    first_dollars: Money | None = None
    """Only this much of the first annual amount is increased."""
    service_before: Date | None = None
    """The rate is prorated by the share of service that was earned before this day."""
    ad_hoc: YearlyRate = 0.0
    """An assumed yearly rate, on top, for increases granted ad hoc or out of investment returns."""


class Form(Section):
    """A form of payment. With no key given, it is a pension for life."""

    survivor_share: Share = 0.0
    pop_up: Flag = False
    """The pension returns to its unreduced amount if the beneficiary dies first."""
    certain_years: Term = 0
    """Paid for at least so many years."""
    payment_years: Annotated[Term, Field(ge=1)] | None = None
    """Paid for exactly so many years, whoever lives."""
    cash_refund: Flag = False
    """At death, the contribution balance less the pension paid."""
    factor: Factors | None = None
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
        if self.factor is not None and (highest := float(self.factor.values.max())) > most:
            fault = f"A factor of {highest:g} would pay that many times the normal form's amount."
            raise refuse(
                fault, f"Factors are fractions: for {highest:g}%, write {highest / 100:g}.", "factor"
            )
        return self


class Equivalence(Section):
    """The basis of actuarial reductions, optional forms and the conversion of accounts."""

    interest: YearlyRate | None = None
    """Left out, the assumed return."""
    mortality: Mortality | None = None
    """Left out, the group's."""
    male_share: Share | None = None
    """For unisex factors. Left out, the member's own sex."""
    include_cola: Flag = True


class Supplement(Section):
    """A level annual amount from retirement to an age."""

    end_age: Age
    amount: Money = 0
    dollars_per_year: Money = 0

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if not self.model_fields_set & {"amount", "dollars_per_year"}:
            raise refuse("This supplement pays nothing.", "Give an amount or dollars_per_year.")
        return self


class Drop(Section):
    """A deferred retirement option: the pension is fixed at entry and saved up while the member works."""

    years: Annotated[Count, Field(ge=1, le=20)]
    """How long members are assumed to stay in it."""
    interest: YearlyRate
    share: Share = 1.0
    """The share of the pension that the account is credited with."""
    include_cola: Flag = True
    eligibility: Rules | None = None
    """Left out, normal retirement."""
