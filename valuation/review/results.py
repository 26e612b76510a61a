"""Results in themselves. These show a slip wherever it was made, even in a formula."""

from collections.abc import Iterator
from typing import Any

from valuation.engine.replacement import replacement_rate
from valuation.engine.valuation import Totals, Valuation
from valuation.model.formulas.formula import Formula
from valuation.model.members.census import PENSIONERS
from valuation.model.plan import Plan
from valuation.model.problems import InputError
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_provisions import MULTIPLIER
from valuation.model.warnings.unusual_results import LIABILITY
from valuation.review.bounds import COST_DURATION, FEWEST, judge, rise, share
from valuation.review.finances import members, pensions
from valuation.review.keys import is_number
from valuation.review.membership import tiers_in_service

USUAL_RETURN = 0.07
"""The bounds on results are for this return."""
RETIREMENT_AGE, CAREER_YEARS, SHORT_CAREER_YEARS = 65, 30, 5
GROWING = ("service", "exit_service", "service_before", "service_after", "service_from", "earned")
LEAST_COST_OF_EXCESS = 0.2
"""A pension far above pay costs more than this, so cheaper tiers are spared the valuing of a whole career."""
HIGH_MEMBER_RATE = 0.15
TOKEN_PAY = 10_000
"""Below this average pay, members are volunteers or legislators, whose pensions need not follow it."""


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
    for status in PENSIONERS:
        if status in valuation.by_status:
            years = share(valuation.by_status[status]["pvfb"], pensions(plan, status))
            fault = f"The liability for {status} members is {{}} their yearly pensions."
            # A survivor may be a child, whose pension for life is worth more than any retiree's.
            if status == "retired" or members(valuation, status) >= FEWEST:
                yield from judge("liability_to_pensions", years, "tiers", fault, rise(fall, COST_DURATION))


def _tier(valuation: Valuation, name: str, code: int, fall: float) -> Iterator[InputWarning]:
    census, totals, place = valuation.plan.census, valuation.by_tier[name], f"tiers.{name}"
    active = census.has_status("active") & (census.codes("tier") == code)
    payroll, rate, stretch = totals["payroll"], totals["normal_cost_rate"], rise(fall, COST_DURATION)
    fault = "Its active members' future pay is worth {} their payroll."
    yield from judge("future_pay_to_pay", totals["pvfs"] / payroll, place, fault, stretch)
    if payroll < TOKEN_PAY * census.numbers("weight")[active].sum():
        return
    tier = valuation.plan.tiers[name]
    formula = tier.pension if isinstance(tier.pension, Formula) else None
    if rate > LEAST_COST_OF_EXCESS:
        cure = "Check the multiplier or formula. If the pension is capped, add max_fraction_of_pay."
        yield from _career(valuation.plan, name, "pension_to_pay", CAREER_YEARS, cure)
    if formula and formula.mentions("average_pay", "final_pay"):
        cure = "Check that the formula multiplies by service, and that a cap uses min."
        yield from _career(valuation.plan, name, "short_career_pension", SHORT_CAREER_YEARS, cure)
    if (
        formula
        and tier.member_contribution
        and formula.mentions("service_today")
        and not formula.mentions(*GROWING)
    ):
        fault = "It counts only service_today, so members go on contributing and earn no more service."
        yield MULTIPLIER.at("", f"{place}.pension", fault, "Write service, unless service is frozen.")
    if rate > 0.5 or not _is_frozen(valuation, name, totals):
        yield from judge("normal_cost_rate", rate, place, "Its normal cost is {} of pay.", stretch)
        paid: Any = valuation.plan.tiers[name].member_contribution
        if is_number(paid) and active.sum() >= FEWEST:
            fault = f"Its normal cost, {rate:.1%} of pay, is {{}} its member_contribution."
            measure = (
                "normal_cost_to_high_member_rate" if paid > HIGH_MEMBER_RATE else "normal_cost_to_member_rate"
            )
            yield from judge(measure, share(rate, paid), place, fault)
    # Members' own values are gathered only if the tier's whole liability, pensioners' included, is too high.
    fault = "Its active members' accrued liability is {} their pay."
    if any(judge("liability_to_pay", totals["ean_aal"] / payroll, place, fault, stretch)):
        liability = valuation.members["ean_aal"].to_numpy()[active].sum()
        yield from judge("liability_to_pay", liability / payroll, place, fault, stretch)


def _career(plan: Plan, tier: str, measure: str, years: int, cure: str) -> Iterator[InputWarning]:
    group = next(group for group, tiers in tiers_in_service(plan).items() if tier in tiers)
    try:
        paid = replacement_rate(plan, group, tier, RETIREMENT_AGE - years, years)
    except InputError:  # The plan's tables or columns need not provide for a member whom it does not have.
        return
    fault = f"After {years} years, its pension at {RETIREMENT_AGE} would be {{}} of pay."
    yield from judge(measure, paid, f"tiers.{tier}", fault, cure=cure)


def _is_frozen(valuation: Valuation, name: str, totals: Totals) -> bool:
    """Whether service now earns nothing, as the results or the bands show."""
    bands = getattr(valuation.plan.tiers[name], "bands", ())
    ended = (band.earned_before and band.earned_before <= valuation.plan.valuation_date for band in bands)
    return totals["tuc_nc"] <= 0 or any(ended)
