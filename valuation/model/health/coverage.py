"""A coverage's keys: who has it, and what a year of it costs for each kind of life."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from valuation.model.assumptions import rates
from valuation.model.assumptions.rates import RateTable, only_by_sex_and_age
from valuation.model.assumptions.table_forms import TablePlace
from valuation.model.formulas.formula import (
    Formula,
    Portion,
    Stated,
    Tabled,
    WholeAge,
    WholeYears,
    formula_or,
)
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import ASSUMPTION, DATA
from valuation.model.problems import Problems
from valuation.model.provisions.benefit import FOR_LIFE
from valuation.model.provisions.eligibility import ExitRules
from valuation.model.section import MOST_MONEY, Age, Flag, Loaded, Money, Number, Section, Share, refuse

Life = Literal["member", "spouse", "survivor"]
MEDICARE_AGE = 65
LOWEST_TREND, HIGHEST_TREND = -0.95, 0.95


class TrendFile(TablePlace):
    """A table by calendar year, with how to read it."""

    file: str
    column: rates.Label | Annotated[list[rates.Label], Field(min_length=1)] | None = None
    """The header over the rates, if the table has several sets."""
    unused: list[str] = Field(default_factory=list)
    """Headers to pass over."""
    unit: Literal["fraction", "percent", "basis_points"] | None = None
    """The unit of the figures, in place of any that the table states."""
    empty: Number | None = None
    """The rate for which an empty cell or a dash stands."""
    between: rates.Between | None = None
    """How to fill the years between those listed."""
    shift: Annotated[int, Field(strict=True, ge=-5, le=5)] = 0
    """Years added to the labels: -1, where a row is the increase into its year."""


def _by_service(table: RateTable) -> RateTable:
    if set(table.axes) - {"sex", "service"}:
        fault = f"{table.source} varies by more than sex and service, and a share is fixed at the exit."
        raise refuse(fault, "Give other terms from Medicare's age under `medicare`.")
    return table


_OF_AGE = ("age", "year", "may_retire_unreduced", "years_early")
_ByLife = AfterValidator(only_by_sex_and_age)
Cost = Annotated[
    Tabled,
    formula_or(Annotated[RateTable, Loaded("costs", rates.Written), _ByLife], Use.PAYEE, 0, MOST_MONEY),
]
AgeFactors = Annotated[
    Tabled, formula_or(Annotated[RateTable, Loaded("factors", rates.Written), _ByLife], Use.PAYEE, 0, 100)
]
Trend = Annotated[
    Tabled,
    formula_or(
        Annotated[RateTable, Loaded("trend", Number | str | TrendFile)],
        Use.YEARLY,
        LOWEST_TREND,
        HIGHEST_TREND,
    ),
]
PremiumShare = Annotated[
    Tabled,
    formula_or(
        Annotated[RateTable, Loaded("probabilities", rates.Written), AfterValidator(_by_service)],
        Use.RATE,
        0,
        1,
        _OF_AGE,
    ),
]
Dollars = Annotated[Stated, formula_or(Money, Use.RATE, 0, MOST_MONEY, _OF_AGE)]


class FurtherClaims(Section):
    """A part of the claims that has a trend of its own, such as drugs under one premium with medical care."""

    claims: Cost
    trend: Trend


class Terms(Section):
    """A year of cover for one life."""

    claims: Annotated[Cost | None, ASSUMPTION] = None
    """The coming year's cost, by the life's own age and sex. With `age_factors`, that of a factor of 1."""
    age_factors: Annotated[AgeFactors | None, ASSUMPTION] = None
    """Claims go in proportion to these. Without `claims`, their level is worked out from the blended premium."""
    further_claims: Annotated[dict[str, FurtherClaims] | None, ASSUMPTION] = None
    """Added to `claims`, each part by name."""
    premium: Annotated[Cost | None, ASSUMPTION] = None
    """The coming year's premium."""
    trend: Annotated[Trend | None, ASSUMPTION] = None
    """The yearly increase in claims: a number, or a table by calendar year."""
    premium_trend: Annotated[Trend | None, ASSUMPTION] = None
    """Left out, `trend`."""
    retiree_share: PremiumShare | None = None
    """The part of the premium that the retiree pays. `service` in a formula is that at the exit."""
    spouse_share: PremiumShare | None = None
    """Likewise for a spouse or a survivor. Left out, `retiree_share`."""
    cap: Dollars | None = None
    """The most of the coming year's premium that the employer pays. The retiree pays the rest."""
    cap_trend: Trend | None = None
    """The yearly increase in `cap` and `stipend`. Left out, they stay level."""
    stipend: Dollars | None = None
    """Dollars paid in the coming year, whatever the premium."""

    @property
    def stated(self) -> dict[str, Any]:
        return {key: value for key in Terms.model_fields if (value := getattr(self, key)) is not None}


