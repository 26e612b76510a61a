"""What a provision can ask about the member, and how a key's value becomes an expression.

A scope is a member of one group and tier, at an age and length of service. The names that rest on the tier's own
keys, such as `average_pay`, are given their meanings by the provisions that have those keys.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from valuation.model.assumptions.group import Group
from valuation.model.assumptions.method import Method
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas import facts
from valuation.model.formulas.facts import AGE, AGE_TODAY, MALE, ODD_PART, SERVICE_TODAY, WHOLE_YEARS, record
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import (
    ONE,
    ZERO,
    Node,
    Term,
    floor,
    greatest,
    if_blank,
    lifted,
    nearest,
    node,
    when,
)
from valuation.model.formulas.operators import as_test, lowered
from valuation.model.formulas.vocabulary import FUNCTIONS, Use
from valuation.model.formulas.whole_years import on_whole_years

Meanings = Mapping[str, Callable[..., Any]]
"""By name, a function of the scope and of the name's arguments. A function's name ends in "()"."""
Value = float | RateTable | Formula | None


@dataclass(frozen=True, eq=False)
class Scope:
    """`age` is the one at which rates and rules are read, and `start_age` the one at which the pension starts."""

    group_name: str
    tier_name: str
    group: Group
    method: Method
    meanings: Meanings
    age: Node = AGE
    whole_years: Node = WHOLE_YEARS
    start_age: Node = AGE
    _known: dict[Any, Any] = field(default_factory=dict, init=False)

    def __call__(self, word: str, *args: Any) -> Any:
        if (word, args) not in self._known:
            self._known[word, args] = (self.meanings.get(word) or _MEANINGS[word])(self, *args)
        return self._known[word, args]

    def at(self, age: Node) -> "Scope":
        """The same member at another age, with no more service."""
        return self if age is self.age else self._made(age=age, start_age=age)

    def starting_at(self, start_age: Node) -> "Scope":
        return self if start_age is self.start_age else self._made(start_age=start_age)

    def a_year_before(self) -> "Scope":
        return self._made(age=self.age - 1, whole_years=self.whole_years - 1)

    def meaning(self, **nodes: Node) -> "Scope":
        """The same, with other meanings for some names."""
        fixed = {word: lambda _, value=value: value for word, value in nodes.items()}
        return replace(self, meanings={**self.meanings, **fixed})

    def with_rates_supposed(self) -> "Scope":
        """Within `pension_on`, for the rates that make up the pension. Other rates keep to the member's service."""
        supposed = self("service_supposed")
        return self.meaning(rate_service_supposed=supposed) if supposed else self

    def _supposed(self, use: Use) -> Node | None:
        words = {Use.AMOUNT: "service_supposed", Use.RATE: "rate_service_supposed"}
        return self(words[use]) if use in words else None

    def _made(self, **changes: Any) -> "Scope":
        key = tuple(changes.items())
        if key not in self._known:
            self._known[key] = replace(self, **changes)
        return self._known[key]

    def read(self, value: Value, default: Term = 0.0) -> Node:
        """A key's number, table or formula."""
        if value is None:
            return lifted(default)
        if isinstance(value, RateTable):
            return self._table(node("table", value=value), Use.RATE)
        if isinstance(value, Formula):
            return node("checked", self.expression(value.tree, value.use), value=value)
        return lifted(value)

    def whole(self, value: float | Formula | None, default: Term = 0.0) -> Node:
        """An age or a number of years."""
        return nearest(self.read(value, default))

    def test(self, rule: Formula, use: Use) -> Node:
        return as_test(
            rule.tree, node("checked", on_whole_years(self.expression(rule.tree, use)), value=rule)
        )

    def attributed(self, amount: float | Formula) -> Node:
        """An amount that does not grow with service or pay is earned evenly over the career."""
        return self.read(amount) * (1 if isinstance(amount, Formula) and amount.accrues else self("earned"))

    def has_service(self, years: Term) -> Node:
        years = lifted(years)
        if years is ZERO:
            return ONE
        if self.method.eligibility_service == "nearest" or (
            years.number is not None and years.number % 1 == 0
        ):
            return self.service_in(Use.RULE) >= years
        return (years <= 0) | (self.whole_years >= 0 - floor(ODD_PART - years))

    def has_points(self, points: float) -> Node:
        """Age plus service."""
        if self.method.eligibility_service == "nearest" or points % 1 == 0:
            return self.age + self.service_in(Use.RULE) >= points if points else ONE
        reached = self.age + self.whole_years >= 0 - floor(ODD_PART - points)
        return when(self.whole_years < 0, self.age >= points, reached)

    def service_in(self, use: Use, today: Node = SERVICE_TODAY) -> Node:
        """Whole years of the service that is `today` on the valuation date, as a rule or a rate counts them."""
        rounding = self.method.eligibility_service if use == Use.RULE else self.method.rate_service
        counted = nearest(today) if rounding == "nearest" else floor(today)
        more = counted - floor(SERVICE_TODAY)
        # A deferred member may have no record of service.
        return greatest(self.whole_years + (if_blank(more, 0) if today is SERVICE_TODAY else more), 0)

    def over_rule(self, op: str, rule: Callable[["Scope"], Node]) -> Node:
        """One of the functions that read a rule at other ages."""
        tested = on_whole_years(rule(self._made(age=AGE, whole_years=WHOLE_YEARS)))
        return node(op, tested, self.age, self.whole_years)

    def expression(self, tree: Node, use: Use) -> Node:
        return lowered(tree, lambda part: self._meaning(part, use))

    def _meaning(self, part: Node, use: Use) -> Node:
        word = part.value
        if part.op == "table":
            return self._table(part, use)
        if part.op == "call" and FUNCTIONS[word].of_rule:
            return self.over_rule(word, lambda scope: scope.expression(part.args[0], Use.RULE))
        args = [self.expression(each, use) for each in part.args]
        match part.op, word:
            case "census", _:
                return node("census", value=word, source=part.source)
            case "group" | "tier", _:
                return lifted(word == (self.group_name if part.op == "group" else self.tier_name))
            case "account", _:
                return self("named_account", word)
            case "annuity", _:
                return self("annuity_on", word, *args)
            case "name", "service" if use == Use.RATE and (supposed := self._supposed(use)):
                return floor(supposed)
            case "call", "has_service" if supposed := self._supposed(use):
                return supposed >= args[0]
            case "name", "service" if use != Use.AMOUNT:
                return SERVICE_TODAY if use == Use.RECORD else self.service_in(use)
            case "call", "joint_factor" if use != Use.AMOUNT:
                return self.starting_at(self.age)("joint_factor()", *args)
            case "call", "service_from" if use != Use.AMOUNT:
                return self.service_in(use, args[0])
        return self(f"{word}()", *args) if part.op == "call" else self(word)

    def _table(self, part: Node, use: Use) -> Node:
        """Any arguments take the place of its axes, in their order; sex is always the member's."""
        table: RateTable = part.value
        given = [self.expression(each, use) for each in part.args]
        if not table.axes:
            return lifted(float(table.values))
        at = [
            MALE if axis == "sex" else given.pop(0) if given else self._axis(axis, use) for axis in table.axes
        ]
        return node("table", *at, value=table, source=part.source)

    def _axis(self, axis: str, use: Use) -> Node:
        if axis == "service" and (supposed := self._supposed(use)):
            return supposed
        if axis == "entry_age":
            return AGE - self.service_in(Use.RATE)
        return self.service_in(Use.RATE) if axis == "service" else self(axis)


