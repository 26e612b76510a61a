"""Once a career's members are valued, their sums join the batch's payments, pensions and workforce."""

from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.loops.arrays import Career, Pricing, Program, Request, Results, Workforce, Workspace
from valuation.engine.loops.steps import dot, fill, times


@step
def clear_sums(career: Career, work: Workspace) -> None:
    for amount in range(len(work.pvfnc_sums)):
        for accrual in range(len(work.amount_sums)):
            fill(work.amount_sums[accrual, amount, career.today : career.end], 0.0)
        fill(work.pvfnc_sums[amount, : career.end], 0.0)
        fill(work.ean_nc_sums[amount, : career.end], 0.0)
    fill(work.pay_sums, 0.0)
    fill(work.cost_sums, 0.0)


@step
def record_benefits(
    career: Career, program: Program, pricing: Pricing, request: Request, work: Workspace, results: Results
) -> None:
    """Add the career's lump sums to the payments, its pensions to those that start alike, and both to the totals."""
    today, end, accruals, totals = career.today, career.end, len(request.accruals), results.by_benefit
    for index in range(len(program.benefits)):
        amount, payment = program.benefits[index].amount, program.benefits[index].payment
        paid_as = program.payments[payment].first_annuity
        at_start, at_end = (
            work.taking[a.FROM_TODAY, a.AT_START, index],
            work.taking[a.FROM_TODAY, a.AT_END, index],
        )
        for accrual in range(accruals):
            sums = work.amount_sums[accrual, amount]
            totals.benefits[accrual, index] += dot(
                work.benefit_worth[a.FROM_TODAY, index, today:end], sums[today:end]
            )
            if paid_as == a.LUMP_SUM:
                for duration in range(today, end):
                    results.lump_sums[accrual, a.AT_START, duration - today] += (
                        at_start[duration] * sums[duration]
                    )
                for duration in range(today + 1, end):
                    results.lump_sums[accrual, a.AT_END, duration - today - 1] += (
                        at_end[duration] * sums[duration]
                    )
        if paid_as >= 0:
            pensions = results.pensions[career.age - pricing.youngest]
            for duration in range(today, end):
                starting = (at_start[duration] + at_end[duration]) * work.reaching_start[payment, duration]
                if starting != 0:
                    alike = pensions[work.annuity[payment, duration], work.start_age[payment, duration]]
                    for accrual in range(accruals):
                        alike[accrual] += starting * work.amount_sums[accrual, amount, duration]
        if request.entry_age:
            worth = work.benefit_worth[a.FROM_ENTRY, index, 1:end]
            totals.pvfnc[index] += dot(worth, work.pvfnc_sums[amount, 1:end])
            totals.ean_nc[index] += dot(worth, work.ean_nc_sums[amount, 1:end])
    if program.rows.indexed_to_age != a.NONE:
        _record_indexing(career, program, work, results)


@step
def _record_indexing(career: Career, program: Program, work: Workspace, results: Results) -> None:
    for duration in range(career.today, career.end):
        to_age, year = work.rows[program.rows.indexed_to_age, duration], duration - career.today
        if to_age > career.age + year:
            for accrual in range(len(work.amount_sums)):
                value = 0.0
                for amount in range(len(program.amounts)):
                    worth = work.amount_worth[a.FROM_TODAY, amount, duration]
                    value += worth * work.amount_sums[accrual, amount, duration]
                results.indexed[accrual, int(min(to_age, LAST_AGE)) - career.age] += value
                results.indexed[accrual, year] -= value


@step
def record_workforce(
    weight: float, career: Career, program: Program, work: Workspace, out: Workforce
) -> None:
    contribution_rates = work.rows[program.accounts[0].credit]
    for duration in range(career.today, career.end):
        year, in_service = duration - career.today, work.in_service[a.FROM_TODAY, duration]
        earning = in_service * work.earning[duration]
        out.actives[year] += in_service * weight
        out.years_worked[year] += earning * weight
        out.payroll[year] += in_service * work.pay_sums[duration]
        out.expected_pay[year] += earning * work.pay_sums[duration]
        out.normal_cost[year] += earning * work.cost_sums[duration]
        out.member_contributions[year] += times(
            earning, work.pay_sums[duration] * contribution_rates[duration]
        )


@step
def record_first_year(
    member: int, career: Career, request: Request, work: Workspace, results: Results
) -> None:
    for index in range(len(request.first_year_rows)):
        for year in range(min(career.end - career.today, 2)):
            results.first_year_rows[index, year, member] = work.rows[
                request.first_year_rows[index], career.today + year
            ]
    for cause in range(a.EXITS if len(request.first_year_rows) else 0):
        for moment in range(2):
            results.first_year_exits[moment, cause, member] = work.exit_rates[moment, cause, career.today]
