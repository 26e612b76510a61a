"""Vesting, and the deferred pension of a member who leaves before retirement."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Amount, Formula, Stated, WholeAge, formula_or
from valuation.model.formulas.nodes import ONE, Node, greatest, if_blank, least, when
from valuation.model.formulas.vocabulary import Use
from valuation.model.provisions.benefit import Annuity, Benefit, Kind, Payment, taken_by
from valuation.model.provisions.forms import Pension
from valuation.model.provisions.increases import Increase, growth, interest_at
from valuation.model.provisions.scope import Meanings, Scope
from valuation.model.section import Flag, Section, Share, Years, refuse
from valuation.model.words import listed, percent, sentences


class VestingStep(Section):
    service: Years
    share: Share
    """The share of the pension that a leaver keeps, until the next step."""


class Deferment(Section):
    """What a leaver's pension is, and what it carries until it starts."""

    start_age: WholeAge | None = None
    """The age from which it is paid in full, in place of the unreduced age."""
    pension: Amount | None = None
    """The pension at its start, after any reduction, in place of the accrued one."""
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

    def full_age(self, scope: Scope) -> Node:
        return (
            scope("unreduced_age")
            if self.start_age is None
            else greatest(scope.whole(self.start_age), scope.age)
        )

    def assumed_start(self, scope: Scope) -> Node:
        """The age at which a future leaver's pension starts."""
        group, full = scope.group, self.full_age(scope)
        if group.leavers_start_at is not None:
            return greatest(scope.whole(group.leavers_start_at), scope.age)
        if group.deferred_start_age is None:
            return full
        wanted = scope.at(greatest(scope.age + 1, group.deferred_start_age))
        start = when(wanted.age >= full, full, least(if_blank(wanted("earliest_age"), full), full))
        # Nobody draws a pension that the reduction takes all of.
        return when(self._kept(scope.starting_at(start)) > 0, start, full)

    def _kept(self, scope: Scope) -> Node:
        full, start = self.full_age(scope), scope.at(scope.start_age)
        reduced = when(start("may_retire"), start("reduction"), start("deferral_factor", full - start.age))
        return when(start.age >= full, 1, reduced)

    def amount(self, scope: Scope) -> Node:
        """For a member who is fully vested, at the scope's start age."""
        raised = growth(self.increase, scope.age, scope.start_age) if self.increase else ONE
        if self.pension is not None:
            return scope.attributed(self.pension) * raised
        early = scope.group.deferred_start_age is not None or scope.group.leavers_start_at is not None
        # Only the formulas are raised: accounts earn interest instead, and dollar limits stay as they are.
        return scope("pension", raised * self._kept(scope) if early else raised)

    def on_death(self, scope: Scope, pension: Pension, interest: Stated) -> list[Benefit]:
        if self.refund_at_death:
            # Cover from the exit for life, less the same from the pension's start.
            credited, balance = interest_at(interest), scope("balance")
            cover = Payment(Annuity("employee", at_death=True, increase=credited, lead=1.0))
            name, grown = "Refund on death in deferment", growth(credited, scope.age, scope.start_age)
            later = replace(cover, start_age=scope.start_age)
            return [
                Benefit(Kind.DEATH_BENEFIT, name, balance, cover),
                Benefit(Kind.DEATH_BENEFIT, f"{name}: less once started", balance * grown, later, ONE - 2),
            ]
        payment = replace(pension.payment, to_spouse=True)
        widowed = replace(
            pension, kind=Kind.SURVIVOR_PENSION, name="Spouse's deferred pension", payment=payment
        )
        return taken_by(scope("married") * self.survivor_share, widowed.to_spouse(scope))

    def words(self, refund: str) -> str:
        if self.survivor_share:
            death = f"a spouse receives {percent(self.survivor_share)} of it if the member dies first"
        else:
            death = f"{'the contribution balance is refunded' if self.refund_at_death else 'nothing is paid'} on death"
        rises = self.increase and self.increase.kind != "none" and f"it rises by {self.increase.words()}"
        amount = (
            "the accrued pension" if self.pension is None else f"a pension of {phrases.dollars(self.pension)}"
        )
        start = "the unreduced age" if self.start_age is None else f"age {phrases.number(self.start_age)}"
        return sentences(
            f"{refund} or, if vested, {amount} from {start}",
            f"until it starts, {rises or 'it does not rise'}, and {death}",
        )


class VestingKeys(Section):
    vesting_years: Annotated[Stated, formula_or(Years, Use.RULE, 0, 120)]
    graded_vesting: list[VestingStep] = []
    """Shares of the pension kept before `vesting_years`, which vests all of it."""
    deferral: Deferment = Field(default_factory=Deferment)

    @property
    def first_vested(self) -> float | None:
        """None if it is not the same for all members."""
        if isinstance(self.vesting_years, Formula):
            return None
        return min([self.vesting_years, *(step.service for step in self.graded_vesting)])

    def vesting_meanings(self) -> Meanings:
        return {
            "vested": lambda scope: greatest(
                scope.has_service(scope.read(self.vesting_years)),
                *(scope.has_service(step.service) * step.share for step in self.graded_vesting),
            ),
            "leavers_full_age": self.deferral.full_age,
        }

    def vesting_words(self) -> str:
        steps = [f"{percent(step.share)} after {phrases.years(step.service)}" for step in self.graded_vesting]
        full = f"after {phrases.years(self.vesting_years)} of service" if self.vesting_years else "at once"
        return sentences(listed([*steps, f"in full {full}"]))
