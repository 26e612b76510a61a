"""One pass over a plan's members on one basis: each member's values, and the payments behind them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from valuation.engine.accrual import ACCRUED, PROJECTED, STANDARD, Accrual, in_walking_order
from valuation.engine.actives import request_for, walk
from valuation.engine.basis import HORIZON, Basis, Floats, Payments
from valuation.engine.cells import Cells
from valuation.engine.cohorts import Cohorts, cohorts_of
from valuation.engine.compiled import in_threads
from valuation.engine.loops import arrays as a
from valuation.engine.pensioners import PensionerBatch
from valuation.model import progress
from valuation.model.plan import Plan

__all__ = ["ACCRUED", "PROJECTED", "STANDARD", "Accrual", "Projection", "project"]

Who = Literal["all", "active", "inactive"]


@dataclass(eq=False)
class _Owed:
    """What one kind of member will be paid: pensions in cells, and lump sums by [view, start or end, year]."""

    lump_sums: Floats
    cells: list[Cells] = field(default_factory=list)

    def payments(self, basis: Basis) -> Floats:
        return sum((cells.payments(basis) for cells in self.cells), self.lump_sums)


def _same_increases(one: Basis, other: Basis) -> bool:
    return one.inflation_volatility == other.inflation_volatility and np.array_equal(
        one.inflation, other.inflation
    )


def _by_member(column: int) -> "cached_property[Floats]":
    return cached_property(lambda projection: projection.in_census_order(projection.line[column]))


@dataclass(frozen=True, eq=False)
class Projection:
    """Arrays are by member, in census order, and weighted but for `ean_rate`. Entry age values are 0 unless
    they were asked for. A member out of service has one value, whatever the accrual."""

    plan: Plan
    basis: Basis
    accruals: list[Accrual]
    cohorts: Cohorts
    line: Floats
    """[column, place in line]: the members' values as the loop leaves them."""
    by_batch: Floats
    """[column, batch]: their sums."""
    by_decrement: Floats
    """[column, decrement]: the actives' values of benefits and entry age costs."""
    workforce: pd.DataFrame
    _active: _Owed
    _inactive: _Owed

    pvfs = _by_member(a.PVFS)
    ean_rate = _by_member(a.EAN_RATE)
    ean_nc = _by_member(a.EAN_NC)
    pvfnc = _by_member(a.PVFNC)
    pay = _by_member(a.PAY)
    """The coming year's pay that counts for the plan."""
    expected_pay = _by_member(a.EXPECTED_PAY)
    """The part of it that is expected to be earned."""
    contribution_balance = _by_member(a.BALANCE_TODAY)
    """Each active's, today: from the census, or built up from entry."""

    @cached_property
    def values(self) -> Mapping[Accrual, Floats]:
        return {accrual: self.in_census_order(self.line[self.column(accrual)]) for accrual in self.accruals}

    @property
    def ean_aal(self) -> Floats:
        return self.values[PROJECTED] - self.pvfnc

    @property
    def future_service(self) -> float:
        """The years that all of today's actives are expected to work."""
        return float(self.workforce["years_worked"].sum())

    def column(self, accrual: Accrual) -> int:
        return a.MEMBER_COLUMNS + self.accruals.index(accrual)

    def in_census_order(self, in_line: Floats) -> Floats:
        return in_line.take(self.cohorts.places)

    def payments(self, accrual: Accrual, who: Who = "all", basis: Basis | None = None) -> Payments:
        """Expected payments by year. On another basis, choices made by value stay as they were made on this one."""
        if basis and self._indexes_deferment() and not _same_increases(basis, self.basis):
            return project(self.plan, basis, [accrual], entry_age=False).payments(accrual, who)
        paid = np.zeros((2, HORIZON))
        if who != "inactive":
            paid += self._active.payments(basis or self.basis)[self.accruals.index(accrual)]
        if who != "active":
            paid += self._inactive.payments(basis or self.basis)[0]
        return Payments(paid[0] + paid[1], paid[1])

    def pensions_by_start(
        self, accrual: Accrual = PROJECTED, basis: Basis | None = None
    ) -> dict[str | None, Payments]:
        """Pensions by [year of start, year], under the tier whose COLA raises them, or None if none does."""
        by_tier: dict[str | None, Floats] = defaultdict(lambda: np.zeros((2, HORIZON, HORIZON)))
        for owed, view in ((self._active, self.accruals.index(accrual)), (self._inactive, 0)):
            for cells in owed.cells:
                raised, starts = cells.streams["cola_share"] > 0, cells.streams["start"]
                for tier, chosen in ((cells.setting.tier_name, raised), (None, ~raised)):
                    for start in np.unique(starts[chosen]):
                        rows = chosen & (starts == start)
                        by_tier[tier][:, start] += cells.part(rows, view).payments(basis or self.basis)[0]
        return {tier: Payments(paid[0] + paid[1], paid[1]) for tier, paid in by_tier.items()}

    def _indexes_deferment(self) -> bool:
        # That growth is already in the cells' amounts.
        increases = (tier.deferral and tier.deferral.increase for tier in self.plan.tiers.values())
        return any(increase and increase.kind == "cpi" for increase in increases)


def project(
    plan: Plan,
    basis: Basis,
    accruals: Iterable[Accrual] = STANDARD,
    *,
    entry_age: bool = True,
    threads: int | None = None,
) -> Projection:
    views = in_walking_order((*accruals, *[PROJECTED] * entry_age))
    request, cohorts = request_for(views, entry_age), cohorts_of(plan, threads)
    line = np.zeros((a.MEMBER_COLUMNS + len(views), len(plan.census)))
    by_batch = np.zeros((len(line), len(cohorts.batches)))
    active, inactive = _Owed(np.zeros((len(views), 2, HORIZON))), _Owed(np.zeros((1, 2, HORIZON)))
    by_decrement, workforce = np.zeros((len(line), len(a.DECREMENTS))), np.zeros((6, HORIZON))

    def value(index: int) -> tuple[Cells, Floats, a.Results | None]:
        # Batches share no member, so threads never write to the same place.
        batch, places = cohorts.batches[index], slice(*cohorts.starts[index : index + 2])
        if isinstance(batch, PensionerBatch):
            line[a.MEMBER_COLUMNS :, places] = line[a.VBO, places] = batch.values(basis)
            (cells, lump_sums), results = batch.cells(), None
        else:
            walked = walk(batch, basis, request, line, int(places.start))
            cells, lump_sums, results = walked.cells, walked.results.lump_sums, walked.results
        by_batch[:, index] = line[:, places].sum(axis=1)
        return cells, lump_sums, results

    with progress.task("Valuing members", len(plan.census)) as advance:
        for index, (cells, lump_sums, results) in enumerate(
            in_threads(value, range(len(cohorts.batches)), threads)
        ):
            owed = inactive if results is None else active
            owed.cells.append(cells)
            owed.lump_sums += lump_sums
            if results is not None:
                by_decrement[[*range(a.MEMBER_COLUMNS, len(line)), a.PVFNC, a.EAN_NC]] += results.by_decrement
                contributions = results.workforce[a.PAY_EARNED] * cells.setting.tier.member_contribution
                workforce[:, : a.POINTS] += np.vstack([results.workforce, contributions])
            advance(len(cohorts.batches[index].rows))
    names = ["actives", "payroll", "expected_pay", "normal_cost", "years_worked", "member_contributions"]
    years = pd.DataFrame(workforce.T, columns=names)
    return Projection(plan, basis, views, cohorts, line, by_batch, by_decrement, years, active, inactive)
