"""Works out an expression on arrays: over a table of ages and service, over members, or over calendar years."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.model.arrays import Floats
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import TOLERANCE, Node
from valuation.model.formulas.operators import lowered
from valuation.model.formulas.parser import fault_at
from valuation.model.section import refuse

LAST_AGE, MOST_SERVICE = 120, 82
AGES = np.arange(LAST_AGE + 1.0)[:, None]
WHOLE_YEARS = np.arange(-1.0, MOST_SERVICE + 1)[None, :]
SHAPE = (AGES.size, WHOLE_YEARS.size)
"""Of a table by [age, 1 + whole years of service]."""
MOST_CLASSES = 1_000
SLACK = 1e-7
"""How far rounding may take a formula outside its key's range."""


def _test(holds: Callable[[Floats], Any]) -> Callable[[Floats, Floats], Floats]:
    def compared(left: Floats, right: Floats) -> Floats:
        gap = right - left
        unknown = np.isnan(gap)
        return np.where(unknown, np.nan, holds(gap)) if unknown.any() else holds(gap).astype(np.float64)

    return compared


def _finite(values: Floats) -> Floats:
    return np.where(np.isinf(values), np.nan, values)


_OPERATIONS: dict[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": lambda left, right: _finite(left / right),
    "^": lambda left, right: _finite(left**right + 0 * (left + right)),
    "min": np.minimum,
    "max": np.maximum,
    "<": _test(lambda gap: gap > TOLERANCE),
    "<=": _test(lambda gap: gap >= -TOLERANCE),
    "=": _test(lambda gap: np.abs(gap) <= TOLERANCE),
    "settled": lambda values: values,
    "floor": lambda values: np.floor(values + TOLERANCE),
}


@dataclass(eq=False)
class Evaluator:
    """`known` begins as the facts at hand, and keeps every result. `other` supplies the rest when it is asked."""

    known: dict[Node, Any] = field(default_factory=dict)
    other: Callable[[Node, "Evaluator"], Any] = lambda part, _: np.nan

    def __call__(self, part: Node) -> Floats:
        with np.errstate(all="ignore"):
            return self._value(part)

    def _value(self, part: Node) -> Floats:
        if part not in self.known:
            self.known[part] = self._worked_out(part)
        return np.asarray(self.known[part], np.float64)

    def _worked_out(self, part: Node) -> Any:
        op, args, value = part.op, part.args, self._value
        if op == "number":
            return part.value
        if op in _OPERATIONS:
            return _OPERATIONS[op](*[value(each) for each in args])
        if op == "if":
            test = value(args[0])
            unknown = np.isnan(test)
            if not unknown.any() and (test.all() or not test.any()):
                return value(args[1] if test.all() else args[2])
            chosen = np.where(test != 0, value(args[1]), value(args[2]))
            return np.where(unknown, np.nan, chosen) if unknown.any() else chosen
        if op == "if_blank":
            blank = np.isnan(value(args[0]))
            return np.where(blank, value(args[1]), value(args[0])) if blank.any() else value(args[0])
        if op == "checked":
            given, formula = value(args[0]), part.value
            inside = (given >= formula.low - SLACK) & (given <= formula.high + SLACK)
            return given if inside.all() else np.where(inside, given, np.nan)
        if op == "table":
            return looked_up(part.value.values, part.value.first, [value(each) for each in args])
        if op == "trended":
            return np.divide(*(looked_up(self._index(part.value), (-LAST_AGE,), [value(t)]) for t in args))
        if op in facts.OVER_RULES:
            classes, tables = self.over_rule(op, args[0])
            return looked_up(tables, (0, 0, -1), [classes, value(args[1]), value(args[2])])
        return self.other(part, self)

    def _index(self, rate: Node) -> Floats:
        """By time, from the furthest past: a yearly rate, compounded."""
        times = np.arange(-LAST_AGE, LAST_AGE + 1.0)
        by_year = Evaluator({facts.AGE_TODAY: 0, facts.AGE: times}, lambda constant, _: self._value(constant))
        logs = np.cumsum(np.log1p(np.broadcast_to(by_year(rate), times.shape)))
        return np.exp(np.append(0, logs[:-1]) - logs[LAST_AGE - 1])

    def over_rule(self, op: str, rule: Node) -> tuple[NDArray[np.intp], Floats]:
        """Each member's class, and a table by age and service for each class of members whom the rule treats alike."""
        own = [*facts.own_parts(rule, {}), *[facts.MALE] * ("male" in rule.uses)]
        classes, values = classes_of([self(each) for each in own])
        if len(values) > MOST_CLASSES:
            fault = f"A rule gives more than {MOST_CLASSES:,} different ages at which members can meet it."
            raise refuse(fault, "Round what it reads from the census to whole years, with floor or round.")
        tables = np.empty((len(values), *SHAPE))
        for table, these in zip(tables, values, strict=True):
            known = {facts.AGE: AGES, facts.WHOLE_YEARS: WHOLE_YEARS, **dict(zip(own, these, strict=True))}
            on_table = Evaluator(known, lambda constant, _: self._value(constant))
            met = np.broadcast_to(on_table(rule), SHAPE)
            table[...] = np.nan if np.isnan(met).all() else _OVER_RULES[op](met)
        return classes, tables


