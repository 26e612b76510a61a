"""Cash refunds: at death, a guarantee less the pension paid so far. Half of the last year's counts as paid.

If the guarantee G outlasts a pension P for n years, that is G of term insurance for n years less P of increasing
insurance. Both are priced once for each age, so a member costs two look-ups and not forty benefits.
"""

from valuation.engine.basis import PAST, Floats
from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.loops.arrays import Career, Members, Pricing, Program, Results, Workspace
from valuation.model.provisions.benefit import CASH_REFUND_YEARS

TERMS = CASH_REFUND_YEARS + 1
COVER_SIZE = (LAST_AGE + 1) * TERMS
"""Of the level insurance's prices, by [start age, years]. The increasing one's follow."""


@step
def price_covers(age: int, members: Members, program: Program, pricing: Pricing, work: Workspace) -> None:
    for index in range(len(program.covers)):
        cover = program.covers[index]
        death_rates = pricing.death_rates[2 * cover.role + members.sex, age]
        for start in range(max(age - PAST, 0), LAST_AGE + 1):
            level = work.prices[cover.offset + start * TERMS :]
            increasing, alive = level[COVER_SIZE:], 1.0
            for year in range(CASH_REFUND_YEARS):
                dying = alive * death_rates[min(start + year, LAST_AGE)]
                value = dying * pricing.discount[PAST + start - age + year + 1]
                level[year + 1] = level[year] + value
                increasing[year + 1] = increasing[year] + value * (year + 0.5)
                alive -= dying


@step
def add_cash_refunds(
    accrual: int, weight: float, shares: Floats, career: Career, program: Program, work: Workspace
) -> None:
    """One member's, by the age at which the pension starts and the years that the guarantee lasts."""
    for index in range(len(program.cash_refunds)):
        refund = program.cash_refunds[index]
        payment = program.benefits[refund.benefit].payment
        at_start = work.taking[a.FROM_TODAY, a.AT_START, refund.benefit]
        at_end = work.taking[a.FROM_TODAY, a.AT_END, refund.benefit]
        for duration in range(career.today, career.end):
            taking, years = at_start[duration] + at_end[duration], work.rows[refund.years, duration]
            if taking != 0 and years > 0:
                taking *= weight * shares[duration] * work.reaching_start[payment, duration]
                at = refund.cover, work.start_age[payment, duration], int(years), accrual
                work.guarantee_sums[at] += taking * work.rows[refund.guarantee, duration]
                work.pension_sums[at] += taking * work.rows[refund.pension, duration]


@step
def pay_cash_refunds(
    age: int, members: Members, program: Program, pricing: Pricing, work: Workspace, results: Results
) -> None:
    """Turns the sums of one age into payments, and empties them."""
    for index in range(len(program.covers)):
        death_rates = pricing.death_rates[2 * program.covers[index].role + members.sex, age]
        for start in range(age, LAST_AGE + 1):
            guarantees, pensions = work.guarantee_sums[index, start], work.pension_sums[index, start]
            for accrual in range(guarantees.shape[1]):
                for years in range(CASH_REFUND_YEARS - 1, 0, -1):
                    guarantees[years, accrual] += guarantees[years + 1, accrual]
                    pensions[years, accrual] += pensions[years + 1, accrual]
                alive = 1.0
                for year in range(CASH_REFUND_YEARS if guarantees[1, accrual] != 0 else 0):
                    dying = alive * death_rates[min(start + year, LAST_AGE)]
                    left = guarantees[year + 1, accrual] - (year + 0.5) * pensions[year + 1, accrual]
                    results.cash_refunds[accrual, start - age, start - age + year] += dying * left
                    guarantees[year + 1, accrual] = pensions[year + 1, accrual] = 0.0
                    alive -= dying
