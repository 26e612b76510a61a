"""One member's pay, balances and benefit amounts along a career."""

import math

from valuation.engine.basis import PAST, Floats
from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Members, Provisions, Workspace
from valuation.engine.loops.career import Career


@step
def scale_career(career: Career, provisions: Provisions, work: Workspace) -> None:
    """Average pay and the balance for a salary of 1. Without a pay cap, every member's are multiples of these."""
    scales = work.career
    _average_pay(scales[a.PAY_SCALE], scales[a.AVERAGE_SCALE], career, provisions, work)
    _build_balance(scales[a.PAY_SCALE], scales[a.BALANCE_SCALE], career, provisions)


@step
def replay_from_entry(
    member: int, career: Career, members: Members, provisions: Provisions, work: Workspace
) -> None:
    """The member's facts at every point, as today's assumptions would have made them."""
    end, rows, scales = career.end, work.rows, work.career
    pay, salary = work.member[a.MEMBER_PAY], members.salary[member]
    service_before_entry = members.service[member] - career.today
    for point in range(end):
        pay[point] = salary * scales[a.PAY_SCALE, point]
        rows[a.SERVICE, point] = max(service_before_entry + point, 0.0)
    if provisions.pay_is_capped:
        cap = provisions.pay_cap[PAST - career.today :]
        for point in range(end):
            pay[point] = min(pay[point], cap[point])
        _average_pay(pay, rows[a.AVERAGE_PAY], career, provisions, work)
        _build_balance(pay, rows[a.BALANCE], career, provisions)
    else:
        for point in range(end):
            rows[a.AVERAGE_PAY, point] = salary * scales[a.AVERAGE_SCALE, point]
            rows[a.BALANCE, point] = salary * scales[a.BALANCE_SCALE, point]
    if provisions.uses[a.SERVICE_TODAY]:
        _fill(rows[a.SERVICE_TODAY, :end], members.service[member])
    if provisions.uses[a.EARNED]:
        _fill(rows[a.EARNED, :end], 1.0)
    if provisions.uses[a.LAST_PAY]:
        _last_pay(career, work)
    if provisions.uses[a.ACCOUNT]:
        _build_account(career, provisions, work)


@step
def take_census_facts(
    member: int, career: Career, members: Members, provisions: Provisions, work: Workspace
) -> None:
    """From today on, put the census's balances and past pay in the place of the replayed ones."""
    today, end, rows = career.today, career.end, work.rows
    if not math.isnan(members.balance[member]):
        _restart(rows[a.BALANCE, today:end], members.balance[member], provisions.balance_growth)
    if provisions.uses[a.ACCOUNT] and not math.isnan(members.account[member]):
        _restart(rows[a.ACCOUNT, today:end], members.account[member], provisions.account_growth)
    if members.pay_history.shape[1]:
        pay = work.member[a.MEMBER_PAY]
        for ago in range(1, min(members.pay_history.shape[1], today) + 1):
            actual = members.pay_history[member, ago - 1]
            if not math.isnan(actual):
                pay[today - ago] = min(actual, provisions.pay_cap[PAST - ago])
        _average_pay(pay, rows[a.AVERAGE_PAY], career, provisions, work)
        _last_pay(career, work)


@step
def _average_pay(
    pay: Floats, average: Floats, career: Career, provisions: Provisions, work: Workspace
) -> None:
    years, averaging = provisions.final_average_years, work.career[a.AVERAGING]
    average[1] = pay[0]
    total = 0.0
    for point in range(2, career.end):
        total += pay[point - 1] - (pay[point - 1 - years] if point - 1 - years >= 1 else 0.0)
        average[point] = total * averaging[point]


@step
def _last_pay(career: Career, work: Workspace) -> None:
    for point in range(1, career.end):
        work.rows[a.LAST_PAY, point] = work.member[a.MEMBER_PAY, point - 1]


@step
def _build_balance(pay: Floats, balances: Floats, career: Career, provisions: Provisions) -> None:
    growth = provisions.balance_growth[1]
    balances[1] = 0.0
    for point in range(1, career.end - 1):
        balances[point + 1] = (balances[point] + provisions.member_contribution * pay[point]) * growth


@step
def _build_account(career: Career, provisions: Provisions, work: Workspace) -> None:
    pay, account = work.member[a.MEMBER_PAY], work.rows[a.ACCOUNT]
    account[1] = 0.0
    for point in range(1, career.end - 1):
        credit = work.career[a.PAY_CREDIT, point] * pay[point]
        account[point + 1] = (account[point] + credit) * provisions.account_growth[1]


@step
def _restart(balances: Floats, actual: float, growth: Floats) -> None:
    difference = actual - balances[0]
    for year in range(len(balances)):
        balances[year] += difference * growth[year]
    balances[0] = actual


@step
def share_earned(service: float, year: int, shares: Floats) -> None:
    """From today on: the share of the service at each exit that is in by `year`."""
    _fill(shares[: year + 1], 1.0)
    later = shares[year + 1 :]
    for index in range(len(later)):
        later[index] = (service + year) / (service + year + 1 + index)


@step
def stop_accruals(year: int, service: float, career: Career, provisions: Provisions, work: Workspace) -> None:
    """Hold service and pay from `year` on, and let the balances earn interest only."""
    last, end, rows = career.today + year, career.end, work.rows
    if last >= end:
        return
    _fill(rows[a.SERVICE, last:end], rows[a.SERVICE, last])
    _fill(rows[a.AVERAGE_PAY, last:end], rows[a.AVERAGE_PAY, last])
    _grow(rows[a.BALANCE, last:end], provisions.balance_growth)
    if provisions.uses[a.LAST_PAY]:
        _fill(rows[a.LAST_PAY, last:end], rows[a.LAST_PAY, last])
    if provisions.uses[a.ACCOUNT]:
        _grow(rows[a.ACCOUNT, last:end], provisions.account_growth)
    if provisions.uses[a.EARNED]:
        share_earned(service, year, rows[a.EARNED, career.today : end])


@step
def _fill(row: Floats, value: float) -> None:
    for point in range(len(row)):
        row[point] = value


@step
def _grow(balances: Floats, growth: Floats) -> None:
    opening = balances[0]
    for year in range(len(balances)):
        balances[year] = opening * growth[year]


@step
def work_out_amounts(first: int, end: int, provisions: Provisions, work: Workspace) -> None:
    """Run the tier's formulas on the member's facts, for all points at once."""
    for index in range(len(provisions.operations)):
        operation = provisions.operations[index]
        operator, out = operation[0], work.rows[operation[1], first:end]
        left, right = work.rows[operation[2], first:end], work.rows[operation[3], first:end]
        if operator == a.MULTIPLY:
            for point in range(len(out)):
                out[point] = left[point] * right[point]
        elif operator == a.GREATER:
            for point in range(len(out)):
                out[point] = left[point] if left[point] > right[point] else right[point]
        elif operator == a.LESSER:
            for point in range(len(out)):
                out[point] = left[point] if left[point] < right[point] else right[point]
        elif operator == a.ADD:
            for point in range(len(out)):
                out[point] = left[point] + right[point]
        elif operator == a.SUBTRACT:
            for point in range(len(out)):
                out[point] = left[point] - right[point]
        elif operator == a.DIVIDE:
            for point in range(len(out)):
                out[point] = left[point] / right[point] if right[point] > 0 else 0.0
        else:
            for point in range(len(out)):
                out[point] = 1.0 if left[point] > right[point] else 0.0
