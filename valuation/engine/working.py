"""One active's walk, kept so that any expression can be read along it."""

from dataclasses import dataclass, replace

import numpy as np

from valuation.engine.accrual import PROJECTED, Accrual
from valuation.engine.actives import ActiveBatch, request_for, walk
from valuation.engine.basis import Basis, Floats
from valuation.engine.faults import MEMBERS_TRACED, Faults, at_index
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Workspace
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.nodes import Node
from valuation.model.members.census import Census
from valuation.model.provisions.promise import expressions_of

_KEPT_BY_THE_LOOP = ("pay", "account", "value_of", "cover", "growth")


@dataclass(frozen=True, eq=False)
class Working:
    """`value` gives an expression by duration, from 0 to just before `end`. The walk begins at `first`."""

    batch: ActiveBatch
    work: Workspace
    value: Evaluator
    walk: int
    today: int
    first: int
    end: int

    @property
    def taking(self) -> Floats:
        """[benefit, duration]: the chance of taking it."""
        return self.work.taking[self.walk].sum(axis=0)[:, : self.end]


def one_member(batch: ActiveBatch, place: int) -> ActiveBatch:
    """With a weight of 1."""
    members, one = batch.members, slice(place, place + 1)
    career = members.careers[members.careers["last"] > place][:1].copy()
    career["first"], career["last"] = 0, 1
    columns = {name: getattr(members, name)[one].copy() for name in ("service", "salary", "pay_history")}
    members = members._replace(careers=career, weight=np.ones(1), own=members.own[:, one].copy(), **columns)
    return ActiveBatch(batch.bound, batch.rows[one], members)


def worked(
    batch: ActiveBatch, census: Census, basis: Basis, accrual: Accrual, start: int = a.FROM_TODAY
) -> Working:
    """For a batch of one member. From entry, the census's balances and past pay are left out, as entry age does."""
    if start == a.FROM_ENTRY:
        own = batch.members.own.copy()
        own[batch.bound.program.accounts["opening"]] = np.nan
        batch = replace(batch, members=batch.members._replace(own=own, pay_history=np.empty((1, 0))))
    work = walk(batch, basis, request_for([accrual], entry_age=start == a.FROM_ENTRY)).workspace
    (career,), end = batch.members.careers, int(work.end[0])
    today = int(career["since_entry"]) + 1
    times = np.arange(end) - today
    known = {facts.AGE: career["age"] + times, facts.WHOLE_YEARS: np.maximum(career["service"] + times, -1)}
    for part, row in batch.bound.compiled.rows.items():
        if part.op in _KEPT_BY_THE_LOOP or part in (facts.SERVICE, facts.EARNED, facts.EXIT_SERVICE):
            known[part] = work.rows[row, :end]
    value = batch.assumptions.for_members(census, batch.rows, known)
    return Working(batch, work, value, start, today, today if start == a.FROM_TODAY else 1, end)


def trace_faults(
    batch: ActiveBatch,
    places: a.Integers,
    census: Census,
    basis: Basis,
    accruals: list[Accrual],
    faults: Faults,
) -> None:
    """Finds what has no value for some of the members at these places in the batch."""
    walks = [(PROJECTED, a.FROM_ENTRY), *((each, a.FROM_TODAY) for each in accruals[:2] + accruals[2:][-2:])]
    for place in np.unique(places[np.linspace(0, len(places) - 1, MEMBERS_TRACED).astype(int)]):
        alone = one_member(batch, place)
        member = census.records["id"].iloc[alone.rows[0]] if "id" in census.records else "a member"
        for accrual, start in walks:
            working = worked(alone, census, basis, accrual, start)
            found = _faulty_rates(working) or _faulty_benefits(working)
            for part, duration in found:
                faults.trace(batch.assumptions, part, at_index(working.value, duration), member)
            if found:
                break


def _lacking(working: Working, parts: list[Node], needed: np.ndarray) -> list[tuple[Node, int]]:
    return [
        (part, int(at)) for part in parts for at in np.flatnonzero(np.isnan(working.value(part)) & needed)
    ]


def _faulty_rates(working: Working) -> list[tuple[Node, int]]:
    career, durations = working.batch.assumptions.promise.career, np.arange(working.end)
    assert career
    in_service = working.work.in_service[working.walk, : working.end] != 0
    credits = [part.args[0] for part in working.batch.bound.compiled.rows if part.op == "account"]
    rates = [rate for name, rate in vars(career.rates).items() if name != "salary_increase"]
    return [
        *_lacking(
            working, [career.rates.salary_increase, *credits], (durations < working.end - 1) & (durations > 0)
        ),
        *_lacking(working, [career.rates.salary_increase], durations == 0),
        *_lacking(working, [career.pay_cap] if career.pay_cap else [], durations >= 0),
        *_lacking(working, rates, in_service),
    ]


def _faulty_benefits(working: Working) -> list[tuple[Node, int]]:
    compiled, found = working.batch.bound.compiled, []
    for benefit, taking in zip(compiled.benefits, working.taking, strict=True):
        needed = taking != 0
        needed[working.today] |= bool(
            benefit.exits.value & 1 and working.value(benefit.share).take(working.today, mode="clip")
        )
        scale = benefit.payment.annuity and benefit.payment.annuity.scale
        parts = [benefit.share, *expressions_of(benefit)[2:], benefit.amount, benefit.runs_down_by]
        lacking = (_lacking(working, [part], needed) for part in parts if part is not scale)
        found += next(filter(None, lacking), [])
    return found
