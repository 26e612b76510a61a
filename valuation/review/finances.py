"""Amounts of money in the plan file, beside the census and the liabilities."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.model.finance.assets import AssetYear
from valuation.model.finance.funding import Funding
from valuation.model.members.census import PENSIONERS
from valuation.model.plan import Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_finances import ASSETS, FLOWS
from valuation.review.bounds import FEWEST, dollars, judge, share
from valuation.review.keys import is_number

_WHOLE = "Check that the census is whole."


def review_finances(valuation: Valuation) -> Iterator[InputWarning]:
    plan = valuation.plan
    if assets := plan.assets:
        yield from _assets(valuation, assets.market_value, assets.actuarial_value)
        if assets.year:
            yield from _year(valuation, assets.year, "assets.year")
            if assets.year_before:
                yield from _year(valuation, assets.year_before, "assets.year_before")
            if assets.market_value == assets.year.opening_market_value > assets.year.benefit_payments > 0:
                fault = "It is the opening market value, to the dollar."
                yield ASSETS.at("", "assets.market_value", fault, "Give the value at the end of the year.")
    if plan.funding:
        yield from _funding(valuation, plan.funding)
    for name, section in (("funding", plan.funding), ("gasb", plan.gasb)):
        for key, change in (section and section.stated_changes) or ():
            size, place = share(abs(change), valuation.aal), f"{name}.stated_changes.{key}"
            yield from judge("change_to_liability", size, place, "It is {} of the accrued liability.")
    yield from _gasb(valuation)
    yield from _forecast(valuation)


def pensions(plan: Plan, *statuses: str) -> float:
    return float(np.nansum(_weighted(plan, "benefit")[plan.census.has_status(*statuses)]))


def yearly_benefits(valuation: Valuation) -> float:
    """A health plan's census has no amounts, so its payments are those expected in the coming year."""
    if valuation.plan.kind == "pension":
        return pensions(valuation.plan, *PENSIONERS)
    return float(valuation.cash_flows["projected"].iloc[0])


def members(valuation: Valuation, *statuses: str) -> float:
    return sum(valuation.by_status[each]["members"] for each in statuses if each in valuation.by_status)


def _assets(valuation: Valuation, market: float, actuarial: float | None) -> Iterator[InputWarning]:
    aal = valuation.aal
    # A young plan has almost no accrued liability, and may well hold a few years' contributions.
    if market <= aal or market > valuation.totals["pvfb"]:
        fault = f"${market:,.0f} is {{}} of the accrued liability of ${aal:,.0f}."
        measure = "funded_ratio" if valuation.plan.kind == "pension" else "health_funded_ratio"
        yield from judge(measure, share(market, aal), "assets.market_value", fault)
    if members(valuation, "deferred") and not members(valuation, *PENSIONERS):
        fault = "The census has no pensioners, and the assets are {} of the value of all its benefits."
        times = share(market, valuation.totals["pvfb"])
        yield from judge("assets_without_pensioners", times, "assets.market_value", fault, cure=_WHOLE)
        if members(valuation, "active") >= FEWEST:
            census = valuation.plan.census
            longest = census.numbers("service")[census.has_status("active")].max()
            fault = "The census has no pensioners, though a member has {} years of service."
            yield from judge("service_without_pensioners", longest, "assets.market_value", fault, cure=_WHOLE)
    fault = "It is {} of assets.market_value."
    yield from judge("actuarial_to_market", share(actuarial, market), "assets.actuarial_value", fault)


