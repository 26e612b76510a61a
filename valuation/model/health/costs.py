"""A life's cover as benefits: 1 a year, scaled by the cost at the life's own age in each calendar year.

A year's cost is the claims less what the retiree pays. The employer's part of the premium is the explicit subsidy,
and the claims above the premium are the implicit one.
"""

from dataclasses import dataclass, replace

from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.facts import AGE, TIME
from valuation.model.formulas.formula import Tabled
from valuation.model.formulas.nodes import ONE, ZERO, Node, node, when
from valuation.model.health.coverage import Coverage, Life, Stage, Terms
from valuation.model.provisions.benefit import Benefit, Cover, Kind, Payment, taken_by
from valuation.model.provisions.scope import Scope
from valuation.model.words import clauses, name


@dataclass(frozen=True)
class Trending:
    """How the stated costs are read: as of so many `years_ago`, and with a `shift` in every year's trend."""

    years_ago: int = 0
    shift: float = 0.0

    def index(self, scope: Scope, trend: Tabled | None, shifts: bool = True) -> Node:
        """What 1 in the coming year becomes. Fixed dollars stay fixed, whatever the shift."""
        if trend is None or (isinstance(trend, RateTable) and not trend.values.any()):
            return ONE
        rate = scope("of_payee", trend)
        moved = node("trended", TIME, 0, value=rate + self.shift * shifts)
        return moved * node("trended", 0, -self.years_ago, value=rate) if self.years_ago else moved


def life_covered(
    scope: Scope, key: str, coverage: Coverage, life: Life, payment: Payment, never_medicare: Node
) -> list[Benefit]:
    """`payment` is 1 a year for as long as this life is covered."""
    benefits = []
    for stage in coverage.stages:
        share = {None: ONE, True: 1 - never_medicare, False: never_medicare}[stage.on_medicare]
        cover = Cover(key, life != "member", coverage.on_medicare(stage))
        terms = coverage.terms(life, bool(stage.on_medicare))
        where = {None: "", True: "on Medicare", False: "without Medicare"}[stage.on_medicare]
        for part in _Year(scope, coverage, terms, stage, payment).parts():
            called = clauses(f"{name(key)}: {life}", where, part.name)
            benefits += taken_by(share, [replace(part, name=called, cover=cover)])
    return benefits


@dataclass(frozen=True, eq=False)
class _Year:
    scope: Scope
    coverage: Coverage
    terms: Terms
    stage: Stage
    payment: Payment

    def parts(self) -> list[Benefit]:
        scope, terms, trending = self.scope, self.terms, self.scope("trending")
        index, growth = trending.index(scope, terms.trend), trending.index(scope, terms.cap_trend, False)
        claims = scope("of_payee", terms.claims) * index
        if terms.age_factors is not None:
            claims = claims * scope("of_payee", terms.age_factors)
        for part in (terms.further_claims or {}).values():
            claims = claims + scope("of_payee", part.claims) * trending.index(scope, part.trend)
        insured = scope("of_payee", self.coverage.face_amount) * index
        explicit, implicit = Kind.EXPLICIT_SUBSIDY, Kind.IMPLICIT_SUBSIDY
        parts = self._paying(explicit, "stipend", growth, scope.read(terms.stipend))
        if terms.premium is None:
            parts += self._paying(explicit, "claims", claims)
            return parts + self._paying(explicit, "face amount", insured, at_death=True)

        premium = scope("of_payee", terms.premium) * trending.index(scope, terms.premium_trend)
        subsidy, cap = 1 - scope.read(terms.retiree_share), scope.read(terms.cap)
        limits = [] if terms.cap is None else [(cap, growth)]
        parts += self._paying(explicit, "explicit subsidy", premium, subsidy, limits)
        parts += self._paying(implicit, "face amount", insured, at_death=True)
        if self.coverage.declined_at_a_loss and insured is ZERO:
            # The plan gains on the premium no more than it pays toward it.
            gain = self._paying(
                implicit, "implicit subsidy", premium - claims, ONE, [(subsidy, premium), *limits]
            )
            return parts + [replace(each, amount=0 - each.amount) for each in gain]
        return parts + self._paying(implicit, "implicit subsidy", claims - premium)

    def _paying(
        self,
        kind: Kind,
        called: str,
        scale: Node,
        share: Node = ONE,
        limits: list[tuple[Node, Node]] | None = None,
        at_death: bool = False,
    ) -> list[Benefit]:
        """Each year, `share` × `scale`, and no more than any limit × its own scale."""
        if scale is ZERO:
            return []
        terms: dict[str, object] = {"scale": self._within_stage(scale, kind), "at_death": at_death}
        for field, (limit, by_year) in zip(("limit", "second_limit"), limits or (), strict=False):
            terms[field] = when(share, limit / share, 0)
            terms[f"{field}_scale"] = self._within_stage(by_year, kind)
        return taken_by(share, [Benefit(kind, called, self.scope("earned"), self.payment.on(**terms))])

    def _within_stage(self, scale: Node, kind: Kind) -> Node:
        within = when((self.stage.from_age <= AGE) & (self.stage.to_age > AGE), scale, 0)
        # The two subsidies never share a scale, so that their payments can be told apart.
        return node("settled", within) if kind == Kind.IMPLICIT_SUBSIDY else within
