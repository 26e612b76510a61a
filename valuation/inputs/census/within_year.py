"""Warnings within one year's census."""

from collections.abc import Callable, Iterator
from datetime import date

import numpy as np

from valuation.model.arrays import Floats, Mask
from valuation.model.members.census import PENSIONERS, Census
from valuation.model.members.mapping import Thresholds
from valuation.model.members.screening import DataQuestion

Test = tuple[str, str, Mask, Callable[[int], str]]
"""A warning's title and field, the records that raise it, and its question."""

LOWEST_YEARLY_PAY = 9_000
LOWEST_PENSION_TO_PAY = 0.07
"""A census whose medians are under these is likelier to be in monthly amounts than in yearly ones."""
HIGHEST_MEDIAN = 500_000
"""Above this, pay or pensions are likelier to be in cents than in dollars."""
LOWEST_BESIDE_RETIREES = {"survivor": 0.11, "disabled": 0.15, "drop": 0.25, "deferred": 0.06}
"""Of the retirees' median pension. Survivors usually have half of it, the disabled three quarters, members in
DROP more than all and deferred members a third, so each bound lies between that share and a twelfth of it."""
LOWEST_RETIREES = 0.28
"""Of the median pension of survivors and the disabled."""
LOWEST_FILE = 0.125
"""One file's median, as a share of that of the rest."""
FEWEST_TO_COMPARE = 3
NO_SURVIVOR_SHARES = "Beneficiaries, and no column of survivor shares"
_SAMPLE = 200_000


def raised(census: Census, tests: Iterator[Test]) -> list[DataQuestion]:
    return [
        DataQuestion(title, field, census, np.flatnonzero(rows), question)
        for title, field, rows, question in tests
        if rows.any()
    ]


def questions_within(census: Census, today: date, limits: Thresholds) -> list[DataQuestion]:
    return [
        *raised(census, _ages(census, today, limits)),
        *raised(census, _pay(census, limits)),
        *raised(census, _pensions(census, today, limits)),
        *raised(census, _columns(census)),
        *raised(census, _monthly_among_yearly(census)),
    ]


def _years_since(census: Census, column: str, today: date) -> Floats:
    if column not in census.records:
        return census.numbers(column)
    return (np.datetime64(today) - census.records[column].to_numpy()) / np.timedelta64(31_557_600, "s")


def median_of(amounts: Floats, rows: Mask) -> float:
    """Of the positive amounts, or of an even sample of them in a very large census."""
    step = 1 + int(np.count_nonzero(rows)) // _SAMPLE
    sample = amounts[::step][rows[::step] & (amounts[::step] > 0)]
    return float(np.median(sample)) if len(sample) else np.nan


def first_of(rows: Mask) -> Mask:
    """For a question about a whole column, which is asked once."""
    first = np.zeros(len(rows), bool)
    if rows.any():
        first[rows.argmax()] = True
    return first


def _ages(census: Census, today: date, limits: Thresholds) -> Iterator[Test]:
    age, service = _years_since(census, "birth_date", today), census.numbers("service")
    employed = _years_since(census, "hire_date", today)
    active = census.has_status("active")
    hired_young = (age - employed < limits.youngest_hire - 0.01) & ~census.has_status("survivor")
    yield (
        f"Hired before age {limits.youngest_hire}",
        "hire_date",
        hired_young,
        lambda at: f"The member would have been hired at {age[at] - employed[at] + 0.01:.1f}. Is that right?",
    )
    yield (
        f"Service that began before age {limits.youngest_hire}",
        "service",
        active & ~hired_young & (age - service < limits.youngest_hire - 0.01),
        lambda at: (
            f"With {service[at]:.4g} years of service at age {age[at]:.1f}, the member would have been "
            f"hired at {age[at] - service[at]:.1f}. Are the service and the birth date right?"
        ),
    )
    yield (
        "More service than time since hire",
        "service",
        active & (service > employed + 1),
        lambda at: f"The member was hired {employed[at]:.1f} years ago. Was the rest bought or transferred?",
    )
    for title, rows in (
        (f"Active and older than {limits.oldest_active}", active & (age >= limits.oldest_active + 1)),
        (f"Older than {limits.oldest_pensioner}", ~active & (age >= limits.oldest_pensioner + 1)),
        (
            f"Retired and younger than {limits.youngest_retiree}",
            census.has_status("retired") & (age < limits.youngest_retiree),
        ),
    ):
        yield (
            title,
            "birth_date",
            rows,
            lambda at: f"The member is {int(age[at])}. Are the date and status right?",
        )
    yield (
        "A birth date that many share",
        "birth_date",
        _heaped(census),
        lambda at: "Too many members have this birth date. Does it stand for an unknown one?",
    )


