"""The fiscal year, which every date and label of a year goes by.

A date stands for the close of that day, but the first of a month stands for its start. So January 1, 2025 and
December 31, 2024 are one instant, and both close fiscal 2024. A fiscal year is named for the calendar year of
its last day.
"""

from calendar import monthrange
from datetime import date, timedelta

_DAY = timedelta(days=1)


def year_end(day: date, years: int = 0) -> date:
    """The last day of the fiscal year that closes at `day`, or of the one so many `years` later."""
    return months_after(day, 12 * years)


def year_start(day: date, years: int = 0) -> date:
    """The first day of that same fiscal year."""
    return year_end(day, years - 1) + _DAY


def fiscal_year(day: date, years: int = 0) -> int:
    """The name of that same fiscal year."""
    return year_end(day).year + years


def months_after(day: date, months: int) -> date:
    """The day that closes so many months after `day`. A month's end leads to a month's end."""
    last = day - _DAY if day.day == 1 else day
    year, month = divmod(12 * last.year + last.month - 1 + months, 12)
    length = monthrange(year, month + 1)[1]
    at_end = last.day == monthrange(last.year, last.month)[1]
    return date(year, month + 1, length if at_end else min(last.day, length))


def anniversary(day: date, years: int = 1) -> date:
    """The same date in another year, written as `day` is: the first of a month stays the first."""
    return day.replace(year=day.year + years) if day.day == 1 else year_end(day, years)


def years_apart(earlier: date, later: date) -> int | None:
    """The whole years from one date to the other, or None if they close different days of the year."""
    first, last = year_end(earlier), year_end(later)
    years = last.year - first.year
    # A plan valued on February 28 may keep to that day in a leap year.
    same = year_end(first, years) == last or (first.month, first.day) == (last.month, last.day)
    return years if same else None
