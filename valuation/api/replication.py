"""Setting a finished valuation beside the figures of the plan file's [replication]."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from valuation.engine.demographics import headcounts
from valuation.engine.valuation import Valuation, value_plan
from valuation.inputs.their_values import read_their_values
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.model.replication.arithmetic import Path, parse
from valuation.model.replication.gaps import BREAKDOWNS, Gaps, LineGap, MemberGaps, member_gaps
from valuation.model.replication.settings import Line, Part, TheirMembers
from valuation.model.section import refuse

Results = Callable[[Valuation, Collection[str]], Mapping[str, Any]]
"""A valuation's results.json, with at least the parts named, or with all if one of them is not known."""
MEMBERSHIP = "membership"
OF_THE_WHOLE_PLAN = ("funding", "gasb", "cost_groups", "gain_loss", "changes", "market_measures", "census")
_AMOUNT = {"active": "salary", "refund_due": "contribution_balance"}


def replicate(valuation: Valuation, results_of: Results) -> Gaps | None:
    plan, problems = valuation.plan, Problems()
    if (settings := plan.replication) is None:
        return None
    parts: dict[str, Valuation] = {repr(Part()): valuation}
    lines, members = [], None
    for number, line in enumerate(settings.lines, 1):
        usual = settings.rate_tolerance if line.measured_in == "rate" else settings.tolerance
        try:
            if repr(line.of) not in parts:
                parts[repr(line.of)] = value_plan(_only(plan, line.of), valuation.threads)
            ours, covered = _ours(line, parts[repr(line.of)], results_of)
            lines.append(LineGap(line, ours, usual if line.tolerance is None else line.tolerance, covered))
        except InputError as error:
            problems += (
                replace(
                    each,
                    file=str(plan.origin.file),
                    place=f"replication.lines[{number}].{each.place or 'ours'}",
                )
                if not each.file
                else each
                for each in error.problems
            )
    if settings.members:
        with problems.gathering():
            members = _members(valuation, settings.members, settings.tolerance)
    problems.refuse_if_any()
    return Gaps(settings, lines, members)


def _only(plan: Plan, part: Part) -> Plan:
    rows = np.ones(len(plan.census), bool)
    for column, names in part.names.items():
        cells = plan.census.records[column]
        for name in names:
            if name not in cells.cat.categories:
                raise refuse(
                    f'There is no {column} "{name}".', suggest(name, cells.cat.categories), f"of.{column}"
                )
        rows &= cells.isin(names).to_numpy()
    if not rows.any():
        raise refuse("The census has no such members.", "Widen it, or remove the line.", "of")
    return plan.model_copy(update={"census": plan.census.select(rows)})


def _ours(line: Line, valuation: Valuation, results_of: Results) -> tuple[float | None, float]:
    """Our figure, and the number of members that it covers."""
    arithmetic = parse(line.ours)
    roots = {path[0] for path in arithmetic.paths}
    if line.of.names and (whole := sorted(roots & set(OF_THE_WHOLE_PLAN))):
        raise refuse(f"{whole[0]} is for the whole plan, and not for some members.", "Remove `of`.", "of")
    results = {**results_of(valuation, roots - {MEMBERSHIP}), MEMBERSHIP: _membership(valuation.plan)}
    return arithmetic.value(results), _covered(valuation.plan, arithmetic.paths)


def _membership(plan: Plan) -> dict[str, dict[str, float | None]]:
    return {
        status: {
            **{"members": each.members, "age": each.age, "service": each.service},
            _AMOUNT.get(status, "benefit"): each.amount,
        }
        for status, each in headcounts(plan.census, plan.valuation_date).items()
    }


def _covered(plan: Plan, paths: Collection[Path]) -> float:
    records, rows = plan.census.records, np.zeros(len(plan.census), bool)
    for root, *steps in paths:
        column = "status" if root == MEMBERSHIP else root.removeprefix("by_")
        rows |= (records[column] == steps[0]).to_numpy() if column in BREAKDOWNS else True
    return float(plan.census.numbers("weight")[rows].sum())


def _members(valuation: Valuation, settings: TheirMembers, usual_tolerance: float) -> MemberGaps:
    theirs, prefix = read_their_values(settings), valuation.method_prefix
    columns = {"aal": f"{prefix}_aal", "normal_cost": f"{prefix}_nc"}
    values = {name: valuation.members[columns.get(name, name)] for name in theirs.columns.drop("id")}
    ours = valuation.plan.census.records[["id", *BREAKDOWNS]].assign(**values)
    tolerance = usual_tolerance if settings.tolerance is None else settings.tolerance
    gaps = member_gaps(ours, theirs, tolerance, settings.least_gap, settings.shown)
    if len(gaps.only_theirs) == len(theirs):
        example = ours["id"].iloc[0]
        cure = f'Name the column with ids such as "{example}" as replication.members.columns.id.'
        raise InputError(Problem(str(settings.file), "id", "None of its ids is in the census.", cure))
    return gaps
