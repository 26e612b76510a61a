"""One member's working. It is read out of the loop's own scratch space, so it cannot differ from a valuation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from valuation.engine.accrual import ACCRUED, ACCRUED_NEXT_YEAR, PROJECTED, Accrual
from valuation.engine.actives import ActiveBatch
from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import PAST, Basis, Floats
from valuation.engine.cohorts import cohorts_of
from valuation.engine.explain_cover import CoverCosts, cover_costs
from valuation.engine.lives import life
from valuation.engine.loops import arrays as a
from valuation.engine.pensioners import PensionerBatch
from valuation.engine.valuation import assumed_basis
from valuation.engine.working import Working, worked
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import Node, walked
from valuation.model.formulas.search import formulas_in
from valuation.model.formulas.vocabulary import Use
from valuation.model.plan import Plan
from valuation.model.provisions.benefit import Exit
from valuation.model.provisions.out_of_service import ROLES

EXITS = {
    "retirement": [a.RETIREMENT, a.DROP_ENTRY],
    "withdrawal": [a.WITHDRAWAL],
    "disability": [a.DISABILITY, a.DUTY_DISABILITY],
    "death": [a.DEATH, a.DUTY_DEATH],
}
_COLUMNS = [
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
    "in_full",
]


@dataclass(frozen=True, eq=False)
class Walk:
    """A career followed from today or from entry, on one basis, for a weight of 1.

    `years` runs from the year before entry; `in_service` is empty before the walk starts. `benefits` has a row for
    each benefit that can arise at each time: `exit` × `share` × `amount` × `annuity` × `discount` is its `value`.
    `formula` is the amount as an expression, where it is a single one, and `in_full` the share of it that
    projected unit credit does not prorate.
    """

    years: pd.DataFrame
    benefits: pd.DataFrame
    working: Working

    def value(self, part: Node, year: int) -> float:
        """Any expression, at an exit so many years from the valuation date."""
        return float(self.working.value(part).take(self.working.today + year, mode="clip"))


@dataclass(frozen=True, eq=False)
class ActiveWorking:
    """`leaving_today` is the benefits of the VBO. `accrued` and `at_market` are by the year that accruals run to."""

    assumptions: Assumptions
    projected: Walk
    from_entry: Walk
    accrued: tuple[Walk, Walk]
    at_market: tuple[Walk, ...]
    """Empty for a plan that does not measure its market value."""
    leaving_today: pd.DataFrame
    definitions: dict[str, Node]
    """Those that this member's group and tier use."""
    most_service: float
    """That counts, under a freeze."""
    cover: tuple[CoverCosts, ...] = ()


@dataclass(frozen=True, eq=False)
class PensionerWorking:
    """For a weight of 1. `benefits` gives each one's amount and price, and `years` the payments of all together."""

    benefits: pd.DataFrame
    years: pd.DataFrame
    cover: tuple[CoverCosts, ...] = ()


def working_of(plan: Plan, row: int) -> ActiveWorking | PensionerWorking:
    census = plan.census.select(np.array([row]))
    alone = plan.model_copy(update={"census": replace(census, records=census.records.assign(weight=1.0))})
    (batch,) = cohorts_of(alone).batches
    if isinstance(batch, PensionerBatch):
        value = batch.assumptions.for_members(alone.census, batch.rows, {facts.MALE: batch.sex})
        benefits = [piece.benefit for piece in batch.pieces]
        cover = cover_costs(alone, batch.assumptions, benefits, lambda part: float(value(part).flat[0]), 0)
        return replace(_pensioner(alone, batch), cover=tuple(cover))
    working = _active(alone, batch)
    walk = working.projected
    if alone.kind == "pension" or walk.benefits.empty:
        return working
    year = int(walk.benefits["value"].abs().groupby(walk.benefits["year"]).sum().idxmax())
    benefits = [each for each in batch.bound.compiled.benefits if each.name in set(walk.benefits["benefit"])]
    then = {facts.AGE: walk.value(facts.AGE, year), facts.WHOLE_YEARS: walk.value(facts.WHOLE_YEARS, year)}
    value = batch.assumptions.for_members(alone.census, batch.rows, then)
    cover = cover_costs(alone, batch.assumptions, benefits, lambda part: float(value(part).flat[0]), year)
    return replace(working, cover=tuple(cover))


def _bases(plan: Plan) -> dict[str, Basis]:
    market = {"market": Basis.on_curves(plan.market)} if plan.market.measured else {}
    return {"assumed": assumed_basis(plan), **market}


def _active(plan: Plan, batch: ActiveBatch) -> ActiveWorking:
    assumed, market = assumed_basis(plan), _bases(plan).get("market")

    def accrued(basis: Basis) -> tuple[Walk, Walk]:
        return _walk(plan, batch, basis, ACCRUED), _walk(plan, batch, basis, ACCRUED_NEXT_YEAR)

    projected = _walk(plan, batch, assumed, PROJECTED)
    return ActiveWorking(
        batch.assumptions,
        projected,
        from_entry=_walk(plan, batch, assumed, PROJECTED, a.FROM_ENTRY),
        accrued=accrued(assumed),
        at_market=accrued(market) if market else (),
        leaving_today=_leaving_today(projected.working),
        definitions=_definitions(batch.assumptions),
        most_service=projected.value(batch.assumptions.tier.most_service(), 0),
    )


