"""What a pension is worth with its increases, in the forms that members choose, and while it is deferred."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf

from valuation.audit.amounts import Amounts
from valuation.audit.annuities import LEVEL, Annuity, Prices, Rises
from valuation.audit.bases import interest_over
from valuation.audit.factors import in_form, popped_up
from valuation.audit.paid import Paid
from valuation.audit.rules import Key, Moment
from valuation.model.provisions.cola import Cola
from valuation.model.provisions.forms import Form


def cola_from(start: Moment, share: float = 1.0, is_survivor: bool = False, put_off: int = 0) -> Rises:
    """The tier's COLA, for a pension that starts then. Its wait begins `put_off` years later."""
    member, cola = start.member, start.tier.cola
    own_rate = None if member.record["status"] == "active" else member.record.get("cola_rate")
    if cola is None:
        return Rises(wait=1 + put_off, own_rate=own_rate) if own_rate else LEVEL
    wait = start.whole(cola.wait_years) + put_off
    if not is_survivor:
        wait = max(wait, start.whole(cola.start_age) - start.age)
    months, bank = start.rate(cola.months_to_rise), 0.0 if cola.bank else None
    return Rises(cola, wait, months, cola.compound, share, own_rate, 1.0, bank, cola.purchasing_power)


@dataclass(frozen=True)
class Pensions:
    """Those that start at the start age of `amounts`. Each value is for a member who is alive then."""

    amounts: Amounts
    prices: Prices

    @property
    def start(self) -> int:
        return self.amounts.start.t

    def starting_at(self, age: int) -> "Pensions":
        return Pensions(self.amounts.starting_at(age), self.prices)

    def cola(self, is_survivor: bool = False, put_off: int = 0) -> Rises:
        return cola_from(self.amounts.start, self.amounts.cola_share, is_survivor, put_off)

    def reaching(self, role: str = "employee") -> float:
        """The member's chance of living from the exit to the start."""
        left = self.amounts.now.t
        return self.prices.life.survival(role, left)[self.start - left]

    def spouse_reaching(self) -> float:
        left = self.amounts.now.t
        return self.prices.spouse.survival("survivor", left)[self.start - left]

    def value(
        self, amount: float, annuity: Annuity, original: float | None = None, alive: tuple[float, ...] = ()
    ) -> float:
        """Of `amount` a year. `original` is the first amount of a pension that has risen already."""
        if not amount:
            return 0.0
        rises, first = annuity.rises, amount if original is None else original
        rising = first
        if isinstance(rises.terms, Cola):
            rising = min(first, self.amounts.read(rises.terms.first_dollars, inf))
        if rises.compound:
            rising += amount - first
        if rises.purchasing_power and rising != amount:
            annuity, rising = replace(annuity, rises=replace(rises, part=rising / amount)), amount
        value = rising * self.prices.of(annuity, self.start, *alive)
        if rising != amount:
            value += (amount - rising) * self.prices.of(replace(annuity, rises=LEVEL), self.start, *alive)
        return value

    def to_spouse(self, amount: float, annuity: Annuity) -> float:
        """For the life of a spouse who is alive at the start."""
        return self.value(amount, replace(annuity, role=None, spouse_alone=1.0))

    def elected(self, amount: float, annuity: Annuity, elections: Mapping[str, Key]) -> float:
        """The member's own pension, over the forms that members are assumed to choose."""
        start = self.amounts.start
        tier, member, value, rest = start.tier, start.member, 0.0, 1.0
        for key, election in elections.items():
            if share := start.rate(election):
                form, rest = tier.forms[key], rest - share
                factor = start.rate(form.factor) if form.factor else member.factors.for_form(form, start.age)
                value += share * self._in_form(amount, annuity, form, factor)
        normal = self._in_form(amount, annuity, tier.normal_form)
        if tier.normal_form.survivor_share:
            single = self.value(amount, replace(annuity, certain_years=tier.normal_form.certain_years))
            normal = single + start.rate(member.group.married_share) * (normal - single)
        return value + max(rest, 0.0) * normal

    def _in_form(self, amount: float, annuity: Annuity, form: Form, factor: float = 1.0) -> float:
        value = factor * self.value(amount, in_form(annuity, form))
        if form.pop_up:
            value += (1 - factor) * self.value(amount, popped_up(annuity))
        if form.cash_refund:
            role = annuity.role or "retiree"
            value += self.prices.cash_refund(role, self.start, self.amounts.balance, factor * amount)
        return value

    def death_benefit(self, role: str) -> Paid:
        amount = self.amounts.attributed(self.amounts.now.tier.retiree_death_benefit)
        return Paid(retiree_death_benefit=self.value(amount, Annuity(role, at_death=True)))

    def death_in_deferment(self, amount: float) -> Paid:
        """For a member who is alive and out of service at the exit."""
        left = self.amounts.now
        terms, interest = left.tier.deferral, left.tier.credited_interest
        if terms.refund_at_death:
            years = range(1, self.start - left.t + 1)
            refunds = [self.amounts.balance * interest_over(interest, left.year, k) for k in years]
            return Paid({"deferral.refund_at_death": self.prices.on_death("employee", left.t, refunds)})
        if terms.survivor_share:
            widowed = (
                left.rate(left.member.group.married_share) * (1 - self.reaching()) * self.spouse_reaching()
            )
            pension = self.to_spouse(amount, Annuity(rises=self.cola(is_survivor=True)))
            return Paid({"deferral.survivor_share": widowed * terms.survivor_share * pension})
        return Paid()