def _year(valuation: Valuation, year: AssetYear, place: str) -> Iterator[InputWarning]:
    plan, pvfb = valuation.plan, valuation.totals["pvfb"]
    invested = year.opening_market_value + year.net_cash_flow / 2
    # A fund that holds less than a year's flows has no return to speak of.
    if invested > max(year.contributions, year.benefit_payments):
        fault = "It is a return of about {}."
        yield from judge(
            "year_return", year.investment_income / invested, f"{place}.investment_income", fault
        )
        yield from judge(
            "other_to_assets", abs(year.other) / invested, f"{place}.other", "It is {} of the assets."
        )
    if members(valuation, *PENSIONERS) >= FEWEST and plan.kind == "retiree_health":
        coming = yearly_benefits(valuation)
        fault = (
            f"${year.benefit_payments:,.0f} is {{}} the ${coming:,.0f} that is expected in the coming year."
        )
        cure = "Give them net of retirees' premiums, with the implicit subsidy. Check the claims too."
        times = share(year.benefit_payments, max(coming, 0.0))
        yield from judge("benefits_to_expected", times, f"{place}.benefit_payments", fault, cure=cure)
    elif members(valuation, *PENSIONERS) >= FEWEST:
        in_pay = pensions(plan, *PENSIONERS)
        fault = f"${year.benefit_payments:,.0f} is {{}} the census's pensions of ${in_pay:,.0f} a year."
        times = share(year.benefit_payments, in_pay)
        yield from judge("benefits_to_pensions", times, f"{place}.benefit_payments", fault)
    elif not members(valuation, *PENSIONERS):
        fault = (
            "The census has no pensioners, and the year's payments are {} of the value of all its benefits."
        )
        times = share(year.benefit_payments, pvfb)
        yield from judge(
            "benefits_without_pensioners", times, f"{place}.benefit_payments", fault, cure=_WHOLE
        )
    if members(valuation, "active") >= FEWEST:
        payroll = valuation.totals["payroll"]
        fault = f"It is {{}} the census's payroll of ${payroll:,.0f}."
        times = share(year.covered_payroll, payroll)
        yield from judge("covered_to_payroll", times, f"{place}.covered_payroll", fault)
        due = _member_contributions(valuation)
        fault = f"${year.member_contributions:,.0f} is {{}} what the tiers' rates give on the census's pay."
        if due and "member_contributions" not in year.model_fields_set and year.employer_contributions:
            cure = "Give them apart from the employers’, even if employers pick them up, or write 0."
            yield FLOWS.at(
                "", f"{place}.member_contributions", "Members contribute, but none is given.", cure
            )
        # Stated as 0, they are among the employer's, who often pays them.
        times = share(year.member_contributions or None, due)
        yield from judge("member_contributions_to_rates", times, f"{place}.member_contributions", fault)
    for measure, key, amount in (
        ("contributions_to_benefits", "employer_contributions", year.sponsor_contributions),
        ("expenses_to_benefits", "administrative_expenses", year.administrative_expenses),
    ):
        yield from _beside_benefits(measure, amount, pvfb, f"{place}.{key}")
    times = share(year.determined_contribution, year.sponsor_contributions)
    yield from judge(
        "determined_to_paid", times, f"{place}.determined_contribution", "It is {} what was paid."
    )


def _funding(valuation: Valuation, funding: Funding) -> Iterator[InputWarning]:
    pvfb, payroll, assets = valuation.totals["pvfb"], valuation.totals["payroll"], valuation.plan.assets
    yield from _beside_benefits("expenses_to_benefits", funding.expenses, pvfb, "funding.expenses")
    if (
        funding.amortization.period != "closed"
        and not funding.closed
        and members(valuation, "active") >= FEWEST
    ):
        years, place = funding.amortization.years, "funding.amortization.years"
        yield from judge("open_plan_amortization", years, place, "Each year's loss is paid off in {} years.")
    # One alone may be a budget of its own kind. Both together may be the same expenses, given twice.
    if funding.expenses and funding.expense_rate and assets and assets.year:
        coming = funding.expenses + funding.expense_rate * payroll
        fault = f"With expense_rate, the coming year's are {dollars(coming)}, or {{}} last year's."
        times, cure = share(coming, assets.year.administrative_expenses), "Give each expense once."
        yield from judge("expenses_to_last_years", times, "funding.expenses", fault, cure=cure)
    amounts = {
        f"revenue.{name}.{key}": getattr(each, key)
        for name, each in funding.revenue.items()
        for key in ("amount", "credited_up_to")
    }
    if schedule := funding.schedule:
        amounts |= {
            f"schedule.{key}": getattr(schedule, key) for key in ("increase_dollars", "max_increase_dollars")
        }
        for number, each in enumerate(schedule.budgeted, 1):
            place = f"funding.schedule.budgeted[{number}].amount"
            yield from _beside_benefits("contributions_to_benefits", each.amount, pvfb, place)
    for key, amount in amounts.items():
        yield from _beside_benefits("step_to_benefits", amount or 0.0, pvfb, f"funding.{key}")
    if (limit := funding.amortization.growth_limit) and members(valuation, "active") >= FEWEST:
        for key in ("earlier_payroll", "payroll"):
            times, place = share(getattr(limit, key), payroll), f"funding.amortization.growth_limit.{key}"
            yield from judge("earlier_to_payroll", times, place, "It is {} the census's payroll.")


