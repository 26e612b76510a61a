"""What a retiree health plan costs if each year's benefits are paid as they fall due, beside what prefunding asks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from valuation.engine.accrual import PROJECTED
from valuation.engine.valuation import Valuation
from valuation.funding.outlook import YEARS_COMPARED
from valuation.funding.valuation import FundingValuation
from valuation.model.fiscal_year import fiscal_year


@dataclass(frozen=True)
class CostOfYear:
    fiscal_year: int
    explicit_subsidy: float
    implicit_subsidy: float
    determined_contribution: float | None
    """If all goes as assumed. None without a funding policy, or a run-off that reaches this year."""

    @property
    def pay_as_you_go(self) -> float:
        return self.explicit_subsidy + self.implicit_subsidy

    @property
    def prefunding(self) -> float | None:
        """What the contribution puts aside. It is negative once the trust helps to pay."""
        asked = self.determined_contribution
        return None if asked is None else asked - self.pay_as_you_go

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"pay_as_you_go": self.pay_as_you_go, "prefunding": self.prefunding}


def pay_as_you_go(valuation: Valuation, funding: FundingValuation | None) -> list[CostOfYear]:
    """For today's members, from the coming year. Empty for a pension plan."""
    if valuation.plan.kind == "pension":
        return []
    first, asked = fiscal_year(valuation.plan.valuation_date) + 1, {}
    if policy := funding and funding.determination:
        asked = dict(enumerate(policy.outlook.contributions if policy.outlook else (), first))
        asked[first + policy.settings.amortization.years_ahead] = float(policy.contribution.employer)
    implicit = valuation.assumed.implicit_subsidy().total
    explicit = np.subtract(valuation.assumed.payments(PROJECTED).total, implicit)
    return [
        CostOfYear(first + t, float(explicit[t]), float(implicit[t]), asked.get(first + t))
        for t in range(YEARS_COMPARED)
    ]