class TermsByLife(Terms):
    spouse: Terms | None = None
    """The terms that differ for a spouse or a survivor."""
    survivor: Terms | None = None
    """The terms that differ again once the member has died."""

    def layers(self, life: Life) -> list[Terms]:
        others = {"member": [], "spouse": [self.spouse], "survivor": [self.spouse, self.survivor]}[life]
        return [self, *filter(None, others)]


class Medicare(TermsByLife):
    """The terms that differ for a life on Medicare."""

    age: Age = MEDICARE_AGE


class DeferredCover(Section):
    """Cover for a member who leaves before being able to retire."""

    eligibility: ExitRules | None = None
    """Rules to be met on leaving."""
    start_age: Annotated[WholeAge | None, ASSUMPTION] = None
    """Left out, the first age at which the member's service meets a normal rule."""


class Pool(Section):
    """The lives that a blended premium covers, beside the pensioners and their spouses."""

    actives: Share = 1.0
    """The share of active members who are enrolled."""
    spouses: Share = 0.0
    """The share of those who cover a spouse."""
    claims_share: Annotated[Number, Field(gt=0, le=2)] = 1.0
    """The part of the premiums that is for adults' claims: less than 1 if they also pay for children."""


@dataclass(frozen=True)
class Pooled:
    """The sums over a pool's lives, from which its claims are worked out."""

    lives: float
    premiums: float
    factors: float

    @property
    def claims(self) -> float:
        """Of a life whose factor is 1."""
        return self.premiums / self.factors


@dataclass(frozen=True)
class Stage:
    """Some ages of a life, with whether it is on Medicare at them: None if that makes no difference."""

    from_age: int
    to_age: int
    on_medicare: bool | None = None


