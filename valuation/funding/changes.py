"""What this year's changes of provisions and of assumptions did to the liability, on today's census."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from valuation.engine.accrual import ACCRUED, PROJECTED, PRORATED, Accrual
from valuation.engine.projection import Projection, project
from valuation.engine.valuation import Valuation, assumed_basis
from valuation.model.finance.funding import SPREAD_GAIN_METHODS, StatedChanges
from valuation.model.fiscal_year import years_apart
from valuation.model.plan import Plan, PriorValuation
from valuation.model.provisions.tier import Tier

_ACCRUALS = {"entry_age_normal": PROJECTED, "projected_unit_credit": PRORATED, "unit_credit": ACCRUED}


@dataclass(frozen=True)
class Changes:
    """Provisions change first, on last year's assumptions. A step that changes nothing is not rerun."""

    before: Projection
    """Today's members on last year's provisions, assumptions and methods."""
    amended: Projection
    """The same with this year's provisions."""
    provisions: float
    assumptions: float
    measured: bool
    """False without last year's plan file. Only the return and the cost method are then known to differ,
    and other changes are as the plan file states them."""
    renamed: tuple[str, ...] = ()
    """Groups and tiers that are new this year but hold members who are not, whose move is not measured."""


def measure_changes(valuation: Valuation, prior: PriorValuation) -> Changes:
    plan, last, today = valuation.plan, prior.plan, valuation.assumed
    if last is None:
        economy = plan.economy.model_copy(update={"investment_return": prior.investment_return})
        method = plan.method.model_copy(update={"cost_method": prior.cost_method or plan.method.cost_method})
        before = _revalued(today, economy=economy, method=method)
        stated = (plan.funding and plan.funding.stated_changes) or StatedChanges()
        assumptions = _aal(today) - _aal(before) + stated.assumptions
        return Changes(before, before, stated.provisions, assumptions, measured=False)

    # A group or a tier that is new this year has only this year's terms.
    amended = _revalued(
        today,
        economy=last.economy.model_copy(update={"payroll_growth": plan.economy.payroll_growth}),
        method=last.method.model_copy(update={"salary_year": plan.method.salary_year}),
        groups={name: last.groups.get(name, group) for name, group in plan.groups.items()},
    )
    years = years_apart(last.valuation_date, plan.valuation_date) or 0
    tiers = plan.tiers | {
        name: _years_on(tier, years) for name, tier in last.tiers.items() if name in plan.tiers
    }
    before = _revalued(amended, tiers=tiers)
    provisions, assumptions = _aal(amended) - _aal(before), _aal(today) - _aal(amended)
    return Changes(
        before, amended, provisions, assumptions, measured=True, renamed=_renamed(plan, last, years)
    )


def _renamed(plan: Plan, last: Plan, years: int) -> tuple[str, ...]:
    census = plan.census
    not_new = ~census.has_status("active") | (census.numbers("service") > years)
    return tuple(
        name
        for column, names, known in (("group", plan.groups, last.groups), ("tier", plan.tiers, last.tiers))
        for name in names
        if name not in known and (census.records[column][not_new] == name).any()
    )


def _accrual(plan: Plan) -> Accrual:
    method = plan.method.cost_method
    return _ACCRUALS[SPREAD_GAIN_METHODS.get(method, method)]


def _aal(projection: Projection) -> float:
    accrual = _accrual(projection.plan)
    return float((projection.ean_aal if accrual == PROJECTED else projection.values[accrual]).sum())


def _years_on(tier: Tier, years: int) -> Tier:
    """A pay cap that rose as it was assumed to is no change of provisions."""
    if tier.pay_cap is None:
        return tier
    return tier.model_copy(update={"pay_cap": tier.pay_cap * (1 + tier.pay_cap_growth) ** years})


def _revalued(projection: Projection, **sections: Any) -> Projection:
    # Sections that are alike stay today's own, so that what was resolved for them is used again.
    changed = {key: each for key, each in sections.items() if not _same(getattr(projection.plan, key), each)}
    if not changed:
        return projection
    plan = projection.plan.model_copy(update=changed)
    return project(plan, assumed_basis(plan), [_accrual(plan)])


def _same(one: Any, other: Any) -> bool:
    """Equality that looks into tables, whatever files they came from."""
    if one is other or type(one) is not type(other):
        return one is other or (isinstance(one, int | float) and one == other)
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if isinstance(one, BaseModel):
        return _same(dict(one), dict(other))
    if is_dataclass(one):
        names = [field.name for field in fields(one) if field.name != "source"]
        return all(_same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)
