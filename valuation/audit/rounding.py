"""Whole years, ages and dates."""

from calendar import monthrange
from datetime import date, timedelta
from math import floor

TOLERANCE = 1e-9
LAST_AGE = 120


def completed(years: float) -> int:
    return floor(years + TOLERANCE)


def half_up(years: float) -> int:
    return completed(years + 0.5)


def age_nearest(born: date, day: date) -> int:
    months = (day.year - born.year) * 12 + day.month - born.month
    if day.day < min(born.day, monthrange(day.year, day.month)[1]):
        months -= 1
    return (months + 6) // 12


def start_of(day: date) -> float:
    """In years, with whole months exact."""
    days_in_month = monthrange(day.year, day.month)[1]
    return day.year + (day.month - 1 + (day.day - 1) / days_in_month) / 12


def end_of(day: date) -> float:
    """The close of a day or, on the first of a month, its start."""
    return start_of(day if day.day == 1 else day + timedelta(days=1))
