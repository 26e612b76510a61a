"""The six cost methods side by side. Three come from the engine; three spread what is unfunded over pay."""

from collections.abc import Mapping
from dataclasses import dataclass

from valuation.engine.valuation import METHOD_PREFIXES


@dataclass(frozen=True)
class MethodCost:
    aal: float
    """For a method that spreads gains and losses: the assets plus its frozen unfunded liability."""
    unfunded_liability: float
    normal_cost: float
    """Members' share included, valued at the valuation date."""


def coming_pay(totals: Mapping[str, float]) -> float | None:
    """The value today of the pay that today's members are expected to earn in the coming year.

    A normal cost is for the same members at the same date, so this, and not payroll, gives its rate.
    """
    rate, cost = totals.get("normal_cost_rate"), totals.get("ean_nc")
    return cost / rate if rate and cost else totals.get("payroll")


def spread_rate(pvfb: float, assets: float, unfunded_liability: float, pvfs: float) -> float:
    """The level share of future pay that meets whatever assets and amortization do not."""
    return (pvfb - assets - unfunded_liability) / pvfs


def rolled_unfunded(
    opening: float, normal_cost: float, rate: float, contributions: float, interest_on_contributions: float
) -> float:
    """An unfunded liability a year on, with no gain or loss. Contributions are net of expenses."""
    return (opening + normal_cost) * (1 + rate) - contributions - interest_on_contributions


def cost_methods(
    totals: Mapping[str, float], assets: float, pay: float, frozen: Mapping[str, float]
) -> dict[str, MethodCost]:
    """`pay` is the coming year's part of `pvfs`. A method not in `frozen` is as if adopted today.

    A plan with no future pay has nothing to spread over, so it gets only the first three.
    """
    methods = {
        method: MethodCost(totals[f"{key}_aal"], totals[f"{key}_aal"] - assets, totals[f"{key}_nc"])
        for method, key in METHOD_PREFIXES.items()
    }
    if totals["pvfs"] > 0:
        unfunded = {
            "aggregate": 0.0,
            "frozen_initial_liability": methods["entry_age_normal"].unfunded_liability,
            "attained_age": methods["projected_unit_credit"].unfunded_liability,
            **frozen,
        }
        for method, amount in unfunded.items():
            rate = spread_rate(totals["pvfb"], assets, amount, totals["pvfs"])
            methods[method] = MethodCost(assets + amount, amount, rate * pay)
    return methods
