"""What a year of each coverage costs for one member and spouse, term by term."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from valuation.engine.assumptions import Assumptions
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import Node
from valuation.model.health.coverage import Coverage, Life
from valuation.model.health.tier import HealthTier
from valuation.model.plan import Plan
from valuation.model.provisions.benefit import Benefit

LAST_AGE_SHOWN = 100


@dataclass(frozen=True, eq=False)
class CoverCosts:
    """A row a year, for one who qualifies for Medicare. Each amount is at the coming year's prices, and
    `NAME_index` is what trend has made of 1 by then. `further` is the further claims, with their own trend."""

    coverage: str
    life: Life
    years: pd.DataFrame
    declined_at_a_loss: bool


def cover_costs(
    plan: Plan,
    assumptions: Assumptions,
    benefits: list[Benefit],
    at_exit: Callable[[Node], float],
    start: int,
) -> Iterator[CoverCosts]:
    """For the plan's only member, from `start` years ahead. `at_exit` works out a share or a cap."""
    tier, census = assumptions.tier, plan.census
    if not isinstance(tier, HealthTier):
        return
    male, age = int(census.codes("sex")[0]), int(census.ages(plan.valuation_date)[0])
    spouse = 1 - male, age + int(assumptions.spouse_older_by[male])
    if at_exit(assumptions.promise.spouse_is_known) > 0:
        spouse = (
            int(census.codes("beneficiary_sex")[0]),
            int(census.ages(plan.valuation_date, "beneficiary_birth_date")[0]),
        )
    for key, other in dict.fromkeys(
        (each.cover.coverage, each.cover.for_spouse) for each in benefits if each.cover
    ):
        life: Life = "survivor" if census.has_status("survivor")[0] else "spouse" if other else "member"
        coverage, whose = tier.coverage[key], spouse if life == "spouse" else (male, age)
        years = _years(plan, assumptions, coverage, life, *whose, at_exit)
        ages = years["age"].between(coverage.start_age, (coverage.end_age or np.inf) - 1)
        if (shown := ages & (years["year"] >= start)).any():
            yield CoverCosts(key, life, years[shown], coverage.declined_at_a_loss)


def _years(
    plan: Plan,
    assumptions: Assumptions,
    coverage: Coverage,
    life: Life,
    male: int,
    age: int,
    at_exit: Callable[[Node], float],
) -> pd.DataFrame:
    ages, scope = np.arange(age, max(age, LAST_AGE_SHOWN) + 1), assumptions.promise.scope
    value = assumptions.for_members(
        plan.census, np.array([0]), {facts.MALE: male, facts.AGE: ages, facts.AGE_TODAY: age}
    )
    stages = []
    for on_medicare in (False, True):
        terms = coverage.terms(life, on_medicare)

        def index(trend: Any) -> Node:
            return scope("trending").index(scope, trend)

        factor = 1.0 if terms.age_factors is None else value(scope("of_payee", terms.age_factors))
        further = (terms.further_claims or {}).values()
        columns = {
            "claims": value(scope("of_payee", coverage.face_amount or terms.claims)) * factor,
            "claims_index": value(index(terms.trend)),
            "further": sum(value(scope("of_payee", each.claims) * index(each.trend)) for each in further),
            "premium": value(scope("of_payee", terms.premium)),
            "premium_index": value(index(terms.premium_trend)),
            "share": at_exit(scope.read(terms.retiree_share)),
            "cap": np.nan if terms.cap is None else at_exit(scope.read(terms.cap)),
            "stipend": at_exit(scope.read(terms.stipend)),
            "cap_index": value(index(terms.cap_trend)),
        }
        stages.append(
            pd.DataFrame(
                {"age": ages} | {name: np.broadcast_to(each, len(ages)) for name, each in columns.items()}
            )
        )
    changes_at = coverage.medicare.age if coverage.medicare else np.inf
    years = pd.concat([stages[0][ages < changes_at], stages[1][ages >= changes_at]])
    return years.assign(year=ages - age, insured=coverage.face_amount is not None)
