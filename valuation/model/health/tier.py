"""A tier of a retiree health plan: when members may retire, and the coverages that they then have."""

from typing import Annotated, Self

from pydantic import Field, PrivateAttr, model_validator

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Stated, formula_or
from valuation.model.formulas.vocabulary import Use
from valuation.model.health.costs import Trending
from valuation.model.health.coverage import Coverage
from valuation.model.health.words import coverage_words
from valuation.model.problems import Problems, suggest
from valuation.model.provisions.eligibility import in_words
from valuation.model.provisions.retirement import EarlyRetirement
from valuation.model.provisions.scope import Meanings
from valuation.model.provisions.tier import Tier
from valuation.model.section import Count, Years
from valuation.model.words import clauses, name, sentences

OF_A_HEALTH_PLAN = {
    "": (
        *("extends", "includes", "excludes", "normal_retirement", "early_retirement", "disability", "drop"),
        *("vesting_years", "coverage", "benefits", "final_average_years", "pay_cap", "pay_cap_growth"),
        "member_contribution",
    ),
    "early_retirement": ("eligibility",),
    "disability": ("service", "eligibility", "duty"),
    "duty": ("service", "eligibility"),
}
"""The keys of a tier, and of its tables, that mean something without a pension."""


class EarlyCover(EarlyRetirement):
    """One way to retire early."""

    reduction_per_year: float = 0.0


class HealthTier(Tier):
    """Who may retire, and with what cover."""

    final_average_years: Annotated[Count, Field(ge=1, le=50)] = 1
    vesting_years: Annotated[Stated, formula_or(Years, Use.RULE, 0, 120)] = 0.0
    early_retirement: EarlyCover | list[EarlyCover] | None = None  # type: ignore[assignment]
    coverage: dict[str, Coverage] = {}
    """Each benefit, by name. A member's benefits add."""

    _trending: Trending = PrivateAttr(default=Trending())

    @property
    def meanings(self) -> Meanings:
        return {**super().meanings, "trending": lambda _: self._trending}

    @property
    def trending(self) -> Trending:
        return self._trending

    def years_on(self, years: int) -> Self:
        now = self._trending
        return super().years_on(years).trended(Trending(now.years_ago + years, now.shift))

    def trended(self, trending: Trending) -> Self:
        copy = self.model_copy()
        copy._trending = trending
        return copy

    def words(self) -> dict[str, str]:
        disability = self.disability
        causes = [("", disability), ("in the line of duty, ", disability.duty)] if disability else []
        entries = {
            "Who belongs": self.membership_words(),
            "Normal retirement": sentences(in_words(self.normal_retirement)),
            "Early retirement": sentences(*(in_words(way.eligibility) for way in self.early_retirements)),
            "Deferred retirement option (DROP)": self.drop
            and f"Cover starts when a member leaves it, after {phrases.years(self.drop.years)}.",
            "Disability": sentences(
                *(
                    clauses(
                        f"{cause}cover starts at once",
                        terms.service and f"with {phrases.years(terms.service)} of service",
                        terms.eligibility and in_words(terms.eligibility),
                    )
                    for cause, terms in causes
                    if terms
                )
            )
            or "A disabled member has cover only if able to retire.",
            "Member contributions": self.member_contribution and self.contribution_words(),
            **{f"Coverage: {name(key)}": coverage_words(each) for key, each in self.coverage.items()},
            **{f"Further benefit: {name(key)}": benefit.words() for key, benefit in self.benefits.items()},
            "Coverage": not (self.coverage or self.benefits) and "None.",
        }
        return {label: words for label, words in entries.items() if isinstance(words, str) and words}

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        problems = Problems()
        for key, coverage in self.coverage.items():
            if "+" in key:
                problems.add("", f"coverage.{key}", "The census joins coverages with +.", "Rename it.")
            for other in coverage.goes_with:
                if other not in self.coverage or other == key:
                    fault = f'The tier has no other coverage "{other}".'
                    problems.add("", f"coverage.{key}.goes_with", fault, suggest(other, self.coverage))
        if self.excludes and not self.includes:
            problems.add("", "excludes", "Nobody is included.", "Add includes.")
        problems.refuse_if_any()
        return self
