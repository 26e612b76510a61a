"""Expressions, as trees. A formula parses to one, and a provision's keys are written out as one.

Equal trees are one object, so whatever two benefits share is worked out once. A test is worth 1 or 0. What has no
value (a gap in a table, a division by zero) is NaN, which spreads through everything but a branch not taken.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any
from weakref import WeakValueDictionary

TOLERANCE = 1e-9
"""What a comparison, `floor` and `round` allow."""


@dataclass(frozen=True)
class Place:
    """Some characters of a formula. `definition` is the name of the one that it is the text of, if any."""

    text: str
    start: int
    end: int
    definition: str = ""

    @property
    def written(self) -> str:
        return self.text[self.start : self.end]

    def __str__(self) -> str:
        first, last = max(self.start - 60, 0), self.start + 80
        shown = "…" * (first > 0) + self.text[first:last] + "…" * (last < len(self.text))
        shown = "".join(letter if letter.isprintable() else " " for letter in shown)
        within = f"definitions.{self.definition}, " if self.definition else ""
        return f'In {within}"{shown}", at character {self.start + 1}'


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """`op` applied to `args`. Make one with `node`; the operators here also drop what changes nothing."""

    op: str
    args: tuple["Node", ...]
    value: Any
    source: Place | None

    @cached_property
    def uses(self) -> frozenset[str]:
        """Every name and operation in the tree."""
        return frozenset({self.value if self.op == "name" else self.op}).union(*(a.uses for a in self.args))

    @property
    def number(self) -> float | None:
        return self.value if self.op == "number" else None

    def __reduce__(self) -> tuple:
        return _rebuilt, (self.op, self.args, self.value, self.source)

    def __repr__(self) -> str:
        return f"{self.op}({', '.join(map(repr, self.args))})" if self.args else str(self.value)

    def __bool__(self) -> bool:
        return True

    def __add__(self, other: "Term") -> "Node":
        return _arithmetic("+", self, other)

    def __radd__(self, other: float) -> "Node":
        return _arithmetic("+", other, self)

    def __sub__(self, other: "Term") -> "Node":
        return _arithmetic("-", self, other)

    def __rsub__(self, other: float) -> "Node":
        return _arithmetic("-", other, self)

    def __mul__(self, other: "Term") -> "Node":
        return _arithmetic("*", self, other)

    def __rmul__(self, other: float) -> "Node":
        return _arithmetic("*", other, self)

    def __truediv__(self, other: "Term") -> "Node":
        return _arithmetic("/", self, other)

    def __rtruediv__(self, other: float) -> "Node":
        return _arithmetic("/", other, self)

    def __pow__(self, other: "Term") -> "Node":
        return _arithmetic("^", self, other)

    def __ge__(self, other: "Term") -> "Node":
        return _arithmetic("<=", other, self)

    def __gt__(self, other: "Term") -> "Node":
        return _arithmetic("<", other, self)

    def __le__(self, other: "Term") -> "Node":
        return _arithmetic("<=", self, other)

    def __lt__(self, other: "Term") -> "Node":
        return _arithmetic("<", self, other)

    def __and__(self, other: "Term") -> "Node":
        return when(self, other, 0)

    def __or__(self, other: "Term") -> "Node":
        return when(self, 1, other)

    def __invert__(self) -> "Node":
        return when(self, 0, 1)


Term = Node | float
_made: WeakValueDictionary[Hashable, Node] = WeakValueDictionary()


def node(op: str, *args: Term, value: Hashable = None, source: Place | None = None) -> Node:
    nodes = tuple(map(lifted, args))
    key = (op, nodes, value, source)
    made = _made.get(key)
    if made is None:
        made = _made[key] = Node(op, nodes, value, source)
    return made


def _rebuilt(op: str, args: tuple[Node, ...], value: Hashable, source: Place | None) -> Node:
    return node(op, *args, value=value, source=source)


def lifted(term: Term) -> Node:
    return term if isinstance(term, Node) else node("number", value=float(term) + 0.0)


def name(word: str) -> Node:
    return node("name", value=word)


ZERO, ONE, NO_VALUE = lifted(0), lifted(1), node("number", value=math.nan)
_FOLDED: dict[str, Callable[[float, float], float]] = {
    "+": lambda left, right: left + right,
    "-": lambda left, right: left - right,
    "*": lambda left, right: left * right,
    "min": min,
    "max": max,
    "<": lambda left, right: right - left > TOLERANCE,
    "<=": lambda left, right: right - left >= -TOLERANCE,
    "=": lambda left, right: abs(right - left) <= TOLERANCE,
}
_NEUTRAL = {"+": 0.0, "-": 0.0, "*": 1.0, "/": 1.0, "^": 1.0, "min": math.inf, "max": -math.inf}


def _arithmetic(op: str, first: Term, second: Term) -> Node:
    left, right = lifted(first), lifted(second)
    if op == "*" and ZERO in (left, right):
        return ZERO
    if NO_VALUE in (left, right):
        return NO_VALUE
    if left.op == right.op == "number" and op in _FOLDED:
        return lifted(_FOLDED[op](left.value, right.value))
    if op in _NEUTRAL and right.number == _NEUTRAL[op]:
        return left
    if op in ("+", "*", "min", "max") and left.number == _NEUTRAL[op]:
        return right
    if (op == "^" and (left is ONE or right is ZERO)) or (op in ("=", "<=") and left is right):
        return ONE
    return ZERO if op == "-" and left is right else node(op, left, right)


def when(test: Term, then: Term, otherwise: Term) -> Node:
    test, then, otherwise = lifted(test), lifted(then), lifted(otherwise)
    if test.op == "number" and test is not NO_VALUE:
        return then if test.value else otherwise
    return then if then is otherwise else node("if", test, then, otherwise)


def greatest(*terms: Term) -> Node:
    return lifted(reduce(lambda left, right: _arithmetic("max", left, right), terms))


def least(*terms: Term) -> Node:
    return lifted(reduce(lambda left, right: _arithmetic("min", left, right), terms))


def total(terms: Iterable[Term]) -> Node:
    return reduce(Node.__add__, terms, ZERO)


def any_of(tests: Iterable[Node]) -> Node:
    return reduce(lambda met, test: test | met, tests, ZERO)


def floor(term: Term) -> Node:
    term = lifted(term)
    if term.op == "number" and math.isfinite(term.value):
        return lifted(math.floor(term.value + TOLERANCE))
    return node("floor", term)


def nearest(term: Term) -> Node:
    """The nearest whole number; halves go up."""
    return floor(lifted(term) + 0.5)


def if_blank(term: Node, otherwise: Term) -> Node:
    """`otherwise` wherever `term` has no value."""
    if term.op == "number":
        return lifted(otherwise) if term is NO_VALUE else term
    return node("if_blank", term, otherwise)


def has_value(term: Node) -> Node:
    return if_blank(node("=", term, term), 0)


def walked(*roots: Node) -> Iterator[Node]:
    """Each node once, the left ones first."""
    seen, waiting = set[Node](), list(reversed(roots))
    while waiting:
        if (each := waiting.pop()) not in seen:
            seen.add(each)
            yield each
            waiting += reversed(each.args)


def replaced(root: Node, changes: dict[Node, Node]) -> Node:
    """The tree with some of its nodes changed. `changes` grows, to remember the work."""
    if root not in changes:
        args = tuple(replaced(each, changes) for each in root.args)
        if args == root.args:
            changes[root] = root
        elif root.op in _NEUTRAL and root.source is None:
            changes[root] = _arithmetic(root.op, *args)
        else:
            changes[root] = node(root.op, *args, value=root.value, source=root.source)
    return changes[root]
