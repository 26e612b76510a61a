"""Annuity factors on a basis of equivalence. Each is for a member who is that age on the valuation date."""

from dataclasses import replace
from functools import cache

from valuation.audit.annuities import LEVEL, Annuity, Prices, Rises
from valuation.audit.bases import flat_basis
from valuation.audit.lives import Life
from valuation.model.assumptions.group import Group
from valuation.model.formulas.formula import Formula
from valuation.model.plan import Plan
from valuation.model.provisions.equivalence import Equivalence
from valuation.model.provisions.forms import Form
from valuation.model.provisions.tier import Tier

FOR_LIFE = Annuity()


def in_form(annuity: Annuity, form: Form) -> Annuity:
    if form.payment_years:
        return replace(annuity, certain_years=form.payment_years, years=form.payment_years)
    return replace(annuity, spouse_alone=form.survivor_share, certain_years=form.certain_years)


def popped_up(annuity: Annuity) -> Annuity:
    """Paid while the member outlives the spouse."""
    return replace(annuity, both=0.0)


class Factors:
    def __init__(self, plan: Plan, group: Group, tier: Tier, terms: Equivalence, sex: int, year: int) -> None:
        interest = plan.economy.investment_return if terms.interest is None else terms.interest
        self.basis = flat_basis(year, interest, plan.economy.inflation)
        self.mortality = terms.mortality or group.mortality
        self.cola = tier.cola if terms.include_cola else None
        self.sexes = {sex: 1} if terms.male_share is None else {0: 1 - terms.male_share, 1: terms.male_share}
        self.payments, self.husband_older_by = plan.method.payments, group.husband_older_by
        self.normal_form = in_form(FOR_LIFE, tier.normal_form)
        self._prices_at, self.price = cache(self._prices), cache(self._price)

    def _prices(self, sex: int, age: int) -> Prices:
        life = Life(self.mortality, sex, age, self.basis.year)
        return Prices(self.basis, self.payments, life, life.spouse(self.husband_older_by))

    def _price(self, age: int, annuity: Annuity = FOR_LIFE, wait: int = 0) -> float:
        """Of 1 a year from `wait` years on, to a member who lives until then."""
        total = 0.0
        for sex, share in self.sexes.items():
            prices = self._prices_at(sex, age)
            if wait <= 120 and (alive := prices.life.survival("retiree", 0)[wait]):
                rising = replace(annuity, rises=self._rises(prices.life.age + wait))
                total += share * alive * prices.of(rising, wait)
        return total

    def _rises(self, start_age: int) -> Rises:
        """The tier's whole COLA, but for the terms that are formulas."""
        if (cola := self.cola) is None:
            return LEVEL
        wait = 1 if isinstance(cola.wait_years, Formula) else cola.wait_years
        if isinstance(cola.start_age, int):
            wait = max(wait, cola.start_age - start_age)
        months = 12.0 if isinstance(cola.months_to_rise, Formula) else cola.months_to_rise
        bank = 0.0 if cola.bank else None
        return Rises(cola, wait, months, cola.compound, bank=bank, purchasing_power=cola.purchasing_power)

    def for_form(self, form: Form, age: int) -> float:
        """factor × the form's price + (1 − factor) × a pop-up's price = the normal form's price."""
        extra = self.price(age, popped_up(FOR_LIFE)) if form.pop_up else 0.0
        return (self.price(age, self.normal_form) - extra) / (
            self.price(age, in_form(FOR_LIFE, form)) - extra
        )

    def for_joint_pension(self, survivor_share: float, age: int) -> float:
        return self.price(age, self.normal_form) / self.price(age, Annuity(spouse_alone=survivor_share))

    def for_early_start(self, age: int, years_early: int) -> float:
        return self.price(age, FOR_LIFE, years_early) / self.price(age)
