"""The share of final pay that a full career replaces, under a plan's tiers and under the alternatives."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.replacement import largest_group, replacement_rate
from valuation.model.arrays import Floats
from valuation.model.plan import Plan
from valuation.model.provisions.alternatives import Alternative, Alternatives

# Two and a half years, as the mean of the annuities at two and at three.
SETBACKS = (2, 3)


@dataclass(frozen=True)
class Replacement:
    """An alternative's first year of retirement income, over the last year's pay."""

    from_account: float
    from_pension: float

    @property
    def replacement_rate(self) -> float:
        return self.from_account + self.from_pension


def annuity_price(death_rates: Floats, age: int, interest: float) -> float:
    """Of a level 1 a year for life, monthly in advance. `death_rates` are by age, before the setback."""
    prices = []
    for setback in SETBACKS:
        alive = np.append(1.0, np.cumprod(1 - death_rates[age - setback :]))
        prices.append(alive @ (1 + interest) ** -np.arange(len(alive), dtype=float) - 11 / 24)
    return float(np.mean(prices))


def alternative_replacement(career: Alternatives, plan: Alternative, death_rates: Floats) -> Replacement:
    """Contributions are paid at mid-year, and the whole account buys an annuity."""
    years_left = np.arange(career.service, dtype=float)[::-1]
    pay = (1 + career.salary_increase) ** -years_left
    account = (career.contributions(plan) * pay) @ (1 + career.investment_return) ** (years_left + 0.5)
    return Replacement(
        float(account) / annuity_price(death_rates, career.retirement_age, career.annuity_interest),
        plan.multiplier * career.service * float(pay[-plan.final_average_years :].mean()),
    )


def tier_replacement(plan: Plan, tier: str, career: Alternatives) -> float:
    """On the pay increases of the group that has most of the tier's actives, or else of the plan's."""
    group = largest_group(plan, tier) or next(iter(plan.groups))
    return replacement_rate(plan, group, tier, career.entry_age, career.service)
