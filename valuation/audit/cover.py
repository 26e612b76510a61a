"""Retiree health: who has cover after each exit or by the census, and what it is worth today."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from valuation.audit.accruals import Accruals
from valuation.audit.amounts import OnRecord
from valuation.audit.annuities import AT_START, Prices
from valuation.audit.bases import Basis
from valuation.audit.costs import Costs, Levels, for_life, group_of, medicare_shares, terms_for
from valuation.audit.exits import Exit
from valuation.audit.further import is_for_spouse_at_death
from valuation.audit.lives import LONGEST, Life
from valuation.audit.members import Member, members_of
from valuation.audit.out_of_service import ROLES, further_in_census
from valuation.audit.paid import Paid
from valuation.audit.rounding import age_nearest, completed
from valuation.audit.rules import Key, Moment
from valuation.model.formulas.formula import Stated
from valuation.model.health.coverage import Coverage
from valuation.model.health.plan import HealthPlan
from valuation.model.health.tier import HealthTier

IN_PAYMENT = ("retired", "disabled", "survivor")


def coverages_of(now: Moment) -> dict[str, Coverage]:
    assert isinstance(now.tier, HealthTier)
    return now.tier.coverage


def _has_spouses(coverage: Coverage) -> bool:
    return coverage.covers_spouses and coverage.face_amount is None


@dataclass(frozen=True)
class Household:
    """A member and a spouse, both alive at the time `start`, unless the member's `role` is None."""

    costs: Costs
    basis: Basis
    role: str | None
    start: int
    spouse: Life
    years_gone: float = 0

    def value(self, own: float, spouses: float, whose: str = "member") -> float:
        """For these shares of the member and of the spouse."""
        now, coverage, discount = self.costs.now, self.costs.coverage, self.basis.discount
        life, at_start = now.member.life, AT_START[now.member.plan.method.payments]
        alive = life.survival(self.role, self.start) if self.role else [0.0] * (2 * LONGEST)
        married = self.spouse.survival("survivor", self.start)
        spouses *= _has_spouses(coverage)
        years = LONGEST if coverage.years is None else int(now.whole(coverage.years) - self.years_gone)
        lives = [(whose, life, [own * each for each in alive])]
        lives += [("spouse", self.spouse, [spouses * a * b for a, b in zip(alive, married, strict=True)])]
        if coverage.spouse_continues or self.role is None:
            lives += [
                (
                    "survivor",
                    self.spouse,
                    [spouses * (1 - a) * b for a, b in zip(alive, married, strict=True)],
                )
            ]

        value, staying = 0.0, 1 - now.rate(group_of(now).lapse)
        for kind, person, covered in lives:
            for k in range(years):
                if covered[k] or covered[k + 1]:
                    t = self.start + k
                    cost, insured = self.costs.in_year(kind, person, t)
                    paid = (
                        at_start * covered[k] * discount[t]
                        + (1 - at_start) * covered[k + 1] * discount[t + 1]
                    )
                    value += staying**k * (
                        cost * paid + insured * (covered[k] - covered[k + 1]) * discount[t + 1]
                    )
        return value


class ToCome:
    """The cover of one who leaves at the moment `now`, and has yet to choose."""

    def __init__(self, now: Moment, basis: Basis, levels: Levels) -> None:
        self.now, self.basis, self.levels, self.group = now, basis, levels, group_of(now)

    def at_once(self, role: str, wait: int = 0) -> Paid:
        paid, is_disabled = Paid(), role == "disabled"
        for name, coverage in coverages_of(self.now).items():
            if self.now.meets((is_disabled and coverage.disabled_eligibility) or coverage.eligibility):
                years = max(0, (coverage.disabled_from_age or 0) - self.now.age) if is_disabled else wait
                taking = self.group.disabled_participation if is_disabled else None
                paid += self._from(name, role, role, years, taking)
        return paid

    def deferred(self, recorded_start: float | None = None) -> Paid:
        paid, now = Paid(), self.now
        for name, coverage in coverages_of(now).items():
            if (terms := coverage.deferred) and now.meets(terms.eligibility):
                if terms.start_age is not None:
                    age = now.whole(terms.start_age)
                else:
                    age = now.unreduced_age if recorded_start is None else completed(recorded_start)
                wait = max(0, age - now.age)
                paid += self._from(name, "retiree", "employee", wait, self.group.deferred_participation)
        return paid

    def after_death(self) -> Paid:
        paid = Paid()
        for name, coverage in coverages_of(self.now).items():
            if coverage.death_in_service is not None and self.now.meets(coverage.death_in_service):
                paid += self._from(name, None, "employee", 0, None)
        return paid

    def _from(self, name: str, role: str | None, waits_as: str, wait: int, participation: Key) -> Paid:
        now, coverage = self.now, coverages_of(self.now)[name]
        taking = now.rate(self.group.participation if participation is None else participation)
        if not (taking := taking and taking * now.rate(coverage.election)):
            return Paid()
        costs = Costs(now, name, coverage, self.levels)
        household = Household(costs, self.basis, role, now.t + wait, now.member.spouse)
        reaching = now.member.life.survival(waits_as, now.t)[wait]
        return Paid(
            {f"coverage.{name}": taking * reaching * household.value(1, now.rate(self.group.spouse_coverage))}
        )


