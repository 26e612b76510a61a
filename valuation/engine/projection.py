"""One pass over a plan's members on one basis: each member's values, and the payments behind them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from valuation.engine.accrual import ACCRUED, PROJECTED, STANDARD, Accrual, in_walking_order
from valuation.engine.actives import request_for, walk
from valuation.engine.basis import HORIZON, Basis, Floats, Payments
from valuation.engine.cells import Cells
from valuation.engine.cohorts import ActiveBatch, cohorts_of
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
    expanded: tuple[Basis, Floats] | None = None

    def payments(self, basis: Basis) -> Floats:
        last = self.expanded
        if last is None or not _same_increases(last[0], basis):
            last = self.expanded = basis, sum((cells.payments(basis) for cells in self.cells), self.lump_sums)
        return last[1]


def _same_increases(one: Basis, other: Basis) -> bool:
    return one.inflation_volatility == other.inflation_volatility and np.array_equal(
        one.inflation, other.inflation
    )


@dataclass(frozen=True, eq=False)
class Projection:
    """Arrays are by member, in census order, and weighted but for `ean_rate`.

    Entry age values need `entry_age` and the projected accrual. Members out of service have one value, whatever
    the accrual.
    """

    plan: Plan
    basis: Basis
    values: Mapping[Accrual, Floats]
    pvfs: Floats
    ean_rate: Floats
    ean_nc: Floats
    pvfnc: Floats
    vbo: Floats
    pay: Floats
    """The coming year's pay that counts for the plan."""
    expected_pay: Floats
    """The part of it that is expected to be earned."""
    contribution_balance: Floats
    """Each active's, today: from the census, or built up from entry."""
    first_year: Floats
    """[member, chance or value, decrement] of the exits under the coming year's rates, if asked for."""
    by_decrement: Mapping[Accrual | str, Floats]
    """The actives' values, "pvfnc" and "ean_nc", in the order of DECREMENTS."""
    workforce: pd.DataFrame
    _active: _Owed
    _inactive: _Owed

    @property
    def ean_aal(self) -> Floats:
        return self.values[PROJECTED] - self.pvfnc

    @property
    def future_service(self) -> float:
        """The years that all of today's actives are expected to work."""
        return float(self.workforce["years_worked"].sum())

    def payments(self, accrual: Accrual, who: Who = "all", basis: Basis | None = None) -> Payments:
        """Expected payments by year. On another basis, choices made by value stay as they were made on this one."""
        if basis and self._indexes_deferment() and not _same_increases(basis, self.basis):
            return project(self.plan, basis, [accrual], entry_age=False).payments(accrual, who)
        paid = np.zeros((2, HORIZON))
        if who != "inactive":
            paid += self._active.payments(basis or self.basis)[list(self.values).index(accrual)]
        if who != "active":
            paid += self._inactive.payments(basis or self.basis)[0]
        return Payments(paid[0] + paid[1], paid[1])

    def pensions_by_start(
        self, accrual: Accrual = PROJECTED, basis: Basis | None = None
    ) -> dict[str | None, Payments]:
        """Pensions by [year of start, year], under the tier whose COLA raises them, or None if none does."""
        by_tier: dict[str | None, Floats] = defaultdict(lambda: np.zeros((2, HORIZON, HORIZON)))
        for owed, view in ((self._active, list(self.values).index(accrual)), (self._inactive, 0)):
            for cells in owed.cells:
                raised, starts = cells.streams["cola_share"] > 0, cells.streams["start"]
                for tier, chosen in ((cells.setting.tier_name, raised), (None, ~raised)):
                    for start in np.unique(starts[chosen]):
                        rows = chosen & (starts == start)
                        by_tier[tier][:, start] += cells.payments(basis or self.basis, [view], rows)[0]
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
    first_year: bool = False,
    threads: int | None = None,
) -> Projection:
    views = in_walking_order((*accruals, *[PROJECTED] * (entry_age or first_year)))
    request, cohorts, count = request_for(views, entry_age, first_year), cohorts_of(plan), len(plan.census)
    columns = np.zeros((a.MEMBER_COLUMNS + len(views), count))
    exits = np.zeros((count * first_year, 2, len(a.DECREMENTS)))
    active, inactive = _Owed(np.zeros((len(views), 2, HORIZON))), _Owed(np.zeros((1, 2, HORIZON)))
    by_decrement, workforce = np.zeros((len(views) + 2, len(a.DECREMENTS))), np.zeros((6, a.POINTS))

    def value(batch: ActiveBatch | PensionerBatch) -> tuple[Cells, Floats, a.Results | None]:
        # Batches share no member, so threads never write to the same place.
        if isinstance(batch, PensionerBatch):
            values = batch.values(basis)
            for column in (a.VBO, *range(a.MEMBER_COLUMNS, len(columns))):
                columns[column, batch.rows] = values
            return *batch.cells(), None
        walked = walk(batch, basis, request)
        for column, values in zip(columns, walked.results.members.T, strict=True):
            column[batch.rows] = values
        if first_year:
            exits[batch.rows] = walked.results.first_year
        return walked.cells, walked.results.lump_sums, walked.results

    batches: list[ActiveBatch | PensionerBatch] = [*cohorts.actives, *cohorts.pensioners]
    with progress.task("Valuing members", count) as advance:
        for batch, (cells, lump_sums, results) in zip(
            batches, in_threads(value, batches, threads), strict=True
        ):
            owed = inactive if results is None else active
            owed.cells.append(cells)
            owed.lump_sums += lump_sums
            if results is not None:
                by_decrement += results.by_decrement
                workforce[:-1] += results.workforce
                workforce[-1] += results.workforce[a.PAY_EARNED] * cells.setting.tier.member_contribution
            advance(len(batch.rows))
    names = ["actives", "payroll", "expected_pay", "normal_cost", "years_worked", "member_contributions"]
    return Projection(
        plan,
        basis,
        dict(zip(views, columns[a.MEMBER_COLUMNS :], strict=True)),
        *columns[: a.MEMBER_COLUMNS],
        first_year=exits,
        by_decrement=dict(zip([*views, "pvfnc", "ean_nc"], by_decrement, strict=True)),
        workforce=pd.DataFrame(
            dict(zip(names, np.pad(workforce, ((0, 0), (0, HORIZON - a.POINTS))), strict=True))
        ),
        _active=active,
        _inactive=inactive,
    )