def looked_up(values: Floats, first: tuple[int, ...], at: list[Any]) -> Floats:
    """A table at the whole part of each coordinate. Beyond an end, the end value holds."""
    index = tuple(
        np.fmin(np.fmax(np.floor(along + TOLERANCE) - start, 0), size - 1).astype(np.intp)
        for along, start, size in zip(at, first, values.shape, strict=True)
    )
    found = values[index]
    for along in at:
        if (unknown := np.isnan(along)).any():
            found = np.where(unknown, np.nan, found)
    return found


def classes_of(columns: list[Floats]) -> tuple[NDArray[np.intp], Floats]:
    """Each member's class, and by [class, column] what its members have in common."""
    shape = np.broadcast_shapes(*(column.shape for column in columns))
    classes = np.zeros(shape, np.intp)
    for column in columns:
        if column.size > 1:
            distinct, codes = np.unique(np.broadcast_to(column, shape), return_inverse=True)
            classes = np.unique(classes * len(distinct) + codes.reshape(shape), return_inverse=True)[1]
    first = np.unique(classes, return_index=True)[1] if classes.any() else np.zeros(1, np.intp)
    values = [np.broadcast_to(column, shape).flat[first] for column in columns]
    return classes.reshape(shape), np.array(values, np.float64).reshape(len(columns), len(first)).T


def _first_age(met: Floats) -> Floats:
    """From each age on, with no more service."""
    first = np.minimum.accumulate(np.where(met != 0, AGES, np.inf)[::-1])[::-1]
    ages = np.minimum(first, LAST_AGE).astype(np.intp)
    return _finite(first + 0 * np.take_along_axis(met, ages, axis=0))


def _years_until(met: Floats) -> Floats:
    """For one who stays in service. Never is taken as the years until the last age is over."""
    years = np.where(met != 0, 0 * met, 1.0)
    for age in range(LAST_AGE - 1, -1, -1):
        a_year_on = np.append(years[age + 1, 1:], years[age + 1, -1])
        years[age] *= 1 + np.where(met[age] == 0, a_year_on, 0.0)
    return years


def _years_since(met: Floats) -> Floats:
    """Since it was first met in service; -1 where it is not met now."""
    years = np.where(met != 0, 0 * met, -1.0)
    for age in range(1, LAST_AGE + 1):
        before = years[age - 1, 1:-1]
        years[age, 2:] = np.where(before < 0, years[age, 2:], before + 1)
    return np.where(met != 0, years + 0 * met, -1.0)


_OVER_RULES = {"first_age": _first_age, "years_until": _years_until, "years_since": _years_since}


def culprit(part: Node, value: Callable[[Node], Any]) -> list[Node]:
    """The way from an expression that has no value, at one place, down to where it first has none."""
    args = part.args
    if part.op == "if" and not np.isnan(test := value(args[0])):
        args = (args[1] if test else args[2],)
    elif part.op == "if_blank":
        args = args[1:]
    lacking = next((each for each in args if np.isnan(value(each))), None)
    return [part, *culprit(lacking, value)] if lacking else [part]


def constant_value(tree: Node) -> float:
    """Of a formula that has only numbers in it."""
    expression, value = lowered(tree, lambda part: part), Evaluator()
    if np.isfinite(result := float(value(expression))):
        return result
    cause = culprit(expression, value)[-1]
    if cause.source is None:
        raise refuse("This formula's value is too large.", "Correct it.")
    raise fault_at(cause.source, f"{arithmetic_fault(cause)}.", "Correct it.")


def arithmetic_fault(cause: Node) -> str:
    return "this divides by zero" if cause.op == "/" else "this power has no value, or one too large"
