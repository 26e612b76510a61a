"""The first step: one career's liability under each cost method (Gold and Latter, Tables 3-2 to 3-4).

The member earns 1% of final pay a year, leaves only by retiring, and pays the normal cost at the end of
each year on the pay shown at that year's end.
"""

from dataclasses import dataclass

FINAL_PAY = 100_000
MULTIPLIER = 0.01
ANNUITY_FACTOR = 10
"""These three set the scale of the paper's tables. They cancel in a conversion factor."""


@dataclass(frozen=True)
class CareerYear:
    age: float
    pvfb: float
    pay: float
    normal_cost: float
    pvfnc: float
    ean_aal: float
    puc_aal: float
    accrued_benefit: float
    abo: float


@dataclass(frozen=True)
class Career:
    entry_age: float
    retirement_age: float
    salary_increase: float
    investment_return: float

    def at(self, age: float) -> CareerYear:
        """The values at an age, which need not be whole."""
        length, service = self.retirement_age - self.entry_age, age - self.entry_age
        pay = self._pay(age)
        pension_value = ANNUITY_FACTOR * (1 + self.investment_return) ** (age - self.retirement_age)
        pvfb = MULTIPLIER * length * FINAL_PAY * pension_value
        pvfb_at_entry = pvfb / (1 + self.investment_return) ** service
        normal_cost_rate = pvfb_at_entry / self._future_pay(self.entry_age)
        pvfnc = normal_cost_rate * self._future_pay(age)
        accrued_benefit = MULTIPLIER * service * pay
        return CareerYear(
            age=age,
            pvfb=pvfb,
            pay=pay,
            normal_cost=normal_cost_rate * pay,
            pvfnc=pvfnc,
            ean_aal=pvfb - pvfnc if service else 0.0,
            puc_aal=pvfb * service / length,
            accrued_benefit=accrued_benefit,
            abo=accrued_benefit * pension_value,
        )

    def conversion_factor(self, years_to_retirement: float, cost_method: str = "entry_age_normal") -> float:
        """ABO / AAL, for a member who has some service."""
        year = self.at(self.retirement_age - years_to_retirement)
        aal = {
            "entry_age_normal": year.ean_aal,
            "projected_unit_credit": year.puc_aal,
            "unit_credit": year.abo,
        }
        return year.abo / aal[cost_method]

    def _pay(self, age: float) -> float:
        return FINAL_PAY * (1 + self.salary_increase) ** (age - self.retirement_age)

    def _future_pay(self, age: float) -> float:
        """The present value of pay from next year to retirement."""
        years = self.retirement_age - age
        ratio = (1 + self.salary_increase) / (1 + self.investment_return)
        annuity = years if abs(ratio - 1) < 1e-9 else ratio * (1 - ratio**years) / (1 - ratio)
        return self._pay(age) * annuity
