"""One member's working. It is read out of the loop's own scratch space, so it cannot differ from a valuation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from valuation.engine.accrual import ACCRUED, ACCRUED_NEXT_YEAR, PROJECTED, Accrual
from valuation.engine.actives import request_for, walk
from valuation.engine.basis import PAST, Basis, Floats
from valuation.engine.cohorts import ActiveBatch, cohorts_of
from valuation.engine.loops import arrays as a
from valuation.engine.pensioners import PensionerBatch
from valuation.engine.provisions.lives import death_rates, life
from valuation.engine.provisions.out_of_service import ROLE
from valuation.engine.provisions.resolve import Resolved
from valuation.engine.provisions.setting import Setting
from valuation.engine.valuation import assumed_basis
from valuation.model.plan import Plan

_CAUSES = {
    "retirement": [a.RETIREMENT, a.DROP_ENTRY],
    "withdrawal": [a.WITHDRAWAL],
    "disability": [a.DISABILITY, a.DUTY_DISABILITY],
    "death": [a.DEATH, a.DUTY_DEATH],
}
_FACTS = {
    "service": a.SERVICE,
    "final_average_pay": a.AVERAGE_PAY,
    "balance": a.BALANCE,
    "account": a.ACCOUNT,
}


@dataclass(frozen=True, eq=False)
class Walk:
    """A career followed from today or from entry, on one basis, for a weight of 1.

    `years` runs from the year before entry; `in_service` is empty before the walk starts. `benefits` has a row for
    each benefit that can arise at each time: `exit` × `share` × `amount` × `annuity` × `discount` is its `value`.
    `formula` is the amount as an expression, where it is a single one.
    """

    years: pd.DataFrame
    benefits: pd.DataFrame


@dataclass(frozen=True, eq=False)
class ActiveWorking:
    """`leaving_today` is the benefits of the VBO. `accrued` and `at_market` are by the year that accruals run to."""

    setting: Setting
    projected: Walk
    from_entry: Walk
    accrued: tuple[Walk, Walk]
    at_market: tuple[Walk, ...]
    """Empty for a plan that does not measure its market value."""
    leaving_today: pd.DataFrame


@dataclass(frozen=True, eq=False)
class PensionerWorking:
    """For a weight of 1. `benefits` gives each one's amount and price, and `years` the payments of all together."""

    benefits: pd.DataFrame
    years: pd.DataFrame


def working_of(plan: Plan, row: int) -> ActiveWorking | PensionerWorking:
    census = plan.census.select(np.array([row]))
    alone = plan.model_copy(update={"census": replace(census, records=census.records.assign(weight=1.0))})
    (batch,) = cohorts_of(alone).batches
    return _active(alone, batch) if isinstance(batch, ActiveBatch) else _pensioner(alone, batch)


def _bases(plan: Plan) -> dict[str, Basis]:
    market = {"market": Basis.on_curves(plan.market)} if plan.market.measured else {}
    return {"assumed": assumed_basis(plan), **market}


def _active(plan: Plan, batch: ActiveBatch) -> ActiveWorking:
    assumed, market = assumed_basis(plan), _bases(plan).get("market")
    unknown = np.array([np.nan])
    replayed = batch.members._replace(balance=unknown, account=unknown, pay_history=np.empty((1, 0)))
    return ActiveWorking(
        batch.setting,
        projected=_walk(batch, assumed, PROJECTED),
        from_entry=_walk(replace(batch, members=replayed), assumed, PROJECTED, a.FROM_ENTRY),
        accrued=(_walk(batch, assumed, ACCRUED), _walk(batch, assumed, ACCRUED_NEXT_YEAR)),
        at_market=(_walk(batch, market, ACCRUED), _walk(batch, market, ACCRUED_NEXT_YEAR)) if market else (),
        leaving_today=leaving_today(batch, assumed),
    )


def _walk(batch: ActiveBatch, basis: Basis, accrual: Accrual, start: int = a.FROM_TODAY) -> Walk:
    work = walk(batch, basis, request_for([accrual], entry_age=start == a.FROM_ENTRY)).workspace
    age, _, since_entry = batch.members.careers[0, :3]
    today = since_entry + 1
    first, end = today if start == a.FROM_TODAY else 1, np.flatnonzero(work.career[a.AVERAGING]).max() + 1
    points = np.arange(end)
    times, walked = points - today, np.where(points >= first, 1.0, np.nan)
    discount = basis.discount_from_past()[PAST + times]
    years = {"year": times, "age": age + times, "pay": work.member[a.MEMBER_PAY, :end]}
    years |= {name: walked * work.rows[fact, :end] for name, fact in _FACTS.items()}
    years |= {name: walked * work.rates[:, causes, :end].sum(axis=(0, 1)) for name, causes in _CAUSES.items()}
    years |= {
        "in_service": walked * work.in_service[start, :end],
        "earning": walked * work.career[a.EARNING, :end],
        "discount": discount,
        "pay_discount": basis.discount_from_past(bool(batch.setting.method.pay_timing))[PAST + times],
    }
    chances = work.leaving[start].sum(axis=0)[:, :end]
    return Walk(pd.DataFrame(years), _benefits(batch.resolved, work, chances, today, discount))


