"""A census sorted into the members who are valued alike, with their provisions resolved.

None of this depends on the basis, so it is kept for as long as the census lives, and a new rate reuses it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import Floats
from valuation.engine.compiled import in_threads
from valuation.engine.loops.arrays import Integers, Members
from valuation.engine.loops.streams import LAST_AGE, STREAM, Streams
from valuation.engine.pensioners import PensionerBatch, batch_pensioners
from valuation.engine.provisions.grid import MOST_SERVICE, service_fractions
from valuation.engine.provisions.lives import streams_of
from valuation.engine.provisions.reach import check_reach
from valuation.engine.provisions.resolve import Resolved, resolved_for
from valuation.engine.provisions.setting import Setting
from valuation.model.members.census import PAY_HISTORY_COLUMNS, STATUSES, Census
from valuation.model.plan import Plan
from valuation.model.problems import Problems
from valuation.model.provisions.eligibility import SERVICE_TOLERANCE

_FACTS = {
    "service": "service",
    "salary": "salary",
    "balance": "contribution_balance",
    "account": "account_balance",
    "weight": "weight",
}
BATCH = 20_000
"""About so many actives make one task for a thread."""


@dataclass(frozen=True, eq=False)
class ActiveBatch:
    """Whole ages of one resolved setting. `rows` are the members' places in the census."""

    resolved: Resolved
    rows: NDArray[np.integer]
    members: Members
    status: str = "active"

    @property
    def setting(self) -> Setting:
        return self.resolved.grid.setting

    @cached_property
    def streams(self) -> tuple[Integers, Integers, Streams]:
        """Each age today and start age that can occur from entry on, and the streams by [stream, that pair]."""
        setting, careers, ages = self.setting, self.members.careers, np.arange(LAST_AGE + 1)
        first = np.full(LAST_AGE + 1, LAST_AGE + 1)
        np.minimum.at(first, careers[:, 0], careers[:, 0] - careers[:, 2])
        last = np.maximum(ages, self.resolved.latest_start)
        age, start_age = np.nonzero((ages >= first[:, None]) & (ages <= last[:, None]))
        lives = (setting.sex, age, start_age - age, 1 - setting.sex, age + setting.spouse_older_by)
        streams = np.empty((len(self.resolved.streams), len(age)), STREAM)
        for records, stream in zip(streams, self.resolved.streams, strict=True):
            # As bytes, since numpy copies records field by field.
            records.view(np.uint8)[:] = streams_of(stream, *lives).view(np.uint8)
        return age, start_age, streams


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


_kept: WeakKeyDictionary[Census, list[tuple[Any, Cohorts]]] = WeakKeyDictionary()
_TERMS_KEPT = 3
"""Gain and loss goes back and forth between this year's terms, last year's and a mix."""


def cohorts_of(plan: Plan, threads: int | None = None) -> Cohorts:
    """Raises InputError for a gap in a rate table that a member can reach."""
    economy = plan.economy if any(tier.uses_equivalence for tier in plan.tiers.values()) else None
    depends_on = (plan.valuation_date, plan.method, dict(plan.groups), dict(plan.tiers), economy)
    kept = _kept.setdefault(plan.census, [])
    for terms, cohorts in kept:
        if terms == depends_on:
            return cohorts
    kept[:] = [(depends_on, _sorted(plan, threads)), *kept[: _TERMS_KEPT - 1]]
    return kept[0][1]


