"""What provisions are resolved for: one tier, under one group's assumptions, for one sex."""

from dataclasses import dataclass
from datetime import date

from valuation.model.assumptions.group import Group
from valuation.model.plan import Economy, Method, Plan
from valuation.model.provisions.tier import Tier

IN_ADVANCE = {"annual": 1.0, "monthly": 13 / 24, "monthly_in_arrears": 11 / 24}
"""The share of a year's pension that is counted at its start."""


@dataclass(frozen=True)
class Setting:
    group_name: str
    tier_name: str
    sex: int
    group: Group
    tier: Tier
    method: Method
    economy: Economy
    valuation_date: date

    @classmethod
    def of(cls, plan: Plan, group_name: str, tier_name: str, sex: int) -> "Setting":
        group, tier = plan.groups[group_name].in_tier(tier_name), plan.tiers[tier_name]
        return cls(group_name, tier_name, sex, group, tier, plan.method, plan.economy, plan.valuation_date)

    @property
    def spouse_older_by(self) -> int:
        return -self.group.husband_older_by if self.sex else self.group.husband_older_by
