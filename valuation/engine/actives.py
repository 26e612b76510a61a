"""Actives in batches of whole ages, and the career loop's run over one batch."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from valuation.engine.accrual import Accrual
from valuation.engine.annuities import annuities_for, indices_of, prices_of
from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import HORIZON, Basis, Floats
from valuation.engine.cells import Cells
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import ANNUITY, LAST_AGE
from valuation.engine.loops.arrays import Integers, Members, Records, Request, Results, Values, Workspace
from valuation.engine.loops.cash_refunds import TERMS
from valuation.engine.loops.walk import walk_careers
from valuation.engine.program.binding import Bound

_KINDS = {"projected": a.PROJECTED, "prorated": a.PRORATED, "accrued": a.ACCRUED}


@dataclass(frozen=True, eq=False)
class Grid:
    """Each of a batch's annuities, for every age today and start age that it can have from entry on."""

    annuities: Records
    which: NDArray[np.integer]

    @cached_property
    def places(self) -> tuple[NDArray[np.integer], ...]:
        """Each one's age today, which of the batch's annuities it is, and its start age."""
        return self.annuities["age"].copy(), self.which, self.annuities["age"] + self.annuities["start"]


_grids: WeakValueDictionary[tuple, Grid] = WeakValueDictionary()
"""A grid is most of a batch's memory, and is the same under other rates of exit or death."""


@dataclass(frozen=True, eq=False)
class ActiveBatch:
    """Whole ages of one group, tier and sex. `rows` are the members' places in the census."""

    bound: Bound
    rows: NDArray[np.integer]
    members: Members
    status: str = "active"

    @property
    def assumptions(self) -> Assumptions:
        return self.bound.compiled.assumptions

    @property
    def ages(self) -> Integers:
        careers = self.members.careers
        return np.repeat(careers["age"], careers["last"] - careers["first"])

    def annuities_of(self, index: int, age: Integers, start: Integers | int) -> Records:
        """One of the annuities, for members of these ages today, starting so many years from now."""
        promise, sex = self.assumptions.promise, self.members.sex
        lives = sex, age, 1 - sex, age + self.members.spouse_older_by
        return annuities_for(self.bound.annuities[index], lives, start, promise.increases, promise.scales)

    @property
    def first_starts(self) -> Integers:
        """By age today: the earliest entry age, or one past the last age if nobody is of that age."""
        careers, first = self.members.careers, np.full(LAST_AGE + 1, LAST_AGE + 1)
        np.minimum.at(first, careers["age"], careers["age"] - careers["since_entry"])
        return first

    @cached_property
    def grid(self) -> Grid:
        promise, first, may_start = self.assumptions.promise, self.first_starts, self.bound.may_start
        terms = tuple(self.bound.annuities), promise.increases, promise.scales, may_start.tobytes()
        key = terms, self.members.sex, self.members.spouse_older_by, first.tobytes(), self.bound.latest_start
        if (grid := _grids.get(key)) is None:
            ages = np.arange(LAST_AGE + 1)
            last = np.maximum(ages, self.bound.latest_start)
            age, start_age = np.nonzero((ages >= first[:, None]) & (ages <= last[:, None]))
            which, pair = np.nonzero(may_start[:, start_age])
            age, start_age, annuities = age[pair], start_age[pair], np.empty(len(pair), ANNUITY)
            for index, ends in enumerate(pairwise(np.searchsorted(which, np.arange(len(may_start) + 1)))):
                these = slice(*ends)
                made = self.annuities_of(index, age[these], start_age[these] - age[these])
                # As bytes, since numpy copies records field by field.
                annuities[these].view(np.uint8)[:] = made.view(np.uint8)
            grid = _grids[key] = Grid(annuities, which.astype(np.int32))
        return grid


@dataclass(frozen=True, eq=False)
class Walked:
    results: Results
    cells: Cells
    workspace: Workspace


def request_for(
    accruals: list[Accrual],
    entry_age: bool,
    first_year_rows: list[int] | None = None,
    notional_growth: float | None = None,
) -> Request:
    notional = np.zeros(0) if notional_growth is None else (1.0 + notional_growth) ** np.arange(a.DURATIONS)
    terms = np.array([(_KINDS[each.kind], each.year) for each in accruals], a.ACCRUAL)
    return Request(terms, entry_age, np.array(first_year_rows or [], np.int64), notional.astype(np.float64))


