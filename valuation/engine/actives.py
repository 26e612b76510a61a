"""Runs the career loop on one batch of actives."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.accrual import Accrual
from valuation.engine.basis import HORIZON, Basis, Floats
from valuation.engine.cells import Cells, environment
from valuation.engine.cohorts import ActiveBatch
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Pricing, Request, Results, Workspace
from valuation.engine.loops.streams import LAST_AGE
from valuation.engine.loops.walk import walk_careers
from valuation.engine.provisions.increases import rates_on
from valuation.engine.provisions.lives import prices_of
from valuation.engine.provisions.resolve import Resolved

_KINDS = {"projected": a.PROJECTED, "prorated": a.PRORATED, "accrued": a.ACCRUED}


@dataclass(frozen=True, eq=False)
class Walked:
    results: Results
    cells: Cells
    workspace: Workspace


def request_for(views: list[Accrual], entry_age: bool) -> Request:
    terms = np.array([(_KINDS[view.kind], view.year) for view in views], np.int64).reshape(-1, 2)
    return Request(terms, entry_age)


def walk(
    batch: ActiveBatch, basis: Basis, request: Request, line: Floats | None = None, first: int = 0
) -> Walked:
    """Members' values go into `line`, from the place `first`."""
    resolved, members = batch.resolved, batch.members
    setting, views = batch.setting, len(request.views)
    pricing, (cohort, start_age, streams) = pricing_for(batch, basis), batch.streams
    youngest, annuities = pricing.youngest, pricing.annuities
    count = len(members.weight)
    results = Results(
        members=np.zeros((a.MEMBER_COLUMNS + views, count)) if line is None else line,
        first_place=first,
        cells=np.zeros((*annuities.shape, views)),
        lump_sums=np.zeros((views, 2, HORIZON)),
        by_decrement=np.zeros((views + 2, len(a.DECREMENTS))),
        workforce=np.zeros((a.YEARS_WORKED + 1, a.POINTS)),
    )
    workspace = workspace_for(resolved, views)
    walk_careers(members, resolved.provisions, pricing, request, workspace, results)
    amounts = results.cells[cohort - youngest, :, start_age].swapaxes(0, 1)
    used = amounts.any(axis=2)
    return Walked(
        results, Cells(setting, streams.ravel().take(np.flatnonzero(used)), amounts[used]), workspace
    )


def pricing_for(batch: ActiveBatch, basis: Basis) -> Pricing:
    resolved, members, setting = batch.resolved, batch.members, batch.setting
    youngest, ages = int(members.careers[0, 0]), int(members.careers[-1, 0] - members.careers[0, 0]) + 1
    cohort, start_age, streams = batch.streams
    surroundings, discount = environment(setting, basis), basis.discount_from_past()
    annuities = np.zeros((ages, len(resolved.streams), LAST_AGE + 1))
    annuities[cohort - youngest, :, start_age] = prices_of(streams, surroundings, discount).T
    deferral = setting.tier.deferral
    rises = rates_on(basis, deferral.increase if deferral else None)
    return Pricing(
        death_rates=surroundings.death_rates,
        discount=discount,
        pay_discount=basis.discount_from_past(mid_year=bool(setting.method.pay_timing)),
        deferral_index=np.cumprod(np.concatenate([[1.0], 1 + rises])),
        annuities=annuities,
        youngest=youngest,
    )


def workspace_for(resolved: Resolved, views: int) -> Workspace:
    provisions = resolved.provisions
    benefits = len(provisions.benefits)
    payouts = len(provisions.payouts)
    amounts = len(provisions.amount_rows)

    def by_point(*shape: int) -> np.ndarray:
        return np.zeros((*shape, a.POINTS))

    member = by_point(a.ONES + 1)
    member[a.ONES] = 1.0
    return Workspace(
        career=by_point(a.EARNING + 1),
        rates=by_point(2, a.CAUSES),
        in_service=by_point(2),
        pay_value=by_point(2),
        leaving=by_point(2, 2, benefits),
        weights=by_point(benefits),
        carried=by_point(payouts),
        starts=by_point(payouts).astype(np.int64),
        worth=by_point(2, amounts),
        vested_worth=np.zeros(amounts),
        rows=by_point(resolved.rows),
        member=member,
        sums=by_point(views + 2, amounts),
    )
