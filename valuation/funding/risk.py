"""Sensitivity tests for ASOP No. 51: the valuation again, with one thing going otherwise than assumed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from valuation.engine.projection import project
from valuation.engine.valuation import Valuation, assumed_basis
from valuation.funding.effects import Costs
from valuation.funding.off_year import from_a_year_ago
from valuation.funding.valuation import FundingValuation, value_funding
from valuation.funding.what_if import with_smaller_losses
from valuation.market.low_default_risk import LowDefaultRisk, measure_low_default_risk
from valuation.model.health.plan import HealthPlan
from valuation.model.plan import Plan
from valuation.model.problems import InputError

POINT = 0.01
FEWER_DEATHS = 0.10
ASSETS_LOST = 0.10


@dataclass(frozen=True)
class Case:
    costs: Costs
    assets: float | None
    """Their actuarial value."""


@dataclass(frozen=True)
class Risks:
    """A case is None if the plan lacks what it would act on."""

    as_valued: Case
    investment_loss: Case | None
    """ASSETS_LOST of the market value is lost, and the loss is recognized at once."""
    lower_return: Case
    higher_return: Case
    longer_lives: Case
    """Every death rate is lower by FEWER_DEATHS of itself."""
    slower_payroll: Case | None
    """Payroll is assumed to grow a POINT more slowly."""
    low_default_risk: LowDefaultRisk | None
    """Only for a plan that gives a rate for it, and has no market measures to hold it."""
    lower_trend: Case | None = None
    higher_trend: Case | None = None
    """For retiree health: every year's trend is a POINT lower, and higher."""


def assess_risks(valuation: Valuation, funding: FundingValuation | None) -> Risks:
    valuation = from_a_year_ago(valuation)
    plan, assets = valuation.plan, funding.assets.actuarial_value if funding else None

    def case(varied: Plan, moves_liability: bool = True) -> Case:
        projection = project(varied, assumed_basis(varied)) if moves_liability else valuation.assumed
        revalued = Valuation(varied, projection, None)
        changes = funding.changes if funding else None
        if changes:
            changes = replace(changes, assumptions=changes.assumptions + revalued.aal - valuation.aal)
        try:
            funded = value_funding(revalued, changes)
        except InputError:  # as when a schedule could no longer pay off in time
            return Case(Costs.of(revalued, None), assets)
        return Case(Costs.of(revalued, funded), funded.assets.actuarial_value if funded else None)

    def economy(key: str, moved: Callable[[float], float]) -> Plan:
        return plan.model_copy(
            update={"economy": plan.economy.model_copy(update={key: moved(getattr(plan.economy, key))})}
        )

    groups = {
        name: group.model_copy(update={"mortality": group.mortality.scaled(1 - FEWER_DEATHS)})
        for name, group in plan.groups.items()
    }
    loss = slower = None
    if funding and funding.assets.market_value:
        lost = ASSETS_LOST * funding.assets.market_value
        loss = case(with_smaller_losses(plan, funding, investment=-lost), moves_liability=False)
    if funding and funding.determination and plan.economy.payroll_growth and valuation.totals["payroll"]:
        slower = case(economy("payroll_growth", lambda growth: growth - POINT), moves_liability=False)
    rate = None if plan.market.measured else plan.market.settings.low_default_risk_rate
    return Risks(
        Case(Costs.of(valuation, funding), assets),
        loss,
        case(economy("investment_return", lambda assumed: assumed - POINT)),
        case(economy("investment_return", lambda assumed: assumed + POINT)),
        case(plan.model_copy(update={"groups": groups})),
        slower,
        None if rate is None else measure_low_default_risk(valuation, rate),
        *(case(plan.with_trend(shift)) for shift in (-POINT, POINT) if isinstance(plan, HealthPlan)),
    )
