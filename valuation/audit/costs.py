"""Retiree health: what a year of one coverage costs for one life."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from math import prod
from typing import Any

from valuation.audit.interpreter import evaluate, look_up, only
from valuation.audit.lives import Life
from valuation.audit.rules import Key, Moment
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.formula import Formula
from valuation.model.health.coverage import Coverage
from valuation.model.health.group import HealthGroup

Terms = dict[str, Any]
Levels = Mapping[tuple[str, bool], float]
"""By a coverage's name and whether its lives are on Medicare: claims at a factor of 1, from a blended premium."""

KEYS = (
    *("claims", "age_factors", "further_claims", "premium", "trend", "premium_trend"),
    *("retiree_share", "spouse_share", "cap", "cap_trend", "stipend"),
)


def group_of(now: Moment) -> HealthGroup:
    assert isinstance(now.member.group, HealthGroup)
    return now.member.group


def terms_for(coverage: Coverage, whose: str, on_medicare: bool) -> Terms:
    """`whose` is "member", "spouse" or "survivor"."""
    terms: Terms = {}
    for stage in (coverage, coverage.medicare if on_medicare else None):
        if stage is None:
            continue
        for table in (stage, whose != "member" and stage.spouse, whose == "survivor" and stage.survivor):
            given = {key: value for key in KEYS if table and (value := getattr(table, key)) is not None}
            if "claims" in given or "age_factors" in given:
                terms |= {"claims": None, "age_factors": None, "further_claims": {}}
            if "trend" in given:
                terms["premium_trend"] = given["trend"]
            terms |= given | {
                "further_claims": terms.get("further_claims", {}) | given.get("further_claims", {})
            }
    return dict.fromkeys(KEYS) | terms


def for_life(key: Key, life: Life, t: int) -> float:
    """At the life's own age and sex."""
    names = {"age": life.age_at(t), "sex": life.sex, "male": life.sex, "female": 1 - life.sex}
    return _read(key, names | {"year": life.year + t, "valuation_year": life.year})


def _read(key: Key, names: dict[str, int]) -> float:
    if isinstance(key, Formula):
        return evaluate(key.tree, only(names))
    return look_up(key, [], names.__getitem__) if isinstance(key, RateTable) else key or 0.0


@lru_cache(maxsize=20_000)
def trended(trend: Key, year: int, t: int) -> float:
    """What 1 in `year` is t years later, or earlier."""
    grown = prod(1 + _read(trend, {"year": year + k}) for k in range(min(t, 0), max(t, 0)))
    return grown if t >= 0 else 1 / grown


def medicare_shares(coverage: Coverage, age: int, never: float) -> list[tuple[bool, float]]:
    """Whether a life of this age is on Medicare, with the chance of it. Empty at an age that has no cover."""
    if age < coverage.start_age or (coverage.end_age is not None and age >= coverage.end_age):
        return []
    if coverage.medicare is None or age < coverage.medicare.age:
        return [(False, 1.0)]
    return [(on_medicare, share) for on_medicare, share in ((True, 1 - never), (False, never)) if share]


class Costs:
    """One coverage's, for the household of a member who leaves, or has left, at the moment `now`."""

    def __init__(self, now: Moment, name: str, coverage: Coverage, levels: Levels) -> None:
        self.now, self.name, self.coverage, self.levels = now, name, coverage, levels
        self.rate: Callable[[Key], float] = cache(now.rate)
        self.terms = cache(lambda whose, on_medicare: terms_for(coverage, whose, on_medicare))

    def in_year(self, whose: str, life: Life, t: int) -> tuple[float, float]:
        """The cost while the life is alive, and the sum paid if it dies."""
        never = self.rate(group_of(self.now).never_medicare)
        cost = insured = 0.0
        for on_medicare, share in medicare_shares(self.coverage, life.age_at(t), never):
            terms = self.terms(whose, on_medicare)
            cost += share * self._cost(terms, whose, on_medicare, life, t)
            insured += (
                share * for_life(self.coverage.face_amount, life, t) * trended(terms["trend"], life.year, t)
            )
        return cost, insured

    def _cost(self, terms: Terms, whose: str, on_medicare: bool, life: Life, t: int) -> float:
        claims = for_life(terms["claims"], life, t)
        if terms["age_factors"] is not None:
            level = self.levels[self.name, on_medicare] if terms["claims"] is None else claims
            claims = level * for_life(terms["age_factors"], life, t)
        claims *= trended(terms["trend"], life.year, t)
        for part in terms["further_claims"].values():
            claims += for_life(part.claims, life, t) * trended(part.trend, life.year, t)

        premium = for_life(terms["premium"], life, t) * trended(terms["premium_trend"], life.year, t)
        is_own = whose == "member" or terms["spouse_share"] is None
        retiree_pays = premium and premium * self.rate(terms["retiree_share" if is_own else "spouse_share"])
        growth = trended(terms["cap_trend"], life.year, t)
        if terms["cap"] is not None:
            retiree_pays = max(retiree_pays, premium - self.rate(terms["cap"]) * growth)

        cost = claims - retiree_pays
        if self.coverage.declined_at_a_loss and self.coverage.face_amount is None:
            cost = max(cost, 0.0)
        return cost + self.rate(terms["stipend"]) * growth
