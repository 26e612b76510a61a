"""What a pension that is yet to start is worth today, to one member on one basis.

Each value is for a member who is alive at `start`. `cola_share` prorates the COLA.
"""

from functools import cache

from tests.reference import annuities
from tests.reference.annuities import cash_refunds, outliving, paid_at_death, stream, while_alive
from tests.reference.equivalence import first_rise


class Pensions:
    def __init__(self, member, basis):
        self.member, self.basis, self.tier = member, basis, member.tier
        self.level, self.increases = cache(self.level), cache(self.increases)
        self.shares, self.on_death = cache(self.shares), cache(self.on_death)

    def shares(self, start, role, form):
        """`form` is the survivor's share, the years certain and the years of payment; or "pop_up"."""
        spouse = self.member.spouse.survival("survivor", start)
        alive = spouse if role == "spouse" else self.member.life.survival(role, start)
        return outliving(alive, spouse) if form == "pop_up" else stream(alive, spouse, *form)

    def present_value(self, start, shares, amounts=None, drop=False):
        terms = (self.tier.drop.years, self.tier.drop.interest, self.tier.drop.share) if drop else None
        return annuities.present_value(self.basis, self.member.payments, start, shares, amounts, terms)

    def level(self, start, role, form, drop):
        return self.present_value(start, self.shares(start, role, form), drop=drop)

    def increases(self, start, role, form, drop, cola_share):
        cola, shares = self.tier.cola, self.shares(start, role, form)
        first = first_rise(cola, None if role == "spouse" else self.member.life.age + start)
        if cola and drop and not self.tier.drop.include_cola:
            first = max(first, self.tier.drop.years + cola.wait_years)
        added = annuities.rises(cola, self.basis, start, first, len(shares), cola_share, self.member.own_cola)
        return self.present_value(start, shares, added, drop)

    def on_death(self, start, role):
        return paid_at_death(self.basis, start, self.member.life.survival(role, start))

    def value(self, amount, start, role, cola_share, form=(), drop=False):
        """Of `amount` a year with its increases."""
        cola = self.tier.cola
        rising = amount if cola is None or cola.first_dollars is None else min(amount, cola.first_dollars)
        level = amount * self.level(start, role, form, drop)
        return level + rising * self.increases(start, role, form, drop, cola_share)

    def in_form(self, form, factor, amount, start, role, cola_share, balance, drop, married=1.0):
        terms = (form.survivor_share * married, form.certain_years, form.payment_years)
        value = factor * self.value(amount, start, role, cola_share, terms, drop)
        if form.pop_up:
            value += (1 - factor) * self.value(amount, start, role, cola_share, "pop_up", drop)
        if form.cash_refund:
            alive = self.member.life.survival(role, start)
            value += paid_at_death(self.basis, start, alive, cash_refunds(balance, factor * amount))
        return value

    def as_elected(self, amount, start, role, cola_share, balance, drop=False):
        """Averaged over the forms that members are assumed to choose."""
        group, age = self.member.group, self.member.life.age + start
        elections = group.disability_elections if role == "disabled" else group.elections
        pension = (amount, start, role, cola_share, balance, drop)
        normal = self.in_form(self.tier.normal_form, 1.0, *pension, married=group.married_share or 0.0)
        value = (1 - sum(elections.values())) * normal
        for name, share in elections.items():
            form = self.tier.forms[name]
            value += share * self.in_form(form, self.member.factors.for_form(form, age), *pension)
        return value

    def supplement(self, amount, start, end_age, drop=False):
        years = max(0, end_age - self.member.life.age - start)
        shares = while_alive(self.member.life.survival("retiree", start))[:years]
        return amount * self.present_value(start, shares, drop=drop)

    def deferred(self, amount, left, start, cola_share, balance, death_benefit):
        """For a member who is alive and out of service at `left`, with a contribution `balance` then."""
        alive, terms = self.member.life.survival("employee", left), self.tier.deferral
        wait = start - left
        value = self.as_elected(amount, start, "retiree", cola_share, balance)
        value = alive[wait] * (value + death_benefit * self.on_death(start, "retiree"))
        if terms and terms.refund_at_death:
            refunds = [balance * (1 + self.tier.credited_interest) ** (k + 1) for k in range(wait)]
            value += paid_at_death(self.basis, left, alive, refunds)
        if terms and terms.survivor_share:
            spouse_alive = self.member.spouse.survival("survivor", left)[wait]
            widowed = self.member.group.married_share * (1 - alive[wait]) * spouse_alive
            value += widowed * terms.survivor_share * self.value(amount, start, "spouse", cola_share)
        return value