def leaving_today(batch: ActiveBatch, basis: Basis) -> pd.DataFrame:
    """The benefits on retiring or withdrawing now."""
    work = walk(batch, basis, request_for([PROJECTED], entry_age=False)).workspace
    today, benefits = batch.members.careers[0, 2] + 1, batch.resolved.benefits
    chances = np.zeros((len(benefits), today + 1))
    chances[:, today] = work.weights[:, today] * [a.RETIREMENT in benefit.causes for benefit in benefits]
    return _benefits(batch.resolved, work, chances, today, np.ones(today + 1))


def _benefits(
    resolved: Resolved, work: a.Workspace, chances: Floats, today: int, discount: Floats
) -> pd.DataFrame:
    """The parts that a pension is split into for its increases, and the years of a cash refund, make one line."""
    provisions = resolved.provisions
    parts: dict[tuple, list[int]] = {}
    for index, benefit in enumerate(resolved.benefits):
        weights = provisions.benefits[index, 2]
        parts.setdefault((benefit.decrement, benefit.name, benefit.causes, weights), []).append(index)
    lines = []
    for (decrement, name, *_), indexes in parts.items():
        first, terms = indexes[0], provisions.benefits[indexes]
        amounts = work.rows[provisions.amount_rows[terms[:, 3]]]
        values = (amounts * work.rows[provisions.payouts[terms[:, 4], 0]]).sum(axis=0)
        stream = resolved.benefits[first].payout.stream
        amount = amounts.max(axis=0) if stream and stream.at_death else amounts.sum(axis=0)
        for point in np.flatnonzero(chances[first] * values[: len(discount)]):
            share = work.weights[first, point]
            lines.append(
                (
                    point - today,
                    decrement,
                    name,
                    chances[first, point] / share,
                    share,
                    amount[point],
                    values[point] / amount[point] / discount[point],
                    discount[point],
                    chances[first, point] * values[point],
                    resolved.benefits[first].amount if len(indexes) == 1 else None,
                )
            )
    columns = [
        "year",
        "decrement",
        "benefit",
        "exit",
        "share",
        "amount",
        "annuity",
        "discount",
        "value",
        "formula",
    ]
    return pd.DataFrame(lines, columns=columns).sort_values("year", kind="stable", ignore_index=True)


def _pensioner(plan: Plan, batch: PensionerBatch) -> PensionerWorking:
    bases = _bases(plan)
    benefits: dict[str, dict[str, float]] = {}
    for piece in batch.pieces:
        line = benefits.setdefault(piece.name, dict.fromkeys(("amount", *bases), 0.0))
        at_death = piece.streams is not None and piece.streams["at_death"][0]
        line["amount"] = (
            (line["amount"] or piece.amounts[0]) if at_death else line["amount"] + piece.amounts[0]
        )
        for name, basis in bases.items():
            line[name] += batch.value_of(piece, basis)[0]
    cells, lump_sums = batch.cells()
    years: dict[str, Any] = {}
    for name, basis in bases.items():
        at_start, at_end = cells.payments(basis)[0] + lump_sums
        years |= {
            f"{name}_at_start": at_start,
            f"{name}_at_end": at_end,
            f"{name}_discount": basis.discount[:-1],
        }
    frame = pd.DataFrame(years)
    # One row more than the last payment, whose discount factor prices that year's end.
    frame = frame.iloc[: np.flatnonzero(frame.filter(like="_at_").any(axis=1)).max(initial=-1) + 2]
    age = int(plan.census.ages(plan.valuation_date)[0])
    frame.insert(0, "year", frame.index)
    frame.insert(1, "age", age + frame.index)
    if role := ROLE.get(batch.status):
        start = int(cells.streams["start"].max(initial=0))
        lives = [life("employee" if year < start else role, batch.setting.sex) for year in frame.index]
        rates = death_rates(batch.setting.group.mortality, plan.valuation_date)
        frame.insert(2, "death", rates[lives, age, np.minimum(frame["age"], rates.shape[2] - 1)])
    table = pd.DataFrame.from_dict(benefits, orient="index").rename_axis("benefit").reset_index()
    return PensionerWorking(table[table["amount"] != 0], frame)
