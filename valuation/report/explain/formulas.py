"""An expression of the plan as a live formula over the cells of a member's career."""

import math
import operator
from collections.abc import Callable
from typing import Any

from valuation.engine.explain import Walk
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import TOLERANCE, Node
from valuation.report.cells import Cell, choose, largest, smallest, total

Years = dict[int, dict[str, Cell]]
"""The career's cells, by year and name."""

_OPERATIONS: dict[str, Callable[[Any, Any], Cell]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "max": largest,
    "min": smallest,
}
_IN_THE_CAREER = {"service", "earned", "exit_service", "pay", "account"}


def live(part: Node, walk: Walk, years: Years, time: int, accrued_to: int) -> Cell:
    """At an exit at `time`. What a workbook has no cell or function for stands as its value."""
    made: dict[Node, Cell] = {}

    def cell(part: Node) -> Cell:
        if part not in made:
            value = walk.value(part, time)
            worked = worked_out(part) if part.uses & _IN_THE_CAREER and not math.isnan(value) else None
            agrees = (
                worked and worked.value is not None and math.isclose(worked.value, value, abs_tol=TOLERANCE)
            )
            made[part] = worked if worked and agrees else Cell(value)
        return made[part]

    def worked_out(part: Node) -> Cell | None:
        if part.op in _OPERATIONS:
            return _OPERATIONS[part.op](*map(cell, part.args))
        if part.op in ("checked", "settled", "if_blank"):
            return cell(part.args[0])
        if part.op in ("<", "<=", "="):
            return choose(cell(part.args[0]), part.op, cell(part.args[1]), 1.0, 0.0)  # type: ignore[arg-type]
        if part.op != "if":
            return _fact(part, walk, years, time, accrued_to)
        test, then, otherwise = map(cell, part.args)
        if test.operation.startswith("IF") and then.value is not None and otherwise.value is not None:
            return choose(test, "=", 0.0, otherwise, then)
        return then if test.value else otherwise

    return cell(part)


def _fact(part: Node, walk: Walk, years: Years, time: int, accrued_to: int) -> Cell | None:
    scope, then = walk.working.batch.assumptions.promise.scope, years[accrued_to]
    if part is facts.SERVICE or part is facts.EXIT_SERVICE:
        return years[accrued_to if part is facts.SERVICE else time]["service"]
    if part is facts.EARNED:
        return Cell(1.0) if time == accrued_to else then["service"] / years[time]["service"]
    if part is scope("pay_averaged"):
        return then["final_average_pay"]
    if part.op == "pay":
        after = accrued_to - part.value.lag
        window = [
            years[year]["pay"]
            for year in range(max(after - part.value.years, min(years) + 1), after)
            if year in years
        ]
        return total(window) / len(window) if window[1:] else next(iter(window), None)
    for name in ("balance", "account"):
        if part is scope(name) and then[name].value:
            return (
                then[name]
                if time == accrued_to
                else then[name] * Cell(walk.value(part, time) / then[name].value)
            )
    return None
