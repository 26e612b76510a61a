"""A retiree health plan's claims, premiums and trend as they were valued, whatever form they were stated in."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from valuation.model.arrays import Floats
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.members import calendar_facts
from valuation.model.formulas.nodes import Node
from valuation.model.health.coverage import Coverage, Terms
from valuation.model.health.plan import HealthPlan
from valuation.model.provisions.promise import scope_of
from valuation.model.provisions.scope import Scope
from valuation.model.words import clauses, name

AGES = np.arange(20, 101)
YEARS = np.arange(100)
Lines = dict[str, Floats]


@dataclass(frozen=True)
class CostTables:
    """By coverage, which is named with its tier only where the tiers differ."""

    by_age: dict[str, Lines]
    """The coming year's dollars at AGES. NaN is an age without such cover."""
    trend: dict[str, Lines]
    """From each of `years` to the next."""
    years: list[int]


def cost_tables(plan: HealthPlan) -> CostTables:
    group_name, group = next(iter(plan.groups.items()))
    calendar = calendar_facts(plan.valuation_date)
    by_age: dict[str, dict[str, Lines]] = {}
    trend: dict[str, dict[str, Lines]] = {}
    ahead = Evaluator({**calendar, facts.MALE: 0, facts.AGE_TODAY: 0, facts.AGE: YEARS})
    for tier_name, tier in plan.tiers.items():
        scope = scope_of(group_name, tier_name, group, tier, plan.method)
        for key, coverage in tier.coverage.items():
            by_age.setdefault(key, {})[tier_name] = _by_age(scope, coverage, calendar)
            trend.setdefault(key, {})[tier_name] = _trend(scope, coverage, ahead)
    first = int(np.ravel(ahead(scope("year")))[0])
    return CostTables(_named(by_age), _named(trend), (first + YEARS).tolist())


def _stages(coverage: Coverage) -> Iterator[tuple[str, bool]]:
    for on_medicare in dict.fromkeys(bool(stage.on_medicare) for stage in coverage.stages):
        yield ("on Medicare" if on_medicare else "without Medicare") * bool(coverage.medicare), on_medicare


def _amounts(scope: Scope, coverage: Coverage, terms: Terms) -> dict[str, Node]:
    amounts = {}
    if terms.claims is not None:
        claims = scope("of_payee", terms.claims)
        amounts["Claims"] = (
            claims if terms.age_factors is None else claims * scope("of_payee", terms.age_factors)
        )
    for key, part in (terms.further_claims or {}).items():
        amounts[f"Claims for {name(key).lower()}"] = scope("of_payee", part.claims)
    for label, stated in (("Face amount", coverage.face_amount), ("Premium", terms.premium)):
        if stated is not None:
            amounts[label] = scope("of_payee", stated)
    return amounts


def _by_age(scope: Scope, coverage: Coverage, calendar: dict[Node, float]) -> Lines:
    sexes = [
        Evaluator({**calendar, facts.MALE: sex, facts.AGE: AGES, facts.AGE_TODAY: AGES}) for sex in (0, 1)
    ]
    lines: Lines = {}
    for where, on_medicare in _stages(coverage):
        stages = [each for each in coverage.stages if bool(each.on_medicare) == on_medicare]
        within = np.any([(each.from_age <= AGES) & (each.to_age > AGES) for each in stages], axis=0)
        earlier: dict[str, Floats] = {}
        for life, medicare, terms in coverage.every_terms():
            for what, amount in _amounts(scope, coverage, terms).items() if medicare == on_medicare else ():
                both = np.array([np.where(within, value(amount), np.nan) for value in sexes])
                if what in earlier and _same(earlier[what], both):
                    continue
                earlier[what], label = (
                    both,
                    clauses(clauses(what, where, joiner=" "), life != "member" and f"{life}s"),
                )
                by_sex = {"": both[0]} if _same(*both) else {"women": both[0], "men": both[1]}
                lines |= {clauses(label, sex): values for sex, values in by_sex.items()}
    return lines


def _trend(scope: Scope, coverage: Coverage, ahead: Evaluator) -> Lines:
    lines: Lines = {}
    for where, on_medicare in _stages(coverage):
        earlier: dict[str, Floats] = {}
        for life, medicare, terms in coverage.every_terms():
            further = {name(key).lower(): part.trend for key, part in (terms.further_claims or {}).items()}
            stated = {"": terms.trend, **further, "premium": terms.premium and terms.premium_trend}
            for what, trend in stated.items() if medicare == on_medicare else ():
                if trend is None:
                    continue
                rates = ahead(scope("of_payee", trend)) + np.zeros(len(YEARS))
                like = earlier.get(what, earlier.get("") if what == "premium" else None)
                if (rates.any() or earlier) and not (like is not None and _same(like, rates)):
                    earlier[what] = lines[clauses(where, what, life != "member" and f"{life}s")] = rates
    return lines


def _same(one: Floats, other: Floats) -> bool:
    return np.array_equal(one, other, equal_nan=True)


def _named(by_coverage: dict[str, dict[str, Lines]]) -> dict[str, Lines]:
    named = {}
    for key, by_tier in by_coverage.items():
        alike: dict[tuple[tuple[str, bytes], ...], list[str]] = {}
        for tier, lines in by_tier.items():
            alike.setdefault(tuple((label, each.tobytes()) for label, each in lines.items()), []).append(tier)
        for tiers in alike.values():
            whose = f" ({', '.join(map(name, tiers))})" * (len(alike) > 1)
            named[f"{name(key)}{whose}"] = by_tier[tiers[0]]
    return {label: lines for label, lines in named.items() if lines}
