"""Each valuation's line in the schedules of several years, and what earlier lines say of this year."""

from typing import Any

from valuation.engine.projection import PROJECTED
from valuation.engine.valuation import Valuation
from valuation.funding.amortization import annuity, payment_growth
from valuation.funding.assets import AssetValues
from valuation.funding.commitments import determined_for
from valuation.funding.payroll import raises
from valuation.funding.pension_cost import PensionCost
from valuation.funding.policy import Determination
from valuation.model.finance.funding import Amortization
from valuation.model.finance.prior_year import YEARS_SHOWN, FundingYear, PriorYear
from valuation.model.members.census import PENSIONERS_AND_DROP
from valuation.model.problems import InputError, Problem


def earlier_years(prior: PriorYear | None) -> tuple[FundingYear, ...]:
    """In order, and as many as are shown beside this year's."""
    if prior is None:
        return ()
    figures: dict[str, Any] = {key: getattr(prior, key) for key in FundingYear.model_fields}
    figures["actuarial_value_of_assets"] = prior.assets_for_funding
    last = FundingYear(**figures)
    return (*sorted(prior.history, key=lambda year: year.valuation_date), last)[1 - YEARS_SHOWN :]


def pension_cost(valuation: Valuation, assets: AssetValues) -> PensionCost | None:
    plan, prior = valuation.plan, valuation.plan.prior
    if not (assets.year and plan.funding):
        return None
    required = assets.year.determined_contribution
    opening = (prior.net_pension_obligation if prior else None) or 0.0
    if required is None and (required := determined_for(plan, plan.valuation_date)) is None:
        if abs(opening) < 0.5:
            return None
        fault = (
            f"No valuation set the contribution for the year to {plan.valuation_date}, so last year's net "
            f"pension obligation of {opening:,.0f} cannot be carried on."
        )
        key, cure = "assets.year.determined_contribution", "Give what employers were asked for that year."
        raise InputError(Problem(str(plan.origin.file), key, fault, cure))
    rate = (prior or plan.economy).investment_return
    factor = _arc_factor(valuation, plan.funding.amortization, rate)
    return PensionCost(required, opening, rate, factor, assets.year.sponsor_contributions)


def _arc_factor(valuation: Valuation, policy: Amortization, rate: float) -> float:
    """What last year's ARC divided a shortfall by."""
    plan, prior = valuation.plan, valuation.plan.prior
    if ((prior and prior.cost_method) or plan.method.cost_method) == "aggregate":
        for totals in (prior.totals if prior else {}, valuation.totals):
            if totals.get("pvfs") and totals.get("payroll"):
                return totals["pvfs"] / totals["payroll"]
    last, own = (prior and prior.amortization) or policy, policy.years_by_source
    years = own.get("contributions", own.get("experience", last.years))
    scheduled = plan.funding and plan.funding.schedule
    if (last.period == "closed" or scheduled) and prior and (left := prior.years_left):
        years = max(left - policy.wait, 1)
    growth = payment_growth(policy, policy.method == "level_percent", plan.economy.payroll_growth or 0.0)
    return float(annuity(years, rate, growth, policy.dated(plan.valuation_date, rate).paid_at))


def this_year(
    valuation: Valuation, assets: AssetValues, determination: Determination | None, cost: PensionCost | None
) -> FundingYear:
    plan, census = valuation.plan, valuation.plan.census
    weights, active = census.numbers("weight"), census.has_status("active")
    actual_raise, assumed_raise = raises(plan) or (None, None)
    return FundingYear(
        valuation_date=plan.valuation_date,
        investment_return=plan.economy.investment_return,
        aal=float(valuation.aal),
        normal_cost=float(valuation.normal_cost),
        market_value_of_assets=assets.market_value,
        actuarial_value_of_assets=assets.actuarial_value,
        payroll=float(valuation.totals["payroll"]),
        active_members=float(weights[active].sum()),
        pensioners=float(weights[census.has_status(*PENSIONERS_AND_DROP)].sum()),
        contribution_balance=float(valuation.assumed.contribution_balance[active].sum()),
        inactive_liability=float(valuation.assumed.values[PROJECTED][~active].sum()),
        **(as_determined(determination) if determination else {}),
        actual_raise=actual_raise,
        assumed_raise=assumed_raise,
        net_cash_flow=assets.year.net_cash_flow if assets.year else None,
        market_return=assets.market_return,
        actuarial_return=assets.actuarial_return,
        required_contribution=cost.required_contribution if cost else None,
        employer_contributions=assets.year.sponsor_contributions if assets.year else None,
        annual_pension_cost=cost.annual_pension_cost if cost else None,
        net_pension_obligation=cost.net_pension_obligation if cost else None,
    )


def as_determined(determination: Determination) -> dict[str, Any]:
    """The figures of a FundingYear that come from its contribution."""
    settings, asked = determination.settings, determination.contribution
    to_payment = (1 + determination.terms.rate) ** (settings.amortization.paid_at - settings.members_pay_at)
    return {
        "determined_contribution": float(asked.employer),
        "added_for_minimum": float(asked.added_for_minimum) or None,
        "determined_rate": determination.employer_rate,
        "determined_for": determination.year_end,
        "outside_revenue": determination.outside_revenue or None,
        "expected_member_contributions": float(asked.member_contributions / to_payment),
    }
