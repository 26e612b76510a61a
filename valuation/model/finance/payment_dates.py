"""When in their year employers pay, and the one day that is worth the same."""

import math
import re
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from valuation.model.fiscal_year import months_after
from valuation.model.section import refuse

YEARS_INTO_THE_YEAR: dict[str, float] = {"beginning": 0.0, "middle": 0.5, "end": 1.0}
INSTALLMENTS = {"quarterly": 4, "monthly": 12}
"""Equal payments, each at the end of its period."""
_COMMON_YEAR = 2001


def day_of_year(text: str) -> date:
    """A month and day, such as "07-15", in a year that has no February 29."""
    found = re.fullmatch(r"(\d\d?)-(\d\d?)", text)
    try:
        return date(_COMMON_YEAR, *map(int, found.groups() if found else (0, 0)))
    except ValueError:
        raise refuse(
            f'"{text}" is not a day of every year.', 'Write the month, then the day: "07-15".'
        ) from None


def _a_day(text: str) -> str:
    day_of_year(text)
    return text


PaymentDates = (
    Literal["beginning", "middle", "end", "quarterly", "monthly"]
    | Annotated[tuple[Annotated[str, AfterValidator(_a_day)], ...], Field(min_length=1, max_length=53)]
)


def parts_of_year(timing: PaymentDates, opens_after: date | None) -> list[float]:
    """How far into the year each equal payment falls. The year begins the day after `opens_after`."""
    if isinstance(timing, str):
        if count := INSTALLMENTS.get(timing):
            return [(each + 1) / count for each in range(count)]
        return [YEARS_INTO_THE_YEAR[timing]]
    if opens_after is None:
        raise refuse("Dates of payment need a valuation date.", 'Give one, or use "middle".', "timing")
    return [_part_gone(day_of_year(text), opens_after) for text in timing]


def _part_gone(day: date, opens_after: date) -> float:
    """Whole months are exact: the first of a month is its start, and any other day is that day's close."""
    part = (_in_months(day) - _in_months(opens_after)) % 12 / 12
    return 1.0 if part == 0 and day.day != 1 else part


def _in_months(day: date) -> float:
    length = months_after(day.replace(day=1), 1).day
    return day.month + (0.0 if day.day == 1 else day.day / length)


def equivalent_day(times: list[float], rate: float, simple: bool = False) -> float:
    """The time at which one payment, at compound interest, costs the same as equal payments at `times`."""
    mean = sum(times) / len(times)
    if abs(rate) < 1e-9:
        return mean
    if simple:
        return math.log1p(rate * mean) / math.log1p(rate)
    if len(times) == 1:
        return mean
    return -math.log(sum((1 + rate) ** -time for time in times) / len(times)) / math.log1p(rate)
