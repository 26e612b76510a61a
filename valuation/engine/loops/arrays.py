"""What the career loop reads and writes.

A *career* is all the actives of one group, tier and sex who have the same age, whole years of service and rates, and
so the same exits. It is followed by *duration*: 0 is the year before entry, 1 is entry, and `today` is the
valuation date. A *row* holds one quantity at every duration.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import Floats

Integers = NDArray[np.int64]
Records = NDArray[Any]

DURATIONS = 96
NONE = -1
"""In place of a row, where there is no such quantity."""

# The ways of leaving service, in the order of the model's `Exit`.
RETIREMENT, DROP_ENTRY, WITHDRAWAL, DISABILITY, DUTY_DISABILITY, DEATH, DUTY_DEATH = range(7)
EXITS = 7
AT_START, AT_END = range(2)
FROM_TODAY, FROM_ENTRY = range(2)
PROJECTED, PRORATED, ACCRUED = range(3)
LUMP_SUM, RUNS_DOWN = -1, -2
"""In place of a payment's first annuity."""


def record_type(**fields: type) -> np.dtype:
    """Plain Python reads a record's fields as the compiled code does."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


STEP = record_type(operator=int, out=int, left=int, right=int, third=int, low=float, high=float)
"""One operation on rows. See steps.py."""
READING = record_type(row=int, offset=int, by_sex=int, by_age=int, by_service=int)
"""A row that is read from a table by sex, age and service, with the strides of those three."""
OWN = record_type(row=int, column=int)
"""A row that is a figure of the member's own."""
PAY_AVERAGE = record_type(row=int, years=int, lag=int, until=int)
ACCOUNT = record_type(row=int, credit=int, opening=int, interest=int)
"""`credit` is a row, `opening` a column of the member's own figures, and `interest` one of the indices."""
PAYMENT = record_type(
    price=int,
    start_age=int,
    terms=int,
    first_annuity=int,
    annuities=int,
    waits_as=int,
    to_spouse=bool,
    after_death=bool,
)
"""The first three are rows. Where the annuity's terms vary, `terms` picks one of `annuities` by its key."""
AMOUNT = record_type(row=int, in_full=int)
"""`in_full` is the row of the part that projected unit credit does not prorate."""
BENEFIT = record_type(exits=int, share=int, amount=int, payment=int)
CASH_REFUND = record_type(benefit=int, cover=int, years=int, guarantee=int, pension=int)
"""The last three are rows. See cash_refunds.py."""
COVER = record_type(role=int, offset=int)
CAREER = record_type(age=int, service=int, since_entry=int, first=int, last=int)
"""`service` is in completed years, and its members are those from `first` to just before `last`."""
ACCRUAL = record_type(kind=int, year=int)


class Rows(NamedTuple):
    """Where the quantities that the loop knows by name are."""

    service: int
    exit_service: int
    earned: int
    salary_increase: int
    retirement: int
    drop_share: int
    withdrawal: int
    disability: int
    duty_disability_share: int
    duty_death_share: int
    pay_cap: int
    indexed_to_age: int
    """The age up to which a leaver's pension follows inflation."""


class Conventions(NamedTuple):
    end_shares: tuple[float, float, float, float]
    """The share of a year's retirements, withdrawals, disabilities and deaths that happen at its end."""
    certain_exits_at_start: bool
    independent_rates: bool
    level_dollar: bool
    salary_lag: float


class Program(NamedTuple):
    """What a tier promises to a group's actives. The steps are listed in the order in which they are run."""

    tables: Floats
    rows: Rows
    conventions: Conventions
    own_by_career: Records
    rate_readings: Records
    rate_steps: Records
    readings: Records
    career_steps: Records
    payments: Records
    annuity_keys: Floats
    priced_steps: Records
    own_by_member: Records
    pay_averages: Records
    accounts: Records  # the first is the contribution balance
    member_steps: Records
    amounts: Records
    benefits: Records
    cash_refunds: Records
    covers: Records
    most_service: int  # a column of the member's own figures, under a freeze
    steps_read_accounts: bool


