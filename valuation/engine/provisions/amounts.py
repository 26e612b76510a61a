"""Benefit formulas as expressions, which the career loop runs for each member.

An Amount takes part in arithmetic, `np.maximum` and `np.minimum` as an array does. So the code that splits a
pension into forms of payment serves for actives' formulas and for pensioners' dollars alike.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from valuation.engine.loops import arrays as a

_OPERATORS: dict[np.ufunc, int] = {
    np.add: a.ADD,
    np.subtract: a.SUBTRACT,
    np.multiply: a.MULTIPLY,
    np.true_divide: a.DIVIDE,
    np.maximum: a.GREATER,
    np.minimum: a.LESSER,
    np.greater: a.EXCEEDS,
}


class Amount(NDArrayOperatorsMixin):
    """A quantity at each exit. Numbers and arrays by age and service mix in. Division by 0 gives 0."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, left: Any, right: Any, **_: Any) -> "Amount":
        operator = _OPERATORS[ufunc]
        neutral = {a.ADD: 0, a.MULTIPLY: 1, a.LESSER: np.inf}.get(operator)
        for one, other in ((left, right), (right, left)):
            if neutral is not None and not isinstance(other, Amount) and np.all(other == neutral):
                return one
        return Operation(operator, left, right)


@dataclass(frozen=True, eq=False)
class Fact(Amount):
    row: int


@dataclass(frozen=True, eq=False)
class Price(Amount):
    """The value of 1 paid out in this way, on the basis in hand."""

    payout: Hashable


@dataclass(frozen=True, eq=False)
class Operation(Amount):
    operator: int
    left: Any
    right: Any


# Each is taken at the exit, or at the date that accruals run to if that is earlier.
SERVICE: Any = Fact(a.SERVICE)
AVERAGE_PAY: Any = Fact(a.AVERAGE_PAY)
LAST_PAY: Any = Fact(a.LAST_PAY)
BALANCE: Any = Fact(a.BALANCE)
ACCOUNT: Any = Fact(a.ACCOUNT)
EARNED: Any = Fact(a.EARNED)
"""That service over the service at exit. It attributes the amounts that do not grow with service."""
SERVICE_TODAY: Any = Fact(a.SERVICE_TODAY)
