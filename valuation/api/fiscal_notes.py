"""The projections behind a comparison's fiscal notes."""

from dataclasses import replace

from valuation.api.new_hires import new_hires
from valuation.engine.valuation import Valuation
from valuation.forecast.fiscal_note import YEARS, Course, course_of
from valuation.forecast.open_group import open_plan
from valuation.funding.valuation import FundingValuation
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.finance.assets import Assets
from valuation.model.forecast.settings import Forecast, NewHires
from valuation.model.plan import Plan
from valuation.model.words import listed, name

_WHOLE_CAREER = 60.0


def project_course(valuation: Valuation, base: Plan | None, funded: FundingValuation | None = None) -> Course:
    """`base` is the plan that this one amends. What `[forecast]` does not say of new hires is filled in."""
    plan = valuation.plan
    stated = plan.forecast or Forecast()
    closed = (
        stated.closed if "closed" in stated.model_fields_set else bool(plan.funding and plan.funding.closed)
    )
    closed = closed or not valuation.totals["payroll"]
    hires, notes = (stated.new_hires, ()) if closed else _hires(plan, stated.new_hires, base)
    forecast = Forecast(years=YEARS, closed=closed, new_hires=hires)
    if plan.assets is None:
        bare = {
            "market": Market.unmeasured(MarketSettings(measure=False)),
            "assets": Assets(market_value=0.0),
        }
        valuation = replace(valuation, plan=plan.model_copy(update=bare))
    opening = open_plan(valuation, forecast, None if closed else new_hires(valuation, hires, YEARS), funded)
    return course_of(opening, plan.assets is not None, notes, stated.fiscal_note_returns)


def _hires(plan: Plan, hires: NewHires, base: Plan | None) -> tuple[NewHires, tuple[str, ...]]:
    census, notes = plan.census, []
    service = census.numbers("service")[census.has_status("active") & (census.numbers("weight") > 0)]
    if not hires.profile and not (service < hires.recent_years).any():
        hires = hires.model_copy(update={"recent_years": _WHOLE_CAREER})
        notes.append(
            "No one was hired recently, so all active members, as they were when hired, stand for new hires."
        )
    if hires.pay_growth is None and plan.economy.payroll_growth is None:
        hires = hires.model_copy(update={"pay_growth": plan.economy.inflation})
        notes.append("No payroll growth is stated, so starting pay grows with inflation.")
    used = set(census.records["tier"].unique())
    unopened = [
        key
        for key, tier in plan.tiers.items()
        if base and key not in (*base.tiers, *used) and not tier.includes
    ]
    if hires.tier is None and len(unopened) == 1:
        hires = hires.model_copy(update={"tier": unopened[0]})
        notes.append(
            f"The new tier, {name(unopened[0])}, has no members and no rules, so every new hire joins it."
        )
    elif idle := [name(key) for key in unopened if key != hires.tier]:
        notes.append(
            f"No one joins {listed(idle)}, whose cost is therefore left out. Give includes, or name the tier in "
            "forecast.new_hires.tier."
        )
    return hires, tuple(notes)
