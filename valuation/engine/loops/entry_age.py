"""The value of pay, and the entry age normal cost that is spread over it."""

from typing import NamedTuple

from valuation.engine.basis import Floats
from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Career, Program, Values, Workspace
from valuation.engine.loops.steps import dot, if_reached, times, work_out


class PayPath(NamedTuple):
    """A path of pay from entry. The costs are for 1 of benefits at entry, spread over that pay or over years."""

    pay: float  # value today
    contributions: float  # value today
    cost: float  # for 1 of the path
    cost_today: float
    costs_to_come: float  # value today


@step
def value_pay(pay: Floats, career: Career, program: Program, work: Workspace) -> PayPath:
    today, end = career.today, career.end
    spread = work.ones if program.conventions.level_dollar else pay
    values, rates = work.pay_value[a.FROM_TODAY, today:end], work.rows[program.accounts[0].credit, today:end]
    at_entry = dot(spread[1:end], work.pay_value[a.FROM_ENTRY, 1:end])
    per_benefit = 1 / at_entry if at_entry > 0 else 0.0
    contributions = 0.0
    for year in range(end - today):
        contributions += times(values[year], rates[year] * pay[today + year])
    costs_to_come = per_benefit * dot(spread[today:end], values)
    return PayPath(
        dot(pay[today:end], values), contributions, per_benefit, per_benefit * spread[today], costs_to_come
    )


@step
def add_pay(
    pay: Floats, multiple: float, cost: float, career: Career, program: Program, work: Workspace
) -> None:
    spread = work.ones if program.conventions.level_dollar else pay
    for duration in range(career.today, career.end):
        work.pay_sums[duration] += multiple * pay[duration]
        work.cost_sums[duration] += cost * spread[duration]


@step
def value_entry_age(
    member: int, weight: float, path: PayPath, career: Career, program: Program, work: Workspace, out: Values
) -> float:
    """The level cost from entry that would pay for all benefits. Returns it, weighted, for 1 of the path."""
    end = career.end
    to_come = weight * path.costs_to_come
    this_year = weight * path.cost_today * work.pay_value[a.FROM_TODAY, career.today]
    work_out(program.member_steps, 1, end, work.rows, program.tables, work.prices)
    pvfb_at_entry = 0.0
    for index in range(len(program.amounts)):
        amounts, worth = (
            work.rows[program.amounts[index].row, 1:end],
            work.amount_worth[a.FROM_ENTRY, index, 1:end],
        )
        pvfnc_sums, ean_nc_sums = work.pvfnc_sums[index, 1:end], work.ean_nc_sums[index, 1:end]
        for at in range(len(amounts)):
            amount = if_reached(worth[at], amounts[at])
            pvfb_at_entry += amount * worth[at]
            pvfnc_sums[at] += to_come * amount
            ean_nc_sums[at] += this_year * amount
    pay = out.pay[member]
    out.pvfnc[member] = to_come * pvfb_at_entry
    out.ean_nc[member] = this_year * pvfb_at_entry
    out.ean_rate[member] = weight * path.cost_today * pvfb_at_entry / pay if pay > 0 else 0.0
    out.expected_cost[member] = out.ean_rate[member] * out.expected_pay[member]
    return weight * path.cost * pvfb_at_entry
