"""One member's service, pay and accounts along a career."""

import math
from typing import Any

from valuation.engine.basis import PAST, Floats
from valuation.engine.compiled import shared_step, step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Career, Members, Pricing, Program, Records, Workspace
from valuation.engine.loops.steps import fill


@step
def take_own_figures(
    figures: Records, member: int, career: Career, members: Members, work: Workspace
) -> None:
    for index in range(len(figures)):
        fill(work.rows[figures[index].row, : career.end], members.own[figures[index].column, member])


@step
def scale_pay(career: Career, program: Program, pricing: Pricing, work: Workspace) -> None:
    """Pay, its averages and the accounts, for a census salary of 1. Without a cap, each member's are multiples."""
    scale, increases, today = work.pay_scale, work.rows[program.rows.salary_increase], career.today
    scale[today] = 1.0
    if program.conventions.salary_lag:
        scale[today] += program.conventions.salary_lag * increases[today - 1]
    for duration in range(today - 1, -1, -1):
        scale[duration] = scale[duration + 1] / (1 + increases[duration])
    for duration in range(today + 1, career.end):
        scale[duration] = scale[duration - 1] * (1 + increases[duration - 1])
    for index in range(len(program.pay_averages)):
        _average_pay(program.pay_averages[index], scale, work.average_scales[index], career, work.pay_to_date)
    for index in range(len(program.accounts)):
        account, growth = program.accounts[index], work.account_growth[index]
        for duration in range(career.end):
            growth[duration] = pricing.indices[account.interest, PAST + duration - today]
        _accumulate(work.rows[account.credit], scale, growth, work.account_scales[index], career.end)


@step
def replay_from_entry(
    member: int, career: Career, members: Members, program: Program, work: Workspace
) -> None:
    """The member's service, pay and accounts at every duration, as today's assumptions would have made them."""
    end, rows, named = career.end, work.rows, program.rows
    pay, salary, service = work.pay, members.salary[member], rows[named.service]
    service_before_entry = members.service[member] - career.today
    for duration in range(end):
        pay[duration] = salary * work.pay_scale[duration]
        service[duration] = max(service_before_entry + duration, 0.0)
    if named.pay_cap != a.NONE:
        for duration in range(end):
            pay[duration] = _capped(pay[duration], rows[named.pay_cap, duration])
        _average_members_pay(career, program, work)
        for index in range(len(program.accounts)):
            account = program.accounts[index]
            _accumulate(rows[account.credit], pay, work.account_growth[index], rows[account.row], end)
    else:
        for index in range(len(program.pay_averages)):
            _multiply(work.average_scales[index], salary, rows[program.pay_averages[index].row, :end])
        for index in range(len(program.accounts)):
            _multiply(work.account_scales[index], salary, rows[program.accounts[index].row, :end])
    if named.exit_service != a.NONE:
        _multiply(service, 1.0, rows[named.exit_service, :end])
    if named.earned != a.NONE:
        fill(rows[named.earned, :end], 1.0)
    take_own_figures(program.own_by_member, member, career, members, work)


@step
def take_census_facts(
    member: int, career: Career, members: Members, program: Program, work: Workspace
) -> None:
    """From today on, put the census's balances and past pay in the place of the replayed ones."""
    today, end = career.today, career.end
    for index in range(len(program.accounts)):
        account = program.accounts[index]
        actual = members.own[account.opening, member]
        if not math.isnan(actual):
            balances, growth = work.rows[account.row, today:end], work.account_growth[index, today:end]
            difference = actual - balances[0]
            for year in range(len(balances)):
                balances[year] += difference * growth[year]
            balances[0] = actual
    if members.pay_history.shape[1]:
        for ago in range(1, min(members.pay_history.shape[1], today) + 1):
            actual = members.pay_history[member, ago - 1]
            if not math.isnan(actual):
                cap = (
                    math.inf
                    if program.rows.pay_cap == a.NONE
                    else work.rows[program.rows.pay_cap, today - ago]
                )
                work.pay[today - ago] = _capped(actual, cap)
        _average_members_pay(career, program, work)


@step
def _capped(pay: float, cap: float) -> float:
    return pay if (pay < cap) | (pay != pay) else cap


@step
def _multiply(row: Floats, factor: float, out: Floats) -> None:
    for at in range(len(out)):
        out[at] = factor * row[at]


@step
def _average_members_pay(career: Career, program: Program, work: Workspace) -> None:
    for index in range(len(program.pay_averages)):
        terms = program.pay_averages[index]
        _average_pay(terms, work.pay, work.rows[terms.row], career, work.pay_to_date)


@shared_step
def _average_pay(terms: Any, pay: Floats, average: Floats, career: Career, to_date: Floats) -> None:
    """Over the years since entry, if those are fewer. Until one has passed, it is the pay of the year before."""
    years, lag, latest = terms.years, terms.lag, career.today + terms.until - max(terms.lag, 0)
    to_date[1] = 0.0
    for duration in range(1, career.end):
        to_date[duration + 1] = to_date[duration] + pay[duration]
    for duration in range(career.end):
        after = min(duration - lag, latest)
        first = max(after - years, 1)
        average[duration] = (to_date[after] - to_date[first]) / (after - first) if after > 1 else pay[0]


@shared_step
def _accumulate(credit: Floats, pay: Floats, growth: Floats, balances: Floats, end: int) -> None:
    """From 0 at entry. Each year's credit earns that year's interest."""
    balances[0] = balances[1] = discounted = 0.0
    for duration in range(1, end - 1):
        discounted += credit[duration] * pay[duration] / growth[duration]
        balances[duration + 1] = discounted * growth[duration + 1]


@step
def share_earned(service: float, year: int, most: float, shares: Floats) -> None:
    """From today on: the share of the service at each exit that is in by `year`. No more than `most` counts."""
    fill(shares[: year + 1], 1.0)
    later, earned = shares[year + 1 :], min(service + year, most)
    for index in range(len(later)):
        at_exit = service + year + 1 + index
        later[index] = earned / (at_exit if at_exit < most else most)
    if most <= 0:
        fill(later, 1.0)


@step
def stop_accruals(year: int, service: float, career: Career, program: Program, work: Workspace) -> None:
    """Hold service and pay from `year` on, and let the accounts earn interest only."""
    last, end, rows, named = career.today + year, career.end, work.rows, program.rows
    if last >= end:
        return
    fill(rows[named.service, last:end], rows[named.service, last])
    for index in range(len(program.pay_averages)):
        average = rows[program.pay_averages[index].row, last:end]
        fill(average, average[0])
    for index in range(len(program.accounts)):
        balances, growth = rows[program.accounts[index].row, last:end], work.account_growth[index, last:end]
        _multiply(growth[1:], balances[0] / growth[0], balances[1:])
    if named.earned != a.NONE:
        share_earned(service, year, math.inf, rows[named.earned, career.today : end])
