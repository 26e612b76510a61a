"""The actuarially determined contribution. Amounts are numbers, or arrays with an entry for each scenario."""

from dataclasses import dataclass, replace

import numpy as np

from valuation.funding.smoothing import Amount
from valuation.funding.soundness import overriding_minimum
from valuation.model.finance.funding import Funding


@dataclass(frozen=True)
class YearsCost:
    """The year after a valuation date."""

    payroll: Amount
    normal_cost: Amount
    """Members' share included, valued at the year's start."""
    member_contributions: Amount
    expenses: Amount
    """Like members' contributions, as of the day on which those are taken to fall."""

    def in_year(self, t: int) -> "YearsCost":
        """From amounts that have an entry for each year."""
        return YearsCost(*(float(amounts[t]) for amounts in vars(self).values()))

    def times(self, factor: float) -> "YearsCost":
        return YearsCost(*(amount * factor for amount in vars(self).values()))


@dataclass(frozen=True)
class Contribution:
    """Each amount carries interest to the day on which employers pay."""

    payroll: Amount
    normal_cost: Amount
    expenses: Amount
    amortization: Amount
    member_contributions: Amount
    floor: Amount
    """The least that the policy lets employers pay."""

    @property
    def total(self) -> Amount:
        return self.normal_cost + self.expenses + self.amortization

    @property
    def employer_normal_cost(self) -> Amount:
        """With expenses: what employers must pay before anything goes to the unfunded liability."""
        return self.normal_cost + self.expenses - self.member_contributions

    @property
    def employer(self) -> Amount:
        return np.maximum(self.total - self.member_contributions, self.floor)

    @property
    def added_for_minimum(self) -> Amount:
        return np.maximum(self.floor - (self.total - self.member_contributions), 0.0)

    @property
    def toward_unfunded(self) -> Amount:
        return np.maximum(self.amortization, self.floor - self.employer_normal_cost)

    def times(self, factor: float) -> "Contribution":
        return Contribution(*(amount * factor for amount in vars(self).values()))

    def set_at(self, employer: Amount) -> "Contribution":
        """With the employers' amount already decided, so that the unfunded liability gets what is left."""
        return replace(self, amortization=employer - self.employer_normal_cost, floor=0.0)


def determine(
    settings: Funding, cost: YearsCost, amortization: Amount, rate: Amount, least_total: Amount = 0.0
) -> Contribution:
    """`least_total` is the overriding minimum, which binds only if the policy says so."""
    paid_at = settings.amortization.paid_at
    from_members = (1 + rate) ** (paid_at - settings.members_pay_at)
    members = cost.member_contributions * from_members
    floor = settings.minimum_employer_rate * cost.payroll
    if settings.overriding_minimum:
        floor = np.maximum(floor, least_total - members)
    normal_cost = cost.normal_cost * (1 + rate) ** paid_at
    return Contribution(cost.payroll, normal_cost, cost.expenses * from_members, amortization, members, floor)


def timed_minimum(
    settings: Funding, normal_cost: Amount, benefit_payments: Amount, funded_ratio: Amount, rate: Amount
) -> Amount:
    """The overriding minimum on the day employers pay, from amounts valued at the year's start."""
    paid_at = settings.amortization.paid_at
    return overriding_minimum(normal_cost, benefit_payments, funded_ratio) * (1 + rate) ** paid_at
