"""The figures that answer Gold and Latter's three questions."""

from dataclasses import dataclass

from valuation.engine.valuation import Valuation


@dataclass(frozen=True)
class Position:
    """A figure is None where it needs assets that the plan does not give, or would divide by 0."""

    market_deficit: float | None
    """MVL less the market value of assets: what future taxpayers owe for past service."""
    deficit_to_payroll: float | None
    deficit_per_member: float | None

    active_mvl: float
    inactive_mvl: float
    inactive_coverage: float | None
    """The share of the MVL of members no longer in service that assets cover, if they are paid first."""
    active_coverage: float | None
    """The share of the actives' that what is left covers."""

    mv_delta_ab_rate: float | None
    """Over the coming year's payroll."""
    member_contributions: float
    """Expected in the coming year from today's actives."""
    mv_delta_ab_less_members: float
    mv_delta_ab_less_normal_cost: float


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / whole if part is not None and whole else None


def member_contributions(valuation: Valuation) -> float:
    return float(valuation.assumed.workforce["member_contributions"].iloc[0])


def position_of(valuation: Valuation) -> Position:
    totals, by_status = valuation.totals, valuation.by_status
    assets, earned = totals["market_value_of_assets"], totals["mv_delta_ab"]
    active = by_status["active"]["mvl"] if "active" in by_status else 0.0
    inactive = sum((sums["mvl"] for status, sums in by_status.items() if status != "active"), 0.0)
    deficit = for_inactives = for_actives = None
    if assets is not None:
        deficit = totals["mvl"] - assets
        for_inactives = min(assets, inactive)
        for_actives = min(assets - for_inactives, active)
    contributions = member_contributions(valuation)
    return Position(
        market_deficit=deficit,
        deficit_to_payroll=ratio(deficit, totals["payroll"]),
        deficit_per_member=ratio(deficit, totals["members"]),
        active_mvl=active,
        inactive_mvl=inactive,
        inactive_coverage=ratio(for_inactives, inactive),
        active_coverage=ratio(for_actives, active),
        mv_delta_ab_rate=ratio(earned, totals["payroll"]),
        member_contributions=contributions,
        mv_delta_ab_less_members=earned - contributions,
        mv_delta_ab_less_normal_cost=earned - valuation.normal_cost,
    )