def _heaped(census: Census) -> Mask:
    """Those born on a 1 January that is far commoner than other days, as a system's default would be."""
    born = census.records["birth_date"].to_numpy()
    known = ~np.isnat(born)
    if not known.any():
        return known
    days = born[known].view(np.int64) // 86_400
    counts = np.bincount(days - days.min())
    calendar = (np.arange(len(counts)) + days.min()).astype("datetime64[D]")
    new_year = calendar == calendar.astype("datetime64[Y]")
    others = counts[~new_year & (counts > 0)]
    heaps = calendar[new_year & (counts >= 10 * others.mean())] if len(others) else calendar[:0]
    return np.isin(born, heaps.astype(born.dtype))


def _pay(census: Census, limits: Thresholds) -> Iterator[Test]:
    active, salary, groups = census.has_status("active"), census.numbers("salary"), census.codes("group")
    overall = median_of(salary, active)
    medians = np.full(int(groups.max(initial=0)) + 2, overall)
    for group in np.flatnonzero(np.bincount(groups[active & (groups >= 0)]) >= 20)[:200]:
        medians[group] = median_of(salary, active & (groups == group))
    usual = np.nan_to_num(medians)[groups]
    for title, rows in (
        ("Pay far above the median", salary > usual * limits.pay_ratio),
        ("Pay far below the median", (salary < usual / (2 * limits.pay_ratio)) | (salary == 0)),
    ):
        yield (
            title,
            "salary",
            active & rows,
            lambda at: f"Pay is ${salary[at]:,.0f} a year; the median is ${usual[at]:,.0f}. Is it right?",
        )
    for title, seems in (
        ("Pay that looks monthly", overall < LOWEST_YEARLY_PAY and not _balances_bear_out_pay(census)),
        ("Pay that looks like cents", overall > HIGHEST_MEDIAN),
    ):
        yield (
            title,
            "salary",
            first_of(active & seems),
            lambda at: f"The median pay of all members is ${overall:,.0f}. Is the column in yearly dollars?",
        )
    balance, service = census.numbers("contribution_balance"), census.numbers("service")
    yield (
        "A balance too large for the service",
        "contribution_balance",
        active & (balance > np.maximum(salary, usual) * (service + 1) / 2),
        lambda at: f"${balance[at]:,.0f} is over half of all pay for {service[at]:.4g} years. Is it right?",
    )


def _balances_bear_out_pay(census: Census) -> bool:
    """Whether low pay is truly yearly. Beside a month's pay, balances would be most of all that was ever paid."""
    salary, service = census.numbers("salary"), census.numbers("service")
    rows = census.has_status("active") & (salary > 1_000) & (service >= 2)
    with np.errstate(all="ignore"):
        return median_of(census.numbers("contribution_balance") / (salary * service), rows) < 0.15


