"""Who comes to have cover: actives at each exit, and members out of service by their census records."""

from dataclasses import dataclass, replace

from valuation.model.formulas import facts
from valuation.model.formulas.facts import AGE, record
from valuation.model.formulas.nodes import (
    ONE,
    ZERO,
    Node,
    any_of,
    floor,
    greatest,
    has_value,
    if_blank,
    node,
    when,
)
from valuation.model.health.costs import life_covered
from valuation.model.health.coverage import Coverage, Life
from valuation.model.health.group import HealthGroup
from valuation.model.health.tier import HealthTier
from valuation.model.members.census import PENSIONERS
from valuation.model.provisions.benefit import FOR_LIFE, Annuity, Benefit, Payment, Role, taken_by
from valuation.model.provisions.disability import DisabilityTerms
from valuation.model.provisions.eligibility import meets
from valuation.model.provisions.in_service import Leaving
from valuation.model.provisions.out_of_service import ROLES, further_in_census, scope_of_record
from valuation.model.provisions.scope import Scope

_WHILE_BOTH_LIVE = {"member_only": 0.0}
_AFTER_THE_MEMBER = {"both": 0.0, "member_only": 0.0, "spouse_only": 1.0}


def spouse_is_known(status: str) -> Node:
    """One who has yet to choose has an assumed spouse, whatever the census says."""
    if status not in PENSIONERS:
        return ZERO
    return has_value(record("beneficiary_birth_date")) & if_blank(record("beneficiary_sex") >= 0, 0)


@dataclass(frozen=True, eq=False)
class Covered:
    """One coverage, for one member's household."""

    scope: Scope
    key: str
    coverage: Coverage

    @property
    def group(self) -> HealthGroup:
        assert isinstance(self.scope.group, HealthGroup)
        return self.scope.group

    @property
    def elected(self) -> Node:
        return self.scope.read(self.coverage.election)

    @property
    def disabled_start(self) -> Node | None:
        return greatest(AGE, self.coverage.disabled_from_age) if self.coverage.disabled_from_age else None

    def payment(self, role: Role, start_age: Node | None = None, years_gone: Node = ZERO) -> Payment:
        """1 a year, less those who have let it lapse."""
        years = (
            FOR_LIFE if self.coverage.years is None else self.scope.whole(self.coverage.years) - years_gone
        )
        annuity = Annuity(role, years=years, own_rate=0 - self.scope.read(self.group.lapse))
        return Payment(annuity, start_age, waits_as=role)

    def life(self, life: Life, payment: Payment) -> list[Benefit]:
        if life != "member" and not self.coverage.has_spouses:
            return []
        never_medicare = self.scope.read(self.group.never_medicare)
        return life_covered(self.scope, self.key, self.coverage, life, payment, never_medicare)

    def spouse(self, payment: Payment) -> list[Benefit]:
        coverage = self.coverage
        if not coverage.spouse_continues:
            return self.life("spouse", payment.on(**_WHILE_BOTH_LIVE))
        if coverage.survivor is None and not (coverage.medicare and coverage.medicare.survivor):
            return self.life("spouse", payment.on(**_WHILE_BOTH_LIVE, spouse_only=1.0))
        widowed = self.life("survivor", payment.on(**_AFTER_THE_MEMBER))
        return self.life("spouse", payment.on(**_WHILE_BOTH_LIVE)) + widowed

    def to_come(self, payment: Payment, participation: Node) -> list[Benefit]:
        """For one who has yet to choose."""
        spouse = taken_by(self.scope.read(self.group.spouse_coverage), self.spouse(payment))
        return taken_by(participation & participation * self.elected, self.life("member", payment) + spouse)

    def participation(self, key: str = "participation") -> Node:
        return self.scope.read(getattr(self.group, key), self.scope.read(self.group.participation))

    def deferred(self, recorded_start: Node | None = None) -> list[Benefit]:
        scope, terms = self.scope, self.coverage.deferred
        if terms is None:
            return []
        usual = scope("unreduced_age")
        start = scope.whole(terms.start_age, if_blank(recorded_start, usual) if recorded_start else usual)
        payment = replace(self.payment("retiree", greatest(start, AGE)), waits_as="employee")
        cover = self.to_come(payment, self.participation("deferred_participation"))
        return taken_by(meets(scope, terms.eligibility), cover)

    def in_census(self, column: str, assumed: Node) -> Node:
        """The share of a record that has it. `assumed` stands in where the census names no coverage at all."""

        def names(key: str, within: str = column) -> Node:
            return node("names", value=(within, key))

        follows = any_of(map(names, self.coverage.goes_with))
        share = when(names("", "coverage") | names("", "spouse_coverage"), follows, assumed)
        return names(self.key) | (share & share * self.elected)


