"""A retiree health plan's costs, trend and cover. Tables and formulas are judged by the values that they give."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.model.arrays import Floats
from valuation.model.assumptions.rates import RateTable
from valuation.model.dates import calendar_year
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.members import calendar_facts
from valuation.model.health.coverage import MEDICARE_AGE, Coverage, Life, Terms
from valuation.model.health.plan import HealthPlan
from valuation.model.plan import Plan
from valuation.model.provisions.promise import scope_of
from valuation.model.provisions.scope import Scope
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.health import NOT_BY_AGE, TIER_WITHOUT_COVER, TREND
from valuation.review.bounds import COST_DURATION, FEWEST, bounds, judge, mean_of_known, rise, share
from valuation.review.finances import members
from valuation.review.results import TOKEN_PAY, USUAL_RETURN

_KINDS = {
    "dental_cost": "dent",
    "other_cost": "vision|hearing|life|death|admin|fee|expense|hra|hsa|stipend|subsid|allowance",
    "part_b_cost": r"part.?b",
    "drug_cost": "drug|rx|prescri|pharm|part.?d",
    "medicare_cost": "medicare|medigap|supplement|advantage|senior|post.?65",
    "medical_cost": "medical|health|hospital|hmo|ppo|epo|hdhp|indemnity|pre.?65",
}
"""By the bound on a year's cost: what a coverage's name may have in it. The first that fits is taken."""
_MEDICAL = ("medical_cost", "medicare_cost")
FULL_CAREER = 30
YEARS_JUDGED = 15
"""Costs are judged at so many ages on each side of Medicare's."""


@dataclass(frozen=True, eq=False)
class _Cover:
    plan: Plan
    scope: Scope
    key: str
    coverage: Coverage

    @cached_property
    def kind(self) -> str:
        coverage = self.coverage
        if coverage.face_amount is not None:
            return "other_cost"
        by_age = coverage.medicare or coverage.age_factors or "age" in getattr(coverage.claims, "axes", ())
        named = (kind for kind, words in _KINDS.items() if re.search(words, self.key.casefold()))
        return next(named, "medical_cost" if by_age else "other_cost")

    @property
    def medicare_age(self) -> int:
        return self.coverage.medicare.age if self.coverage.medicare else MEDICARE_AGE

    def ages(self, older: bool) -> Floats:
        ages = self.medicare_age + np.arange(0.0, YEARS_JUDGED) - YEARS_JUDGED * (not older)
        return ages[(ages >= self.coverage.start_age) & (ages < (self.coverage.end_age or np.inf))]

    def at(self, stated: Any, ages: Floats, today: Floats | float | None = None) -> Floats:
        """By sex and age, after a full career. NaN where it rests on the census."""
        known: dict[Any, Any] = {facts.MALE: np.arange(2.0)[:, None], facts.AGE: ages}
        known |= {facts.AGE_TODAY: ages if today is None else today}
        career = dict.fromkeys((facts.WHOLE_YEARS, facts.SERVICE_TODAY), FULL_CAREER)
        value = Evaluator({**calendar_facts(self.plan.valuation_date), **career, **known})
        return np.broadcast_to(value(self.scope("of_payee", stated)), (2, len(ages)))

    def claims(self, terms: Terms, ages: Floats) -> Floats:
        factors = 1.0 if terms.age_factors is None else self.at(terms.age_factors, ages)
        further = (self.at(part.claims, ages) for part in (terms.further_claims or {}).values())
        return sum(further, self.at(terms.claims, ages) * factors)

    def place(self, life: Life, older: bool, *keys: str) -> str:
        """Of the last table that states one of these keys."""
        found = keys[0]
        for prefix, table in (("", self.coverage), ("medicare.", older and self.coverage.medicare)):
            for layer in table.layers(life) if table else ():
                whose = (
                    "" if layer is table else "spouse." if table and layer is table.spouse else "survivor."
                )
                found = next((prefix + whose + key for key in keys if key in layer.stated), found)
        return found