def blank_values(accruals: int, count: int) -> Values:
    columns = np.zeros((accruals + len(Values._fields) - 1, count))
    return Values(columns[:accruals], *columns[accruals:])


def walk(batch: ActiveBatch, basis: Basis, request: Request, more_indexing: float = 0.0) -> Walked:
    """`more_indexing` raises every amount that follows inflation in deferment by that share."""
    assumptions, program, members = batch.assumptions, batch.bound.program, batch.members
    accruals, count, kept = len(request.accruals), len(members.weight), len(request.first_year_rows)
    youngest, oldest = members.careers["age"][[0, -1]].tolist()
    annuities, (age, which, start_age) = batch.grid.annuities, batch.grid.places
    places = ((age.astype(np.intp) - youngest) * len(batch.bound.annuities) + which) * (
        LAST_AGE + 1
    ) + start_age
    environment, discount = assumptions.environment(basis), basis.discount_from_past()
    # A start that was ruled out has no value, so that it could never be taken as worth nothing.
    prices = np.tile(np.where(batch.bound.may_start, 0.0, np.nan), (oldest - youngest + 1, 1, 1))
    prices.put(places, prices_of(annuities, environment, discount))
    pay_discount = basis.discount_from_past(mid_year=bool(assumptions.method.pay_timing))
    pricing = a.Pricing(
        environment.death_rates, discount, pay_discount, indices_of(environment), prices, youngest
    )

    work = _workspace(batch.bound, accruals)
    indexed = [bool(each and each.follows_inflation) for each in assumptions.promise.increases]
    indices = np.stack(
        [pricing.indices, pricing.indices * (1 + more_indexing * np.array(indexed))[:, None]], axis=1
    )
    work.prices[: indices.size] = indices.ravel()
    benefits = len(program.benefits)
    results = Results(
        members=blank_values(accruals, count),
        by_benefit=a.ByBenefit(np.zeros((accruals, benefits)), np.zeros(benefits), np.zeros(benefits)),
        workforce=a.Workforce(*np.zeros((len(a.Workforce._fields), HORIZON))),
        pensions=np.zeros((*prices.shape, accruals)),
        lump_sums=np.zeros((accruals, 2, HORIZON)),
        cash_refunds=np.zeros((accruals, HORIZON if len(program.covers) else 0, HORIZON)),
        indexed=np.zeros((accruals, HORIZON + 1)),
        first_year_rows=np.zeros((kept, 2, count)),
        first_year_exits=np.zeros((2, a.EXITS, count if kept else 0)),
    )
    walk_careers(members, program, pricing, request, work, results)
    amounts = results.pensions.reshape(-1, accruals).take(places, axis=0)
    used = np.flatnonzero(amounts.any(axis=1))
    return Walked(results, Cells(assumptions, annuities.take(used), amounts[used]), work)


def _workspace(bound: Bound, accruals: int) -> Workspace:
    program = bound.program
    benefits, payments, amounts = len(program.benefits), len(program.payments), len(program.amounts)
    accounts, refunds = len(program.accounts), (len(program.covers), LAST_AGE + 1, TERMS, accruals)

    def by_duration(*shape: int) -> Floats:
        return np.zeros((*shape, a.DURATIONS))

    return Workspace(
        rows=bound.compiled.blank_rows.copy(),
        prices=np.zeros(bound.compiled.price_count),
        end=np.zeros(1, np.int64),
        exit_rates=by_duration(2, a.EXITS),
        staying=by_duration(),
        earning=by_duration(),
        pay_scale=by_duration(),
        average_scales=by_duration(len(program.pay_averages)),
        account_scales=by_duration(accounts),
        account_growth=by_duration(accounts),
        start_age=by_duration(payments).astype(np.int64),
        annuity=by_duration(payments).astype(np.int64),
        reaching_start=by_duration(payments),
        in_service=by_duration(2),
        pay_value=by_duration(2),
        taking=by_duration(2, 2, benefits),
        benefit_worth=by_duration(2, benefits),
        amount_worth=by_duration(2, amounts),
        vested_worth=np.zeros(amounts),
        pay=by_duration(),
        pay_to_date=by_duration(),
        prorated=by_duration(),
        ones=by_duration() + 1,
        amount_sums=by_duration(accruals, amounts),
        pvfnc_sums=by_duration(amounts),
        ean_nc_sums=by_duration(amounts),
        pay_sums=by_duration(),
        cost_sums=by_duration(),
        guarantee_sums=np.zeros(refunds),
        pension_sums=np.zeros(refunds),
    )
