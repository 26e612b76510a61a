"""Arithmetic on the keys of results.json, such as `by_status.retired.pvfb + by_status.survivor.pvfb`."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from valuation.model.members.census import STATUSES
from valuation.model.problems import suggest
from valuation.model.section import refuse

Unit = Literal["dollars", "rate", "count", "number"]
Path = tuple[str, ...]
_STEP = r"""\w+|"[^"]*"|'[^']*'"""
_PATH = re.compile(rf"(?<![\w.])[^\W\d]\w*(?:\.(?:{_STEP})|\[\d+\])*")
_OPERATIONS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_UNITS: dict[Unit, str] = {
    "count": "members|records|count",
    "rate": "rate|ratio|share|percent|return",
    "number": "age|service|years|period|duration|convexity",
}
"""By the last word of a key. Anything else is in dollars."""


@dataclass(frozen=True)
class Arithmetic:
    """In `tree`, the name `_0` stands for `paths[0]`."""

    tree: ast.expr
    paths: tuple[Path, ...]

    def value(self, results: Mapping[str, Any]) -> float | None:
        """None if a figure does not apply to the plan, or a divisor is 0."""
        figures = [figure_at(results, path) for path in self.paths]

        def of(node: ast.expr) -> float:
            if isinstance(node, ast.BinOp):
                return _OPERATIONS[type(node.op)](of(node.left), of(node.right))
            if isinstance(node, ast.UnaryOp):
                return -of(node.operand)
            return figures[int(node.id[1:])] if isinstance(node, ast.Name) else float(ast.literal_eval(node))

        try:
            return value if math.isfinite(value := of(self.tree)) else None
        except (ArithmeticError, ValueError):
            return None

    @property
    def unit(self) -> Unit:
        def of(node: ast.expr) -> Unit | None:
            if isinstance(node, ast.BinOp):
                left, right = of(node.left), of(node.right)
                if isinstance(node.op, ast.Div) and left and left == right:
                    return "rate"
                return "dollars" if isinstance(node.op, ast.Mult) and right == "dollars" else left or right
            if isinstance(node, ast.UnaryOp):
                return of(node.operand)
            return _unit_of(self.paths[int(node.id[1:])]) if isinstance(node, ast.Name) else None

        return of(self.tree) or "number"


def _unit_of(path: Path) -> Unit:
    word = path[-1].rpartition("_")[2]
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, word)), "dollars")


def parse(text: str) -> Arithmetic:
    paths: list[Path] = []

    def named(found: re.Match[str]) -> str:
        paths.append(tuple(step.strip("\"'") for step in re.findall(_STEP, found[0])))
        return f"_{len(paths) - 1}"

    try:
        tree = ast.parse(" ".join(_PATH.sub(named, text).replace("^", "**").split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if tree is None or not paths or not all(map(_is_allowed, ast.walk(tree))):
        cure = 'Give keys of results.json, joined by + - * / or ^, as in "by_status.active.pvfb - totals.ean_nc".'
        raise refuse(f'"{text[:80]}" is not arithmetic on our results.', cure)
    return Arithmetic(tree, tuple(paths))


def _is_allowed(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return type(node.value) in (int, float)
    return isinstance(node, (ast.BinOp, ast.UnaryOp, ast.USub, ast.Name, ast.Load, *_OPERATIONS))


def _meant(step: str, found: Mapping[str, Any]) -> str:
    """The nearest spelling to `aal` would pick a cost method at random."""
    measure = {"aal": "aal", "nc": "nc", "normal_cost": "nc"}.get(step.casefold())
    if measure and f"ean_{measure}" in found:
        return (
            f"Name the cost method: ean_{measure} for entry age normal, puc_{measure} for projected unit credit "
            f"or tuc_{measure} for unit credit."
        )
    return suggest(step, found)


def figure_at(results: Mapping[str, Any], path: Path) -> float:
    """NaN where the results have null."""
    found: Any = results
    parent: Any = {}
    for depth, step in enumerate(path):
        if found is None:
            return math.nan
        if isinstance(found, list):
            found = {str(at): each for at, each in enumerate(found)}
        if isinstance(found, Mapping) and step in found:
            parent, found = found, found[step]
        elif depth == 1 and path[0] in ("by_status", "membership") and step in STATUSES:
            return 0.0  # A status with no members is not listed.
        else:
            cure = _meant(step, found) if isinstance(found, Mapping) else f"End it at {path[depth - 1]}."
            raise refuse(f"The results have no {'.'.join(path[: depth + 1])}.", cure)
    if found is None:
        return math.nan
    if isinstance(found, bool) or not isinstance(found, int | float):
        cure = f"Go on to one of: {', '.join(found)}." if isinstance(found, Mapping) else "Name a number."
        if whole := [".".join([*path[:-1], key]) for key in parent if key.endswith(f"_{path[-1]}")]:
            cure += f" Or did you mean {' or '.join(sorted(whole))}?"
        raise refuse(f"{'.'.join(path)} is not one figure.", cure)
    return float(found)
