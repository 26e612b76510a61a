"""The career loop: every active's values, and the pensions and lump sums that they will give rise to."""

from typing import NamedTuple

from valuation.engine.basis import Floats
from valuation.engine.compiled import loop, step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Members, Pricing, Provisions, Request, Results, Workspace
from valuation.engine.loops.career import Career, clear, lay_out, leave_service
from valuation.engine.loops.member import (
    replay_from_entry,
    scale_career,
    share_earned,
    stop_accruals,
    take_census_facts,
    work_out_amounts,
)
from valuation.engine.loops.recording import record_benefits, record_workforce


class Path(NamedTuple):
    """A path of pay from entry. Entry age costs are for 1 of benefits at entry, spread over it or over years."""

    pay: float  # value today
    cost: float  # for 1 of the path
    cost_today: float
    costs_to_come: float  # value today


@loop
def walk_careers(
    members: Members,
    provisions: Provisions,
    pricing: Pricing,
    request: Request,
    work: Workspace,
    results: Results,
) -> None:
    for index in range(len(members.careers)):
        age, service, since_entry, first, last = members.careers[index]
        career = lay_out(age, service, since_entry, provisions, pricing, work)
        scale_career(career, provisions, work)
        leave_service(a.FROM_TODAY, career, provisions, pricing, work)
        if request.entry_age:
            leave_service(a.FROM_ENTRY, career, provisions, pricing, work)
        _clear_sums(career, work)
        # Without a cap, everyone's pay is a multiple of one path, which is valued and summed once.
        path = _value_path(work.career[a.PAY_SCALE], career, provisions, work)
        weights = multiples = costs = 0.0
        for member in range(first, last):
            out, weight = results.members[:, results.first_place + member], members.weight[member]
            replay_from_entry(member, career, members, provisions, work)
            multiple, cost = members.salary[member], 0.0
            if provisions.pay_is_capped:
                path, multiple = _value_path(work.member[a.MEMBER_PAY], career, provisions, work), 1.0
            out[a.PVFS] = weight * multiple * path.pay
            out[a.PAY] = weight * work.member[a.MEMBER_PAY, career.today]
            out[a.EXPECTED_PAY] = out[a.PAY] * work.career[a.EARNING, career.today]
            if request.entry_age and (multiple > 0 or provisions.level_dollar):
                cost = _value_entry_age(weight, path, career, provisions, work, out)
            if provisions.pay_is_capped:
                _add_path(work.member[a.MEMBER_PAY], weight, cost, career, provisions, work)
            take_census_facts(member, career, members, provisions, work)
            _value_views(
                member, multiple > 0 and request.entry_age, career, members, provisions, request, work, out
            )
            weights, multiples, costs = weights + weight, multiples + weight * multiple, costs + cost
        if not provisions.pay_is_capped:
            _add_path(work.career[a.PAY_SCALE], multiples, costs, career, provisions, work)
        record_benefits(career, provisions, pricing, request, work, results)
        record_workforce(weights, career, work, results)


@step
def _clear_sums(career: Career, work: Workspace) -> None:
    for view in range(work.sums.shape[0]):
        for amount in range(work.sums.shape[1]):
            clear(work.sums[view, amount, : career.end])
    clear(work.member[a.PAY_SUM])
    clear(work.member[a.COST_SUM])


@step
def _value_path(pay: Floats, career: Career, provisions: Provisions, work: Workspace) -> Path:
    today, end, values = career.today, career.end, work.pay_value
    spread = work.member[a.ONES] if provisions.level_dollar else pay
    at_entry = _dot(spread[1:end], values[a.FROM_ENTRY, 1:end])
    per_benefit = 1 / at_entry if at_entry > 0 else 0.0
    return Path(
        _dot(pay[today:end], values[a.FROM_TODAY, today:end]),
        per_benefit,
        per_benefit * spread[today],
        per_benefit * _dot(spread[today:end], values[a.FROM_TODAY, today:end]),
    )