class ExitWithCover(Exit):
    """The same exits, and the same further benefits. Cover is earned evenly over the career."""

    def __init__(self, accruals: Accruals, prices: Prices, cover: "KnownCover") -> None:
        super().__init__(accruals, prices)
        self.cover = cover

    def _earned(self, how: str, *terms: object) -> Paid:
        key = (self.pensions.prices.basis, self.now.t, how, terms)
        if key not in self.cover.values:
            to_come = ToCome(self.now, self.pensions.prices.basis, self.cover.levels)
            self.cover.values[key] = getattr(to_come, how)(*terms)
        return self.accruals.earned * self.cover.values[key]

    def _retiring(self, through_drop: bool = False, without: tuple[str, ...] = ()) -> Paid:
        wait = self.now.whole(self.tier.drop.years) if through_drop and self.tier.drop else 0
        paid = self._earned("at_once", "retiree", wait)
        return self._joined(paid, self._further("retirement", without), "retirement", self.pensions)

    def _withdrawing(self, without: tuple[str, ...] = ()) -> Paid:
        return self._joined(
            self._earned("deferred"), self._further("withdrawal", without), "withdrawal", self.pensions
        )

    def _disability(self, kind: str) -> Paid:
        now, stated, further = self.now, self.tier.disability, self._further("disability", kind=kind)
        terms = (stated.duty if stated and kind == "duty" else None) or stated
        if terms and now.has_service(terms.service) and now.meets(terms.eligibility):
            paid = self._earned("at_once", "disabled")
        else:
            paid = (self._retiring if now.may_retire else self._withdrawing)(without=tuple(further))
        return self._joined(paid, further, "disability", self.pensions)

    def _death(self, kind: str) -> Paid:
        further, paid = self._further("death", kind=kind), self._earned("after_death")
        single = {key: each for key, each in further.items() if not is_for_spouse_at_death(each)}
        married = self.now.rate(self.group.married_share) if further != single else 0.0
        return married * self._joined(paid, further, "death", self.pensions) + (1 - married) * self._joined(
            paid, single, "death", self.pensions
        )


class KnownCover:
    """One member's cover at each exit, which is the same whatever has accrued."""

    def __init__(self, levels: Levels) -> None:
        self.levels, self.values = levels, dict[tuple, Paid]()


class _Retired(Moment):
    """A pensioner, whose exit is past."""

    def _name(self, word: str) -> float:
        if word == "exit_date" and "retirement_date" in self.member.record:
            return self.member.column("retirement_date")
        return super()._name(word)


def _years_since(member: Member, column: str) -> int:
    return age_nearest(member.record[column], member.plan.valuation_date)


def _spouse_in_census(member: Member) -> Life | None:
    if (
        member.record["status"] not in IN_PAYMENT
        or {"beneficiary_sex", "beneficiary_birth_date"} - member.record.keys()
    ):
        return None
    sex, age = "FM".index(member.record["beneficiary_sex"]), _years_since(member, "beneficiary_birth_date")
    return Life(member.spouse.mortality, sex, age, member.spouse.year)


