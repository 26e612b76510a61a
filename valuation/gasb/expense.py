"""The year's change in the total pension liability, and the pension expense."""

from collections.abc import Iterable
from dataclasses import dataclass

from valuation.gasb.deferrals import recognized
from valuation.model.finance.assets import AssetYear
from valuation.model.finance.prior_gasb import Deferral

SERVICE_COST_INTEREST = {"full_year": 1.0, "half_year": 0.5}


def interest_on_liability(
    opening: float, service_cost: float, benefit_payments: float, rate: float, convention: str
) -> float:
    """Simple interest at the opening discount rate, with benefits paid at mid-year."""
    return rate * (opening + service_cost * SERVICE_COST_INTEREST[convention] - benefit_payments / 2)


def projected_earnings(opening_assets: float, net_cash_flow: float, expected_return: float) -> float:
    return expected_return * (opening_assets + net_cash_flow / 2)


@dataclass(frozen=True)
class LiabilityChange:
    opening: float
    service_cost: float
    interest: float
    provisions: float
    experience: float
    assumptions: float
    benefit_payments: float


def pension_expense(
    change: LiabilityChange, year: AssetYear, earnings: float, deferrals: Iterable[Deferral], ending: int
) -> dict[str, float]:
    """The parts of the expense, which sum to it. `deferrals` include those that arose in the year."""
    layers = list(deferrals)
    return {
        "service_cost": change.service_cost,
        "interest": change.interest,
        "provisions": change.provisions,
        "member_contributions": -year.member_contributions,
        "projected_earnings": -earnings,
        "administrative_expenses": year.administrative_expenses,
        "other": -year.other,
    } | {
        source: sum((recognized(each, ending) for each in layers if each.source == source), 0.0)
        for source in ("experience", "assumptions", "investment")
    }