def review_health(plan: HealthPlan) -> Iterator[InputWarning]:
    # A replication takes the other actuary's rate, and often leaves the assets out.
    if not (plan.assets.market_value if plan.assets else plan.replication):
        fault = "The plan has no assets, and is discounted at {}."
        cure = bounds()["unfunded_discount_rate"].code.cure
        rate = plan.economy.investment_return
        yield from judge("unfunded_discount_rate", rate, "economy.investment_return", fault, cure=cure)
    census, groups = plan.census, list(plan.groups)
    for code, (name, tier) in enumerate(plan.tiers.items()):
        here = census.codes("group")[census.codes("tier") == code]
        if len(here) and not (tier.benefits or "coverage" in tier.model_fields_set):
            fault = "It has members, and no coverage."
            yield TIER_WITHOUT_COVER.at("", f"tiers.{name}", fault)
        group = groups[here[0] if len(here) else 0]
        scope = scope_of(group, name, plan.groups[group], tier, plan.method)
        for key, coverage in tier.coverage.items():
            cover = _Cover(plan, scope, key, coverage)
            for warning in (*_costs(cover), *_by_age(cover), *_trends(cover)):
                yield warning.placed(plan.origin.file, f"tiers.{name}.coverage.{key}")


def where_stated(warning: InputWarning, document: Mapping[str, Any]) -> InputWarning:
    """A key that a tier takes from the shared `[coverage]` is questioned there, and so only once."""
    path = re.sub(r"\[\d+\]", "", warning.place).split(".")
    if not (warning.parts and path[:1] + path[2:3] == ["tiers", "coverage"]):
        return warning

    def is_stated(keys: list[str]) -> bool:
        table: Any = document
        for key in keys:
            table = table.get(key) if isinstance(table, Mapping) else None
        return table is not None

    if is_stated(path) or not is_stated(path[2:]):
        return warning
    parts = replace(warning.parts, place=warning.place.split(".", 2)[2])
    return replace(warning, message=str(parts), parts=parts)


def _with_its_slip(measure: str, value: float, place: str, fault: str) -> Iterator[InputWarning]:
    return judge(measure, value, place, fault, cure=bounds()[measure].likely_slip(value))


def _is_level(terms: Terms) -> bool:
    return isinstance(terms.trend, RateTable) and not terms.trend.values.any()


def _costs(cover: _Cover) -> Iterator[InputWarning]:
    lives: list[Life] = ["member", "spouse", "survivor"] if cover.coverage.has_spouses else ["member"]
    for older, life in ((older, life) for older in (False, True) for life in lives):
        terms, ages = cover.coverage.terms(life, older), cover.ages(older)
        if not len(ages) or cover.coverage.face_amount is not None:
            continue
        kind = "medicare_cost" if older and cover.kind in _MEDICAL else cover.kind
        kind = "stipend" if _is_level(terms) and kind in _MEDICAL and terms.premium is None else kind
        when = f"{'from' if older else 'before'} {cover.medicare_age}"
        claims, premium = (
            mean_of_known(cover.claims(terms, ages)),
            mean_of_known(cover.at(terms.premium, ages)),
        )
        of_claims, of_premium = (
            cover.place(life, older, "claims", "age_factors"),
            cover.place(life, older, "premium"),
        )
        found = [*_with_its_slip(kind, premium, of_premium, f"The premium {when} is {{}} a year.")]
        if not (found and of_claims.endswith("age_factors")):
            found += _with_its_slip(kind, claims, of_claims, f"Claims {when} average {{}} a year.")
        if claims and not found:
            fault = f"Claims {when} average ${claims:,.0f}, which is {{}} the premium."
            found += judge(
                "claims_to_premium",
                share(claims, premium),
                of_premium if claims > premium else of_claims,
                fault,
            )
        yield from found
        fault = f"After {FULL_CAREER} years of service it is {{}} a year."
        yield from _with_its_slip(
            "stipend",
            mean_of_known(cover.at(terms.stipend, ages)),
            cover.place(life, older, "stipend"),
            fault,
        )
        # A spouse's cap is often only what the member leaves of it.
        if life == "member" and not found and (cap := mean_of_known(cover.at(terms.cap, ages))):
            fault = f"After {FULL_CAREER} years of service it is ${cap:,.0f}, or {{}} of the premium {when}."
            yield from judge("cap_to_premium", share(cap, premium), cover.place(life, older, "cap"), fault)


