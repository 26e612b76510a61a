"""Benefits on disability and death, and the terms of a deferred pension."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.problems import Problems
from valuation.model.provisions.payment import Increase, Term
from valuation.model.section import Flag, Money, Number, Section, Share, Years, refuse

Multiple = Annotated[Number, Field(ge=0, le=20)]


class DisabilityTerms(Section):
    service: Years = 0
    minimum: Share = 0.0
    """Of final average pay."""


class Disability(DisabilityTerms):
    """The accrued pension, unreduced, at once."""

    duty: DisabilityTerms | None = None
    """Other terms for disability in the line of duty."""

    @model_validator(mode="after")
    def _duty_is_no_worse(self) -> Self:
        problems = Problems()
        if self.duty and self.duty.service > self.service:
            fault = "Duty disability needs more service than ordinary disability."
            problems.add("", "duty.service", fault, f"Give at most {self.service:g}.")
        if self.duty and self.duty.minimum < self.minimum:
            fault = "Duty disability has a lower minimum than ordinary disability."
            problems.add("", "duty.minimum", fault, f"Give at least {self.minimum:g}.")
        problems.refuse_if_any()
        return self


class DeathBenefit(Section):
    """A lump sum or a pension on death in service.

    The beneficiary takes the most valuable one that applies, or the refund if that is worth more.
    """

    cause: Literal["any", "duty", "ordinary"] = "any"
    service: Years = 0
    eligible_to_retire: Flag = False
    """Only for a member who met a normal or early rule."""
    additional: Flag = False
    """Paid on top of the beneficiary's choice."""
    lump_sum: Money = 0
    pay_multiple: Multiple = 0
    """A lump sum of so many times the last year's pay."""
    balance_multiple: Multiple = 0
    pension_share: Share = 0.0
    """A spouse's pension of this share of the accrued pension."""
    pay_share: Share = 0.0
    """A spouse's pension of at least this share of final average pay."""
    reduced: Flag = False
    """The accrued pension is reduced as if the member had retired and chosen a joint annuity."""
    deferred: Flag = False
    """The spouse's pension waits until the member could first have retired."""
    payment_years: Annotated[Term, Field(ge=1)] | None = None
    """The pension is paid for so many years to any beneficiary, not for life to a spouse."""
    maximum: Money | None = None

    @property
    def is_pension(self) -> bool:
        return bool(self.pension_share or self.pay_share)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.is_pension == bool(self.lump_sum or self.pay_multiple or self.balance_multiple):
            raise refuse(
                "A death benefit is either a lump sum or a pension.",
                "Give lump_sum, pay_multiple or balance_multiple; or else pension_share or pay_share.",
            )
        if self.payment_years and not self.is_pension:
            raise refuse("A lump sum is paid at once.", "Remove it.", "payment_years")
        if self.reduced and not self.pension_share:
            raise refuse("Only a share of the accrued pension is reduced.", "Remove it.", "reduced")
        if self.deferred and (not self.is_pension or self.payment_years):
            raise refuse("Only a spouse's pension for life can wait.", "Remove it.", "deferred")
        if self.deferred and self.eligible_to_retire:
            raise refuse("With eligible_to_retire there is nothing to wait for.", "Remove one.", "deferred")
        return self


class Deferment(Section):
    """What a leaver's pension carries until it starts."""

    increase: Increase | None = None
    refund_at_death: Flag = False
    survivor_share: Share = 0.0
    """A spouse's share after a death in deferment, from the day when the pension would have started."""

    @model_validator(mode="after")
    def _one_death_benefit(self) -> Self:
        if self.refund_at_death and self.survivor_share:
            raise refuse(
                "A deferred pension has one death benefit.", "Keep refund_at_death or survivor_share."
            )
        return self
