"""Gives each expression a row, and works it out at the cheapest stage at which it can be."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.loops import steps
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.loops.cash_refunds import COVER_SIZE, TERMS
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import SHAPE, SLACK, Evaluator
from valuation.model.formulas.nodes import ZERO, Node, greatest, node
from valuation.model.provisions.benefit import Payment, Role, years_guaranteed

INDEX_SIZE = PAST + HORIZON + 1
"""Workspace.prices has two copies of each increase's index, for where growth starts and ends, and then the covers."""
_OPERATORS = {
    "*": steps.MULTIPLY,
    "max": steps.GREATER,
    "min": steps.LESSER,
    "+": steps.ADD,
    "-": steps.SUBTRACT,
    "/": steps.DIVIDE,
    "if": steps.IF,
    "checked": steps.CHECK,
    "<": steps.BELOW,
    "<=": steps.AT_MOST,
    "=": steps.EQUAL,
    "floor": steps.FLOOR,
    "^": steps.POWER,
    "if_blank": steps.IF_BLANK,
    "axis": steps.AXIS,
    "look_up": steps.LOOK_UP,
    "look_up_price": steps.LOOK_UP_PRICE,
}
_KEPT_BY_THE_LOOP = ("pay", "account", "value_of")
_LOOKED_UP = frozenset({"axis", "look_up", "look_up_price"})
_NOT_IN_TABLES = (
    facts.OF_THE_MEMBER
    | facts.PRICED
    | (facts.OF_THE_CAREER - {"age", "whole_years"})
    | _LOOKED_UP
    | {"age_today"}
)


class Stage(IntEnum):
    TABLE = 0
    """Once, by sex, age and service."""
    CAREER = 1
    PRICED = 2
    """For each career, once its payments have prices."""
    MEMBER = 3


@dataclass(eq=False)
class Steps:
    """`alike` are the members' own figures that all in a career share."""

    assumptions: Assumptions
    alike: dict[Node, None]
    table: Evaluator
    rows: dict[Node, int] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)
    """By row."""
    steps: dict[Stage, list[tuple]] = field(default_factory=lambda: defaultdict(list))
    readings: list[tuple] = field(default_factory=list)
    constants: dict[int, float] = field(default_factory=dict)
    own: dict[Node, int] = field(default_factory=dict)
    """The columns of the members' own figures."""
    own_rows: dict[Stage, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))
    covers: dict[Role, int] = field(default_factory=dict)
    tables: list[Floats] = field(default_factory=list)
    _offsets: dict[tuple, int] = field(default_factory=dict)

    def row(self, part: Node) -> int:
        if part not in self.rows:
            self.rows[part] = self._made(part)
        return self.rows[part]

    def column(self, part: Node) -> int:
        return self.own.setdefault(part, len(self.own))

    def is_tabled(self, part: Node) -> bool:
        return not part.uses & _NOT_IN_TABLES

    def cover_offset(self, cover: int) -> int:
        return 2 * (len(self.assumptions.promise.increases) * INDEX_SIZE + cover * COVER_SIZE)

    def _new_row(self, stage: Stage) -> int:
        self.stages.append(stage)
        return len(self.stages) - 1

    def _made(self, part: Node) -> int:
        if self.is_tabled(part):
            return self._tabled(self.table(part))
        if part.op in _KEPT_BY_THE_LOOP or part in (facts.SERVICE, facts.EARNED, facts.EXIT_SERVICE):
            return self._new_row(Stage.PRICED if part.op == "value_of" else Stage.MEMBER)
        if part.op == "rule_table" or (facts.is_members_own(part) and not part.uses & _LOOKED_UP):
            return self._own(part)
        if part.op not in _OPERATORS:
            return self.row(self._written_out(part))
        operands = [self.row(each) for each in part.args]
        stage = max(Stage.CAREER, *(self.stages[each] for each in operands))
        low, high = (
            (part.value.low - SLACK, part.value.high + SLACK)
            if part.op == "checked"
            else part.value or (0, 0)
        )
        out = self._new_row(stage)
        self.steps[stage].append((_OPERATORS[part.op], out, *(operands * 3)[:3], low, high))
        return out

    def _own(self, part: Node) -> int:
        figures = part.args if part.op == "rule_table" else [part]
        shared = all(each in self.alike or not each.uses & facts.OF_THE_MEMBER for each in figures)
        row = self._new_row(Stage.CAREER if shared else Stage.MEMBER)
        self.own_rows[self.stages[row]].append((row, self.column(part)))
        return row

    def _tabled(self, values: Floats) -> int:
        row = self._new_row(Stage.TABLE)
        if (values == values.flat[0]).all():
            self.constants[row] = float(values.flat[0])
        else:
            values = np.ascontiguousarray(values)
            strides = np.broadcast_to(values, (2, *SHAPE)).strides
            self.readings.append((row, self._stored(values), *(each // values.itemsize for each in strides)))
        return row

    def _stored(self, values: Floats) -> int:
        """The offset of these values in the tables."""
        key = values.shape, values.tobytes()
        if key not in self._offsets:
            self._offsets[key] = sum(each.size for each in self.tables)
            self.tables.append(values.ravel())
        return self._offsets[key]

    def _written_out(self, part: Node) -> Node:
        """In the operations that the loop has."""
        args = part.args
        match part.op:
            case "settled":
                return args[0]
            case "table":
                return self._looked_up(part.value.values, part.value.first, args)
            case "annuity":
                return self._looked_up(self.assumptions.factors(part), (0, 0, 0), (facts.MALE, *args[:2]))
            case "growth":
                offset = 2 * INDEX_SIZE * self.assumptions.promise.increases.index(part.value)
                start, end = (_position([age - facts.AGE_TODAY], (-PAST,), (INDEX_SIZE,)) for age in args)
                return node("look_up_price", end, offset + INDEX_SIZE) / node("look_up_price", start, offset)
            case "cover":
                return self._cover(part.value, *args)
        own = facts.own_parts(args[0], {})
        if not own:
            by_sex = np.broadcast_to(
                self.table(node(part.op, args[0], facts.AGE, facts.WHOLE_YEARS)), (2, *SHAPE)
            )
            return self._looked_up(by_sex, (0, 0, -1), (facts.MALE, *args[1:]))
        # Its tables depend on the census, so their offset is a figure of the member's own.
        return node(
            "look_up", _position(args[1:], (0, -1), SHAPE), node("rule_table", *own, value=(part.op, args[0]))
        )

    def _looked_up(self, values: Floats, first: tuple[int, ...], at: tuple[Node, ...]) -> Node:
        return node("look_up", _position(at, first, values.shape), self._stored(values))

    def _cover(self, payment: Payment, guarantee: Node, pension: Node) -> Node:
        assert payment.annuity
        offset = self.cover_offset(self.covers.setdefault(payment.annuity.role, len(self.covers)))
        start = greatest(payment.start_age, facts.AGE) if payment.start_age else facts.AGE
        at = _position([start, years_guaranteed(guarantee, pension)], (0, 0), (LAST_AGE + 1, TERMS))
        return guarantee * node("look_up_price", at, offset) - pension * node(
            "look_up_price", at, offset + COVER_SIZE
        )


def _position(at: Sequence[Node], first: tuple[int, ...], shape: tuple[int, ...]) -> Node:
    position = ZERO
    for along, low, size in zip(at, first, shape, strict=True):
        position = node("axis", position, along, value=(low, low + size - 1))
    return position
