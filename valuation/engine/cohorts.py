"""A census sorted into the members who are valued alike.

None of this depends on the basis, so it is kept for as long as the census lives, and a new rate reuses it.
"""

from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from valuation.engine.actives import ActiveBatch
from valuation.engine.assumptions import Assumptions, placed
from valuation.engine.careers import BATCH, batch_actives, grouped
from valuation.engine.compiled import in_threads
from valuation.engine.loops.arrays import Integers
from valuation.engine.pensioners import PensionerBatch, batch_pensioners
from valuation.model.members.census import STATUSES, Census
from valuation.model.plan import Plan
from valuation.model.problems import Problems

Batch = ActiveBatch | PensionerBatch


@dataclass(frozen=True, eq=False)
class Cohorts:
    """The members are *in line* batch by batch. `starts` is where each batch starts in the line."""

    batches: list[Batch]

    @cached_property
    def starts(self) -> Integers:
        return np.cumsum([0, *(len(batch.rows) for batch in self.batches)])

    @cached_property
    def places(self) -> Integers:
        """Each census record's place in the line."""
        places = np.empty(self.starts[-1], np.int64)
        for batch, first in zip(self.batches, self.starts, strict=False):
            places[batch.rows] = np.arange(first, first + len(batch.rows))
        return places


@dataclass(frozen=True, eq=False)
class Alike:
    """The records of one status, group, tier and sex."""

    status: str
    group: str
    tier: str
    sex: int
    rows: Integers
    batches: dict[Assumptions, list[Batch]] = field(default_factory=dict)


_alike: WeakKeyDictionary[Census, list[Alike]] = WeakKeyDictionary()
_ASSUMPTIONS_KEPT = 3
"""Gain and loss goes back and forth between this year's terms, last year's and a mix."""


def members_alike(census: Census) -> list[Alike]:
    if census not in _alike:
        names = {
            "status": STATUSES,
            **{name: census.records[name].cat.categories for name in ("group", "tier")},
            "sex": (0, 1),
        }
        kinds = np.zeros(len(census), np.int32)
        for column, choices in names.items():
            kinds *= len(choices)
            kinds += census.codes(column)
        order, starts, distinct = grouped(kinds)
        codes = np.unravel_index(distinct, tuple(map(len, names.values())))
        _alike[census] = [
            Alike(STATUSES[status], names["group"][group], names["tier"][tier], int(sex), rows)
            for status, group, tier, sex, rows in zip(*codes, np.split(order, starts[1:-1]), strict=False)
        ]
    return _alike[census]


def cohorts_of(plan: Plan, threads: int | None = None) -> Cohorts:
    census = plan.census
    wanted = [
        (each, Assumptions.of(plan, each.status, each.group, each.tier)) for each in members_alike(census)
    ]

    def batches_of(task: tuple[Alike, Assumptions]) -> tuple[list[Batch], Problems]:
        (alike, assumptions), problems = task, Problems()
        batches = alike.batches.pop(assumptions, [])
        with problems.gathering(), placed(plan, alike.tier):
            if not batches and alike.status == "active":
                batches += batch_actives(assumptions, alike.sex, census, alike.rows)
            elif not batches:
                batches.append(batch_pensioners(assumptions, alike.sex, census, alike.rows))
            alike.batches[assumptions] = batches
        for earlier in list(alike.batches)[:-_ASSUMPTIONS_KEPT]:
            alike.batches.pop(earlier, None)
        return batches, problems

    is_long = sum(len(each.rows) for each, assumptions in wanted if assumptions not in each.batches) > BATCH
    found = list(in_threads(batches_of, wanted, threads if is_long else 1))
    Problems(problem for _, problems in found for problem in problems).refuse_if_any()
    return Cohorts([batch for batches, _ in found for batch in batches])
