"""Gathers what next year's valuation needs from this one."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from valuation.engine.projection import PROJECTED
from valuation.engine.valuation import Valuation
from valuation.funding.gain_loss.analysis import GainLoss
from valuation.funding.history import earlier_years
from valuation.funding.valuation import FundingValuation
from valuation.gasb.deferrals import still_running
from valuation.gasb.valuation import GasbValuation
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.model.finance.prior_gasb import EmployerShare, PriorGasb
from valuation.model.finance.prior_year import Frozen, PriorYear
from valuation.model.fiscal_year import fiscal_year


def carry_forward(
    valuation: Valuation,
    funding: FundingValuation | None,
    gasb: GasbValuation | None,
    gain_loss: GainLoss | None = None,
) -> PriorYear:
    plan = valuation.plan
    payments = valuation.assumed.payments(PROJECTED)
    figures: dict[str, Any] = {
        "name": plan.name,
        "valuation_date": plan.valuation_date,
        "fiscal_year": fiscal_year(plan.valuation_date),
        "investment_return": plan.economy.investment_return,
        "payroll_growth": plan.economy.payroll_growth,
        "cost_method": plan.method.cost_method,
        "aal": float(valuation.aal),
        "normal_cost": float(valuation.normal_cost),
        "payroll": float(valuation.totals["payroll"]),
        "benefit_interest": _share(payments.total[0] - payments.at_end[0], payments.total[0]),
        "totals": _numbers(valuation.totals),
        "by_status": {status: _numbers(totals) for status, totals in valuation.by_status.items()},
        "gasb": _gasb(gasb) if gasb else None,
        "gain_loss": _numbers(gain_loss.sources) if gain_loss else {},
        "retirees": gain_loss.retiree_years if gain_loss else plan.prior.retirees if plan.prior else (),
    }
    if funding is None:
        return PriorYear(**figures, history=earlier_years(plan.prior))

    figures |= dict(funding.today) | {
        "history": funding.history[:-1],
        "unfunded_change": funding.unfunded_change,
    }
    if funding.determination:
        figures |= funding.determination.for_next_year
    if funding.cost_method in SPREAD_GAIN_METHODS:
        method = funding.methods[funding.cost_method]
        cost = funding.determination.cost if funding.determination else method
        figures["frozen"] = Frozen(unfunded_liability=method.unfunded_liability, normal_cost=cost.normal_cost)
    smoothing = plan.assets and plan.assets.smoothing
    if smoothing and smoothing.method in ("layers", "offsetting"):
        figures["corridor"] = smoothing.corridor
        figures["deferred_gains"] = funding.assets.deferred_gains
    return PriorYear(**figures)


def _share(part: float, whole: float) -> float | None:
    return min(max(float(part / whole), 0.0), 1.0) if whole > 0 else None


def _numbers(totals: Mapping[str, Any]) -> dict[str, float]:
    return {key: float(value) for key, value in totals.items() if value is not None and isfinite(value)}


def _gasb(gasb: GasbValuation) -> PriorGasb:
    ending = fiscal_year(gasb.today.measurement_date)
    shares = (
        EmployerShare(
            name=each.employer.name,
            share=each.share,
            contributions_after_measurement=each.employer.contributions_after_measurement,
            deferrals=still_running(each.deferrals, ending),
            history=each.history,
        )
        for each in gasb.employers
    )
    return PriorGasb(
        **dict(gasb.today),
        next_service_cost=gasb.next_service_cost,
        expected_return=gasb.settings.investment_return,
        tpl_at_lower_rate=gasb.tpl_at_lower_rate,
        tpl_at_higher_rate=gasb.tpl_at_higher_rate,
        tpl_at_lower_trend=gasb.tpl_at_lower_trend,
        tpl_at_higher_trend=gasb.tpl_at_higher_trend,
        service_life=gasb.next_service_life,
        contributions_after_measurement=gasb.settings.paid_after_measurement,
        deferrals=still_running(gasb.year.deferrals if gasb.year else (), ending),
        employers=tuple(
            each for each in shares if each.share or each.deferrals or each.contributions_after_measurement
        ),
        history=gasb.history[:-1],
    )
