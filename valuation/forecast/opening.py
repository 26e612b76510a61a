"""Where a forecast starts, whether the plan has a census or only ratios."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from valuation.forecast.liabilities import Liabilities
from valuation.funding.smoothing import Smoothed
from valuation.funding.year import Standing
from valuation.model.finance.assets import Smoothing
from valuation.model.finance.funding import Funding
from valuation.model.forecast.settings import Forecast


@dataclass(frozen=True)
class Opening:
    name: str
    valuation_date: date | None
    investment_return: float
    inflation: float
    payroll_growth: float
    liabilities: Mapping[float, Liabilities]
    """By discount rate: the assumed return, and any that a policy names."""
    assets: Smoothed
    smoothing: Smoothing
    funding: Funding
    standing: Standing = field(default_factory=Standing)
    """Today's amortization bases, and what is already decided, under `funding`."""
    afresh: Standing = field(default_factory=Standing)
    """The same for a policy with an amortization of its own."""
    members_pay_at: float = 0.5
    """How far into a year members' contributions and expenses fall."""
    notes: tuple[str, ...] = ()
    """How the liabilities were projected, in sentences."""

    @property
    def assumed(self) -> Liabilities:
        return self.liabilities[self.investment_return]


def discount_rates(forecast: Forecast, investment_return: float) -> list[float]:
    named = (policy.discount_rate for policy in forecast.policies.values())
    return list(dict.fromkeys(rate for rate in (investment_return, *named) if rate is not None))
