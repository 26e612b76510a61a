"""The members, as the engine takes them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.model.arrays import Floats, Mask

DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
STATUSES = ("active", "deferred", "refund_due", "retired", "disabled", "survivor", "drop")
PENSIONERS = ("retired", "disabled", "survivor")
PENSIONERS_AND_DROP = (*PENSIONERS, "drop")
"""A member in DROP still works, but has a pension in payment, into an account."""
SEXES = ("F", "M")

TEXT_COLUMNS = ("id", "prior_id")
COVER_COLUMNS = ("coverage", "spouse_coverage")
"""Only a health plan reads these."""
CHOICE_COLUMNS = ("status", "sex", "beneficiary_sex", "group", "tier", "cost_group", *COVER_COLUMNS)
DATE_COLUMNS = ("birth_date", "beneficiary_birth_date", "hire_date", "retirement_date", "drop_end_date")
NUMBER_COLUMNS = (
    "weight",
    "service",
    "salary",
    "contribution_balance",
    "account_balance",
    "benefit",
    "original_benefit",
    "start_age",
    "survivor_share",
    "pop_up_benefit",
    "certain_years",
    "payment_years",
    "refund_guarantee",
    "supplement",
    "supplement_end_age",
    "cola_rate",
    "drop_balance",
)
PAY_HISTORY_COLUMNS = tuple(f"pay_{years_ago}" for years_ago in range(1, 11))

OWN = "own."
"""Begins the name under which `records` holds a column of the user's own."""

Rows = NDArray[np.integer] | None


class OwnColumns(Mapping[str, Floats]):
    """A view of the records, so that it follows them through any copy, subset or concatenation."""

    def __init__(self, records: pd.DataFrame) -> None:
        self._records = records

    def __getitem__(self, name: str) -> Floats:
        if name == "hire_date" and name in self._records:
            return decimal_years(self._records[name].to_numpy())
        return np.asarray(self._records[OWN + name], np.float64)

    def __iter__(self) -> Iterator[str]:
        names = (name.removeprefix(OWN) for name in self._records if name.startswith((OWN, "hire_date")))
        return iter(dict.fromkeys(names))

    def __len__(self) -> int:
        return sum(1 for _ in self)


@dataclass(frozen=True, eq=False)
class Census:
    """One row a record, in the file's order, under a plain 0, 1, 2… index.

    `id`, `status`, `sex`, `birth_date` and `weight` are always there, and so are `group` and `tier` once
    the census belongs to a plan; any other column may be absent. Choice columns are categoricals (over
    STATUSES and SEXES, in that order), dates are datetime64 and numbers float64, with NaN where empty.
    `file` (categorical) and `row` say where each record came from. `notes` are sentences for the report.
    """

    records: pd.DataFrame
    notes: tuple[str, ...] = ()
    own: Mapping[str, Floats] = field(init=False, repr=False)
    """The user's own columns that were asked for, and `hire_date` if there is one. NaN where empty; dates
    are decimal years. To add one, give `records` a column named `OWN` + its name."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "own", OwnColumns(self.records))

    def __len__(self) -> int:
        return len(self.records)

    def numbers(self, column: str, rows: Rows = None) -> Floats:
        """A number column, or some rows of it, read-only; all NaN if the census lacks it."""
        return self._column(column, rows, np.float64(np.nan)).astype(np.float64, copy=False)

    def codes(self, column: str) -> NDArray[np.integer]:
        """A choice column's positions among its categories; -1 where empty."""
        return self._column(column, None, np.int8(-1))

    def dates(self, column: str, rows: Rows = None) -> NDArray[np.datetime64]:
        return self._column(column, rows, np.datetime64("NaT", "D")).astype("datetime64[D]", copy=False)

    def ages(self, on: date, column: str = "birth_date", rows: Rows = None) -> NDArray[np.int64]:
        """Age nearest birthday; -1 where the date is empty."""
        born = self.dates(column, rows)
        return np.where(np.isnat(born), -1, (completed_months(born, on) + 6) // 12)

    def _column(self, column: str, rows: Rows, empty: np.generic) -> NDArray[Any]:
        if column not in self.records:
            return np.broadcast_to(empty, len(self if rows is None else rows))
        held = self.records[column].array
        values = held.codes if isinstance(held, pd.Categorical) else np.asarray(held)
        return values if rows is None else values.take(rows)

    def has_status(self, *statuses: str) -> Mask:
        return np.array([status in statuses for status in (*STATUSES, None)])[self.codes("status")]

    def names(self, column: str, coverage: str = "", rows: Rows = None) -> Mask:
        """Whether each cell of one of the COVER_COLUMNS names this coverage, or any."""
        cells = map(coverages_in, self.records[column].cat.categories if column in self.records else [])
        found = [coverage.casefold() in each if coverage else bool(each) for each in cells]
        return np.array([*found, False])[self._column(column, rows, np.int8(-1))]

    def select(self, rows: Mask | NDArray[np.integer] | slice) -> "Census":
        return Census(self.records.iloc[rows].reset_index(drop=True), self.notes)


def coverages_in(cell: str) -> set[str]:
    return {each.strip().casefold() for each in cell.split("+")} - {"", "-", "none", "waived"}


def decimal_years(dates: NDArray[np.datetime64]) -> Floats:
    """The start of each day, with whole months exact: 1 July 2012 is 2012.5. NaN where empty."""
    days = dates.astype("datetime64[D]")
    month = days.astype("datetime64[M]")
    first = month.astype("datetime64[D]")
    into_month = (days - first) / ((month + MONTH).astype("datetime64[D]") - first)
    return np.asarray(1970 + (month.astype(np.int64) + into_month) / 12, np.float64)


def completed_months(since: NDArray[np.datetime64], on: date) -> NDArray[np.int64]:
    """Whole months from each date to `on`; a short month is complete on its last day. 0 where empty."""
    end = np.datetime64(on, "D")
    days = np.where(np.isnat(since), end, since.astype("datetime64[D]", copy=False)).view(np.int64)
    if not len(days):
        return days
    first, last = days.min(), days.max()
    if last - first >= len(days):
        return _months_since(days.view("datetime64[D]"), on)
    # Calendar arithmetic is slow, and a large census has far fewer days than members.
    return _months_since(np.arange(first, last + 1).view("datetime64[D]"), on).take(days - first)


def _months_since(days: NDArray[np.datetime64], on: date) -> NDArray[np.int64]:
    month = days.astype("datetime64[M]")
    months = (np.datetime64(on, "M") - month).astype(np.int64)
    if (on + timedelta(days=1)).month == on.month:
        months -= (days - month).astype(np.int64) + 1 > on.day
    return months