def _hire_date(scope: Scope) -> Node:
    """An active's service is taken to be unbroken, where the census has no date."""
    return if_blank(record("hire_date"), facts.VALUATION_DATE - SERVICE_TODAY)


def _has_status(status: str) -> Callable[[Scope], Node]:
    return lambda _: node("status", value=status)


_MEANINGS: Meanings = {
    "age": lambda scope: scope.age,
    "start_age": lambda scope: scope.start_age,
    "male": lambda _: MALE,
    "female": lambda _: 1 - MALE,
    "year": lambda scope: facts.VALUATION_YEAR + (scope.age - AGE_TODAY),
    "valuation_year": lambda _: facts.VALUATION_YEAR,
    "valuation_date": lambda _: facts.VALUATION_DATE,
    "birth_date": lambda _: facts.BIRTH_DATE,
    "hire_date": _hire_date,
    "exit_date": lambda scope: facts.VALUATION_DATE + (scope.age - AGE_TODAY),
    "years_since_hire": lambda scope: (
        scope.age - (AGE_TODAY - floor(facts.VALUATION_DATE - scope("hire_date")))
    ),
    "inflation": lambda _: facts.INFLATION,
    "investment_return": lambda _: facts.INVESTMENT_RETURN,
    "service_today": lambda _: SERVICE_TODAY,
    "exit_service": lambda _: facts.EXIT_SERVICE,
    "service_supposed": lambda _: None,
    "rate_service_supposed": lambda _: None,
    "has_service()": Scope.has_service,
    "of_payee": lambda scope, scale: scope.at(AGE).read(scale),
    "rate_service": lambda scope: scope.service_in(Use.RATE),
    "married": lambda scope: scope.read(scope.group.married_share),
    "benefit": lambda _: if_blank(record("benefit"), 0),
    "original_benefit": lambda scope: when(
        if_blank(record("original_benefit"), 0) > 0, record("original_benefit"), scope("benefit")
    ),
    "retirement_date": lambda _: record("retirement_date"),
    "in_drop": _has_status("drop"),
    **{status: _has_status(status) for status in ("active", "deferred", "retired", "disabled", "survivor")},
}
