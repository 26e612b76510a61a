"""The value of a member who is not active."""

from dataclasses import replace

from valuation.audit.amounts import OnRecord
from valuation.audit.annuities import LEVEL, Annuity, Prices, Rises, Saving
from valuation.audit.bases import Basis
from valuation.audit.exits import full_age
from valuation.audit.factors import popped_up
from valuation.audit.further import annuity_of, for_payee
from valuation.audit.lives import Life
from valuation.audit.members import Member
from valuation.audit.paid import Paid
from valuation.audit.pensions import Pensions, cola_from
from valuation.audit.rounding import age_nearest, completed, half_up
from valuation.audit.rules import Moment

ROLES = {"disabled": "disabled", "survivor": "survivor"}


def value_out_of_service(member: Member, basis: Basis) -> Paid:
    status, group = member.record["status"], member.group
    refund = Paid(refund=member.record.get("contribution_balance", 0.0))
    if status == "refund_due":
        return refund
    paid = _Pensioner(member, basis, _beneficiary(member)).paid()
    may_choose = group.refund_election == "better" or "withdrawal" in group.at_least_refund
    return refund if status == "deferred" and may_choose and refund.total > paid.total else paid


def further_in_census(member: Member, basis: Basis, spouse: Life | None) -> Paid:
    """For a plan with no pension. `spouse` is the one in the census."""
    if all(each.in_payment is None for each in member.tier.benefits.values()):
        return Paid()
    pensioner = _Pensioner(member, basis, spouse)
    pensioner.saving = None
    return pensioner.further(LEVEL)


def _beneficiary(member: Member) -> Life | None:
    record = member.record
    if not record.get("survivor_share"):
        return None
    age = age_nearest(record["beneficiary_birth_date"], member.plan.valuation_date)
    return Life(member.spouse.mortality, "FM".index(record["beneficiary_sex"]), age, member.spouse.year)


class _Pensioner:
    """One whose pension is in payment, deferred, or being saved up in DROP."""

    def __init__(self, member: Member, basis: Basis, beneficiary: Life | None) -> None:
        self.member, self.record, self.tier, self.basis = member, member.record, member.tier, basis
        self.status, self.today = self.record["status"], Moment(member)
        self.role = ROLES.get(self.status, "retiree")
        start_age = self.today.age
        if self.status == "deferred":
            stated = self.record.get("start_age")
            start_age = max(start_age, full_age(self.today) if stated is None else completed(stated))
        self.amounts = OnRecord(self.today, start_age)
        self.given = self.amounts.given

        self.has_beneficiary, spouse = beneficiary is not None, beneficiary or member.spouse
        self.pensions = Pensions(
            self.amounts, Prices(basis, member.plan.method.payments, member.life, spouse)
        )

        self.saving = None
        if self.status == "drop" and (drop := self.tier.drop):
            years = max(0, -self._years_since("drop_end_date"))
            self.saving = Saving(years, self.today.rate(drop.interest), self.today.rate(drop.share))

    def _years_since(self, column: str) -> int:
        return age_nearest(self.record[column], self.member.plan.valuation_date)

    def _value(self, amount: float, annuity: Annuity, original: float | None = None) -> float:
        """A beneficiary in the census is followed from today. One who is assumed is there at the start."""
        pensions, annuity = self.pensions, replace(annuity, saving=self.saving)
        if self.has_beneficiary:
            return pensions.value(
                amount, annuity, original, (pensions.reaching(), pensions.spouse_reaching())
            )
        return pensions.reaching() * pensions.value(amount, annuity, original)

    def paid(self) -> Paid:
        given, pensions, is_deferred = self.given, self.pensions, self.status == "deferred"
        amount = self.amounts.read(self.tier.inactive_pension, given("benefit"))
        for_life = Annuity(self.role, rises=pensions.cola() if is_deferred else self._cola_in_payment())
        has_form = self.has_beneficiary or half_up(given("certain_years")) or given("payment_years")
        if is_deferred and not has_form:
            pension = pensions.elected(amount, for_life, self.member.group.elections)
            paid = Paid(pension=pensions.reaching() * pension) + pensions.death_in_deferment(amount)
        else:
            paid = Paid(pension=self._as_recorded(amount, for_life))

        guarantee = pensions.prices.cash_refund(self.role, pensions.start, given("refund_guarantee"), amount)
        paid["refund_guarantee"] = pensions.reaching() * guarantee
        years = max(0, half_up(given("supplement_end_age")) - self.amounts.start_age)
        paid["supplement"] = self._value(given("supplement"), Annuity(self.role, years=years))
        if self.status != "survivor":
            paid += pensions.reaching() * pensions.death_benefit(self.role)
        if saving := self.saving:
            balance = given("drop_balance") * (1 + saving.interest) ** saving.years
            paid["drop_balance"] = balance * self.basis.discount[saving.years]
        return paid + self.further(for_life.rises)

    def _as_recorded(self, amount: float, for_life: Annuity) -> float:
        given = self.given
        original = None if self.status == "deferred" else given("original_benefit") or None
        form = replace(
            for_life, spouse_alone=given("survivor_share"), certain_years=half_up(given("certain_years"))
        )
        if given("payment_years"):
            years = max(1, half_up(given("payment_years")))
            form = replace(form, certain_years=years, years=years)
        value = self._value(amount, form, original)
        if given("pop_up_benefit") and given("benefit"):
            extra = given("pop_up_benefit") / given("benefit") - 1
            value += extra * self._value(amount, popped_up(for_life), original)
        return value

    def _cola_in_payment(self) -> Rises:
        """Its terms are read at the age when the pension began, if that is known."""
        cola, drop, read = self.tier.cola, self.tier.drop, self.amounts.read
        is_known = "retirement_date" in self.record
        began = self.today.at(-max(0, self._years_since("retirement_date")) if is_known else 0, 0)
        put_off = self.saving.years if self.saving and drop and not drop.include_cola else None
        rises = cola_from(began, put_off=put_off or 0)
        if cola is None or rises is LEVEL:
            return rises
        own = cola.in_payment
        if own.wait_years is not None:
            wait = half_up(read(own.wait_years)) + (put_off or 0)
        else:
            wait = began.whole(cola.wait_years) + began.t if is_known else 1
            wait = wait if put_off is None else began.whole(cola.wait_years) + put_off
            if self.status != "survivor":
                wait = max(wait, began.whole(cola.start_age) - self.today.age)
        return replace(
            rises,
            wait=wait,
            months=read(own.months_to_rise, rises.months),
            bank=read(own.bank) if cola.bank else None,
            purchasing_power=cola.purchasing_power / read(own.purchasing_power, 1.0),
        )

    def further(self, cola: Rises) -> Paid:
        paid, married = Paid(), float(self.has_beneficiary)
        for key, benefit in self.tier.benefits.items():
            if benefit.in_payment is None or (self.status == "survivor" and benefit.paid == "at_death"):
                continue
            if not (amount := self.amounts.read(benefit.in_payment)):
                continue
            if self.status == "deferred" and not self.has_beneficiary:
                married = self.today.rate(self.member.group.married_share)
            annuity = annuity_of(benefit, self.pensions, self.role, cola)
            shares = [(1.0, annuity)] if self.status == "survivor" else for_payee(benefit, annuity, married)
            paid[f"benefits.{key}.in_payment"] = sum(
                share * self._value(amount, each) for share, each in shares if share
            )
        return paid