def _gasb(valuation: Valuation) -> Iterator[InputWarning]:
    gasb, assets = valuation.plan.gasb, valuation.plan.assets
    if gasb and (direct := gasb.paid_directly) and not gasb.trust:
        yield from _year(valuation, direct.added_to(None), "gasb.paid_directly")
    if not (gasb and assets):
        return
    year = assets.year
    if (later := gasb.measurement) and later.year:
        year, times = later.year, share(later.market_value, assets.market_value)
        if assets.market_value > year.benefit_payments:
            fault = "It is {} of assets.market_value."
            yield from judge("later_assets", times, "gasb.measurement.market_value", fault)
        yield from _year(valuation, year, "gasb.measurement.year")
    elif later and later.market_value is not None and assets.market_value:
        times = later.market_value / assets.market_value
        yield from judge(
            "later_assets", times, "gasb.measurement.market_value", "It is {} of assets.market_value."
        )
    if year:
        times = share(gasb.paid_after_measurement, year.sponsor_contributions)
        fault = "They are {} the contributions of the measurement year."
        yield from judge("later_contributions", times, "gasb.contributions_after_measurement", fault)


def _forecast(valuation: Valuation) -> Iterator[InputWarning]:
    if (forecast := valuation.plan.forecast) is None:
        return
    average = valuation.totals["payroll"] / (members(valuation, "active") or 1)
    for number, entrant in enumerate(forecast.new_hires.profile, 1):
        place = f"forecast.new_hires.profile[{number}].salary"
        fault = f"${entrant.salary:,.0f} is {{}} the average pay."
        yield from judge("starting_pay_to_average", share(entrant.salary, average), place, fault)
    for name, policy in forecast.policies.items():
        amounts = {
            f"lump_sums[{number}].amount": each.amount for number, each in enumerate(policy.lump_sums, 1)
        }
        if policy.side_account:
            amounts["side_account.balance"] = policy.side_account.balance
        for key, amount in amounts.items():
            place = f"forecast.policies.{name}.{key}"
            yield from _beside_benefits("lump_sum_to_benefits", amount, valuation.totals["pvfb"], place)


def _beside_benefits(measure: str, amount: float, pvfb: float, place: str) -> Iterator[InputWarning]:
    fault = f"{dollars(amount)} is {{}} of the present value of all benefits."
    return judge(measure, share(amount, pvfb), place, fault)


def _member_contributions(valuation: Valuation) -> float | None:
    """Roughly, since it ignores any cap on pay. None if a rate is not a plain number."""
    rates: dict[str, Any] = {
        name: valuation.plan.tiers[name].member_contribution for name in valuation.by_tier
    }
    if not all(map(is_number, rates.values())):
        return None
    return sum(rate * valuation.by_tier[name]["payroll"] for name, rate in rates.items())


def _weighted(plan: Plan, column: str) -> np.ndarray:
    return plan.census.numbers(column) * plan.census.numbers("weight")
