"""Works out a plan's formulas: each step is one operation on whole rows. What has no value is NaN, which spreads."""

import math

import numpy as np

from valuation.engine.basis import Floats
from valuation.engine.compiled import shared_step, step
from valuation.engine.loops.arrays import Records

(
    MULTIPLY,
    GREATER,
    LESSER,
    ADD,
    SUBTRACT,
    DIVIDE,
    IF,
    CHECK,  # `left`, if it is from `low` to `high`
    BELOW,
    AT_MOST,
    EQUAL,
    FLOOR,
    POWER,
    IF_BLANK,
    AXIS,  # the position `left` in a table, taken one axis further by `right`, which runs from `low` to `high`
    LOOK_UP,  # in the tables, at the position `left` from the offset `right`
    LOOK_UP_PRICE,
) = range(17)
TOLERANCE = 1e-9


@shared_step
def work_out(steps: Records, first: int, end: int, rows: Floats, tables: Floats, prices: Floats) -> None:
    for index in range(len(steps)):
        this = steps[index]
        operator, out = this.operator, rows[this.out, first:end]
        left, right = rows[this.left, first:end], rows[this.right, first:end]
        if operator == MULTIPLY:
            for at in range(len(out)):
                out[at] = left[at] * right[at]
        elif operator == GREATER:
            for at in range(len(out)):
                out[at] = _either((left[at] > right[at]) | (left[at] != left[at]), left[at], right[at])
        elif operator == LESSER:
            for at in range(len(out)):
                out[at] = _either((left[at] < right[at]) | (left[at] != left[at]), left[at], right[at])
        elif operator == ADD:
            for at in range(len(out)):
                out[at] = left[at] + right[at]
        elif operator == SUBTRACT:
            for at in range(len(out)):
                out[at] = left[at] - right[at]
        elif operator == DIVIDE:
            for at in range(len(out)):
                out[at] = _finite(left[at] / right[at])
        elif operator == IF:
            otherwise = rows[this.third, first:end]
            for at in range(len(out)):
                out[at] = _either(left[at] != 0, right[at], otherwise[at]) + 0 * left[at]
        elif operator == CHECK:
            low, high = this.low, this.high
            for at in range(len(out)):
                out[at] = _either((left[at] >= low) & (left[at] <= high), left[at], math.nan)
        elif operator <= EQUAL:
            _compare(operator, left, right, out)
        elif operator == FLOOR:
            for at in range(len(out)):
                out[at] = _floor(left[at])
        elif operator == POWER:
            for at in range(len(out)):
                out[at] = _finite(left[at] ** right[at] + 0 * (left[at] + right[at]))
        elif operator == IF_BLANK:
            for at in range(len(out)):
                out[at] = _either(left[at] != left[at], right[at], left[at])
        elif operator == AXIS:
            low, high = this.low, this.high
            for at in range(len(out)):
                along = _either(right[at] < low, low, _either(right[at] > high, high, _floor(right[at])))
                out[at] = left[at] * (high - low + 1) + (along - low)
        else:
            values = tables if operator == LOOK_UP else prices
            for at in range(len(out)):
                position = left[at] + right[at]
                out[at] = values[int(position)] if position == position else math.nan


@step
def _compare(operator: int, left: Floats, right: Floats, out: Floats) -> None:
    low = TOLERANCE if operator == BELOW else -TOLERANCE
    high = TOLERANCE if operator == EQUAL else math.inf
    for at in range(len(out)):
        gap = right[at] - left[at]
        out[at] = _either(gap != gap, gap, _either((gap >= low) & (gap <= high), 1.0, 0.0))


@step
def _either(test: bool, then: float, otherwise: float) -> float:
    return then if test else otherwise


@step
def _floor(value: float) -> float:
    return np.floor(value + TOLERANCE)


@step
def _finite(value: float) -> float:
    return _either(abs(value) < math.inf, value, math.nan)


@step
def fill(row: Floats, value: float) -> None:
    for at in range(len(row)):
        row[at] = value


@step
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for at in range(len(left)):
        total += left[at] * right[at]
    return total


@step
def times(chance: float, value: float) -> float:
    """What nobody can reach needs no value."""
    return _either(chance != 0, chance * value, 0.0)


@step
def if_reached(chance: float, value: float) -> float:
    return _either(chance != 0, value, 0.0)
