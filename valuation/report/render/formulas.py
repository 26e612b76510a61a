"""A cell's working, as a spreadsheet formula."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from valuation.report.cells import Cell, is_number

# Excel's limits on a formula's length and a function's arguments.
LONGEST, MOST_ARGUMENTS = 8000, 255
BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
ATOM = 4


class Address(NamedTuple):
    sheet: str
    row: int
    column: int


class _TooLong(Exception):
    pass


def formula(figure: Cell, at: Address, homes: Mapping[Cell, Address]) -> str | None:
    """None for a constant, and for working that refers to no cell of the workbook."""
    writer = _Writer(at.sheet, homes)
    if homes[figure] != at:
        return None if figure.value in (None, "") and not figure.operation else f"={writer.term(figure)}"
    try:
        text = writer.working(figure)[0]
    except (_TooLong, RecursionError):
        return None
    if not writer.refers:
        return None
    return f'=IFERROR({text},"")' if writer.may_fail else f"={text}"


class _Writer:
    def __init__(self, sheet: str, homes: Mapping[Cell, Address]) -> None:
        self.sheet, self.homes = sheet, homes
        self.refers = self.may_fail = False

    def term(self, figure: Cell, binding: int = 0) -> str:
        """A reference if the figure stands anywhere, else its working, in brackets if they are needed."""
        if figure in self.homes and (figure.operation or figure.value is not None):
            return self.reference(self.homes[figure])
        text, own = self.working(figure)
        if len(text) > LONGEST:
            raise _TooLong
        return text if own >= binding else f"({text})"

    def working(self, figure: Cell) -> tuple[str, int]:
        operation, operands = figure.operation, figure.operands
        if not operation:
            if is_number(figure):
                return repr(figure.value).removesuffix(".0").upper(), ATOM if figure.value >= 0 else 0
            return '"{}"'.format(str(figure.value or "").replace('"', '""')), ATOM
        self.may_fail |= figure.value is None or operation in ("/", "LN")
        if operation == "same":
            (same,) = operands
            return (self.term(same), ATOM) if same in self.homes else self.working(same)
        if operation == "negative":
            return f"-{self.term(operands[0], ATOM)}", 0
        if binding := BINDING.get(operation):
            left = self.term(operands[0], ATOM if operation == "^" else binding)
            return f"{left}{operation}{self.term(operands[1], binding + 1)}", binding
        if operation.startswith("IF"):
            left, right, then, other = map(self.term, operands)
            return f"IF({left}{operation[2:]}{right},{then},{other})", ATOM
        if operation == "SUMPRODUCT":
            return self.sum_product(operands[: len(operands) // 2], operands[len(operands) // 2 :])
        if operation in ("SUM", "MIN", "MAX"):
            return self.call(operation, self.runs(operands) or ["0"])
        return self.call(operation, [self.term(operands[0])])

    def sum_product(self, first: Sequence[Cell], second: Sequence[Cell]) -> tuple[str, int]:
        if (shape := self.direction(first)) and shape == self.direction(second):
            return self.call("SUMPRODUCT", self.runs(first) + self.runs(second))
        pairs = [(a, b) for a, b in zip(first, second, strict=True) if is_number(a) and is_number(b)]
        return self.call("SUM", [f"{self.term(a, 2)}*{self.term(b, 3)}" for a, b in pairs] or ["0"])

    def call(self, function: str, arguments: list[str]) -> tuple[str, int]:
        text = f"{function}({','.join(arguments)})"
        if len(arguments) > MOST_ARGUMENTS or len(text) > LONGEST:
            raise _TooLong
        return text, ATOM

    def direction(self, figures: Sequence[Cell]) -> tuple[int, int] | None:
        """The step from each to the next, if they stand side by side in one row or one column."""
        steps = {self.step(a, b) for a, b in pairwise(figures)}
        return steps.pop() if len(steps) == 1 else None

    def step(self, one: Cell, following: Cell) -> tuple[int, int] | None:
        a, b = self.homes.get(one), self.homes.get(following)
        if a is None or b is None or a.sheet != b.sheet:
            return None
        step = (b.row - a.row, b.column - a.column)
        return step if step in ((0, 1), (1, 0)) else None

    def runs(self, figures: Sequence[Cell]) -> list[str]:
        """Arguments for a function that passes over blanks, with neighbours joined into ranges."""
        runs: list[list[Cell]] = []
        for figure in figures:
            step = self.step(runs[-1][-1], figure) if runs else None
            if step and (len(runs[-1]) == 1 or step == self.step(*runs[-1][:2])):
                runs[-1].append(figure)
            elif figure in self.homes or is_number(figure):
                runs.append([figure])
        return [
            self.reference(self.homes[run[0]], self.homes[run[-1]])
            if run[0] in self.homes
            else self.term(run[0])
            for run in runs
        ]

    def reference(self, first: Address, last: Address | None = None) -> str:
        self.refers = True
        ends = (first, last) if last and last != first else (first,)
        sheet = "" if first.sheet == self.sheet else f"{quote_sheetname(first.sheet)}!"
        return sheet + ":".join(xl_rowcol_to_cell(end.row, end.column) for end in ends)
