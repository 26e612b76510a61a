"""Says why an expression has no value for a member: which key, which formula, and where in it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from valuation.engine.assumptions import Assumptions
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator, arithmetic_fault, culprit
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import TOLERANCE, Node
from valuation.model.members.census import SEXES, Census
from valuation.model.problems import InputError, Problem
from valuation.model.section import refuse

MEMBERS_TRACED = 40
Value = Callable[[Node], float]


@dataclass
class Faults:
    """One problem for each key, but a table's gaps are gathered."""

    problems: dict[str, Problem] = field(default_factory=dict)
    gaps: dict[tuple[str, RateTable], set[tuple[int, ...]]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.problems or self.gaps)

    def trace(self, assumptions: Assumptions, part: Node, value: Value, member: str) -> None:
        """`part` has no value for this member, at the one age that `value` works at."""
        path = culprit(part, value)
        cause, formulas = path[-1], [each.value for each in path if each.op == "checked"]
        formula: Formula | None = formulas[-1] if formulas else None
        if cause.op == "table":
            table: RateTable = cause.value
            ends = zip(cause.args, table.first, table.values.shape, strict=True)
            at = tuple(
                int(np.clip(value(along) + TOLERANCE, low, low + size - 1) // 1) for along, low, size in ends
            )
            key = assumptions.promise.key_of(table if cause.source is None else formula)
            self.gaps.setdefault((key, table), set()).add(at)
            return
        key = assumptions.promise.key_of(formula) if formula else f"tiers.{assumptions.tier_name}"
        years = value(facts.WHOLE_YEARS)
        whom = f"member {member} at age {value(facts.AGE):g}"
        whom += "" if np.isnan(years) else f" with {max(years, 0):g} whole years of service"
        fault, cure = _described(cause, formula, value, whom)
        self.problems.setdefault(key, Problem("", key, fault, cure))

    def refusal(self) -> InputError:
        cure = 'Add the missing rows, or fill between rows with { file = "…", between = "linear" }.'
        gaps = (
            Problem(
                "",
                key,
                f"{table.source} has no rate for {_named(table, cells)}, which members can reach.",
                cure,
            )
            for (key, table), cells in self.gaps.items()
        )
        return InputError([*self.problems.values(), *gaps])


def _described(cause: Node, formula: Formula | None, value: Value, whom: str) -> tuple[str, str]:
    within = f'In "{formula.text}": ' if formula else ""
    if cause.source and formula and cause.source.definition:
        within = f'"{formula.text}" uses a definition. {cause.source}: '
    elif cause.source:
        within = f"{cause.source}: "
    if cause.op == "checked":
        found, low, high = value(cause.args[0]), cause.value.low, cause.value.high
        wanted = "cannot be negative" if found < 0 == low else f"must be from {low:g} to {high:g}"
        cure = (
            "Correct it, or hold it in range: max(…, 0)."
            if found < low
            else "Correct it, or hold it in range with min."
        )
        if low <= found / 100 <= high <= 2 <= found:
            cure = "Rates are fractions: write 5% or 0.05."
        return f'"{cause.value.text}" is {found:.6g} for {whom}, and this key {wanted}.', cure
    if cause.op in ("/", "^"):
        return (
            f"{within}{arithmetic_fault(cause)} for {whom}.",
            "Guard it, as in if(service > 0, … / service, 0).",
        )
    if cause.op in ("census", "record"):
        name = f"census.{cause.value}" if cause.op == "census" else cause.value
        return f"{within}{name} is empty for {whom}.", f"Fill it in, or write if_blank({name}, 0)."
    if cause is facts.YEARS_RETIRED:
        return (
            f"retirement_date is empty for {whom}, whose benefit runs for some years from it.",
            "Fill it in.",
        )
    if cause.op == "first_age":
        fault = f"{within}with no more service, no age meets the rule for the pension that is owed to {whom}."
        return (
            fault,
            "Add a normal rule such as age >= 65, ask more service to vest, or give deferral.start_age.",
        )
    return f"{within}a figure has no value for {whom}.", "Check the formula for an amount that is too large."


def _named(table: RateTable, cells: set[tuple[int, ...]]) -> str:
    shown = [
        ", ".join(
            f"{axis} {SEXES[at] if axis == 'sex' else at}" for axis, at in zip(table.axes, cell, strict=True)
        )
        for cell in sorted(cells)[:3]
    ]
    return "; ".join(shown) + (f" and {len(cells) - 3:,} more" if len(cells) > 3 else "")


def at_index(value: Evaluator, index: int) -> Value:
    return lambda part: float(values[index] if (values := value(part)).size > 1 else values.item())


def refuse_faults(
    assumptions: Assumptions, census: Census, rows: NDArray[np.integer], parts: Iterable[Node]
) -> None:
    """For members as they are on the valuation date."""
    rows, faults = rows[:MEMBERS_TRACED], Faults()
    value = assumptions.for_members(census, rows)
    for part in parts:
        for index, member in enumerate(census.records["id"].iloc[rows] if "id" in census.records else rows):
            if np.isnan(at_index(value, index)(part)):
                faults.trace(assumptions, part, at_index(value, index), member)
    raise faults.refusal()


def refuse_scales(assumptions: Assumptions) -> None:
    """For a value that no rate, share or amount explains the lack of."""
    faults = Faults()
    for scale, values in zip(assumptions.promise.scales, assumptions.scales, strict=True):
        sex, age = np.nonzero(np.isnan(np.diagonal(values, axis1=1, axis2=2)))
        today = age
        if not len(sex):
            sex, today, age = (each[:MEMBERS_TRACED] for each in np.nonzero(np.isnan(values)))
        value = assumptions.evaluator({facts.MALE: sex, facts.AGE_TODAY: today, facts.AGE: age})
        for index in range(len(sex)):
            faults.trace(assumptions, scale, at_index(value, index), "or spouse")
    if faults:
        raise faults.refusal()
    raise refuse("Its benefits have no finite value.", "Check its formulas for an amount that is too large.")