def _shares_in_census(now: Moment, name: str) -> tuple[float, float]:
    """Of a pensioner, and of the spouse, who have this coverage."""
    group, coverage, record = group_of(now), coverages_of(now)[name], now.member.record
    own, spouses = (
        {each.strip().lower() for each in record.get(column, "").split("+")} - {"", "-", "none", "waived"}
        for column in ("coverage", "spouse_coverage")
    )

    def share(named: set[str], assumed: list[Stated | None]) -> float:
        if name.lower() in named:
            return 1.0
        if own or spouses:
            having = float(any(other.lower() in named for other in coverage.goes_with))
        else:
            having = 1.0
            for key in assumed:
                having *= OnRecord(now, now.age).read(key)
        return having and having * now.rate(coverage.election)

    of_spouse = record["status"] != "survivor" and share(
        spouses, [group.retirees_covered, group.spouses_covered]
    )
    return share(own, [group.retirees_covered]), float(of_spouse)


def cover_out_of_service(member: Member, basis: Basis, levels: Levels) -> Paid:
    status, spouse = member.record["status"], _spouse_in_census(member)
    if status == "refund_due":
        return Paid()
    paid = further_in_census(member, basis, spouse)
    if status == "deferred":
        return paid + ToCome(Moment(member), basis, levels).deferred(member.record.get("start_age"))
    if status == "drop":
        if "service" not in member.record and "hire_date" in member.record:
            member = replace(
                member, record=member.record | {"service": completed(member.today - member.hire_date)}
            )
        wait = max(0, -_years_since(member, "drop_end_date"))
        return paid + ToCome(Moment(member), basis, levels).at_once("retiree", wait)
    now = _Retired(member)
    for name, coverage in coverages_of(now).items():
        if any(shares := _shares_in_census(now, name)) and (status != "survivor" or _has_spouses(coverage)):
            costs = Costs(now, name, coverage, levels)
            household = Household(costs, basis, ROLES.get(status, "retiree"), 0, spouse or member.spouse)
            if coverage.years is not None:
                member.column("retirement_date")
                household = replace(household, years_gone=max(0, _years_since(member, "retirement_date")))
            paid[f"coverage.{name}"] = household.value(
                *shares, "survivor" if status == "survivor" else "member"
            )
    return paid


def pooled_levels(plan: HealthPlan) -> Levels:
    """Each pool's premiums ÷ its age factors, over the whole census."""
    sums: dict[tuple[str, bool], list[float]] = {}
    has_pools = any(each.pooled for tier in plan.tiers.values() for each in tier.coverage.values())
    for member in members_of(plan, range(len(plan.census) * has_pools)):
        now = _Retired(member)
        for name, coverage in coverages_of(now).items():
            for whose, life, on_medicare, count in _in_pool(now, name, coverage) if coverage.pooled else ():
                terms = terms_for(coverage, whose, on_medicare)
                if count and terms["age_factors"] is not None and terms["claims"] is None:
                    pool, count = (
                        sums.setdefault((name, on_medicare), [0.0, 0.0]),
                        count * member.record["weight"],
                    )
                    pool[0] += count * for_life(terms["premium"], life, 0) * coverage.pool.claims_share
                    pool[1] += count * for_life(terms["age_factors"], life, 0)
    return {key: premiums / factors for key, (premiums, factors) in sums.items()}


def _in_pool(now: Moment, name: str, coverage: Coverage) -> Iterator[tuple[str, Life, bool, float]]:
    member, status = now.member, now.member.record["status"]
    if status in ("active", "drop"):
        enrolled = coverage.pool.actives * now.rate(coverage.election)
        yield "member", member.life, False, enrolled
        yield "spouse", member.spouse, False, enrolled * coverage.pool.spouses * _has_spouses(coverage)
    elif status in IN_PAYMENT:
        own, spouses = _shares_in_census(now, name)
        lives = [("survivor" if status == "survivor" else "member", member.life, own)]
        lives += [("spouse", _spouse_in_census(member) or member.spouse, spouses)]
        for whose, life, count in lives:
            if count and (whose == "member" or _has_spouses(coverage)):
                for on_medicare, share in medicare_shares(
                    coverage, life.age, now.rate(group_of(now).never_medicare)
                ):
                    yield whose, life, on_medicare, count * share
