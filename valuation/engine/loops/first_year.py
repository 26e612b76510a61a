"""The career loop cut short: only the exits under the coming year's rates, and the benefits that they bring."""

from valuation.engine.basis import Floats
from valuation.engine.compiled import loop, step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Members, Pricing, Provisions, Workspace
from valuation.engine.loops.career import Career, lay_out
from valuation.engine.loops.member import replay_from_entry, scale_career, take_census_facts, work_out_amounts

# What is summed for each exit. VALUE, DEFERRED and NEARLY_DUE are pensions' values at the valuation date.
# From PAID on, each is a pension's amount times a figure for its stream.
CHANCE, LUMP_SUM, VALUE, DEFERRED, NEARLY_DUE, PAID, PAID_WITH_INTEREST, LEFT_AT_DEATH, DISABLED, CERTAIN = (
    range(10)
)
SUMS = 10


@loop
def walk_first_year(
    members: Members,
    provisions: Provisions,
    pricing: Pricing,
    by_stream: Floats,
    work: Workspace,
    out: Floats,
) -> None:
    """`by_stream` is [age - youngest, stream, sum - PAID], and `out` [sum, cause, start or end of year, member]."""
    for index in range(len(members.careers)):
        age, service, since_entry, first, last = members.careers[index]
        career = lay_out(age, service, since_entry, provisions, pricing, work)
        scale_career(career, provisions, work)
        end = min(career.today + 2, career.end)
        for member in range(first, last):
            replay_from_entry(member, career, members, provisions, work)
            take_census_facts(member, career, members, provisions, work)
            work_out_amounts(career.today, end, provisions, work)
            for moment in range(end - career.today):
                for cause in range(a.CAUSES):
                    sums = out[:, cause, moment, member]
                    _leave(cause, moment, career, provisions, by_stream[age - pricing.youngest], work, sums)


@step
def _leave(
    cause: int,
    moment: int,
    career: Career,
    provisions: Provisions,
    by_stream: Floats,
    work: Workspace,
    sums: Floats,
) -> None:
    point, chance = career.today + moment, work.rates[moment, cause, career.today]
    sums[CHANCE] = chance
    for benefit in range(len(provisions.benefits)):
        terms = provisions.benefits[benefit]
        if chance == 0 or not terms[0] >> cause & 1:
            continue
        payout = provisions.payouts[terms[4]]
        amount = chance * work.weights[benefit, point] * work.rows[provisions.amount_rows[terms[3]], point]
        if payout[1] == a.LUMP_SUM:
            sums[LUMP_SUM] += amount
            continue
        value = amount * work.rows[payout[0], point]
        sums[VALUE] += value
        if payout[2] < 0:
            for figure in range(SUMS - PAID):
                sums[PAID + figure] += amount * by_stream[payout[1], figure]
        elif work.starts[terms[4], point] > career.age + 1:
            sums[DEFERRED] += value
        else:
            sums[NEARLY_DUE] += value
