"""This year's results beside last year's, and last year's figures beside each other."""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.model.finance.prior_year import PriorYear
from valuation.model.fiscal_year import year_end
from valuation.model.members.census import Census
from valuation.model.plan import Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_finances import FLOWS, LEFT_OVER
from valuation.model.warnings.unusual_provisions import CENSUS_AT_ODDS
from valuation.review.bounds import COST_DURATION, FEWEST, LIABILITY_DURATION, dollars, judge, rise, share
from valuation.review.finances import members, yearly_benefits

FEWEST_STEADY = 50
"""With fewer members than this, a plan's totals swing from year to year."""


def review_last_year(valuation: Valuation, prior: PriorYear) -> Iterator[InputWarning]:
    plan, totals = valuation.plan, valuation.totals
    change = plan.economy.investment_return - prior.investment_return
    fault = f"It differs by {{}} from last year's {prior.investment_return * 100:g}%."
    yield from judge("return_change", change, "economy.investment_return", fault)

    year = plan.assets.year if plan.assets else None
    paid = year.benefit_payments if year else yearly_benefits(valuation)
    growth = 1 + prior.investment_return
    expected = prior.aal
    for _ in range(max(1, round((plan.valuation_date - prior.valuation_date).days / 365.25))):
        expected = (expected + prior.normal_cost) * growth - paid * growth**0.5
    expected *= rise(-change, LIABILITY_DURATION)
    same_method = prior.cost_method in (None, plan.method.cost_method)
    steady, actives = totals["members"] >= FEWEST_STEADY, members(valuation, "active")
    fault = f"The accrued liability of ${valuation.aal:,.0f} is {{}} last year's, carried forward."
    # Last year's, in thousands, would not even cover the year's benefits.
    times = share(valuation.aal, expected if expected > 0 else prior.aal)
    is_pension = plan.kind == "pension"
    usual = "liability_change" if is_pension else "health_change"
    yield from judge(usual if steady and same_method else "small_plan_change", times, "prior", fault)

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
        times = share(now, then * rise(-change, COST_DURATION))
        measure = "normal_cost_rate_change" if many else "small_plan_cost_change"
        measure = measure if is_pension else "health_change"
        if actives < FEWEST or not same_method:
            measure = "small_plan_change"
        yield from judge(measure, times, "prior", "The normal cost rate is {} last year's.")
    for label, today, before, is_steady in sizes:
        measure = "size_change" if is_steady else "small_plan_change"
        yield from judge(measure, share(today, before), "prior", f"{label} is {{}} last year's.")
    if prior.gasb:
        fault = f"Last year's total {'pension' if is_pension else 'OPEB'} liability is {{}} its accrued liability."
        yield from judge("accounting_to_funding", share(prior.gasb.tpl, prior.aal), "prior.gasb.tpl", fault)
    yield from _within(prior)
    if actives >= FEWEST and totals["payroll"] and plan.prior and plan.prior.plan:
        yield from _same_census(plan.prior.plan.census, plan.census)
    if year and prior.determined_for and year_end(prior.determined_for) == year_end(plan.valuation_date):
        if prior.determined_contribution and not year.sponsor_contributions:
            fault = f"Nothing was paid of the {dollars(prior.determined_contribution)} that was determined."
            cure = "Check that contributions were not netted against benefits."
            yield FLOWS.at("", "assets.year.employer_contributions", fault, cure)
        times = share(prior.determined_contribution, year.sponsor_contributions)
        yield from judge(
            "determined_to_paid", times, "prior.determined_contribution", "It is {} what was paid."
        )


def _same_census(last: Census, this: Census) -> Iterator[InputWarning]:
    if np.array_equal(last.codes("status"), this.codes("status")) and all(
        np.array_equal(last.numbers(column), this.numbers(column), equal_nan=True)
        for column in ("salary", "benefit", "contribution_balance", "weight")
    ):
        fault = "Every member's status, pay, balance and pension are last year's."
        yield CENSUS_AT_ODDS.at("", "census", fault, "Name this year's census.")


def review_left_over(plan: Plan) -> Iterator[InputWarning]:
    """A trust's flows must lead from one year's assets to the next. These figures have no such check."""
    this, prior = plan.gasb, plan.last_measured
    if this is None or prior is None or (last := prior.gasb) is None:
        return
    paid = this.paid_directly.benefit_payments if this.paid_directly else 0.0
    for key, now, before in (
        ("paid_directly.benefit_payments", paid, last.benefit_payments),
        (
            "contributions_after_measurement",
            this.contributions_after_measurement,
            last.contributions_after_measurement,
        ),
    ):
        if now and now == before:
            fault = f"It is {dollars(now)}, as it was last year."
            yield LEFT_OVER.at("", f"gasb.{key}", fault, "Give this year's amount.")
    if not this.trust and this.municipal_rate == last.discount_rate:
        fault = f"It is {this.municipal_rate * 100:g}%, as it was last year, and with no trust it is the discount rate."
        yield LEFT_OVER.at("", "gasb.municipal_rate", fault, "Give the yield at this measurement date.")


def _within(prior: PriorYear) -> Iterator[InputWarning]:
    """Figures typed in from several schedules of a report are often in several units."""
    if prior.payroll and prior.determined_contribution and prior.determined_rate is not None:
        times = prior.determined_rate * prior.payroll / prior.determined_contribution
        fault = "On last year's payroll, it gives {} the determined contribution."
        yield from judge("rate_to_contribution", times, "prior.determined_rate", fault)
    if prior.history:
        yield from _series("prior.history", "valuation_date", "aal", [*prior.history, prior])
    if prior.gasb and prior.gasb.history:
        yield from _series("prior.gasb.history", "measurement_date", "tpl", [*prior.gasb.history, prior.gasb])


def _series(place: str, dated: str, liability: str, years: list[Any]) -> Iterator[InputWarning]:
    for earlier, later in pairwise(sorted(years, key=attrgetter(dated))):
        for key in (liability, "payroll", "covered_payroll"):
            fault = f"The {key} of {getattr(earlier, dated)} is {{}} that of {getattr(later, dated)}."
            times = share(getattr(earlier, key, None), getattr(later, key, None))
            yield from judge("year_to_year", times, place, fault)
