"""A census sorted into the members who are valued alike, with their provisions resolved.

None of this depends on the basis, so it is kept for as long as the census lives, and a new rate reuses it.
"""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.engine.loops.arrays import Integers, Members
from valuation.engine.pensioners import PensionerBatch, batch_pensioners
from valuation.engine.provisions.grid import MOST_SERVICE, Grid, service_fractions
from valuation.engine.provisions.reach import check_reach
from valuation.engine.provisions.resolve import Resolved, resolve
from valuation.engine.provisions.setting import Setting
from valuation.model.census import PAY_HISTORY_COLUMNS, STATUSES, Census
from valuation.model.eligibility import SERVICE_TOLERANCE
from valuation.model.plan import Plan
from valuation.model.problems import Problems

BATCH = 12_000
"""About so many actives make one task for a thread."""


@dataclass(frozen=True, eq=False)
class ActiveBatch:
    """Whole ages of one resolved setting. `rows` are the members' places in the census."""

    resolved: Resolved
    rows: NDArray[np.integer]
    members: Members


@dataclass(frozen=True, eq=False)
class Cohorts:
    actives: list[ActiveBatch]
    pensioners: list[PensionerBatch]


_kept: WeakKeyDictionary[Census, tuple[Any, Cohorts]] = WeakKeyDictionary()


def cohorts_of(plan: Plan) -> Cohorts:
    """Raises InputError for a gap in a rate table that a member can reach."""
    equivalent = any(tier.uses_equivalence for tier in plan.tiers.values())
    depends_on = (
        plan.valuation_date,
        plan.method,
        dict(plan.groups),
        dict(plan.tiers),
        equivalent and plan.economy,
    )
    kept = _kept.get(plan.census)
    if kept is None or kept[0] != depends_on:
        kept = _kept[plan.census] = depends_on, _sorted(plan)
    return kept[1]


def _sorted(plan: Plan) -> Cohorts:
    census = plan.census
    groups, tiers = (census.records[column].cat.categories for column in ("group", "tier"))
    shape = (len(groups), len(tiers), 2, len(STATUSES))
    kinds = np.ravel_multi_index(
        [census.codes(column) for column in ("group", "tier", "sex", "status")], shape
    )
    order, starts, distinct = _grouped(kinds)
    ages = census.ages(plan.valuation_date)
    cohorts, problems = Cohorts([], []), Problems()
    for kind, first, last in zip(distinct, starts[:-1], starts[1:], strict=True):
        group, tier, sex, status = (int(code) for code in np.unravel_index(kind, shape))
        setting, rows = Setting.of(plan, groups[group], tiers[tier], sex), order[first:last]
        if STATUSES[status] != "active":
            cohorts.pensioners.append(batch_pensioners(setting, STATUSES[status], census, rows, ages[rows]))
            continue
        fractions = service_fractions(setting.tier)
        service = census.numbers("service")[rows] + SERVICE_TOLERANCE
        phases = np.searchsorted(fractions, service - np.floor(service), side="right") - 1
        for phase in pd.unique(phases):
            resolved = resolve(Grid(setting, float(fractions[phase])))
            batches = _batched(resolved, census, rows[phases == phase], ages)
            careers = np.concatenate([batch.members.careers for batch in batches])
            check_reach(resolved, careers, plan.origin.file, problems)
            cohorts.actives.extend(batches)
    problems.refuse_if_any()
    return cohorts


def _grouped(keys: Integers) -> tuple[Integers, Integers, Integers]:
    """The order that sorts small keys, where each distinct key starts in it, and those keys."""
    counts = np.bincount(keys)
    distinct = np.flatnonzero(counts)
    # numpy sorts 16-bit keys in linear time.
    order = np.argsort(keys.astype(np.uint16) if len(counts) <= 1 << 16 else keys, kind="stable")
    return order, np.concatenate([[0], np.cumsum(counts[distinct])]), distinct


def _batched(resolved: Resolved, census: Census, rows: Integers, ages: Integers) -> list[ActiveBatch]:
    half_years = 2 * MOST_SERVICE
    halves = np.floor(2 * (census.numbers("service")[rows] + SERVICE_TOLERANCE)).astype(np.int64)
    order, starts, keys = _grouped(ages[rows] * half_years + halves)
    rows = rows[order]
    age, halves = np.divmod(keys, half_years)
    careers = np.column_stack([age, halves // 2, (halves + 1) // 2, starts[:-1], starts[1:]])
    first_of_age = np.flatnonzero(np.diff(age, prepend=-1))
    cuts = first_of_age[np.flatnonzero(np.diff(starts[first_of_age] // BATCH, prepend=-1))]
    history = PAY_HISTORY_COLUMNS[
        : max((n for n, c in enumerate(PAY_HISTORY_COLUMNS, 1) if c in census.records), default=0)
    ]
    batches = []
    for these in np.split(careers, cuts[1:]):
        first, last = these[0, 3], these[-1, 4]
        here = rows[first:last]
        pay_history = np.empty((len(here), len(history)))
        for index, column in enumerate(history):
            pay_history[:, index] = census.numbers(column)[here]
        members = Members(
            these - np.array([0, 0, 0, first, first]),
            *(
                census.numbers(c)[here]
                for c in ("service", "salary", "contribution_balance", "account_balance", "weight")
            ),
            pay_history,
        )
        batches.append(ActiveBatch(resolved, here, members))
    return batches
