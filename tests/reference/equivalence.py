"""A tier's actuarial factors. Each is for a member who is that age on the valuation date."""

from functools import cache

from tests.reference.annuities import outliving, present_value, rises, stream
from tests.reference.basics import Life, flat_basis, look_up


def first_rise(cola, age):
    """The first year of a pension that has risen. `age` is the member's at its start, or None."""
    if cola is None:
        return 1
    if cola.start_age is None or age is None:
        return cola.wait_years
    return max(cola.wait_years, cola.start_age - age)


class Factors:
    def __init__(self, plan, group, tier, sex, year):
        terms = tier.equivalence
        interest = plan.economy.investment_return if terms.interest is None else terms.interest
        self.basis = flat_basis(interest, plan.economy.inflation)
        self.mortality = terms.mortality or group.mortality
        self.cola = tier.cola if terms.include_cola else None
        self.sexes = {sex: 1} if terms.male_share is None else {0: 1 - terms.male_share, 1: terms.male_share}
        self.payments, self.group, self.tier, self.sex, self.year = (
            plan.method.payments,
            group,
            tier,
            sex,
            year,
        )
        self.price = cache(self.price)

    def price(self, age, survivor_share=0.0, certain_years=0, payment_years=None, wait=0, pop_up=False):
        """Of 1 a year in a form, from `wait` years on; or of 1 a year of a pop-up's extra."""
        total = 0.0
        for sex, share in self.sexes.items():
            life = Life(self.mortality, sex, age, self.year)
            member = life.survival("retiree", wait)
            spouse = life.spouse(self.group.husband_older_by).survival("survivor", wait)
            shares = stream(member, spouse, survivor_share, certain_years, payment_years)
            shares = outliving(member, spouse) if pop_up else shares
            added = rises(self.cola, self.basis, wait, first_rise(self.cola, age + wait), len(shares))
            value = present_value(self.basis, self.payments, wait, shares, [1 + rise for rise in added])
            total += share * life.survival("retiree", 0)[wait] * value
        return total

    def of_form(self, form, age):
        return self.price(age, form.survivor_share, form.certain_years, form.payment_years)

    def for_form(self, form, age):
        if form.factor is not None:
            return look_up(form.factor, sex=self.sex, age=age)
        extra = self.price(age, pop_up=True) if form.pop_up else 0.0
        # factor × the form's price + (1 − factor) × the extra's price = the normal form's price
        return (self.of_form(self.tier.normal_form, age) - extra) / (self.of_form(form, age) - extra)

    def for_joint_pension(self, survivor_share, age):
        return self.of_form(self.tier.normal_form, age) / self.price(age, survivor_share)

    def for_early_start(self, age, unreduced_age):
        return self.price(age, wait=max(0, unreduced_age - age)) / self.price(age)

    def for_account(self, annuity_factors, age):
        if annuity_factors is None:
            return self.of_form(self.tier.normal_form, age)
        return look_up(annuity_factors, sex=self.sex, age=age)
