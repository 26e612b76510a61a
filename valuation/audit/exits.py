"""What each way of leaving service pays, and its value today."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import inf

from valuation.audit.accruals import Accruals, has_formula
from valuation.audit.amounts import STARRED, uses
from valuation.audit.annuities import LEVEL, Annuity, Prices, Saving
from valuation.audit.further import is_for_spouse_at_death, value_further
from valuation.audit.interpreter import NoValue
from valuation.audit.lives import LONGEST
from valuation.audit.paid import Paid
from valuation.audit.pay import CASH_BALANCE
from valuation.audit.pensions import Pensions
from valuation.audit.rounding import TOLERANCE
from valuation.audit.rules import Moment
from valuation.model.provisions.death import DeathBenefit
from valuation.model.provisions.further import FurtherBenefit

Further = dict[str, FurtherBenefit]


def decrement_of(cause: str, now: Moment) -> str:
    """Where the rates leave no choice between retiring and withdrawing, eligibility at the exit decides."""
    if cause == "withdrawal" and now.is_before(now.member.group.withdrawal_until):
        return "withdrawal"
    if cause in ("retirement", "drop", "withdrawal"):
        return "retirement" if now.may_retire else "withdrawal"
    return cause.removeprefix("duty_")


def full_age(now: Moment) -> int:
    """From which a leaver's pension is paid in full."""
    stated = now.tier.deferral.start_age
    return now.unreduced_age if stated is None else max(now.whole(stated), now.age)


def _either(share: float, then: Callable[[], Paid], otherwise: Callable[[], Paid]) -> Paid:
    """What nobody takes need have no value."""
    return (share * then() if share else Paid()) + ((1 - share) * otherwise() if share != 1 else Paid())