@step
def _add_path(
    pay: Floats, times: float, cost: float, career: Career, provisions: Provisions, work: Workspace
) -> None:
    spread = work.member[a.ONES] if provisions.level_dollar else pay
    for point in range(career.today, career.end):
        work.member[a.PAY_SUM, point] += times * pay[point]
        work.member[a.COST_SUM, point] += cost * spread[point]


@step
def _value_entry_age(
    weight: float, path: Path, career: Career, provisions: Provisions, work: Workspace, out: Floats
) -> float:
    """The level cost from entry that would pay for all benefits. Returns it, weighted, for 1 of the path."""
    end = career.end
    to_come = weight * path.costs_to_come
    this_year = weight * path.cost_today * work.pay_value[a.FROM_TODAY, career.today]
    work_out_amounts(1, end, provisions, work)
    benefits = 0.0
    for amount in range(len(provisions.amount_rows)):
        amounts = work.rows[provisions.amount_rows[amount], 1:end]
        worth = work.worth[a.FROM_ENTRY, amount, 1:end]
        future_sums, current_sums = work.sums[-2, amount, 1:end], work.sums[-1, amount, 1:end]
        for point in range(len(amounts)):
            benefits += amounts[point] * worth[point]
            future_sums[point] += to_come * amounts[point]
            current_sums[point] += this_year * amounts[point]
    out[a.PVFNC] = to_come * benefits
    out[a.EAN_NC] = this_year * benefits
    out[a.EAN_RATE] = weight * path.cost_today * benefits / out[a.PAY] if out[a.PAY] > 0 else 0.0
    out[a.EXPECTED_COST] = out[a.EAN_RATE] * out[a.EXPECTED_PAY]
    return weight * path.cost * benefits


@step
def _value_views(
    member: int,
    replayed: bool,
    career: Career,
    members: Members,
    provisions: Provisions,
    request: Request,
    work: Workspace,
    out: Floats,
) -> None:
    """`replayed` says that entry age has left the projected amounts, on replayed facts, in the rows."""
    today, end, weight = career.today, career.end, members.weight[member]
    shares = work.member[a.SHARE, today:end]
    worked_out = replayed and not (provisions.formulas_use_balances or members.pay_history.shape[1])
    for view in range(len(request.views)):
        kind, year = request.views[view, 0], request.views[view, 1]
        if kind == a.ACCRUED:
            stop_accruals(year, members.service[member], career, provisions, work)
        if kind == a.ACCRUED or (view == 0 and not worked_out):
            work_out_amounts(today, end, provisions, work)
        if kind == a.PRORATED:
            share_earned(members.service[member], year, shares)
        value = 0.0
        for amount in range(len(provisions.amount_rows)):
            amounts = work.rows[provisions.amount_rows[amount], today:end]
            worth, sums = work.worth[a.FROM_TODAY, amount, today:end], work.sums[view, amount, today:end]
            if kind == a.PRORATED:
                value += _weigh_shares(amounts, shares, worth, weight, sums)
            else:
                value += _weigh(amounts, worth, weight, sums)
        out[a.MEMBER_COLUMNS + view] = value
    vested = 0.0
    for amount in range(len(provisions.amount_rows)):
        vested += work.vested_worth[amount] * work.rows[provisions.amount_rows[amount], today]
    out[a.VBO] = weight * vested
    out[a.BALANCE_TODAY] = weight * work.rows[a.BALANCE, today]


@step
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for point in range(len(left)):
        total += left[point] * right[point]
    return total


@step
def _weigh(amounts: Floats, worth: Floats, weight: float, sums: Floats) -> float:
    """The weighted value of the amounts, which also join the career's sums."""
    value = 0.0
    for point in range(len(amounts)):
        weighted = weight * amounts[point]
        value += weighted * worth[point]
        sums[point] += weighted
    return value


@step
def _weigh_shares(amounts: Floats, shares: Floats, worth: Floats, weight: float, sums: Floats) -> float:
    value = 0.0
    for point in range(len(amounts)):
        weighted = weight * amounts[point] * shares[point]
        value += weighted * worth[point]
        sums[point] += weighted
    return value
