"""What the career loop reads and writes.

A *career* is all the actives of one group, tier and sex who have the same age and whole years of service, and
so the same exits. Its *points* are the whole years from just before entry to the last exit: point 0 is the year
before entry, point 1 is entry, and point `today` is the valuation date.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import Floats

Integers = NDArray[np.int64]

FINAL_AGE = 80
"""All who are still in service leave at this age."""
POINTS = 96

# Ways of leaving service.
RETIREMENT, DROP_ENTRY, WITHDRAWAL, DISABILITY, DUTY_DISABILITY, DEATH, DUTY_DEATH = range(7)
CAUSES = 7
DECREMENTS = ("retirement", "withdrawal", "disability", "death")

# The first tables of every grid.
(
    SALARY_INCREASE,
    SEPARATION_RATE,  # retirement, DROP entry and withdrawal together
    WITHDRAWAL_RATE,
    MAY_RETIRE,
    DROP_SHARE,
    DISABILITY_RATE,
    DUTY_DISABILITY_SHARE,
    DUTY_DEATH_SHARE,
) = range(8)

# The first rows of every program: the facts of a member that benefits are worked out from, at each point.
SERVICE, SERVICE_TODAY, AVERAGE_PAY, LAST_PAY, BALANCE, ACCOUNT, EARNED = range(7)
FACTS = 7

ADD, SUBTRACT, MULTIPLY, DIVIDE, GREATER, LESSER, EXCEEDS = range(7)

# A view says how much of each benefit counts.
PROJECTED, PRORATED, ACCRUED = range(3)

LUMP_SUM = -1


class Provisions(NamedTuple):
    """One tier under one group's assumptions, for one sex."""

    tables: Floats  # [table, age, 1 + completed service]; column 0 is for service below 0
    operations: Integers  # [operation] -> operator, row out, left row, right row
    table_rows: Integers  # [row filled from a table] -> row, table
    amount_rows: Integers  # [amount] -> row
    # [payout] -> row of its price, stream or LUMP_SUM, table of start ages or -1, to spouse, indexed, after death
    payouts: Integers
    benefits: Integers  # [benefit] -> causes as bits, decrement, table of weights, amount, payout
    uses: NDArray[np.bool_]  # [fact]
    end_shares: Floats  # [decrement]: the share of a year's exits that happen at its end
    pay_cap: Floats  # [PAST + t]
    balance_growth: Floats  # [years]: 1 with so many years' interest
    account_growth: Floats
    member_contribution: float
    pay_credit_table: int
    final_average_years: int
    employee_life: int
    spouse_life: int
    spouse_older_by: int
    pay_is_capped: bool
    formulas_use_balances: bool
    independent_rates: bool
    level_dollar: bool
    salary_is_past: bool


class Pricing(NamedTuple):
    """A basis, as it applies to one set of provisions."""

    death_rates: Floats  # [life, age at the valuation date, age]
    discount: Floats  # [PAST + t]
    pay_discount: Floats
    deferral_index: Floats  # [PAST + t]: growth of a deferred pension
    annuities: Floats  # [age - youngest, stream, start age]: value at t = 0, for one alive at the start
    youngest: int


class Members(NamedTuple):
    """Actives in order of career."""

    careers: Integers  # [career] -> age, completed service, years since entry, first member, last member + 1
    service: Floats
    salary: Floats
    balance: Floats  # NaN to build it up from entry
    account: Floats
    weight: Floats
    pay_history: Floats  # [member, years ago - 1]; NaN where unknown


class Request(NamedTuple):
    views: Integers  # [view] -> kind, year that accruals run to. Accrued views come last, latest first.
    entry_age: bool


# Rows of Results.members, before one for each view.
PVFS, EAN_RATE, EAN_NC, PVFNC, VBO, PAY, EXPECTED_PAY, EXPECTED_COST, BALANCE_TODAY = range(9)
MEMBER_COLUMNS = 9
# Rows of Results.workforce.
ACTIVES, PAYROLL, PAY_EARNED, NORMAL_COST, YEARS_WORKED = range(5)


class Results(NamedTuple):
    members: Floats  # [column, place in line]: weighted, but for the rate
    first_place: int
    cells: Floats  # [age - youngest, stream, start age, view]: pensions expected to start
    lump_sums: Floats  # [view, start or end of year, year]
    by_decrement: Floats  # [view, then PVFNC and normal cost; decrement]
    workforce: Floats  # [row, year]


# The two walks of a career.
FROM_TODAY, FROM_ENTRY = range(2)
# Rows of Workspace.career.
PAY_SCALE, AVERAGE_SCALE, BALANCE_SCALE, PAY_CREDIT, AVERAGING, STAYING, EARNING = range(7)
# Rows of Workspace.member.
MEMBER_PAY, PAY_SUM, COST_SUM, SHARE, ONES = range(5)


class Workspace(NamedTuple):
    """Scratch space, by point. After a walk it holds the last member's working, which `explain` shows."""

    career: Floats  # [row, point]
    rates: Floats  # [start or end of year, cause, point]
    in_service: Floats  # [walk, point]
    pay_value: Floats  # [walk, point]: value at t = 0 of 1 of that year's pay
    leaving: Floats  # [walk, under this year's rates or last year's, benefit, point]: chance of taking it
    weights: Floats  # [benefit, point]
    carried: Floats  # [payout, point]: what starts, for 1 at exit
    starts: Integers  # [payout, point]: the start age
    worth: Floats  # [walk, amount, point]: value at t = 0 of 1 of that amount
    vested_worth: Floats  # [amount]
    rows: Floats  # [row of the program, point]
    member: Floats  # [row, point]
    sums: Floats  # [view, then PVFNC and normal cost; amount, point]: the career's members, weighted
