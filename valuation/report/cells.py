"""Figures that remember how they were worked out.

Arithmetic on cells gives a cell whose value comes from its operands. A workbook writes it as a formula
over wherever those operands stand, on any sheet, and spells out an operand that stands nowhere.

>>> assets, liability = Cell(80.0), Cell(100.0)
>>> (assets / liability).value, (assets / 0).value
(0.8, None)
"""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from valuation.report.formats import Format, Value

Comparison = Literal["<", "<=", "=", ">=", ">"]


@dataclass(frozen=True, eq=False, repr=False)
class Cell:
    """`Cell(value)` or `Cell(value, format)` is a constant. None, NaN and a division by 0 are blank, and
    so is arithmetic on a blank."""

    value: Any
    format: Format | None = None
    operation: str = ""
    operands: tuple["Cell", ...] = ()
    is_input: bool = False

    # Keeps `numpy number * cell` from being taken over by numpy.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", _plain(self.value))

    def __repr__(self) -> str:
        return f"Cell({self.value!r})"

    def shown(self, format: Format) -> "Cell":
        """The same figure in a format of its own, which overrides its row's and its column's."""
        return Cell(self.value, format, "same", (self,))

    def checked(self, expected: float, within: float = 0.01) -> "Cell":
        """This cell, once it is seen to agree with the figure that the calculation itself gave."""
        if self.value is None or not math.isclose(self.value, expected, rel_tol=1e-8, abs_tol=within):
            raise ArithmeticError(f"An exhibit's formula gives {self.value}, not {expected}.")
        return self

    def __add__(self, other: "Operand") -> "Cell":
        return _apply("+", operator.add, self, other)

    def __radd__(self, other: float) -> "Cell":
        return _apply("+", operator.add, other, self)

    def __sub__(self, other: "Operand") -> "Cell":
        return _apply("-", operator.sub, self, other)

    def __rsub__(self, other: float) -> "Cell":
        return _apply("-", operator.sub, other, self)

    def __mul__(self, other: "Operand") -> "Cell":
        return _apply("*", operator.mul, self, other)

    def __rmul__(self, other: float) -> "Cell":
        return _apply("*", operator.mul, other, self)

    def __truediv__(self, other: "Operand") -> "Cell":
        return _apply("/", operator.truediv, self, other)

    def __rtruediv__(self, other: float) -> "Cell":
        return _apply("/", operator.truediv, other, self)

    def __pow__(self, other: "Operand") -> "Cell":
        return _apply("^", math.pow, self, other)

    def __rpow__(self, other: float) -> "Cell":
        return _apply("^", math.pow, other, self)

    def __neg__(self) -> "Cell":
        return _apply("negative", operator.neg, self)

    def __abs__(self) -> "Cell":
        return _apply("ABS", abs, self)


Operand = Cell | float | None


def cell(value: Cell | Value) -> Cell:
    return value if isinstance(value, Cell) else Cell(value)


def given(value: float, format: Format | None = None) -> Cell:
    """An input: the workbook marks it as one to change."""
    return Cell(value, format, is_input=True)


def total(cells: Iterable[Operand]) -> Cell:
    """The sum, passing over blanks and text."""
    return _gather("SUM", math.fsum, cells)


def smallest(*cells: Operand) -> Cell:
    return _gather("MIN", lambda values: min(values, default=0.0), cells)


def largest(*cells: Operand) -> Cell:
    return _gather("MAX", lambda values: max(values, default=0.0), cells)


def sum_product(first: Iterable[Operand], second: Iterable[Operand]) -> Cell:
    """The sum of the products, pair by pair, passing over a pair that has a blank."""
    left, right = tuple(map(cell, first)), tuple(map(cell, second))
    pairs = [(a.value, b.value) for a, b in zip(left, right, strict=True) if is_number(a) and is_number(b)]
    return Cell(math.fsum(a * b for a, b in pairs), None, "SUMPRODUCT", left + right)


def exp(power: Operand) -> Cell:
    return _apply("EXP", math.exp, power)


def log(number: Operand) -> Cell:
    return _apply("LN", math.log, number)


def choose(left: Operand, test: Comparison, right: Operand, then: Cell | Value, other: Cell | Value) -> Cell:
    """`then` if the comparison holds, else `other`. Either may be text."""
    tests = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}
    a, b, yes, no = map(cell, (left, right, then, other))
    if not (is_number(a) and is_number(b)):
        return Cell(None)
    return Cell((yes if tests[test](a.value, b.value) else no).value, None, f"IF{test}", (a, b, yes, no))


def ties(one: Operand, other: Operand, within: float = 1.0) -> Cell:
    """A live check, which reads "OK" or "Differs"."""
    return choose(abs(cell(one) - other), "<=", within, "OK", "Differs")


def is_number(figure: Cell) -> bool:
    return isinstance(figure.value, float)


def _apply(operation: str, function: Callable[..., float], *operands: Operand) -> Cell:
    cells = tuple(map(cell, operands))
    if any(not is_number(each) and not each.operation for each in cells):
        # Excel would read an empty cell as 0.
        return Cell(None)
    try:
        value = function(*(each.value for each in cells)) if all(map(is_number, cells)) else None
    except (ArithmeticError, ValueError):
        value = None
    return Cell(value, None, operation, cells)


def _gather(operation: str, function: Callable[[list[float]], float], operands: Iterable[Operand]) -> Cell:
    cells = tuple(map(cell, operands))
    return Cell(function([each.value for each in cells if is_number(each)]), None, operation, cells)


def _plain(value: Any) -> Value:
    if value is None or isinstance(value, str | date):
        return value
    number = float(value)
    return number if math.isfinite(number) else None
