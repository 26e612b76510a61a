"""Rules and rates: what a member is eligible for at some age and service, and what their formulas' names mean."""

from collections.abc import Callable
from functools import cached_property, partial
from math import ceil

from valuation.audit.annuities import Annuity
from valuation.audit.factors import FOR_LIFE, Factors
from valuation.audit.interpreter import NotValued, NoValue, evaluate, look_up, word_in
from valuation.audit.members import Member
from valuation.audit.rounding import LAST_AGE, TOLERANCE, completed, half_up
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import Node
from valuation.model.provisions.eligibility import Rule
from valuation.model.provisions.retirement import EarlyRetirement

Key = float | RateTable | Formula | None
Test = Callable[["Moment"], bool]


class Moment:
    """A member at time t, with the service of time `served`: a leaver grows older with no more service."""

    def __init__(
        self,
        member: Member,
        t: int = 0,
        served: int = 0,
        known: dict[tuple[int, int], "Moment"] | None = None,
    ) -> None:
        self.member, self.tier, self.t, self.served = member, member.tier, t, served
        self.age, self.year = member.life.age + t, member.life.year + t
        self._known = {} if known is None else known
        self._values: dict[tuple[Node, bool, float | None], float] = {}

    def at(self, t: int, served: int) -> "Moment":
        if (t, served) not in self._known:
            self._known[t, served] = Moment(self.member, t, served, self._known)
        return self._known[t, served]

    def at_age(self, age: int) -> "Moment":
        return self.at(age - self.member.life.age, self.served)

    def working_on(self, years: int) -> "Moment":
        return self.at(self.t + years, self.served + years)

    # Service

    @cached_property
    def _service_today(self) -> float:
        """For a deferred member with no record of service, the least that is vested stands in."""
        record, vesting = self.member.record, self.tier.vesting_years
        if "service" not in record and record["status"] == "deferred" and not isinstance(vesting, Formula):
            return ceil(vesting)
        return self.member.column("service")

    @property
    def service(self) -> float:
        return max(0.0, self._service_today + self.served)

    def whole_service(self, counting: str, today: float | None = None) -> int:
        """The member's, or that of another kind which is `today` on the valuation date."""
        today = self._service_today if today is None else today
        return max(0, (half_up(today) if counting == "nearest" else completed(today)) + self.served)

    @cached_property
    def rate_service(self) -> int:
        return self.whole_service(self.member.plan.method.rate_service)

    @cached_property
    def eligibility_service(self) -> float:
        counting = self.member.plan.method.eligibility_service
        return self.whole_service(counting) if counting == "nearest" else self.service

    def has_service(self, years: float) -> bool:
        return years <= 0 or self.eligibility_service + TOLERANCE >= years

    # Eligibility

    def meets(self, rules: list[Rule] | Formula | None) -> bool:
        if isinstance(rules, Formula):
            return self._passes(rules.tree)
        return rules is None or any(
            self.age + TOLERANCE >= rule.age
            and self.has_service(rule.service)
            and self.has_service(rule.points - self.age)
            for rule in rules
        )

    def _passes(self, rule: Node) -> bool:
        return bool(self._value(rule, is_rule=True))

    @cached_property
    def is_normal(self) -> bool:
        return self.meets(self.tier.normal_retirement)

    @cached_property
    def early_ways(self) -> list[EarlyRetirement]:
        stated = self.tier.early_retirement
        ways = [stated] if isinstance(stated, EarlyRetirement) else stated or []
        return [way for way in ways if self.meets(way.eligibility)]

    @property
    def may_retire(self) -> bool:
        return self.is_normal or bool(self.early_ways)

    def is_before(self, until: str) -> bool:
        """Whether rates that go on until some eligibility still apply."""
        if until == "always":
            return True
        return not {"early_retirement": self.may_retire, "normal_retirement": self.is_normal}[until]

    @cached_property
    def vested(self) -> float:
        vesting = self.tier.vesting_years
        if isinstance(vesting, Formula):
            vesting = self._value(vesting.tree, is_rule=True)
        if self.has_service(vesting):
            return 1.0
        return max(
            (step.share for step in self.tier.graded_vesting if self.has_service(step.service)), default=0.0
        )

    def first_age(self, test: Test) -> int:
        """From now on, with no more service."""
        for age in range(self.age, LAST_AGE + 1):
            if test(self.at_age(age)):
                return age
        raise NoValue("a rule is never met")

    def years_until(self, test: Test) -> int:
        """For one who works on. If never, the years until the end of life."""
        longest = LAST_AGE + 1 - self.age
        return next((years for years in range(longest) if test(self.working_on(years))), longest)

    def years_since(self, test: Test) -> int:
        if not test(self):
            return -1
        most = min(self.whole_service("completed"), self.age)
        return next(years for years in range(most, -1, -1) if test(self.working_on(-years)))

    @cached_property
    def unreduced_age(self) -> int:
        return self.first_age(lambda later: later.is_normal)

    @cached_property
    def years_to_retirement(self) -> int:
        return self.years_until(lambda later: later.is_normal)

    # The reduction for a pension that starts now

    @cached_property
    def early_factor(self) -> float:
        if self.is_normal:
            return 1.0
        if self.early_ways:
            return max(self._kept(way) for way in self.early_ways)
        try:
            full_age = self.unreduced_age
        except NoValue:
            if self.tier.deferral.start_age is None:
                raise
            full_age = max(self.whole(self.tier.deferral.start_age), self.age)
        return self.member.factors.for_early_start(self.age, full_age - self.age)

    def _kept(self, way: EarlyRetirement) -> float:
        if way.factors is not None:
            return self.rate(way.factors)
        if way.reduction_per_year == 0:
            return 1.0
        if way.future_service:
            years = self.years_to_retirement
        else:
            to_age = self.unreduced_age if way.unreduced_age is None else self.whole(way.unreduced_age)
            years = max(0, to_age - self.age)
        if way.actuarial:
            return self.member.factors.for_early_start(self.age, years)
        return max(0.0, 1 - self.rate(way.reduction_per_year) * years)

    # Reading a key

    def rate(self, key: Key, as_if: float | None = None) -> float:
        """A number, a table or a formula; 0 if it is left out. `as_if` is service in place of the member's."""
        if isinstance(key, Formula):
            return self._value(key.tree, as_if=as_if)
        if isinstance(key, RateTable):
            return look_up(key, [], partial(self._axis, as_if=as_if))
        return key or 0.0

    def _value(self, tree: Node, is_rule: bool = False, as_if: float | None = None) -> float:
        if (key := (tree, is_rule, as_if)) not in self._values:
            self._values[key] = evaluate(tree, partial(self.meaning, is_rule=is_rule, as_if=as_if))
        return self._values[key]

    def whole(self, key: Key) -> int:
        return half_up(self.rate(key))

    def _axis(self, axis: str, as_if: float | None) -> float:
        match axis:
            case "sex":
                return self.member.life.sex
            case "service":
                return self.rate_service if as_if is None else completed(as_if)
            case "entry_age":
                return self.member.life.age + self.served - self.rate_service
        return self._name(axis)

    def meaning(
        self, part: Node, args: list[float], is_rule: bool = False, as_if: float | None = None
    ) -> float:
        member, method = self.member, self.member.plan.method
        counting = method.eligibility_service if is_rule else method.rate_service
        match word := word_in(part):
            case "table":
                return look_up(part.value, args, partial(self._axis, as_if=as_if))
            case "service":
                return self.whole_service(counting) if as_if is None else completed(as_if)
            case "service_from":
                return self.whole_service(counting, args[0])
            case "has_service":
                return self.has_service(args[0]) if as_if is None else as_if + TOLERANCE >= args[0]
            case "census":
                return member.column("hire_date" if part.value == "hire_date" else f"own.{part.value}")
            case "group" | "tier":
                return bool(member.record[word] == part.value)
            case "first_age" | "years_until" | "years_since":
                return float(getattr(self, word)(lambda other: other._passes(part.args[0])))
            case "annuity":
                return self._annuity(member.factors, FOR_LIFE, *args)
            case "annuity_table":
                form = Annuity(spouse_alone=part.value.survivor_share, certain_years=part.value.certain_years)
                return self._annuity(member.factors_on(part.value), form, *args)
            case "joint_factor":
                return member.factors.for_joint_pension(args[0], self.age)
        return self._name(word)

    def _annuity(self, factors: Factors, form: Annuity, age: float | None = None, start: float = 0) -> float:
        age = self.age if age is None else completed(age)
        return factors.price(age, form, max(0, completed(start) - age))

    def _name(self, word: str) -> float:
        if word not in _NAMES:
            raise NotValued(f'the name "{word}"')
        return _NAMES[word](self)


_NAMES: dict[str, Callable[[Moment], float]] = {
    "age": lambda now: now.age,
    "male": lambda now: now.member.life.sex,
    "female": lambda now: 1 - now.member.life.sex,
    "service_today": lambda now: now.member.column("service"),
    "year": lambda now: now.year,
    "valuation_year": lambda now: now.member.life.year,
    "valuation_date": lambda now: now.member.today,
    "exit_date": lambda now: now.member.today + now.t,
    "birth_date": lambda now: now.member.column("birth_date"),
    "hire_date": lambda now: now.member.hire_date,
    "years_since_hire": lambda now: completed(now.member.today + now.t - now.member.hire_date),
    "inflation": lambda now: now.member.plan.economy.inflation,
    "investment_return": lambda now: now.member.plan.economy.investment_return,
    "may_retire": lambda now: now.may_retire,
    "may_retire_unreduced": lambda now: now.is_normal,
    "vested": lambda now: now.vested,
    "unreduced_age": lambda now: now.unreduced_age,
    "years_early": lambda now: now.unreduced_age - now.age,
    "years_to_retirement": lambda now: now.years_to_retirement,
    "years_eligible": lambda now: now.years_since(lambda earlier: earlier.is_normal),
}