class Pricing(NamedTuple):
    """A basis, as it applies to one program."""

    death_rates: Floats  # [life, age at the valuation date, age]
    discount: Floats  # [PAST + t]
    pay_discount: Floats
    indices: Floats  # [increase, PAST + t]: 1 at the valuation date
    annuities: Floats  # [age - youngest, annuity, start age]: value at t = 0, for one alive at the start
    youngest: int


class Members(NamedTuple):
    """Actives of one sex, in order of career."""

    sex: int
    spouse_older_by: int
    careers: Records
    service: Floats
    salary: Floats
    weight: Floats
    own: Floats  # [column, member]
    pay_history: Floats  # [member, years ago - 1]; NaN where unknown


class Career(NamedTuple):
    age: int
    service: int
    today: int
    end: int  # one past the last duration at which anyone leaves


class Request(NamedTuple):
    accruals: Records  # accrued ones come last, latest first
    entry_age: bool
    first_year_rows: Integers  # to be kept for each member, today and a year on
    notional_pay: (
        Floats  # [duration]: what entry age spreads over for a member with no pay. Empty for nothing
    )


class Values(NamedTuple):
    """By member, or summed. All are weighted but `ean_rate`."""

    benefits: Floats  # [accrual, member]
    pvfs: Floats
    pvfnc: Floats
    ean_nc: Floats
    ean_rate: Floats
    vbo: Floats
    pay: Floats
    expected_pay: Floats
    expected_cost: Floats
    expected_contributions: Floats
    pv_member_contributions: Floats
    contribution_balance: Floats


class Workforce(NamedTuple):
    """By year."""

    actives: Floats
    payroll: Floats
    expected_pay: Floats
    normal_cost: Floats
    years_worked: Floats
    member_contributions: Floats


class ByBenefit(NamedTuple):
    benefits: Floats  # [accrual, benefit]
    pvfnc: Floats
    ean_nc: Floats


class Results(NamedTuple):
    members: Values
    by_benefit: ByBenefit
    workforce: Workforce
    pensions: Floats  # [age - youngest, annuity, start age, accrual]: the amounts expected to start
    lump_sums: Floats  # [accrual, start or end of year, year]
    cash_refunds: Floats  # [accrual, year of the pension's start, year], paid at the year's end
    indexed: (
        Floats  # [accrual, t]: the value of the pensions whose indexing ends at t, less those where it begins
    )
    first_year_rows: Floats  # [row asked for, today or a year on, member]
    first_year_exits: Floats  # [start or end of year, exit, member]


class Workspace(NamedTuple):
    """Scratch space, by duration. After a walk it holds the last member's working, which `explain` shows."""

    rows: Floats
    prices: Floats  # what steps look up that depends on the basis
    end: Integers  # of the last career, alone
    # The career's.
    exit_rates: Floats  # [start or end of year, exit]
    staying: Floats
    earning: Floats  # the share of those in service at a year's start who earn its pay
    pay_scale: Floats  # these three are for a census salary of 1
    average_scales: Floats
    account_scales: Floats
    account_growth: Floats  # [account]: 1 at the valuation date, with interest
    start_age: Integers  # [payment]
    annuity: Integers  # [payment]
    reaching_start: Floats  # [payment]: what starts, for 1 at the exit
    in_service: Floats  # [walk]
    pay_value: Floats  # [walk]: value at t = 0 of 1 of that year's pay
    taking: Floats  # [walk, under this year's rates or last year's, benefit]: the chance of taking it
    benefit_worth: Floats  # [walk, benefit]: value at t = 0 of 1 of it
    amount_worth: Floats  # [walk, amount]: the same, over the benefits that share the amount
    vested_worth: Floats  # [amount], today alone
    # One member's.
    pay: Floats
    pay_to_date: Floats
    prorated: Floats
    ones: Floats
    # Weighted sums over the career's members.
    amount_sums: Floats  # [accrual, amount]
    pvfnc_sums: Floats  # [amount]
    ean_nc_sums: Floats
    pay_sums: Floats
    cost_sums: Floats
    # Weighted sums over the members of one age, by [cover, start age, years of cover, accrual].
    guarantee_sums: Floats
    pension_sums: Floats