def _definitions(assumptions: Assumptions) -> dict[str, Node]:
    """One that rests on service means something else in a rate, which counts whole years, than in an amount."""
    meanings: dict[str, dict[Node, Use]] = {}
    group = assumptions.group.model_copy(update={"tiers": {}})
    for _, formula in (*formulas_in(group), *formulas_in(assumptions.tier)):
        for part in walked(formula.tree) if formula.use in (Use.AMOUNT, Use.RATE, Use.RULE) else ():
            if part.op == "definition":
                expression = assumptions.promise.scope.expression(part, formula.use)
                meanings.setdefault(part.value, {}).setdefault(expression, formula.use)
    return {
        name
        if len(found) == 1
        else f"{name} (in a{'n' * (use == Use.AMOUNT)} {use.name.lower()})": expression
        for name, found in meanings.items()
        for expression, use in found.items()
    }


def _walk(plan: Plan, batch: ActiveBatch, basis: Basis, accrual: Accrual, start: int = a.FROM_TODAY) -> Walk:
    working = worked(batch, plan.census, basis, accrual, start)
    work, end, scope = working.work, working.end, batch.assumptions.promise.scope
    times = np.arange(end) - working.today
    since_start = np.where(np.arange(end) >= working.first, 1.0, np.nan)
    discount = basis.discount_from_past()[PAST + times]
    named = {
        "service": facts.SERVICE,
        "final_average_pay": scope("pay_averaged"),
        "balance": scope("balance"),
        "account": scope("account"),
    }
    years = {"year": times, "age": working.value(facts.AGE).astype(int), "pay": work.pay[:end]}
    years |= {name: since_start * working.value(part) for name, part in named.items()}
    years |= {
        name: since_start * work.exit_rates[:, causes, :end].sum(axis=(0, 1))
        for name, causes in EXITS.items()
    }
    years |= {
        "in_service": since_start * work.in_service[start, :end],
        "earning": since_start * work.earning[:end],
        "discount": discount,
        "pay_discount": basis.discount_from_past(bool(batch.assumptions.method.pay_timing))[PAST + times],
    }
    return Walk(pd.DataFrame(years), _benefits(working, working.taking, discount), working)


def _leaving_today(working: Working) -> pd.DataFrame:
    """The benefits on retiring or withdrawing now."""
    bound, today = working.batch.bound, working.today
    chances = np.zeros((len(bound.compiled.benefits), working.end))
    retiring = [Exit.RETIREMENT in benefit.exits for benefit in bound.compiled.benefits]
    chances[:, today] = np.where(retiring, working.work.rows[bound.program.benefits["share"], today], 0.0)
    return _benefits(working, chances, np.ones(working.end))


def _benefits(working: Working, chances: Floats, discount: Floats) -> pd.DataFrame:
    """The parts that a pension is split into for its increases make one line."""
    program, benefits = working.batch.bound.program, working.batch.bound.compiled.benefits
    rows, parts = working.work.rows[:, : working.end], dict[tuple, list[int]]()
    for index, benefit in enumerate(benefits):
        parts.setdefault((benefit.decrement, benefit.name, benefit.exits, benefit.share), []).append(index)
    lines = []
    for (decrement, name, *_), indexes in parts.items():
        first, terms = benefits[indexes[0]], program.benefits[indexes]
        amounts, chance = rows[program.amounts["row"][terms["amount"]]], chances[indexes[0]]
        values = (amounts * rows[program.payments["price"][terms["payment"]]]).sum(axis=0)
        in_full = rows[program.amounts["in_full"][terms["amount"]]].sum(axis=0)
        amount, formula = amounts.sum(axis=0), first.amount if len(indexes) == 1 else None
        if first.payment.runs_down:
            amount = np.broadcast_to(working.value(first.amount), working.end)
        for at in np.flatnonzero((chance != 0) & (values != 0) & (amount != 0)):
            share, annuity = rows[terms["share"][0], at], values[at] / amount[at] / discount[at]
            figures = chance[at] / share, share, amount[at], annuity, discount[at], chance[at] * values[at]
            lines.append(
                (at - working.today, decrement, name, *figures, formula, in_full[at] / amounts[:, at].sum())
            )
    return pd.DataFrame(lines, columns=_COLUMNS).sort_values("year", kind="stable", ignore_index=True)


def _pensioner(plan: Plan, batch: PensionerBatch) -> PensionerWorking:
    bases, benefits, years = _bases(plan), dict[str, dict[str, float]](), dict[str, Any]()
    for piece in batch.pieces:
        line = benefits.setdefault(piece.benefit.name, dict.fromkeys(("amount", *bases), 0.0))
        at_death = piece.annuities is not None and piece.annuities["at_death"][0]
        line["amount"] = (
            (line["amount"] or piece.amounts[0]) if at_death else line["amount"] + piece.amounts[0]
        )
    for name, basis in bases.items():
        chosen = batch.on(basis)
        for piece in chosen.pieces:
            benefits[piece.benefit.name][name] += piece.amounts[0] * chosen.prices(piece, basis)[0]
        cells, lump_sums = chosen.cells()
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
    if role := ROLES.get(batch.status):
        start, rates = int(batch.cells()[0].annuities["start"].max(initial=0)), batch.assumptions.death_rates
        lives = [life("employee" if year < start else role, batch.sex) for year in frame.index]
        frame.insert(2, "death", rates[lives, age, np.minimum(frame["age"], rates.shape[2] - 1)])
    table = (
        pd.DataFrame.from_dict(benefits, orient="index", columns=["amount", *bases])
        .rename_axis("benefit")
        .reset_index()
    )
    return PensionerWorking(table[table["amount"] != 0], frame)
