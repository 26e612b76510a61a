"""Dates as years, so that they can be compared with service."""

from calendar import monthrange
from datetime import date, timedelta


def decimal_year(day: date) -> float:
    """The start of a day, with whole months exact: 1 July 2012 is 2012.5."""
    return day.year + (day.month - 1 + (day.day - 1) / monthrange(day.year, day.month)[1]) / 12


def calendar_year(valuation_date: date) -> int:
    """That of the first year after the valuation date."""
    return (valuation_date + timedelta(days=1)).year


def close_of(day: date) -> float:
    """The end of a day. A plan that is valued or frozen on the first of a month means the start of that day."""
    return decimal_year(day + timedelta(days=int(day.day != 1)))


def years_until(day: date, valuation_date: date, *, end: bool = False) -> float:
    """Years from the close of the valuation date to the start, or the `end`, of a day."""
    return (close_of(day) if end else decimal_year(day)) - close_of(valuation_date)