def _pensions(census: Census, today: date, limits: Thresholds) -> Iterator[Test]:
    benefit, service = census.numbers("benefit"), census.numbers("service")
    owed = ~census.has_status("active", "refund_due")
    retired = census.has_status("retired")
    median_pay = median_of(census.numbers("salary"), census.has_status("active"))
    median_pension = median_of(benefit, retired if retired.any() else owed)
    pay = np.fmax(median_pay, median_pension)
    # Disability and survivors' pensions have minimums that owe nothing to service.
    earned = census.has_status("retired", "deferred", "drop") & (service > 0)
    too_large = earned & (
        benefit > limits.pension_per_year * np.fmax(pay, census.numbers("salary")) * service
    )
    yield (
        "A pension too large for the service",
        "benefit",
        too_large,
        lambda at: (
            f"The pension is ${benefit[at]:,.0f} a year for {service[at]:.4g} years of service. Is it right?"
        ),
    )
    yield (
        "A pension far above the median",
        "benefit",
        owed & ~too_large & (benefit > limits.pay_ratio * pay),
        lambda at: (
            f"The pension is ${benefit[at]:,.0f} a year; the median is ${median_pension:,.0f}. Is it right?"
        ),
    )
    yield "A pension of 0", "benefit", owed & (benefit == 0), lambda at: "Is nothing owed to this member?"
    for title, seems in (
        ("Pensions that look monthly", median_pension < LOWEST_PENSION_TO_PAY * median_pay),
        ("Pensions that look like cents", median_pension > HIGHEST_MEDIAN),
    ):
        yield (
            title,
            "benefit",
            first_of(retired & seems),
            lambda at: f"The median pension is ${median_pension:,.0f}. Is the column in yearly dollars?",
        )
    yield (
        "A pop-up that lowers the pension",
        "pop_up_benefit",
        census.numbers("pop_up_benefit") < benefit,
        lambda at: (
            f"This is less than the pension of ${benefit[at]:,.0f}. Is it the whole pension after the pop-up?"
        ),
    )
    yield (
        "Retired after the valuation date",
        "retirement_date",
        census.has_status(*PENSIONERS) & (_years_since(census, "retirement_date", today) < -0.1),
        lambda at: "The pension starts after the valuation date. Should the member still be active?",
    )


def _monthly_among_yearly(census: Census) -> Iterator[Test]:
    """Each status, and each file, often comes from a payroll of its own."""
    benefit, salary, weights = (census.numbers(name) for name in ("benefit", "salary", "weight"))
    retired, active = census.has_status("retired"), census.has_status("active")

    def test(whose: str, field: str, own: Mask, others: Mask, lowest: float) -> Test:
        amounts = salary if field == "salary" else benefit
        low, usual = median_of(amounts, own), median_of(amounts, others)
        seems = low < lowest * usual and min(weights[own].sum(), weights[others].sum()) >= FEWEST_TO_COMPARE
        return (
            f"{whose} that {'looks' if field == 'salary' else 'look'} monthly",
            field,
            first_of(own & seems),
            lambda at: (
                f"The median is ${low:,.0f}, beside ${usual:,.0f} for others. Is it in yearly dollars?"
            ),
        )

    for status, lowest in LOWEST_BESIDE_RETIREES.items():
        if (own := census.has_status(status)).any():
            yield test(f"Pensions of {status} records", "benefit", own, retired, lowest)
    if not median_of(benefit, retired) < LOWEST_PENSION_TO_PAY * median_of(salary, active):  # Asked already.
        others = census.has_status("survivor", "disabled")
        # Duty disability can pay several times the usual pension, so the lower of the two is the guide.
        if median_of(benefit, census.has_status("survivor")) < median_of(benefit, others):
            others = census.has_status("survivor")
        yield test("Pensions of retired records", "benefit", retired, others, LOWEST_RETIREES)
    if "file" not in census.records:
        return
    files = census.records["file"].astype("category").cat
    for number in range(min(len(files.categories), 20) if len(files.categories) > 1 else 0):
        here = files.codes.to_numpy() == number
        yield test("One file's pay", "salary", active & here, active & ~here, LOWEST_FILE)
        yield test("One file's pensions", "benefit", retired & here, retired & ~here, LOWEST_FILE)


def _columns(census: Census) -> Iterator[Test]:
    """A column whose header was not understood, or was taken for something that it is not."""
    if "beneficiary_birth_date" in census.records and "survivor_share" not in census.records:
        yield (
            NO_SURVIVOR_SHARES,
            "beneficiary_birth_date",
            first_of(
                census.has_status("retired", "disabled") & ~np.isnat(census.dates("beneficiary_birth_date"))
            ),
            lambda at: (
                "Every pension is valued on one life. Does a column say what continues to a beneficiary?"
            ),
        )
    weights = census.numbers("weight")[:_SAMPLE]
    yield (
        "Weights that look like row numbers",
        "weight",
        first_of(np.full(len(census), len(weights) > 4 and (np.diff(weights) == 1).mean() > 0.8)),
        lambda at: "Each record is valued as this many people. Is the column a count of members?",
    )
