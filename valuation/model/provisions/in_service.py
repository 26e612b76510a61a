"""What each way of leaving service pays, under one tier and one group's assumptions."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from valuation.model.formulas.nodes import ONE, ZERO, Node, has_value
from valuation.model.provisions.benefit import (
    Annuity,
    Benefit,
    Decrement,
    Exit,
    Kind,
    Payment,
    either,
    most_valuable,
    on_exits,
    taken_by,
)
from valuation.model.provisions.death import on_death
from valuation.model.provisions.disability import DisabilityTerms
from valuation.model.provisions.forms import Pension
from valuation.model.provisions.further import FurtherBenefit
from valuation.model.provisions.scope import Scope
from valuation.model.provisions.tier import Tier


def still_applies(scope: Scope, until: str) -> Node:
    """Whether rates that stop at some eligibility have not yet stopped."""
    stopped = {"early_retirement": "may_retire", "normal_retirement": "may_retire_unreduced"}
    return ~scope(stopped[until]) if until in stopped else ONE


@dataclass(frozen=True, eq=False)
class Leaving:
    scope: Scope
    tier: Tier
    without: tuple[str, ...] = ()
    """Further benefits that the member has by another exit."""

    def benefits(self) -> list[Benefit]:
        scope, tier, group = self.scope, self.tier, self.scope.group
        may_retire, withdrawal = scope("may_retire"), self._withdrawal()
        retiring = taken_by(may_retire, self._retirement(withdrawal))
        withdrawing = taken_by(~may_retire, withdrawal)
        # Where a member may either retire or withdraw, the rate decides which. Elsewhere eligibility at the exit does.
        both = ZERO
        if group.withdrawal_until != "early_retirement":
            both = may_retire & still_applies(scope, group.withdrawal_until)
        separation = Exit.RETIREMENT | Exit.WITHDRAWAL
        benefits = on_exits(separation, "retirement", taken_by(~both, retiring))
        benefits += on_exits(separation, "withdrawal", withdrawing)
        benefits += on_exits(Exit.RETIREMENT, "retirement", taken_by(both, retiring))
        benefits += on_exits(Exit.WITHDRAWAL, "withdrawal", taken_by(both, withdrawal))
        if tier.drop and group.drop_entry is not None:
            through_drop = taken_by(may_retire, self._retirement(withdrawal, through_drop=True))
            benefits += on_exits(Exit.DROP_ENTRY, "retirement", through_drop)
        if group.disability is not None:
            differs = bool(tier.disability and tier.disability.duty)
            benefits += self._by_cause(
                "disability", Exit.DISABILITY, Exit.DUTY_DISABILITY, differs,
                lambda cause: self._disability(cause, retiring + withdrawing),
            )  # fmt: skip
        differs = any(each.cause != "any" for each in tier.death)
        return benefits + self._by_cause("death", Exit.DEATH, Exit.DUTY_DEATH, differs, self._death)

    def _by_cause(
        self,
        decrement: Decrement,
        ordinary: Exit,
        duty: Exit,
        differs: bool,
        paid: Callable[[str], list[Benefit]],
    ) -> list[Benefit]:
        further = self.tier.benefits.values()
        if differs or any(each.on(decrement, "duty") != each.on(decrement, "ordinary") for each in further):
            return on_exits(ordinary, decrement, paid("ordinary")) + on_exits(duty, decrement, paid("duty"))
        return on_exits(ordinary | duty, decrement, paid("ordinary"))

    def _retirement(self, withdrawal: list[Benefit], through_drop: bool = False) -> list[Benefit]:
        scope, tier = self.scope, self.tier
        name, annuity, kept = "Retirement pension", tier.for_life(scope, "retiree"), scope("reduction")
        if through_drop and tier.drop:
            name, annuity = "Pension through DROP", tier.drop.saved_up(annuity, scope)

        def pension(with_account: bool) -> list[Benefit]:
            amount = scope("pension", kept, with_account)
            return tier.awarded(
                scope, Pension(Kind.PENSION, name, amount, Payment(annuity)), scope.group.elections
            )

        benefits = pension(True)
        if account := tier.cash_balance:
            cashed = [Benefit(Kind.LUMP_SUM, "Account", scope("account"))]
            cashed += pension(False) if account.with_formula == "sum" else []
            benefits = either(1 - scope.read(scope.group.lump_sum_election), benefits, cashed)
        if tier.supplement:
            benefits.append(tier.supplement.benefit(scope, annuity))
        benefits = self._at_least_refund(
            "retirement", self._with_further(benefits, "retirement", Payment(annuity))
        )
        if kept is ONE or not tier.has_formula:
            return benefits
        # One whom the reduction would leave with nothing waits for the deferred pension.
        return either(~((kept <= 0) & has_value(tier.deferral.full_age(scope))), benefits, withdrawal)

    def _withdrawal(self) -> list[Benefit]:
        tier, group, vested = self.tier, self.scope.group, self.scope("vested")
        scope = self.scope.starting_at(tier.deferral.assumed_start(self.scope))
        amount = tier.deferral.amount(scope) * (vested if tier.graded_vesting else 1)
        payment = Payment(tier.for_life(scope, "retiree"), scope.start_age)
        pension = Pension(Kind.PENSION, "Deferred pension", amount, payment)
        deferred = tier.awarded(scope, pension, group.elections)
        deferred += tier.deferral.on_death(scope, pension, tier.credited_interest)
        # A further benefit that is paid over time goes with the deferred pension, and is given up with it.
        deferred = self._with_further(
            deferred, "withdrawal", payment, lambda each: each.paid != "lump_sum", scope=scope
        )
        refund = self.scope("refund")
        if group.refund_election == "better":
            benefits = most_valuable([refund, taken_by(vested > 0, deferred)])
        else:
            keeping = (vested > 0) & (1 - self.scope.read(group.refund_election))
            benefits = taken_by(1 - keeping, refund) + taken_by(
                keeping, self._at_least_refund("withdrawal", deferred)
            )
        return self._with_further(benefits, "withdrawal", Payment(), lambda each: each.paid == "lump_sum")

    def _disability(self, cause: str, otherwise: list[Benefit]) -> list[Benefit]:
        scope, stated = self.scope, self.tier.disability
        terms = stated and ((cause == "duty" and stated.duty) or stated)
        further = {key: each for key, each in self.tier.benefits.items() if each.on("disability", cause)}
        if any(each.on("retirement") or each.on("withdrawal") for each in further.values()):
            leaving = replace(self, without=tuple(further))
            withdrawal = leaving._withdrawal()
            otherwise = either(scope("may_retire"), leaving._retirement(withdrawal), withdrawal)
        benefits = otherwise
        if terms:
            benefits = either(terms.covers(scope), self._disabled(terms), otherwise)
        return self._with_further(benefits, "disability", Payment(Annuity("disabled")), cause=cause)

    def _disabled(self, terms: DisabilityTerms) -> list[Benefit]:
        return self._at_least_refund("disability", terms.benefits(self.scope, self.tier))

    def _on_death(self, cause: str, married: bool) -> list[Benefit]:
        provided = [each for each in self.tier.death if each.cause in ("any", cause)]
        return on_death(
            self.scope, self.tier, [each for each in provided if married or not each.needs_spouse]
        )

    def _death(self, cause: str) -> list[Benefit]:
        provided = [each for each in self.tier.death if each.cause in ("any", cause)]

        def paid(married: bool) -> list[Benefit]:
            usual = self._on_death(cause, married)
            return self._with_further(
                usual, "death", Payment(), lambda each: married or not each.needs_spouse_at_death, cause
            )

        further = [each for each in self.tier.benefits.values() if each.on("death", cause)]
        if any(each.needs_spouse for each in provided) or any(each.needs_spouse_at_death for each in further):
            return either(self.scope("married"), paid(True), paid(False))
        return paid(True)

    def _at_least_refund(self, decrement: Decrement, benefits: list[Benefit]) -> list[Benefit]:
        if decrement not in self.scope.group.at_least_refund:
            return benefits
        return most_valuable([benefits, self.scope("refund")])

    def _with_further(
        self,
        benefits: list[Benefit],
        decrement: Decrement,
        pension: Payment,
        wanted: Callable[[FurtherBenefit], bool] = lambda _: True,
        cause: str = "",
        scope: Scope | None = None,
    ) -> list[Benefit]:
        """Each is joined to what stands before it, in the plan file's order."""
        for key, further in self.tier.benefits.items():
            if further.on(decrement, cause) and wanted(further) and key not in self.without:
                own = further.benefits(key, scope or self.scope, self.tier, pension, decrement == "death")
                benefits = further.joined(benefits, own, self.scope)
        return benefits
