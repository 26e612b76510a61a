"""Results in themselves and beside last year's. These show a slip wherever it was made, even in a formula."""

import math
from collections.abc import Iterator
from typing import Any

from valuation.engine.valuation import Totals, Valuation
from valuation.model.finance.prior_year import PriorYear
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_results import LIABILITY
from valuation.review.bounds import judge, share
from valuation.review.finances import FEWEST, IN_PAY, members, pensions
from valuation.review.keys import is_number
from valuation.review.membership import tiers_in_service

USUAL_RETURN = 0.07
"""The bounds on results are for this return."""
LIABILITY_DURATION, COST_DURATION = 13, 22
"""Roughly the percentage by which a liability, and a normal cost, rise when the return falls a point."""
TOKEN_PAY = 10_000
"""Below this average pay, members are volunteers or legislators, whose pensions need not follow it."""
FEWEST_STEADY = 50
"""With fewer members than this, a plan's totals swing from year to year."""


def review_results(valuation: Valuation) -> Iterator[InputWarning]:
    plan = valuation.plan
    fall = max(USUAL_RETURN - plan.economy.investment_return, 0.0)
    in_service = {name for names in tiers_in_service(plan).values() for name in names}
    for code, name in enumerate(plan.tiers):
        if valuation.by_tier.get(name, {}).get("payroll"):
            yield from _tier(valuation, name, code, fall)
        elif name in in_service and getattr(plan.tiers[name], "multiplier", None) is not None:
            fault = "Its pension is a share of pay, but none of its active members has any."
            yield LIABILITY.at("", f"tiers.{name}", fault, "Check the census's salary column.")
    for status in IN_PAY:
        if status in valuation.by_status:
            years = share(valuation.by_status[status]["pvfb"], pensions(plan, status))
            fault = f"The liability for {status} members is {{}} their yearly pensions."
            # A survivor may be a child, whose pension for life is worth more than any retiree's.
            if status == "retired" or members(valuation, status) >= FEWEST:
                yield from judge("liability_to_pensions", years, "tiers", fault, _rise(fall, COST_DURATION))
    if plan.prior:
        yield from _beside_last_year(valuation, plan.prior)


def _tier(valuation: Valuation, name: str, code: int, fall: float) -> Iterator[InputWarning]:
    census, totals, place = valuation.plan.census, valuation.by_tier[name], f"tiers.{name}"
    active = census.has_status("active") & (census.codes("tier") == code)
    payroll, rate, stretch = totals["payroll"], totals["normal_cost_rate"], _rise(fall, COST_DURATION)
    fault = "Its active members' future pay is worth {} their payroll."
    yield from judge("future_pay_to_pay", totals["pvfs"] / payroll, place, fault, stretch)
    if payroll < TOKEN_PAY * census.numbers("weight")[active].sum():
        return
    if rate > 0.5 or not _is_frozen(valuation, name, totals):
        yield from judge("normal_cost_rate", rate, place, "Its normal cost is {} of pay.", stretch)
        paid: Any = valuation.plan.tiers[name].member_contribution
        if is_number(paid) and active.sum() >= FEWEST:
            fault = f"Its normal cost, {rate:.1%} of pay, is {{}} its member_contribution."
            yield from judge("normal_cost_to_member_rate", share(rate, paid), place, fault)
    # Members' own values are gathered only if the tier's whole liability, pensioners' included, is too high.
    fault = "Its active members' accrued liability is {} their pay."
    if any(judge("liability_to_pay", totals["ean_aal"] / payroll, place, fault, stretch)):
        liability = valuation.members["ean_aal"].to_numpy()[active].sum()
        yield from judge("liability_to_pay", liability / payroll, place, fault, stretch)


def _is_frozen(valuation: Valuation, name: str, totals: Totals) -> bool:
    """Whether service now earns nothing, as the results or the bands show."""
    bands = getattr(valuation.plan.tiers[name], "bands", ())
    ended = (band.earned_before and band.earned_before <= valuation.plan.valuation_date for band in bands)
    return totals["tuc_nc"] <= 0 or any(ended)


def _beside_last_year(valuation: Valuation, prior: PriorYear) -> Iterator[InputWarning]:
    plan, totals = valuation.plan, valuation.totals
    change = plan.economy.investment_return - prior.investment_return
    fault = f"It differs by {{}} from last year's {prior.investment_return * 100:g}%."
    yield from judge("return_change", change, "economy.investment_return", fault)

    year = plan.assets.year if plan.assets else None
    paid = year.benefit_payments if year else pensions(plan, *IN_PAY)
    growth = 1 + prior.investment_return
    expected = ((prior.aal + prior.normal_cost) * growth - paid * growth**0.5) * _rise(
        -change, LIABILITY_DURATION
    )
    same_method = prior.cost_method in (None, plan.method.cost_method)
    steady, actives = totals["members"] >= FEWEST_STEADY, members(valuation, "active")
    fault = f"The accrued liability of ${valuation.aal:,.0f} is {{}} last year's, carried forward."
    # Last year's, in thousands, would not even cover the year's benefits.
    times = share(valuation.aal, expected if expected > 0 else prior.aal)
    yield from judge(
        "liability_change" if steady and same_method else "small_plan_change", times, "prior", fault
    )

    sizes = [("The number of members", totals["members"], prior.totals.get("members"), steady)]
    if actives:
        many = actives >= FEWEST_STEADY
        sizes += [
            ("The number of active members", actives, prior.active_members, many),
            ("The payroll", totals["payroll"], prior.payroll, many),
        ]
        if prior.totals.get("normal_cost_rate"):
            now, then = totals["normal_cost_rate"], prior.totals["normal_cost_rate"]
        else:
            now, then = (
                share(valuation.normal_cost, totals["payroll"]),
                share(prior.normal_cost, prior.payroll),
            )
        times = share(now, then * _rise(-change, COST_DURATION))
        measure = "normal_cost_rate_change" if many and same_method else "small_plan_change"
        yield from judge(measure, times, "prior", "The normal cost rate is {} last year's.")
    for label, today, before, is_steady in sizes:
        measure = "size_change" if is_steady else "small_plan_change"
        yield from judge(measure, share(today, before), "prior", f"{label} is {{}} last year's.")
    if prior.gasb:
        fault = "Last year's total pension liability is {} its accrued liability."
        yield from judge("accounting_to_funding", share(prior.gasb.tpl, prior.aal), "prior.gasb.tpl", fault)


def _rise(fall: float, duration: float) -> float:
    return math.exp(fall * duration)
