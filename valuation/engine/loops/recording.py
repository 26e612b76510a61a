"""Once a career's members are valued, their sums join the batch's payments, cells and workforce."""

from valuation.engine.basis import Floats
from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Pricing, Provisions, Request, Results, Workspace
from valuation.engine.loops.career import Career


@step
def record_benefits(
    career: Career,
    provisions: Provisions,
    pricing: Pricing,
    request: Request,
    work: Workspace,
    results: Results,
) -> None:
    """Add the career's lump sums to the payments, its pensions to the cells, and both to the decrements' values."""
    today, end, views = career.today, career.end, len(request.views)
    for benefit in range(len(provisions.benefits)):
        _, decrement, _, amount, payout = provisions.benefits[benefit]
        prices, stream = work.rows[provisions.payouts[payout, 0]], provisions.payouts[payout, 1]
        at_start, at_end = work.leaving[a.FROM_TODAY, 0, benefit], work.leaving[a.FROM_TODAY, 1, benefit]
        for view in range(views):
            sums = work.sums[view, amount]
            results.by_decrement[view, decrement] += _value_taken(at_start, at_end, prices, sums, today, end)
            if stream == a.LUMP_SUM:
                for point in range(today, end):
                    results.lump_sums[view, 0, point - today] += at_start[point] * sums[point]
                for point in range(today + 1, end):
                    results.lump_sums[view, 1, point - today - 1] += at_end[point] * sums[point]
        if stream != a.LUMP_SUM:
            cells = results.cells[career.age - pricing.youngest, stream]
            for point in range(today, end):
                starting = (at_start[point] + at_end[point]) * work.carried[payout, point]
                if starting != 0:
                    for view in range(views):
                        cells[work.starts[payout, point], view] += starting * work.sums[view, amount, point]
        if request.entry_age:
            at_start, at_end = work.leaving[a.FROM_ENTRY, 0, benefit], work.leaving[a.FROM_ENTRY, 1, benefit]
            for view in range(views, views + 2):
                sums = work.sums[view, amount]
                results.by_decrement[view, decrement] += _value_taken(at_start, at_end, prices, sums, 1, end)


@step
def _value_taken(
    at_start: Floats, at_end: Floats, prices: Floats, sums: Floats, first: int, end: int
) -> float:
    at_start = at_start[first:end]
    at_end = at_end[first:end]
    prices = prices[first:end]
    sums = sums[first:end]
    value = 0.0
    for point in range(len(sums)):
        value += (at_start[point] + at_end[point]) * prices[point] * sums[point]
    return value


@step
def record_workforce(weight: float, career: Career, work: Workspace, results: Results) -> None:
    for point in range(career.today, career.end):
        year, in_service = point - career.today, work.in_service[a.FROM_TODAY, point]
        earning = in_service * work.career[a.EARNING, point]
        results.workforce[a.ACTIVES, year] += in_service * weight
        results.workforce[a.YEARS_WORKED, year] += earning * weight
        results.workforce[a.PAYROLL, year] += in_service * work.member[a.PAY_SUM, point]
        results.workforce[a.PAY_EARNED, year] += earning * work.member[a.PAY_SUM, point]
        results.workforce[a.NORMAL_COST, year] += earning * work.member[a.COST_SUM, point]