def _by_age(cover: _Cover) -> Iterator[InputWarning]:
    before, after = (cover.coverage.terms("member", older) for older in (False, True))
    younger, older = cover.ages(False), cover.ages(True)
    if cover.kind != "medical_cost" or _is_level(before) or not len(younger):
        return
    claims = cover.claims(before, younger)
    if len(younger) > 1 and claims.all() and not np.ptp(claims, axis=1).any():
        fault = f"They are ${mean_of_known(claims):,.0f} at every age before {cover.medicare_age}."
        yield NOT_BY_AGE.at("", cover.place("member", False, "claims", "age_factors"), fault)
    if len(older) and getattr(cover.scope.group, "never_medicare", 0) != 1:
        then = mean_of_known(cover.claims(after, older[:1]))
        fault = f"Claims at {cover.medicare_age} are ${then:,.0f}, or {{}} of those a year younger."
        place = cover.place("member", True, "claims", "age_factors")
        yield from judge("claims_at_medicare", share(then, mean_of_known(claims[:, -1])), place, fault)


def _trends(cover: _Cover) -> Iterator[InputWarning]:
    year = calendar_year(cover.plan.valuation_date)
    for life, older, terms in cover.coverage.every_terms():
        trends = {key: getattr(terms, key) for key in ("trend", "premium_trend", "cap_trend")}
        trends |= {
            f"further_claims.{name}.trend": part.trend for name, part in (terms.further_claims or {}).items()
        }
        for key, trend in trends.items():
            if trend is None or (key == "premium_trend" and trend is terms.trend):
                continue
            first, *path = key.split(".")
            place = ".".join([cover.place(life, older, first), *path])
            past, *coming, last = cover.at(trend, np.array([-50.0, *range(10), 100]), 0.0)[0]
            found = [
                *_with_its_slip("ultimate_trend", last, place, "In the long run it is {} a year."),
                *judge(
                    "coming_trend",
                    float(np.median(coming)),
                    place,
                    "In most of the next ten years it is {} or more.",
                ),
            ]
            fault = "Its first rate, {}, holds for every earlier year, back to each member's entry."
            cure = "Put a row with an ordinary rate above it, for the year before."
            yield from found or judge("first_trend", past, place, fault, cure=cure)
            if isinstance(trend, RateTable) and trend.axes and trend.first[0] > year:
                fault = f"{trend.source} starts in {trend.first[0]}, and the first year valued is {year}."
                cure = "Add the earlier years. If each row is the increase into its year, give shift = -1."
                yield TREND.at("", place, fault, cure)


def review_health_results(valuation: Valuation) -> Iterator[InputWarning]:
    """Access alone costs next to nothing, or less, so there is no lower bound."""
    stretch = rise(max(USUAL_RETURN - valuation.plan.economy.investment_return, 0.0), COST_DURATION)
    for name, totals in valuation.by_tier.items():
        fault = "Its benefits are worth {} a member."
        each = share(totals["pvfb"], totals["members"])
        yield from judge("health_value_per_member", each, f"tiers.{name}", fault, stretch)
    actives, totals = members(valuation, "active"), valuation.totals
    if actives >= FEWEST and totals["payroll"] > TOKEN_PAY * actives:
        fault = "The normal cost is {} of pay."
        yield from judge("health_normal_cost_rate", totals["normal_cost_rate"], "tiers", fault, stretch)
