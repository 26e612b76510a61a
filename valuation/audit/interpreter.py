"""Works out a parsed formula for one member at one time."""

from collections.abc import Callable, Iterator, Mapping
from math import ceil, isfinite, isnan

from valuation.audit.rounding import TOLERANCE, completed, half_up
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.nodes import Node

Meaning = Callable[[Node, list[float]], float]
"""Gives the value of a name, a table or a function of the member's, from its arguments."""

OF_A_RULE = ("first_age", "years_until", "years_since")
_APART_FROM_NAMES = {"annuity": "annuity_table", "account": "named_account"}


class NoValue(Exception):
    """An empty cell of the census, a gap in a table, a division by zero, or a rule that is never met."""


class NotValued(Exception):
    """Something in the plan that the plain valuation does not know."""


def _rounded(number: float, digits: float = 0) -> float:
    scale = 10.0 ** half_up(digits)
    return half_up(number * scale) / scale


_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": lambda left, right: left + right,
    "-": lambda left, right: left - right,
    "*": lambda left, right: left * right,
    "/": lambda left, right: left / right,
    "^": lambda left, right: left**right,
    "<": lambda left, right: right - left > TOLERANCE,
    "<=": lambda left, right: left - right <= TOLERANCE,
    "=": lambda left, right: abs(left - right) <= TOLERANCE,
    ">=": lambda left, right: right - left <= TOLERANCE,
    ">": lambda left, right: left - right > TOLERANCE,
    "<>": lambda left, right: abs(left - right) > TOLERANCE,
    "negative": lambda number: -number,
    "not": lambda test: not test,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "abs": abs,
    "floor": completed,
    "ceiling": lambda number: ceil(number - TOLERANCE),
    "round": _rounded,
}


def word_in(part: Node) -> str:
    """A built-in name or function; or else an operator, "table", "annuity_table", "census" and the like."""
    if part.op in ("name", "call"):
        return str(part.value)
    return _APART_FROM_NAMES.get(part.op, part.op)


def words_in(tree: Node) -> Iterator[str]:
    yield word_in(tree)
    for each in tree.args:
        yield from words_in(each)


def evaluate(part: Node, meaning: Meaning) -> float:
    word, args = word_in(part), part.args
    match word:
        case "number":
            return float(part.value)
        case "definition":
            return evaluate(args[0], meaning)
        case "if":
            return evaluate(args[1] if evaluate(args[0], meaning) else args[2], meaning)
        case "and":
            return float(all(evaluate(each, meaning) for each in args))
        case "or":
            return float(any(evaluate(each, meaning) for each in args))
        case "if_blank":
            try:
                return evaluate(args[0], meaning)
            except NoValue:
                return evaluate(args[1], meaning)
    # A rule is read at other ages, so it is handed over as it stands.
    numbers = [] if word in OF_A_RULE else [evaluate(each, meaning) for each in args]
    if word not in _ARITHMETIC:
        return float(meaning(part, numbers))
    try:
        result = _ARITHMETIC[word](*numbers)
    except ArithmeticError as error:
        raise NoValue(f"{part.source}: {error}") from None
    if isinstance(result, complex) or not isfinite(result):
        raise NoValue(f"{part.source}: this has no finite value")
    return float(result)


def look_up(table: RateTable, given: list[float], axis_now: Callable[[str], float]) -> float:
    """The `given` numbers take the place of the first axes other than sex. Beyond an end, the end value holds."""
    values, waiting = table.values, list(given)
    for axis, first in zip(table.axes, table.first, strict=True):
        at = waiting.pop(0) if waiting and axis != "sex" else axis_now(axis)
        values = values[min(max(completed(at) - first, 0), len(values) - 1)]
    if isnan(values):
        raise NoValue(f"{table.source} has a gap")
    return float(values)


def only(names: Mapping[str, float]) -> Meaning:
    """For a formula that can use these names alone, and tables by them."""

    def meaning(part: Node, args: list[float]) -> float:
        if part.op == "table":
            return look_up(part.value, args, lambda axis: names["male" if axis == "sex" else axis])
        if part.value not in names:
            raise NotValued(f'the name "{word_in(part)}"')
        return names[part.value]

    return meaning
