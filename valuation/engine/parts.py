"""Some of a plan's members, valued as a plan of their own from the sorting that the whole has had.

For a small employer, sorting the members takes longer than valuing them.
"""

from dataclasses import replace

import numpy as np

from valuation.engine.accrual import STANDARD
from valuation.engine.actives import ActiveBatch, Grid
from valuation.engine.cohorts import Batch, members_alike
from valuation.engine.loops.arrays import Integers
from valuation.engine.pensioners import PensionerBatch
from valuation.engine.projection import Projection, project
from valuation.model.plan import Plan


def project_part(part: Plan, whole: Projection, rows: Integers) -> Projection:
    """`part` has the members at `rows` of the whole, in that order, on the same terms and basis."""
    places, cohorts = whole.cohorts.places[rows], whole.cohorts
    for alike in members_alike(part.census) if len(rows) else ():
        own = alike.rows[np.argsort(places[alike.rows])]
        within = np.searchsorted(cohorts.starts, places[own], side="right") - 1
        found = [(cohorts.batches[at], own[within == at], cohorts.starts[at]) for at in np.unique(within)]
        # A choice by value rests on the whole batch's records, so those members are sorted afresh.
        if not any(isinstance(batch, PensionerBatch) and batch.choices for batch, _, _ in found):
            batches = [_some_of(batch, places[these] - start, these) for batch, these, start in found]
            alike.batches[batches[0].assumptions] = batches
    return project(part, whole.basis, STANDARD, threads=1)


def _some_of(batch: Batch, places: Integers, rows: Integers) -> Batch:
    """The members at these `places` in the batch, who are at `rows` of their own census."""
    if isinstance(batch, PensionerBatch):
        used, kinds = np.unique(batch.kinds[places], return_inverse=True)
        pieces = [
            replace(
                each,
                amounts=each.amounts[places],
                annuities=None if each.annuities is None else each.annuities[used],
                due_in=each.due_in[used],
            )
            for each in batch.pieces
        ]
        return replace(batch, rows=rows, kinds=kinds, pieces=[each for each in pieces if each.amounts.any()])
    members = batch.members
    used, counts = np.unique(
        np.searchsorted(members.careers["last"], places, side="right"), return_counts=True
    )
    careers = members.careers[used]
    careers["last"] = np.cumsum(counts)
    careers["first"] = careers["last"] - counts
    some = members._replace(
        careers=careers,
        own=np.ascontiguousarray(members.own[:, places]),
        **{name: getattr(members, name)[places] for name in ("service", "salary", "weight", "pay_history")},
    )
    part = ActiveBatch(batch.bound, rows, some)
    age, which, start_age = batch.grid.places
    kept = np.flatnonzero(part.first_starts[age] <= start_age)
    vars(part)["grid"] = Grid(batch.grid.annuities.take(kept), which[kept])
    return part