class Coverage(TermsByLife):
    """One benefit, such as medical or dental cover, a Part B reimbursement or life insurance."""

    extends: Annotated[str | None, DATA] = None
    """Another coverage in the same table, whose keys hold wherever this one is silent."""
    eligibility: ExitRules | None = None
    """Rules to be met at the exit as well as the tier's."""
    disabled_eligibility: ExitRules | None = None
    """In their place, for a disabled member."""
    election: Annotated[Portion, ASSUMPTION] = 1.0
    """Of those who take cover, the share who take this one. A mix of medical plans is a coverage for each."""
    goes_with: Annotated[list[str], DATA] = []
    """A record in the census that has one of these coverages has this one too, at its `election`."""
    start_age: Age = 0
    """A life's cover starts at this age, its own."""
    end_age: Age | None = None
    """A life's cover stops at this age, its own."""
    years: WholeYears | None = None
    """Cover lasts for so many years at most."""
    disabled_from_age: Age | None = None
    """A disabled member's cover, and the spouse's, waits until the member is this age."""
    covers_spouses: Flag = True
    spouse_continues: Flag = False
    """Whether a spouse stays covered after the member's death."""
    medicare: Medicare | None = None
    face_amount: Cost | None = None
    """For life insurance, in place of `claims`: the sum paid when the member dies, by age."""
    deferred: DeferredCover | None = None
    death_in_service: ExitRules | None = None
    """A spouse is covered after the death in service of a member who met these rules."""
    declined_at_a_loss: Annotated[Flag, ASSUMPTION] = False
    """A life goes without cover in any year in which the retiree would pay more than its claims."""
    pool: Annotated[Pool, ASSUMPTION] = Field(default_factory=Pool)

    _pooled: dict[bool, Pooled] = PrivateAttr(default_factory=dict)

    @property
    def pooled(self) -> dict[bool, Pooled]:
        """By whether its lives are on Medicare: each pool whose claims come from a blended premium."""
        return self._pooled

    def with_pooled(self, pooled: dict[bool, Pooled]) -> Self:
        copy = self.model_copy()
        copy._pooled = pooled
        return copy

    @property
    def has_spouses(self) -> bool:
        return self.covers_spouses and self.face_amount is None

    @property
    def stages(self) -> list[Stage]:
        first, last = self.start_age, FOR_LIFE if self.end_age is None else self.end_age
        if self.medicare is None:
            return [Stage(first, last)]
        before, after = min(last, self.medicare.age), max(first, self.medicare.age)
        stages = [Stage(first, before), Stage(after, last, True), Stage(after, last, False)]
        return [each for each in stages if each.from_age < each.to_age]

    def on_medicare(self, stage: Stage) -> bool | None:
        """Whether results count it as cover on Medicare. None if its terms do not say."""
        if self.medicare:
            return bool(stage.on_medicare)
        return None if stage.from_age < MEDICARE_AGE < stage.to_age else stage.from_age >= MEDICARE_AGE

    def terms(self, life: Life, on_medicare: bool) -> Terms:
        """Each later table's keys over the earlier ones', with every default filled in."""
        layers = self.layers(life) + (self.medicare.layers(life) if on_medicare and self.medicare else [])
        keys: dict[str, Any] = {}
        for layer in layers:
            stated = layer.stated
            # Claims and their factors go together, and so do the two trends.
            level = bool(stated.keys() & {"claims", "age_factors"})
            displaced = ["claims", "age_factors", "further_claims"] * level
            if "further_claims" in stated and not level:
                stated["further_claims"] = keys.get("further_claims", {}) | stated["further_claims"]
            displaced += ["premium_trend"] * ("trend" in stated)
            keys = {key: value for key, value in keys.items() if key not in displaced} | stated
        keys.setdefault("premium_trend", keys.get("trend"))
        if life != "member":
            keys["retiree_share"] = keys.get("spouse_share", keys.get("retiree_share"))
        if "age_factors" in keys and "claims" not in keys and on_medicare in self.pooled:
            keys["claims"] = RateTable.flat(self.pooled[on_medicare].claims)
        return Terms.model_construct(**keys)

    def every_terms(self) -> Iterator[tuple[Life, bool, Terms]]:
        lives: list[Life] = ["member", "spouse", "survivor"] if self.has_spouses else ["member"]
        for on_medicare in dict.fromkeys(bool(stage.on_medicare) for stage in self.stages):
            yield from ((life, on_medicare, self.terms(life, on_medicare)) for life in lives)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        problems = Problems()
        if self.end_age is not None and self.end_age <= self.start_age:
            problems.add("", "end_age", "Cover would end before it starts.", "Put start_age first.")
        if not self.has_spouses:
            for key in ("spouse", "survivor", "spouse_continues", "death_in_service"):
                if getattr(self, key):
                    problems.add("", key, "This coverage is the member's alone.", "Remove this key.")
        for _, _, terms in self.every_terms():
            for key, fault, cure in _lacking(terms, insured=self.face_amount is not None):
                problems.add("", key, fault, cure)
        Problems(dict.fromkeys(problems)).refuse_if_any()
        return self


def _lacking(terms: Terms, insured: bool) -> Iterator[tuple[str, str, str]]:
    has_claims, has_premium = (terms.claims or terms.age_factors) is not None, terms.premium is not None
    if insured and has_claims:
        yield "face_amount", "The cost is stated twice: as a face amount and as claims.", "Keep one."
    if not (insured or has_claims or (terms.stipend is not None and not has_premium)):
        cure = (
            "Give claims by age, or age_factors. If the premium is the whole cost, give it as `claims` too."
        )
        yield "claims", "This key is missing.", cure
    if terms.further_claims and terms.claims is None:
        yield (
            "further_claims",
            "These are added to `claims`, and there are none.",
            "Give the first part there.",
        )
    if has_claims and terms.trend is None:
        yield "trend", "This key is missing.", "Give a rate or a table by year, or 0 for fixed dollars."
    if not has_premium:
        if terms.age_factors is not None and terms.claims is None:
            yield (
                "premium",
                "Age factors give no level of claims by themselves.",
                "Add `premium` or `claims`.",
            )
        if terms.cap is not None or _is_some(terms.retiree_share):
            fault = "A retiree's share and a cap are parts of the premium, and there is none."
            yield "premium", fault, "Add it."
    if terms.cap_trend is not None and terms.cap is None and terms.stipend is None:
        yield "cap_trend", "There is no cap or stipend to grow.", "Add one, or remove this key."


def _is_some(share: Tabled | None) -> bool:
    return isinstance(share, Formula) or (share is not None and bool(share.values.any()))
