"""One plan's figures, as a comparison needs them. Its members' values are not kept."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from valuation.engine.accrual import ACCRUED
from valuation.engine.valuation import METHOD_PREFIXES, Valuation
from valuation.market.comparison.replacement import tier_replacement
from valuation.market.conversion.gaps import Gap, published_to_shortcut, shortcut_to_census
from valuation.market.conversion.result import Conversion
from valuation.market.measures import cola_option_value
from valuation.market.position import member_contributions, position_of, ratio
from valuation.market.repricing import single_equivalent_rate
from valuation.model.plan import Plan
from valuation.model.provisions.alternatives import Alternatives


@dataclass(frozen=True)
class Estimates:
    """The MVLs that published figures give, and the steps from them to the census's."""

    published_mvl: float | None
    shortcut_mvl: float | None
    shortcut_mvl_low: float | None
    shortcut_mvl_high: float | None
    conversion_factor: float | None
    """The shortcut's active ABO / active AAL."""
    census_conversion_factor: float | None
    published_to_shortcut: tuple[Gap, ...]
    shortcut_to_census: tuple[Gap, ...]


@dataclass(frozen=True, eq=False)
class Entry:
    """A figure in `totals` is None where the plan lacks its inputs."""

    name: str
    plan: Plan
    totals: Mapping[str, Any]
    replacement_rates: Mapping[str, float]
    """By tier. Empty for a plan with no one at work."""
    estimates: Estimates | None
    base: str | None
    """The name of the entry that this one amends."""


def totals_of(
    valuation: Valuation, actuarial_value: float | None, determined_rate: float | None
) -> dict[str, Any]:
    """`determined_rate` is the employers' share of payroll under the funding policy."""
    plan, sums, position = valuation.plan, valuation.totals, valuation.market and position_of(valuation)
    employer_rate, pay = determined_rate, sums["payroll"]
    if plan.funding and plan.funding.statutory_employer_rate is not None:
        employer_rate = plan.funding.statutory_employer_rate
        if plan.funding.closed:
            pay = float(valuation.assumed.workforce["expected_pay"].iloc[0])
    paid = dict(plan.published.in_dollars()).get("contributions") if plan.published else None
    if plan.assets and plan.assets.year:
        paid = plan.assets.year.contributions
    market_rate = None
    if valuation.market and sums["mvl"] > 0:
        market_rate = single_equivalent_rate(valuation.market.payments(ACCRUED), sums["mvl"])
    # A new plan's entry age liability is 0 only to rounding, and nothing may be divided by that.
    aal = valuation.aal if abs(valuation.aal) >= 0.005 else 0.0
    return {
        "members": sums["members"],
        "active_members": valuation.by_status.get("active", {}).get("members", 0.0),
        "payroll": sums["payroll"],
        "investment_return": plan.economy.investment_return,
        "single_equivalent_rate": market_rate,
        "pvfb": sums["pvfb"],
        "aal": aal,
        "abo": sums["tuc_aal"],
        "mvl": sums["mvl"],
        "cola_option_value": cola_option_value(valuation),
        "actuarial_value_of_assets": actuarial_value,
        "market_value_of_assets": sums["market_value_of_assets"],
        "unfunded_liability": None if actuarial_value is None else aal - actuarial_value,
        "funded_ratio": ratio(actuarial_value, aal),
        "north_ratio": sums["north_ratio"],
        "market_deficit": position and position.market_deficit,
        "deficit_to_payroll": position and position.deficit_to_payroll,
        "deficit_per_member": position and position.deficit_per_member,
        "normal_cost": valuation.normal_cost,
        "mv_delta_ab": sums["mv_delta_ab"],
        "member_contributions": member_contributions(valuation),
        "employer_contributions": None if employer_rate is None else employer_rate * pay,
        "prior_contributions": paid,
    }


def replacement_rates(plan: Plan, career: Alternatives) -> dict[str, float]:
    if plan.kind != "pension" or not plan.census.has_status("active").any():
        return {}
    return {tier: tier_replacement(plan, tier, career) for tier in plan.tiers}


def estimates_of(valuation: Valuation, conversion: Conversion) -> Estimates:
    aal, totals = f"{METHOD_PREFIXES[conversion.cost_method]}_aal", valuation.totals
    active = valuation.by_status.get("active", dict.fromkeys(totals, 0.0))
    steps = conversion.steps
    gaps = shortcut_to_census(
        conversion,
        active_aal=active[aal],
        inactive_aal=totals[aal] - active[aal],
        active_abo=active["tuc_aal"],
        active_mvl=active["mvl"],
        inactive_mvl=totals["mvl"] - active["mvl"],
    )
    return Estimates(
        published_mvl=conversion.published_mvl,
        shortcut_mvl=conversion.mvl if steps else None,
        shortcut_mvl_low=conversion.mvl_low if steps else None,
        shortcut_mvl_high=conversion.mvl_high if steps else None,
        conversion_factor=ratio(steps.active.abo, steps.active.aal) if steps else None,
        census_conversion_factor=ratio(active["tuc_aal"], active[aal]),
        published_to_shortcut=published_to_shortcut(conversion),
        shortcut_to_census=gaps,
    )
