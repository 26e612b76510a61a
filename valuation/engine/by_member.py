"""Any of a plan's rates, shares or rules, for each member of its census."""

from collections.abc import Callable

import numpy as np

from valuation.engine.assumptions import Assumptions, placed
from valuation.engine.basis import Floats
from valuation.engine.cohorts import members_alike
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import Node, Term, lifted
from valuation.model.plan import Plan
from valuation.model.provisions.promise import Promise


def by_member(plan: Plan, asked: Callable[[Promise], Term], *statuses: str, years_on: int = 0) -> Floats:
    """On the valuation date or, for members who stay, so many years from it. It is 0 for the other statuses, and
    NaN where it has no value."""
    census, found = plan.census, np.zeros(len(plan.census))
    for alike in members_alike(census):
        if alike.status in statuses:
            assumptions = Assumptions.of(plan, alike.status, alike.group, alike.tier, whole_economy=True)
            with placed(plan, alike.tier):
                value = assumptions.for_members(census, alike.rows, {facts.MALE: alike.sex})
                part: Node = lifted(asked(assumptions.promise))
                if years_on and part.op != "number":
                    value.known[facts.AGE] = value(facts.AGE_TODAY) + years_on
                    value.known[facts.WHOLE_YEARS] = np.maximum(value(facts.WHOLE_YEARS) + years_on, -1)
                found[alike.rows] = value(part)
    return found


def salary_increase(promise: Promise) -> Node:
    return promise.scope.read(promise.scope.group.salary_increase)