class Exit:
    """An exit at one time. Its choices by value are those of `like`, if that is given, or else its own."""

    def __init__(self, accruals: Accruals, prices: Prices, like: "Exit | None" = None) -> None:
        self.accruals, self.now, self.pensions = accruals, accruals.now, Pensions(accruals, prices)
        self.tier, self.group = self.now.tier, self.now.member.group
        self.discount = prices.basis.discount[self.now.t]
        self.chosen: list[int] = []
        self._like = like
        self._retirement, self._withdrawal = cache(self._retiring), cache(self._withdrawing)

    def paid(self, cause: str) -> Paid:
        decrement, kind = decrement_of(cause, self.now), "duty" if cause.startswith("duty_") else "ordinary"
        if cause == "drop":
            return self._retirement(through_drop=True) if self.now.may_retire else Paid()
        if decrement == "retirement":
            return self._retirement()
        if decrement == "withdrawal":
            return self._withdrawal()
        return self._disability(kind) if decrement == "disability" else self._death(kind)

    def _best(self, *options: Paid) -> Paid:
        """The earlier one wins a tie."""
        best = 0
        for number, option in enumerate(options):
            best = number if option.total > options[best].total + TOLERANCE else best
        self.chosen.append(self._like.chosen[len(self.chosen)] if self._like else best)
        return options[self.chosen[-1]]

    def _refund(self) -> Paid:
        """The balance, or the vested share of a cash balance account if that is more."""
        if self.tier.refund is not None:
            amount = self.accruals.benefit(self.tier.refund)
        elif self.tier.cash_balance:
            amount = max(self.accruals.balance, self.now.vested * self.accruals.account(CASH_BALANCE))
        else:
            amount = self.accruals.balance
        return Paid(refund=amount * self.discount)

    def _at_least_refund(self, decrement: str, paid: Paid) -> Paid:
        return self._best(paid, self._refund()) if decrement in self.group.at_least_refund else paid

    # Retirement

    def _retiring(self, through_drop: bool = False, without: tuple[str, ...] = ()) -> Paid:
        """`without` are further benefits that the member has by another exit."""
        now, tier, group, pensions = self.now, self.tier, self.group, self.pensions
        if now.early_factor <= TOLERANCE and has_formula(tier):
            with suppress(NoValue):
                full_age(now)
                return self._withdrawal(without)
        name, saving, put_off = "retirement", None, 0
        if through_drop and (drop := tier.drop):
            name, saving = (
                "drop",
                Saving(now.whole(drop.years), now.rate(drop.interest), now.rate(drop.share)),
            )
            put_off = 0 if drop.include_cola else saving.years
        annuity = Annuity(rises=pensions.cola(put_off=put_off), saving=saving)

        def pension(with_account: bool = True) -> Paid:
            amount = self.accruals.pension(now.early_factor, with_account)
            own = Paid({name: pensions.elected(amount, annuity, group.elections)})
            return own + pensions.death_benefit("retiree")

        def cashed() -> Paid:
            account = Paid(lump_sum_election=self.accruals.account(CASH_BALANCE) * self.discount)
            keeps_rest = tier.cash_balance and tier.cash_balance.with_formula == "sum"
            return account + pension(with_account=False) if keeps_rest else account

        paid = _either(now.rate(group.lump_sum_election) if tier.cash_balance else 0.0, cashed, pension)
        if terms := tier.supplement:
            amount = (
                self.accruals.attributed(terms.amount)
                + now.rate(terms.dollars_per_year) * self.accruals.service
            )
            years = LONGEST if terms.end_age is None else max(0, now.whole(terms.end_age) - now.age)
            paid += Paid(supplement=pensions.value(amount, replace(annuity, rises=LEVEL, years=years)))
        paid = self._joined(paid, self._further("retirement", without), "retirement", pensions, saving)
        return self._at_least_refund("retirement", paid)

    # Withdrawal

    def _withdrawing(self, without: tuple[str, ...] = ()) -> Paid:
        further, election = self._further("withdrawal", without), self.group.refund_election
        lump_sums = {key: each for key, each in further.items() if each.paid == "lump_sum"}
        over_time = {key: each for key, each in further.items() if key not in lump_sums}
        if not self.now.vested:
            paid = self._refund()
        elif isinstance(election, str):
            paid = self._best(self._refund(), self._deferred(over_time))
        else:
            paid = _either(
                self.now.rate(election),
                self._refund,
                lambda: self._at_least_refund("withdrawal", self._deferred(over_time)),
            )
        return self._joined(paid, lump_sums, "withdrawal", self.pensions)

    def _deferred(self, further: Further) -> Paid:
        now, terms = self.now, self.tier.deferral
        accruals = self.accruals.starting_at(self._leavers_start_age())
        pensions = Pensions(accruals, self.pensions.prices)
        raised = (
            pensions.prices.basis.raised(terms.increase, now.t, pensions.start) if terms.increase else 1.0
        )
        if terms.pension is None:
            amount = now.vested * accruals.pension(raised * self._kept_from(accruals.start))
        else:
            amount = now.vested * raised * accruals.attributed(terms.pension)
        own = Paid(deferral=pensions.elected(amount, Annuity(rises=pensions.cola()), self.group.elections))
        paid = pensions.reaching() * (own + pensions.death_benefit("retiree")) + pensions.death_in_deferment(
            amount
        )
        return self._joined(paid, further, "withdrawal", pensions)

    def _leavers_start_age(self) -> int:
        now, group = self.now, self.group
        if group.leavers_start_at is not None:
            return max(now.whole(group.leavers_start_at), now.age)
        full = full_age(now)
        if group.deferred_start_age is None:
            return full
        sooner = range(max(now.age + 1, group.deferred_start_age), full)
        start = now.at_age(next((age for age in sooner if now.at_age(age).may_retire), full))
        # Nobody draws a pension that the reduction takes all of.
        return start.age if self._kept_from(start) > TOLERANCE else full

    def _kept_from(self, start: Moment) -> float:
        years_early = full_age(self.now) - start.age
        if years_early <= 0:
            return 1.0
        if start.may_retire:
            return start.early_factor
        return start.member.factors.for_early_start(start.age, years_early)

    # Disability

    def _disability(self, kind: str) -> Paid:
        now, stated, accruals = self.now, self.tier.disability, self.accruals
        duty = stated.duty if stated and kind == "duty" else None
        name, terms = "disability.duty" if duty else "disability", duty or stated
        further = self._further("disability", kind=kind)
        if terms and now.has_service(terms.service) and now.meets(terms.eligibility):
            amount = accruals.pension() if terms.pension is None else accruals.benefit(terms.pension)
            if terms.minimum:
                amount = max(amount, now.rate(terms.minimum) * accruals.average_pay() * accruals.earned)
            annuity = Annuity("disabled", rises=self.pensions.cola() if terms.increased else LEVEL)
            own = Paid({name: self.pensions.elected(amount, annuity, self.group.disability_elections)})
            paid = self._at_least_refund("disability", own + self.pensions.death_benefit("disabled"))
        elif now.may_retire:
            paid = self._retirement(without=tuple(further))
        else:
            paid = self._withdrawal(tuple(further))
        return self._joined(paid, further, "disability", self.pensions)

    # Death in service

    def _death(self, kind: str) -> Paid:
        now, further = self.now, self._further("death", kind=kind)
        open_to = {
            f"death[{number}]": benefit
            for number, benefit in enumerate(self.tier.death, 1)
            if benefit.cause in ("any", kind)
            and now.has_service(benefit.service)
            and now.meets(benefit.eligibility)
            and (now.may_retire or not benefit.eligible_to_retire)
        }

        def paid(is_married: bool) -> Paid:
            choices, on_top = [self._refund()], Paid()
            for name, benefit in open_to.items():
                if is_married or benefit.payment_years or not _is_pension(benefit):
                    value = self._on_death(benefit) if _is_pension(benefit) else self._lump_sum(benefit)
                    if benefit.additional:
                        on_top[name] = value
                    else:
                        choices.append(Paid({name: value}))
            due = {
                key: each for key, each in further.items() if is_married or not is_for_spouse_at_death(each)
            }
            return self._joined(self._best(*choices) + on_top, due, "death", self.pensions)

        married = now.rate(self.group.married_share) if open_to or further else 0.0
        return _either(married, lambda: paid(True), lambda: paid(False))

    def _lump_sum(self, benefit: DeathBenefit) -> float:
        accruals, most = self.accruals, self.accruals.read(benefit.maximum, inf)
        stated = accruals.benefit(benefit.lump_sum)
        of_pay = self.now.rate(benefit.pay_multiple) * accruals.final_pay
        of_balance = self.now.rate(benefit.balance_multiple) * accruals.balance
        if uses(benefit.lump_sum, STARRED):
            amount = stated + accruals.earned * of_pay
        else:
            amount = accruals.earned * min(stated + of_pay, most)
        return min(amount + of_balance, most) * self.discount

    def _on_death(self, benefit: DeathBenefit) -> float:
        now = self.now
        accruals = self.accruals.starting_at(
            now.first_age(lambda later: later.may_retire) if benefit.deferred else now.age
        )
        pensions, start = Pensions(accruals, self.pensions.prices), accruals.start
        amount = accruals.attributed(benefit.pension)
        if share := benefit.pension_share:
            amount = share * accruals.pension(start.early_factor if benefit.reduced else 1.0)
            if benefit.reduced and not benefit.payment_years:
                amount *= now.member.factors.for_joint_pension(share, start.age)
        if benefit.pay_share:
            amount = max(amount, now.rate(benefit.pay_share) * accruals.average_pay() * accruals.earned)
        amount = min(amount, accruals.read(benefit.maximum, inf))
        annuity = Annuity(rises=pensions.cola(is_survivor=True) if benefit.increased else LEVEL)
        if years := benefit.payment_years:
            return pensions.value(amount, replace(annuity, certain_years=years, years=years))
        return pensions.spouse_reaching() * pensions.to_spouse(amount, annuity)

    # Further benefits

    def _further(self, decrement: str, without: Iterable[str] = (), kind: str = "") -> Further:
        return {
            key: benefit
            for key, benefit in self.tier.benefits.items()
            if key not in without and (decrement in benefit.exits or f"{kind}_{decrement}" in benefit.exits)
        }

    def _joined(
        self, paid: Paid, further: Further, decrement: str, pensions: Pensions, saving: Saving | None = None
    ) -> Paid:
        """Each is joined to what stands before it, in the plan file's order."""
        for key, benefit in further.items():
            if self.now.meets(benefit.eligibility) and (share := self.now.rate(benefit.share)):
                own = Paid({f"benefits.{key}": value_further(benefit, pensions, decrement, saving)})
                if benefit.combine == "additional":
                    own = paid + own
                elif benefit.combine == "if_better":
                    own = self._best(paid, own)
                paid = share * own + (1 - share) * paid
        return paid


def _is_pension(benefit: DeathBenefit) -> bool:
    return bool(benefit.pension_share or benefit.pay_share) or benefit.pension is not None
