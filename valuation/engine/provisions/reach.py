"""Refuses the gaps in rate tables that a member can reach."""

from pathlib import Path

import numpy as np

from valuation.engine.loops import arrays as a
from valuation.engine.provisions.grid import AGE, SHAPE, Gap, Grid, Mask
from valuation.engine.provisions.resolve import Resolved
from valuation.model.members.census import SEXES
from valuation.model.problems import Problems


def check_reach(resolved: Resolved, careers: a.Integers, file: Path, problems: Problems) -> None:
    if not resolved.grid.gaps:
        return
    age, service, since_entry = careers[:, 0], careers[:, 1], careers[:, 2]
    tables, end_shares = resolved.provisions.tables, resolved.provisions.end_shares
    # The past is walked whatever its rates say, for the pay that led to today's.
    past = np.zeros(SHAPE, bool)
    for years_ago in range(since_entry.max() + 2):
        reached = since_entry + 1 >= years_ago
        past[np.maximum(age[reached] - years_ago, 0), np.maximum(service[reached] + 1 - years_ago, 0)] = True
    staying = np.zeros(SHAPE, bool)
    staying[age, service + 1] = True
    entry = age - since_entry, service + 1 - since_entry
    staying[entry] = True
    withdrawal = tables[a.WITHDRAWAL_RATE]
    rates = (tables[a.SEPARATION_RATE] - withdrawal, withdrawal, tables[a.DISABILITY_RATE])
    leaving_rate = np.max(rates, axis=0) if resolved.provisions.independent_rates else np.sum(rates, axis=0)
    goes_on = (leaving_rate < 1 - 1e-12) & (AGE < a.FINAL_AGE)
    for row in range(a.FINAL_AGE):
        staying[row + 1, 1:] |= staying[row, :-1] & goes_on[row, :-1]
    sees_year_out = staying & (goes_on | ((end_shares == 1).any() & (AGE < a.FINAL_AGE)))
    leaving = staying.copy()
    leaving[1:, 1:] |= sees_year_out[:-1, :-1]
    reachable = {"staying": staying, "paid": past | sees_year_out, "leaving": leaving}
    for gap in resolved.grid.gaps:
        if (cells := gap.cells & reachable[gap.when]).any():
            problems.add(
                file,
                gap.key,
                f"{gap.table.source} has no rate for {_named(gap, cells, resolved.grid)}, which members can reach.",
                'Add the missing rows, or fill between rows with { file = "…", between = "linear" }.',
            )


def _named(gap: Gap, cells: Mask, grid: Grid) -> str:
    point, table = grid.point(gap.age), gap.table
    columns = [
        np.clip(np.broadcast_to(point[axis], SHAPE)[cells], first, first + size - 1)
        for axis, first, size in zip(table.axes, table.first, table.values.shape, strict=True)
    ]
    rows = np.unique(np.column_stack(columns), axis=0)
    shown = [
        ", ".join(
            f"{axis} {SEXES[at] if axis == 'sex' else at}" for axis, at in zip(table.axes, row, strict=True)
        )
        for row in rows[:3]
    ]
    return "; ".join(shown) + (f" and {len(rows) - 3:,} more" if len(rows) > 3 else "")
