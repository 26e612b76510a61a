"""Two years' coverages made comparable: last year's costs are carried forward at last year's trend."""

from dataclasses import replace
from typing import Any

import numpy as np

from valuation.model.assumptions.rates import RateTable
from valuation.model.differences import same
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.members import calendar_facts
from valuation.model.health.coverage import Coverage, Life, Medicare, Pool, Terms
from valuation.model.health.plan import HealthPlan
from valuation.model.provisions.promise import scope_of
from valuation.model.provisions.scope import Scope

LIVES: tuple[Life, ...] = ("member", "spouse", "survivor")
LAYERS = ("medicare", *LIVES[1:])
"""The tables of a coverage that restate its terms."""
GROWS_BY = {"claims": "trend", "premium": "premium_trend", "cap": "cap_trend", "stipend": "cap_trend"}
_ROUNDING = 1.0
"""A cost that rose as it was assumed to, to the dollar, has not changed."""

Keys = dict[str, Any]
Written = dict[tuple[Life, bool], Keys]
"""Every term, for each life, off Medicare and on it."""


def carried_forward(this: HealthPlan, last: HealthPlan, years: int) -> tuple[HealthPlan, HealthPlan]:
    """Both plans with their terms written out in full, so that any one of them can be put back alone."""
    tiers = dict(this.tiers), dict(last.tiers)
    group_name, group = next(iter(last.groups.items()))
    known = {**calendar_facts(last.valuation_date), facts.AGE_TODAY: 0, facts.AGE: np.arange(years)}
    for name, tier in last.tiers.items():
        growth = _Growth(scope_of(group_name, name, group, tier, last.method), Evaluator(known), years)
        now, then = dict(this.tiers[name].coverage if name in this.tiers else {}), {}
        for key, old in tier.coverage.items():
            new = now.get(key)
            today = _written_out(new) if new else {}
            before = {at: growth.terms(keys, today.get(at, {})) for at, keys in _written_out(old).items()}
            face = growth.grown(old.face_amount, old.trend, new and new.face_amount)
            medicare = old.medicare or (new.medicare if new else None)
            then[key] = _restated(old, before, medicare).model_copy(update={"face_amount": face})
            if new:
                now[key] = _restated(new, today, new.medicare or medicare)
        tiers[1][name] = tier.model_copy(update={"coverage": then})
        if name in this.tiers:
            tiers[0][name] = this.tiers[name].model_copy(update={"coverage": now})
    changes = this.changes.model_copy(update={"classes": _in_every_layer(this)})
    return this.model_copy(update={"tiers": tiers[0], "changes": changes}), last.model_copy(
        update={"tiers": tiers[1]}
    )


def _written_out(coverage: Coverage) -> Written:
    return {
        (life, on_medicare): coverage.terms(life, on_medicare and bool(coverage.medicare)).stated
        | {"spouse_share": None}
        for life in LIVES
        for on_medicare in (False, True)
    }


def _restated(coverage: Coverage, terms: Written, medicare: Medicare | None) -> Coverage:
    def keys(on_medicare: bool) -> Keys:
        others = {life: Terms.model_construct(**terms[life, on_medicare]) for life in LIVES[1:]}
        return terms["member", on_medicare] | others

    later = medicare and Medicare.model_construct(age=medicare.age, **keys(True))
    # The pool has done its work: its claims are among the terms.
    return coverage.model_copy(update=keys(False) | {"medicare": later, "pool": Pool()})


def _in_every_layer(plan: HealthPlan) -> Keys:
    """The class that the plan file gives a coverage's key holds for every tier that shares it, and every life."""
    classes: Keys = {}
    for key, key_class in plan.changes.classes.items():
        path = key.split(".")
        for each in [["tiers", name, *path] for name in plan.tiers] if path[0] == "coverage" else [path]:
            if each[2:3] == ["coverage"] and len(each) > 4:
                for layers in (
                    [*on, *life] for on in ([], ["medicare"]) for life in ([], ["spouse"], ["survivor"])
                ):
                    classes[".".join([*each[:4], *layers, *each[4:]])] = key_class
    return classes | plan.changes.classes


class _Growth:
    def __init__(self, scope: Scope, value: Evaluator, years: int) -> None:
        self._scope, self._value, self._years = scope, value, years

    def terms(self, keys: Keys, today: Keys) -> Keys:
        grown = {key: self.grown(keys.get(key), keys.get(by), today.get(key)) for key, by in GROWS_BY.items()}
        if parts := keys.get("further_claims"):
            stated = {name: part.claims for name, part in today.get("further_claims", {}).items()}
            grown["further_claims"] = {
                name: part.model_copy(
                    update={"claims": self.grown(part.claims, part.trend, stated.get(name))}
                )
                for name, part in parts.items()
            }
        return keys | grown

    def grown(self, cost: Any, trend: Any, today: Any) -> Any:
        if cost is None or trend is None:
            return cost
        rates = np.broadcast_to(self._value(self._scope("of_payee", trend)), self._years)
        if (factor := float(np.prod(1 + rates))) == 1:
            return cost
        if isinstance(cost, Formula):
            return replace(
                cost, text=f"{cost.text}, carried forward by {factor - 1:.2%}", tree=cost.tree * factor
            )
        if not isinstance(cost, RateTable):
            return (
                today
                if isinstance(today, float) and abs(today - cost * factor) < _ROUNDING
                else cost * factor
            )
        grown = replace(cost, values=np.asarray(cost.values * factor), as_written=None)
        alike = isinstance(today, RateTable) and same(
            (today.first, today.values.shape, today.axes), (cost.first, cost.values.shape, cost.axes)
        )
        return (
            today
            if alike and np.allclose(today.values, grown.values, 0, _ROUNDING, equal_nan=True)
            else grown
        )
