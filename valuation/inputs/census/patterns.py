"""Marks that handling leaves on a census: rows pasted twice, a value filled down, a lookup that failed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.inputs.census.within_year import Test, first_of, median_of, raised
from valuation.model.arrays import Mask
from valuation.model.members.census import Census
from valuation.model.members.mapping import Thresholds
from valuation.model.members.screening import DataQuestion

STAND_INS = (9_999, 9_999.99, 99_999, 99_999.99, 999_999, 999_999.99)
FEWEST = 15
"""Fewer records than this can show any pattern by chance."""
MOST_DROP_TO_PENSION = 30
"""Ten years of a rising pension, with interest, come to about 20 times it."""
MOST_PENSION_TO_PAY, TOKEN_PAY = 4, 10_000
_SAMPLE = 50_000


def questions_about_patterns(census: Census, limits: Thresholds) -> list[DataQuestion]:
    # A weighted record stands for many people, who may well be alike.
    single = census.numbers("weight") == 1
    return [
        *raised(census, _twins(census, single)),
        *(replace(each, whole_column=True) for each in raised(census, _whole_columns(census, single))),
        *raised(census, _amounts(census, limits)),
    ]


def _twins(census: Census, single: Mask) -> Iterator[Test]:
    """Pairs alike in all but their ids, if they far outnumber those alike but born a day apart, who show how often
    that happens by chance. A large census is sampled by day of birth, which keeps each pair together."""
    born = census.dates("birth_date")
    days, step = born.view(np.int64), 1 + len(census) // _SAMPLE
    rows = np.flatnonzero(single & ~np.isnat(born) & (days // 2 % step == 0))
    if pd.DatetimeIndex(born[rows]).day.nunique() < 8:  # The dates were made from ages or months.
        return
    alike = pd.DataFrame(
        {name: census.codes(name)[rows] for name in ("status", "sex", "group", "tier")}
        | {
            name: census.numbers(name, rows)
            for name in ("service", "salary", "benefit", "contribution_balance")
        }
    )
    hashed = pd.util.hash_pandas_object(alike, index=False).to_numpy()

    def second_of_pairs(day: NDArray[np.int64]) -> Mask:
        _, first, kind, count = np.unique(hashed + day.astype(np.uint64), True, True, True)
        return (count[kind] == 2) & (first[kind] != np.arange(len(rows)))

    repeats = second_of_pairs(days[rows])
    by_chance = second_of_pairs(days[rows] // 2).sum() - repeats.sum()
    if repeats.sum() >= max(3, 0.005 * len(rows), 4 * by_chance):
        marked = np.zeros(len(census), bool)
        marked[rows[repeats]] = True
        yield (
            "The same as another record but for its id" + " (in a sample)" * (step > 1),
            "id",
            marked,
            lambda at: (
                "An earlier record has the same birth date, status and amounts. Is the member listed twice?"
            ),
        )


def _whole_columns(census: Census, single: Mask) -> Iterator[Test]:
    sexes, survivors = census.codes("sex"), single & census.has_status("survivor")
    if len(census) >= 2 * FEWEST and survivors.sum() >= 3 and sexes.min() == sexes.max():
        yield (
            "One sex for everyone, survivors included",
            "sex",
            first_of(single),
            lambda at: "Was one member's sex filled down the column?",
        )
    disabled, retired = (np.sum(single & census.has_status(each)) for each in ("disabled", "retired"))
    if disabled >= FEWEST and disabled > 3 * retired:
        yield (
            "Far more disabled members than retired",
            "status",
            first_of(census.has_status("disabled")),
            lambda at: f"{disabled:,} are disabled and {retired:,} retired. Are the status codes right?",
        )
    if len(census) >= FEWEST and single.mean() > 0.5 and census.numbers("weight").max() == 1:
        part = ~single & census.has_status("active")
        yield (
            "Weights that look like shares of full time",
            "weight",
            first_of(part & np.array_equal(part, ~single) & (part.sum() >= 3)),
            lambda at: (
                "Some active members are valued as part of a person. Is the column a count of members?"
            ),
        )
    active = census.has_status("active")
    pay = median_of(census.numbers("salary"), active)
    pension = median_of(census.numbers("benefit"), census.has_status("retired"))
    if pay > TOKEN_PAY and pension > MOST_PENSION_TO_PAY * pay and active.sum() >= FEWEST:
        yield (
            "Pensions far above pay",
            "benefit",
            first_of(census.has_status("retired")),
            lambda at: (
                f"The median pension is ${pension:,.0f} and the median pay ${pay:,.0f}. Are both for a year?"
            ),
        )


def _amounts(census: Census, limits: Thresholds) -> Iterator[Test]:
    active, salary, benefit = census.has_status("active"), census.numbers("salary"), census.numbers("benefit")
    for column, what in (("salary", "Pay"), ("benefit", "A pension")):
        nines = np.isin(census.numbers(column), STAND_INS)
        yield (
            f"{what} that is all nines",
            column,
            nines & (nines.sum() >= max(2, len(census) / 2_000)),
            lambda at: "Several records have such an amount. Does it stand for an unknown one?",
        )
    pay = median_of(salary, active)
    balance, saved = census.numbers("contribution_balance"), census.numbers("drop_balance")
    yield (
        "A refund far above a year's pay",
        "contribution_balance",
        census.has_status("refund_due") & (balance > limits.pay_ratio * np.maximum(pay, TOKEN_PAY)),
        lambda at: f"${balance[at]:,.0f} is due; the median pay is ${pay:,.0f}. Is it right?",
    )
    yield (
        "A DROP balance too large for the pension",
        "drop_balance",
        census.has_status("drop") & (saved > MOST_DROP_TO_PENSION * benefit),
        lambda at: f"${saved[at]:,.0f} has been saved from ${benefit[at]:,.0f} a year. Is it right?",
    )
    start = census.numbers("start_age")
    yield (
        f"A deferred pension that starts before age {limits.youngest_retiree}",
        "start_age",
        census.has_status("deferred") & (start < limits.youngest_retiree),
        lambda at: f"It starts at {start[at]:g}. Is that an age, or the years still to go?",
    )