class LeavingWithCover(Leaving):
    """The exits are a pension plan's, and so are a tier's further benefits."""

    tier: HealthTier

    @property
    def _coverages(self) -> list[Covered]:
        return [Covered(self.scope, key, each) for key, each in self.tier.coverage.items()]

    def _at_once(self, role: Role, participation: str, start_age: Node | None = None) -> list[Benefit]:
        return [
            benefit
            for each in self._coverages
            for benefit in taken_by(
                meets(
                    self.scope,
                    (role == "disabled" and each.coverage.disabled_eligibility) or each.coverage.eligibility,
                ),
                each.to_come(
                    each.payment(role, each.disabled_start if role == "disabled" else start_age),
                    each.participation(participation),
                ),
            )
        ]

    def _retirement(self, withdrawal: list[Benefit], through_drop: bool = False) -> list[Benefit]:
        drop = self.tier.drop if through_drop else None
        cover = self._at_once(
            "retiree", "participation", AGE + self.scope.whole(drop.years) if drop else None
        )
        return self._with_further(cover, "retirement", Payment(Annuity()))

    def _withdrawal(self) -> list[Benefit]:
        cover = [benefit for each in self._coverages for benefit in each.deferred()]
        return self._with_further(cover, "withdrawal", Payment())

    def _disabled(self, terms: DisabilityTerms) -> list[Benefit]:
        return self._at_once("disabled", "disabled_participation")

    def _on_death(self, cause: str, married: bool) -> list[Benefit]:
        benefits = []
        for each in self._coverages:
            if each.coverage.death_in_service is not None:
                payment = each.payment("survivor").on(**_AFTER_THE_MEMBER, member_is_dead=True)
                share = each.participation() * self.scope.read(each.group.spouse_coverage) * each.elected
                eligible = meets(self.scope, each.coverage.death_in_service)
                benefits += taken_by(eligible & share, each.life("survivor", payment))
        return benefits


def cover_out_of_service(scope: Scope, tier: HealthTier, status: str) -> list[Benefit]:
    if status == "refund_due":
        return []
    as_recorded = scope_of_record(scope, tier, status)
    payment = Payment(Annuity(ROLES[status]), as_recorded.start_age if status == "deferred" else None)
    further = further_in_census(as_recorded, tier, payment, spouse_is_known(status))
    scope = scope.meaning(earned=ONE)
    if status in PENSIONERS:
        scope = scope.meaning(exit_date=if_blank(record("retirement_date"), facts.VALUATION_DATE))
    if status == "drop":
        # A pension census seldom has their service, which the rules of eligibility need.
        service = if_blank(facts.SERVICE_TODAY, facts.VALUATION_DATE - record("hire_date"))
        scope = replace(scope, whole_years=floor(service))
    coverages = [Covered(scope, key, each) for key, each in tier.coverage.items()]
    return [benefit for each in coverages for benefit in _of_record(each, status)] + further


def _of_record(covered: Covered, status: str) -> list[Benefit]:
    scope, group = covered.scope, covered.group
    if status == "deferred":
        return covered.deferred(floor(record("start_age")))
    if status == "drop":
        payment = covered.payment("retiree", AGE + facts.DROP_YEARS_LEFT)
        cover = covered.to_come(payment, covered.participation())
        return taken_by(meets(scope, covered.coverage.eligibility), cover)
    payment = covered.payment(ROLES[status], years_gone=facts.YEARS_RETIRED)
    assumed = scope.read(group.retirees_covered)
    own = covered.life("survivor" if status == "survivor" else "member", payment)
    benefits = taken_by(covered.in_census("coverage", assumed), own)
    if status != "survivor":
        share = covered.in_census("spouse_coverage", assumed * scope.read(group.spouses_covered))
        benefits += taken_by(share, covered.spouse(payment))
    return benefits
