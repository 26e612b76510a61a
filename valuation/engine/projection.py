"""One pass over a plan's members on one basis: each member's values, and the payments behind them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from valuation.engine.accrual import ACCRUED, PROJECTED, STANDARD, Accrual, in_walking_order
from valuation.engine.actives import ActiveBatch, blank_values, request_for, walk
from valuation.engine.annuities import indices_of
from valuation.engine.assumptions import placed
from valuation.engine.basis import HORIZON, PAST, Basis, Floats, Payments
from valuation.engine.cells import Cells
from valuation.engine.cohorts import Cohorts, cohorts_of
from valuation.engine.compiled import in_threads
from valuation.engine.faults import Faults, refuse_scales
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import ByBenefit, Results, Values
from valuation.engine.pensioners import PensionerBatch
from valuation.engine.working import trace_faults
from valuation.model import progress
from valuation.model.plan import Plan
from valuation.model.provisions.benefit import Benefit

__all__ = ["ACCRUED", "PROJECTED", "STANDARD", "Accrual", "Projection", "project"]

Who = Literal["all", "active", "inactive"]
_SMALL = 1e-4
"""A change in inflation whose effect on deferred pensions is taken to be in proportion to it."""


@dataclass(eq=False)
class _Owed:
    """What one kind of member will be paid: pensions in cells, and lump sums by [accrual, start or end, year]."""

    lump_sums: Floats
    cells: list[Cells] = field(default_factory=list)
    cash_refunds: Floats | None = None
    """[accrual, year of the pension's start, year]: a part of the lump sums."""
    _latest: tuple[Basis, Floats] | None = field(default=None, init=False)
    """A forecast asks for each of forty accruals in turn."""

    def payments(self, basis: Basis) -> Floats:
        latest = self._latest
        if latest is None or latest[0] is not basis:
            latest = self._latest = (
                basis,
                sum((cells.payments(basis) for cells in self.cells), self.lump_sums),
            )
        return latest[1]

    def add(self, results: Results) -> None:
        self.lump_sums += results.lump_sums
        if results.cash_refunds.size:
            self.lump_sums[:, a.AT_END] += results.cash_refunds.sum(axis=1)
            self.cash_refunds = results.cash_refunds + (0 if self.cash_refunds is None else self.cash_refunds)


def _by_member(name: str) -> "cached_property[Floats]":
    return cached_property(lambda projection: projection.in_census_order(getattr(projection.line, name)))


@dataclass(frozen=True, eq=False)
class Projection:
    """Arrays are by member, in census order, and weighted but for `ean_rate`. Entry age values are 0 unless
    they were asked for. A member out of service has one value, whatever the accrual."""

    plan: Plan
    basis: Basis
    accruals: list[Accrual]
    cohorts: Cohorts
    line: Values
    """By place in line."""
    by_batch: Values
    benefits: list[Benefit]
    """Those of each batch of actives in turn."""
    by_benefit: ByBenefit
    workforce: pd.DataFrame
    _active: _Owed
    _inactive: _Owed
    _indexed: dict[ActiveBatch, Floats]

    pvfs = _by_member("pvfs")
    ean_rate = _by_member("ean_rate")
    ean_nc = _by_member("ean_nc")
    pvfnc = _by_member("pvfnc")
    pay = _by_member("pay")
    """The coming year's pay that counts for the plan."""
    expected_pay = _by_member("expected_pay")
    """The part of it that is expected to be earned."""
    expected_contributions = _by_member("expected_contributions")
    """The member's own, on that pay."""
    contribution_balance = _by_member("contribution_balance")
    """Each active's, today: from the census, or built up from entry."""

    @cached_property
    def values(self) -> Mapping[Accrual, Floats]:
        return dict(zip(self.accruals, map(self.in_census_order, self.line.benefits), strict=True))

    @property
    def ean_aal(self) -> Floats:
        return self.values[PROJECTED] - self.pvfnc

    @property
    def future_service(self) -> float:
        """The years that all of today's actives are expected to work."""
        return float(self.workforce["years_worked"].sum())

    def in_census_order(self, in_line: Floats) -> Floats:
        return in_line.take(self.cohorts.places)

    def payments(self, accrual: Accrual, who: Who = "all", basis: Basis | None = None) -> Payments:
        """Expected payments by year. On another basis, choices made by value stay as they were made on this one."""
        # Increases in deferment are already in the cells' amounts.
        if basis and self._indexed and self._change_in_inflation(basis):
            return project(self.plan, basis, [accrual], entry_age=False).payments(accrual, who)
        return self._payments(accrual, who, basis or self.basis)

    def value_on(self, basis: Basis, accrual: Accrual) -> float:
        """The present value of `payments`. Many small changes in inflation take one more walk between them."""
        small = 0 < self._change_in_inflation(basis) < _SMALL and np.array_equal(
            basis.discount, self.basis.discount
        )
        if not small or any(batch.bound.program.rows.indexed_to_age == a.NONE for batch in self._indexed):
            return basis.present_value(self.payments(accrual, basis=basis))
        value = basis.present_value(self._payments(accrual, "all", basis))
        for batch, exposure in self._exposure_in_deferment.items():
            before, after = (indices_of(batch.assumptions.environment(each)) for each in (self.basis, basis))
            index = batch.assumptions.promise.increases.index(batch.assumptions.tier.deferral.increase)
            value += exposure[self.accruals.index(accrual)] @ np.log(after / before)[index, PAST:]
        return float(value)

    def pensions_by_start(
        self, accrual: Accrual = PROJECTED, basis: Basis | None = None
    ) -> dict[str | None, Payments]:
        """Pensions by [year of start, year], under the tier whose COLA raises them, or None if none does."""
        by_tier: dict[str | None, Floats] = defaultdict(lambda: np.zeros((2, HORIZON, HORIZON)))
        for owed, index in ((self._active, self.accruals.index(accrual)), (self._inactive, 0)):
            for cells in owed.cells:
                for raised, start, payments in cells.by_start(basis or self.basis, index):
                    by_tier[cells.assumptions.tier_name if raised else None][:, start] += payments
            if owed.cash_refunds is not None:
                by_tier[None][a.AT_END] += owed.cash_refunds[index]
        return {tier: Payments(paid[0] + paid[1], paid[1]) for tier, paid in by_tier.items()}

    def implicit_subsidy(self, who: Who = "all") -> Payments:
        """The part of a health plan's projected payments that is claims above the premium."""
        paid = np.zeros((2, HORIZON))
        sides = {"active": (self._active, self.accruals.index(PROJECTED)), "inactive": (self._inactive, 0)}
        for owed, index in sides.values() if who == "all" else [sides[who]]:
            for cells in owed.cells:
                paid += cells.part(cells.is_implicit, index).payments(self.basis)[0]
        return Payments(paid[0] + paid[1], paid[1])

    def _payments(self, accrual: Accrual, who: Who, basis: Basis) -> Payments:
        paid, own = np.zeros((2, HORIZON)), basis is self.basis
        if who != "inactive":
            paid += (self._to_actives if own else self._active.payments(basis))[self.accruals.index(accrual)]
        if who != "active":
            paid += (self._to_inactives if own else self._inactive.payments(basis))[0]
        return Payments(paid[0] + paid[1], paid[1])

    @cached_property
    def _to_actives(self) -> Floats:
        """On its own basis, for every accrual at once: a forecast asks for thirty in turn."""
        return self._active.payments(self.basis)

    @cached_property
    def _to_inactives(self) -> Floats:
        return self._inactive.payments(self.basis)

    def _change_in_inflation(self, basis: Basis) -> float:
        if basis.inflation_volatility != self.basis.inflation_volatility:
            return np.inf
        return float(np.abs(basis.inflation - self.basis.inflation).max())

    @cached_property
    def _exposure_in_deferment(self) -> dict[ActiveBatch, Floats]:
        """[accrual, t]: how the value moves with the log of the index that raises leavers' pensions."""
        request, step = request_for(self.accruals, entry_age=False), 1e-6
        return {
            batch: (walk(batch, self.basis, request, step).results.indexed - indexed) / step
            for batch, indexed in self._indexed.items()
        }


def project(
    plan: Plan,
    basis: Basis,
    accruals: Iterable[Accrual] = STANDARD,
    *,
    entry_age: bool = True,
    notional_growth: float | None = None,
    threads: int | None = None,
) -> Projection:
    """Raises InputError where a member can reach a gap in a table, or a formula that has no proper value.

    With `notional_growth`, the entry age cost of a member with no pay is level over a pay that grows at that rate.
    """
    wanted = in_walking_order((*accruals, *[PROJECTED] * entry_age))
    request, cohorts = request_for(wanted, entry_age, None, notional_growth), cohorts_of(plan, threads)
    line, by_batch = (
        blank_values(len(wanted), len(plan.census)),
        blank_values(len(wanted), len(cohorts.batches)),
    )

    def value(index: int) -> tuple[Cells, Floats | Results]:
        # Batches share no member, so threads never write to the same place.
        batch, places = cohorts.batches[index], slice(*cohorts.starts[index : index + 2])
        if isinstance(batch, PensionerBatch):
            batch = batch.on(basis)
            line.benefits[:, places] = line.vbo[places] = values = batch.values(basis)
            by_batch.benefits[:, index] = by_batch.vbo[index] = values.sum()
            return batch.cells()
        walked = walk(batch, basis, request)
        for into, sums, column in zip(line, by_batch, walked.results.members, strict=True):
            into[..., places], sums[..., index] = column, column.sum(axis=-1)
        return walked.cells, walked.results

    active, inactive = _Owed(np.zeros((len(wanted), 2, HORIZON))), _Owed(np.zeros((1, 2, HORIZON)))
    workforce, indexed = np.zeros((len(a.Workforce._fields), HORIZON)), {}
    benefits, totals = list[Benefit](), [ByBenefit(np.empty((len(wanted), 0)), np.empty(0), np.empty(0))]
    with progress.task("Valuing members", len(plan.census)) as advance:
        found = in_threads(value, range(len(cohorts.batches)), threads)
        for batch, (cells, results) in zip(cohorts.batches, found, strict=True):
            if isinstance(batch, ActiveBatch) and isinstance(results, Results):
                active.cells.append(cells)
                active.add(results)
                workforce += results.workforce
                benefits += batch.bound.compiled.benefits
                totals.append(results.by_benefit)
                if batch.bound.compiled.is_indexed:
                    indexed[batch] = results.indexed
            else:
                inactive.cells.append(cells)
                inactive.lump_sums += results
            advance(len(batch.rows))
    if not all(np.isfinite(sums).all() for sums in by_batch):
        _refuse(plan, basis, wanted, cohorts, line)
    by_benefit = ByBenefit(*(np.concatenate(columns, axis=-1) for columns in zip(*totals, strict=True)))
    years = pd.DataFrame(workforce.T, columns=a.Workforce._fields)
    return Projection(
        plan, basis, wanted, cohorts, line, by_batch, benefits, by_benefit, years, active, inactive, indexed
    )


def _refuse(plan: Plan, basis: Basis, accruals: list[Accrual], cohorts: Cohorts, line: Values) -> None:
    lacking, faults = ~np.isfinite(np.vstack(line).sum(axis=0)), Faults()
    found = [
        (batch, np.flatnonzero(lacking[first:][: len(batch.rows)]))
        for batch, first in zip(cohorts.batches, cohorts.starts, strict=False)
    ]
    found = [(batch, places) for batch, places in found if len(places)]
    with placed(plan, found[0][0].assumptions.tier_name):
        for batch, places in found:
            if isinstance(batch, ActiveBatch):
                trace_faults(batch, places, plan.census, basis, accruals, faults)
        if faults:
            raise faults.refusal()
        refuse_scales(found[0][0].assumptions)
