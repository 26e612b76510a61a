"""What this year's changes of provisions and of assumptions did to the liability, on today's census."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from valuation.engine.valuation import Valuation, value_plan
from valuation.model.carried import Carried
from valuation.model.plan import Plan
from valuation.model.tier import Tier


@dataclass(frozen=True)
class Changes:
    """Provisions change first, on last year's assumptions. A step that changes nothing is not rerun."""

    before: Valuation
    """Today's members on last year's provisions, assumptions and methods."""
    amended: Valuation
    """The same with this year's provisions."""
    provisions: float
    assumptions: float
    measured: bool
    """False without last year's plan file. Only the return and the cost method are then known to differ,
    and other changes are as the plan file states them."""


def measure_changes(valuation: Valuation, prior: Carried) -> Changes:
    plan, last = valuation.plan, prior.plan
    if last is None:
        economy = plan.economy.model_copy(update={"investment_return": prior.investment_return})
        method = plan.method.model_copy(update={"cost_method": prior.cost_method or plan.method.cost_method})
        before = _revalued(valuation, economy=economy, method=method)
        stated = (plan.funding.benefit_changes, plan.funding.assumption_changes) if plan.funding else (0, 0)
        return Changes(before, before, stated[0], valuation.aal - before.aal + stated[1], measured=False)

    # A group or a tier that is new this year has only this year's terms.
    amended = _revalued(
        valuation,
        economy=last.economy,
        method=last.method.model_copy(update={"salary_year": plan.method.salary_year}),
        groups={name: last.groups.get(name, group) for name, group in plan.groups.items()},
    )
    tiers = {
        name: _a_year_on(last.tiers[name]) if name in last.tiers else tier
        for name, tier in plan.tiers.items()
    }
    before = _revalued(amended, tiers=tiers)
    return Changes(before, amended, amended.aal - before.aal, valuation.aal - amended.aal, measured=True)


def _a_year_on(tier: Tier) -> Tier:
    """A pay cap that rose as it was assumed to is no change of provisions."""
    if tier.pay_cap is None:
        return tier
    return tier.model_copy(update={"pay_cap": tier.pay_cap * (1 + tier.pay_cap_growth)})


def _revalued(valuation: Valuation, **sections: Any) -> Valuation:
    plan: Plan = valuation.plan
    if all(_same(getattr(plan, key), section) for key, section in sections.items()):
        return valuation
    return value_plan(plan.model_copy(update=sections))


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
