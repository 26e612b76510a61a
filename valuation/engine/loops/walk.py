"""The career loop: every active's values, and the pensions and lump sums that they will give rise to."""

import math

from valuation.engine.basis import Floats
from valuation.engine.compiled import loop, step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import (
    Career,
    Members,
    Pricing,
    Program,
    Request,
    Results,
    Values,
    Workspace,
)
from valuation.engine.loops.career import lay_out, leave_service
from valuation.engine.loops.cash_refunds import add_cash_refunds, pay_cash_refunds, price_covers
from valuation.engine.loops.entry_age import add_pay, value_entry_age, value_pay
from valuation.engine.loops.member import replay_from_entry, share_earned, stop_accruals, take_census_facts
from valuation.engine.loops.recording import clear_sums, record_benefits, record_first_year, record_workforce
from valuation.engine.loops.steps import if_reached, times, work_out


@loop
def walk_careers(
    members: Members, program: Program, pricing: Pricing, request: Request, work: Workspace, results: Results
) -> None:
    careers = members.careers
    for index in range(len(careers)):
        alike = careers[index]
        if index == 0 or careers[index - 1].age != alike.age:
            price_covers(alike.age, members, program, pricing, work)
        career = lay_out(alike, members, program, pricing, work)
        for walk in range(1 + request.entry_age):
            leave_service(walk, career, program, pricing, work)
        clear_sums(career, work)
        weight = _value_members(alike.first, alike.last, career, members, program, request, work, results)
        record_benefits(career, program, pricing, request, work, results)
        record_workforce(weight, career, program, work, results.workforce)
        if index == len(careers) - 1 or careers[index + 1].age != alike.age:
            pay_cash_refunds(alike.age, members, program, pricing, work, results)


@step
def _value_members(
    first: int,
    last: int,
    career: Career,
    members: Members,
    program: Program,
    request: Request,
    work: Workspace,
    results: Results,
) -> float:
    """Those of one career. Returns their weight."""
    out, today, capped = results.members, career.today, program.rows.pay_cap != a.NONE
    contribution_rate = work.rows[program.accounts[0].credit, today]
    # Without a cap, everyone's pay is a multiple of one path, which is valued and summed once.
    path = value_pay(work.pay_scale, career, program, work)
    weights = multiples = costs = 0.0
    for member in range(first, last):
        replay_from_entry(member, career, members, program, work)
        weight, multiple, cost = members.weight[member], members.salary[member], 0.0
        if capped:
            path, multiple = value_pay(work.pay, career, program, work), 1.0
        out.pvfs[member] = weight * multiple * path.pay
        out.pv_member_contributions[member] = weight * multiple * path.contributions
        out.pay[member] = weight * work.pay[today]
        out.expected_pay[member] = out.pay[member] * work.earning[today]
        out.expected_contributions[member] = times(out.expected_pay[member], contribution_rate)
        replayed = request.entry_age and (multiple > 0 or program.conventions.level_dollar)
        # One call serves both, since each step is compiled into the loop.
        notional = request.entry_age and len(request.notional_pay) > 0 and members.salary[member] == 0
        if replayed or notional:
            spread = value_pay(request.notional_pay, career, program, work) if notional else path
            cost = value_entry_age(member, weight, spread, career, program, work, out)
        if notional:
            add_pay(request.notional_pay, 0.0, cost, career, program, work)
            cost = 0.0
        if capped:
            add_pay(work.pay, weight, cost, career, program, work)
        take_census_facts(member, career, members, program, work)
        # Entry age has left the projected amounts in the rows, unless the census has changed what they rest on.
        stale = not replayed or program.steps_read_accounts or members.pay_history.shape[1] > 0
        if stale and request.accruals[0].kind != a.ACCRUED:
            work_out(program.member_steps, today, career.end, work.rows, program.tables, work.prices)
        _value_accruals(member, career, members, program, request, work, out)
        record_first_year(member, career, request, work, results)
        weights, multiples, costs = weights + weight, multiples + weight * multiple, costs + cost
    if not capped:
        add_pay(work.pay_scale, multiples, costs, career, program, work)
    return weights


@step
def _value_accruals(
    member: int,
    career: Career,
    members: Members,
    program: Program,
    request: Request,
    work: Workspace,
    out: Values,
) -> None:
    """The present value of the member's benefits: projected, prorated by service, or accrued to some year."""
    today, end, rows = career.today, career.end, work.rows
    service, weight, shares = members.service[member], members.weight[member], work.prorated[today:end]
    for accrual in range(len(request.accruals)):
        kind, year = request.accruals[accrual].kind, request.accruals[accrual].year
        if kind == a.ACCRUED:
            stop_accruals(year, service, career, program, work)
            work_out(program.member_steps, today, end, rows, program.tables, work.prices)
        elif kind == a.PRORATED:
            most = math.inf if program.most_service == a.NONE else members.own[program.most_service, member]
            share_earned(service, year, most, shares)
        value = 0.0
        for index in range(len(program.amounts)):
            amount = program.amounts[index]
            amounts, sums = rows[amount.row, today:end], work.amount_sums[accrual, index, today:end]
            worth = work.amount_worth[a.FROM_TODAY, index, today:end]
            if kind != a.PRORATED:
                value += _weigh(amounts, worth, weight, sums)
            else:
                value += _weigh_prorated(
                    amounts, rows[amount.in_full, today:end], shares, worth, weight, sums
                )
        out.benefits[accrual, member] = value
        add_cash_refunds(
            accrual, weight, work.prorated if kind == a.PRORATED else work.ones, career, program, work
        )
    vested = 0.0
    for index in range(len(program.amounts)):
        vested += times(work.vested_worth[index], rows[program.amounts[index].row, today])
    out.vbo[member] = weight * vested
    out.contribution_balance[member] = weight * rows[program.accounts[0].row, today]


@step
def _weigh(amounts: Floats, worth: Floats, weight: float, sums: Floats) -> float:
    """The weighted value of the amounts, which also join the career's sums."""
    value = 0.0
    for at in range(len(amounts)):
        weighted = if_reached(worth[at], weight * amounts[at])
        value += weighted * worth[at]
        sums[at] += weighted
    return value


@step
def _weigh_prorated(
    amounts: Floats, in_full: Floats, shares: Floats, worth: Floats, weight: float, sums: Floats
) -> float:
    value = 0.0
    for at in range(len(amounts)):
        weighted = if_reached(worth[at], weight * (in_full[at] + (amounts[at] - in_full[at]) * shares[at]))
        value += weighted * worth[at]
        sums[at] += weighted
    return value
