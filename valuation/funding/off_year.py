"""A plan valued every second year: the last valuation rolled through the year that had none."""

from dataclasses import replace
from typing import Any

from valuation.engine.valuation import Valuation
from valuation.funding.amortization import Bases, amortize
from valuation.funding.assets import AssetValues, first_of_two_years, last_paid_at, value_assets
from valuation.funding.changes import Changes
from valuation.funding.commitments import valuation_that_set
from valuation.funding.cost_methods import rolled_unfunded
from valuation.funding.history import earlier_years, pension_cost
from valuation.funding.records import base_records
from valuation.funding.unfunded import net_contributions, reconcile, roll_bases
from valuation.model.finance.funding import Amortization
from valuation.model.finance.prior_year import Base, Frozen, FundingYear
from valuation.model.fiscal_year import year_end
from valuation.model.plan import PriorValuation


def from_a_year_ago(valuation: Valuation) -> Valuation:
    """The same valuation, with a prior year that is exactly a year old."""
    plan = valuation.plan
    off_year = first_of_two_years(plan)
    if not (off_year and plan.assets):
        return valuation
    prior = _rolled_forward(replace(valuation, plan=off_year))
    assets = plan.assets.model_copy(update={"year_before": None})
    return replace(valuation, plan=plan.model_copy(update={"prior": prior, "assets": assets}))


def _rolled_forward(valuation: Valuation) -> PriorValuation:
    """The assets are the year's own. The liability grows as assumed, less the benefits actually paid, and no
    base is set up: that year's gains and losses wait for the valuation."""
    plan, last = valuation.plan, valuation.plan.prior
    assets = value_assets(plan)
    assert last and assets.year and assets.interest
    rate, year = last.investment_return, assets.year
    growth = (plan.economy.payroll_growth or 0.0) if last.payroll_growth is None else last.payroll_growth
    aal = (last.aal + last.normal_cost) * (1 + rate) - year.benefit_payments
    aal -= assets.interest.on_benefit_payments
    cost = pension_cost(valuation, assets)
    figures: dict[str, Any] = dict.fromkeys(FundingYear.model_fields) | {
        "valuation_date": plan.valuation_date,
        "rolled_forward": True,
        "investment_return": rate,
        "aal": aal,
        "normal_cost": last.normal_cost * (1 + growth),
        "payroll": last.payroll and last.payroll * (1 + growth),
        "market_value_of_assets": assets.market_value,
        "actuarial_value_of_assets": assets.actuarial_value,
        "deferred_gains": assets.deferred_gains,
        "net_cash_flow": year.net_cash_flow,
        "market_return": assets.market_return,
        "actuarial_return": assets.actuarial_return,
        "employer_contributions": year.sponsor_contributions,
        "required_contribution": cost and cost.required_contribution,
        "annual_pension_cost": cost and cost.annual_pension_cost,
        "net_pension_obligation": cost and cost.net_pension_obligation,
        "methods": last.methods,
        "history": earlier_years(last),
    }
    scheduled = None
    if plan.funding and last.bases_known:
        policy = plan.funding.amortization
        bases, amortized = roll_bases(policy, last, growth)
        scheduled = (last.frozen or last).normal_cost * (1 + rate) + amortized
        figures |= _second_year(policy, last, bases, growth)
    if last.frozen:
        figures["frozen"] = _frozen(last.frozen, rate, growth, assets)

    setter = valuation_that_set(plan, plan.valuation_date)
    added = (setter.added_for_minimum if setter and plan.funding else None) or 0.0
    unpaid = cost.required_contribution - cost.contributions if cost else 0.0
    unchanged = Changes(valuation.assumed, valuation.assumed, 0.0, 0.0, measured=True)
    figures["unfunded_change"] = reconcile(last, assets, aal, unchanged, scheduled, unpaid, added)
    return last.model_copy(update=figures)


def _second_year(policy: Amortization, last: PriorValuation, bases: Bases, growth: float) -> dict[str, Any]:
    """The bases a year on, and the second contribution that the last valuation set."""
    policy = policy.paying_at(last_paid_at(policy, last))
    year = amortize(policy, bases, last.investment_return, growth)
    rolled = base_records(bases, year.by_year)
    # A period that has just ended must not look like bases that are unknown, which would start it afresh.
    figures: dict[str, Any] = {"bases": rolled or (Base(name="Paid off", balance=0.0, years_left=1),)}
    if (parts := last.contribution) and last.determined_contribution is not None:
        costs = (parts.normal_cost + parts.expenses - parts.member_contributions) * (1 + growth)
        owed = costs + float(year.determined.sum()) * policy.lag_load(growth)
        if last.appropriations:
            owed = last.appropriations[-1].amount
        floor = last.determined_contribution * (1 + growth) if last.added_for_minimum else 0.0
        first = last.determined_for
        figures |= {
            "determined_contribution": max(owed, floor),
            "added_for_minimum": max(floor - owed, 0.0) or None,
            "determined_rate": max(owed, floor) / (parts.payroll * (1 + growth)) if parts.payroll else None,
            "determined_for": first and year_end(first, 1),
        }
    return figures


def _frozen(last: Frozen, rate: float, growth: float, assets: AssetValues) -> Frozen:
    unfunded = rolled_unfunded(last.unfunded_liability, last.normal_cost, rate, *net_contributions(assets))
    return Frozen(unfunded_liability=float(unfunded), normal_cost=last.normal_cost * (1 + growth))