def _sorted(plan: Plan, threads: int | None) -> Cohorts:
    census = plan.census
    groups, tiers = (census.records[column].cat.categories for column in ("group", "tier"))
    sizes = {"status": len(STATUSES), "group": len(groups), "tier": len(tiers), "sex": 2}
    kinds = np.zeros(len(census), np.int32)
    for column, size in sizes.items():
        kinds *= size
        kinds += census.codes(column)
    order, starts, distinct = _grouped(kinds)

    def batches_of(index: int) -> tuple[list[Batch], Problems]:
        status, group, tier, sex = map(int, np.unravel_index(distinct[index], tuple(sizes.values())))
        setting = Setting.of(plan, groups[group], tiers[tier], sex)
        rows = order[starts[index] : starts[index + 1]]
        if STATUSES[status] != "active":
            return [batch_pensioners(setting, STATUSES[status], census, rows)], Problems()
        batches: list[Batch] = []
        problems = Problems()
        for fraction, these in _by_fraction(setting, census, rows):
            resolved = resolved_for(setting, fraction)
            alike = _batched(resolved, census, these)
            careers = np.concatenate([batch.members.careers for batch in alike])
            check_reach(resolved, careers, plan.origin.file, problems)
            batches += alike
        return batches, problems

    found = list(in_threads(batches_of, range(len(distinct)), threads if len(census) > BATCH else 1))
    Problems(problem for _, problems in found for problem in problems).refuse_if_any()
    return Cohorts([batch for batches, _ in found for batch in batches])


def _by_fraction(setting: Setting, census: Census, rows: Integers) -> list[tuple[float, Integers]]:
    """Members who pass each test of service in the same year."""
    fractions = service_fractions(setting.tier)
    if len(fractions) == 1:
        return [(0.0, rows)]
    odd_part = (census.numbers("service", rows) + SERVICE_TOLERANCE) % 1
    reached = fractions[np.searchsorted(fractions, odd_part, side="right") - 1]
    return [(float(fraction), rows[reached == fraction]) for fraction in np.unique(reached)]


def _grouped(keys: NDArray[np.integer]) -> tuple[Integers, Integers, Integers]:
    """The order that sorts small keys, where each distinct key starts in it, and those keys."""
    counts = np.bincount(keys)
    distinct = np.flatnonzero(counts)
    # numpy sorts keys of up to 16 bits in linear time.
    order = np.argsort(keys.astype(np.min_scalar_type(len(counts))), kind="stable")
    return order, np.concatenate([[0], np.cumsum(counts[distinct])]), distinct


def _batched(resolved: Resolved, census: Census, rows: Integers) -> list[ActiveBatch]:
    ages, half_years = census.ages(resolved.grid.setting.valuation_date, rows=rows), 2 * MOST_SERVICE
    halves = (2 * (census.numbers("service", rows) + SERVICE_TOLERANCE)).astype(np.int64)
    order, starts, keys = _grouped(ages * half_years + halves)
    rows = rows.take(order)
    age, halves = np.divmod(keys, half_years)
    careers = np.column_stack([age, halves // 2, (halves + 1) // 2, starts[:-1], starts[1:]])
    if not ((halves >= 0) & (halves < half_years) & (careers[:, 2] <= age) & (age <= LAST_AGE)).all():
        raise ValueError("An active's age or service is outside the tables, which the loop does not check.")
    first_of_age = np.flatnonzero(np.diff(age, prepend=-1))
    cuts = first_of_age[np.flatnonzero(np.diff(starts[first_of_age] // BATCH, prepend=-1))]
    batches = []
    for these in np.split(careers, cuts[1:]):
        first, last = these[0, 3], these[-1, 4]
        here = rows[first:last]
        facts = {
            name: np.require(census.numbers(column, here), None, ("C", "W"))
            for name, column in _FACTS.items()
        }
        members = Members(
            these - np.array([0, 0, 0, first, first]), pay_history=_pay_history(census, here), **facts
        )
        batches.append(ActiveBatch(resolved, here, members))
    return batches


def _pay_history(census: Census, rows: Integers) -> Floats:
    given = [years for years, column in enumerate(PAY_HISTORY_COLUMNS, 1) if column in census.records]
    history = np.empty((len(rows), max(given, default=0)))
    for index in range(history.shape[1]):
        history[:, index] = census.numbers(PAY_HISTORY_COLUMNS[index], rows)
    return history
