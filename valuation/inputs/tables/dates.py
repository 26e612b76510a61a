"""Dates as people and programs write them. The order of day and month is a whole column's, never a cell's."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

ORDERS = ("month_first", "day_first", "year_first")

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
_TIME = re.compile(
    r"(t|,? +|:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt|[-+]\d\d(:?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b( of\b)?")
_PART = r"([0-9]{1,4}|[a-z]{3,9})"
_BETWEEN = r"(?:[-/., ]{1,3}|(?<=[0-9])(?=[a-z])|(?<=[a-z])(?=[0-9]))"
_THREE_PARTS = re.compile(rf"{_PART}{_BETWEEN}{_PART}{_BETWEEN}{_PART}\.?")
_DIGITS = re.compile(r"([0-9]{1,8})([.,][0-9]+)?")
_LAST_SERIAL = 109_574  # The end of 2199. Six digits above it are something else, such as YYMMDD.


@dataclass(frozen=True)
class Written:
    """What a text can mean: its year, month and day under each order, which agree if its form is plain."""

    parts: dict[str, tuple[int, int, int]]
    short_year: bool = False

    def under(self, order: str) -> date | None:
        """A two-digit year stands in the 2000s, for `in_century` to move."""
        if order not in self.parts:
            return None
        year, month, day = self.parts[order]
        try:
            return date(year + 2000 * self.short_year, month, day)
        except ValueError:
            return None


def interpret(text: str, date_system: int, *, serials: bool = True) -> Written | None:
    """None if the text does not have the form of a date. Without `serials`, 650314 is in three parts."""
    if len(text) > 60:
        return None
    text = _TIME.sub("", " ".join(text.lower().lstrip("'").split()))
    if digits := _DIGITS.fullmatch(text):
        if serials or len(digits[1]) > 6:
            return _from_digits(digits[1], date_system)
        text = "{}{}/{}{}/{}{}".format(*digits[1].zfill(6))
    found = _THREE_PARTS.fullmatch(_ORDINAL.sub("", _WEEKDAY.sub("", text)))
    if not found:
        return None
    first, second, third = found.groups()
    words = [part for part in found.groups() if part.isalpha()]
    if len(words) > 1 or third.isalpha() or (words and words[0] not in _MONTHS):
        return None
    a, b, c = (_MONTHS.get(part) or int(part) for part in found.groups())
    if first.isdigit() and len(first) == 4:
        return _plain(a, b, c)
    if len(third) not in (2, 4):
        return None
    short = len(third) == 2
    if first.isalpha():
        return Written(dict.fromkeys(ORDERS, (c, a, b)), short)
    parts = {"month_first": (c, b, a) if second.isalpha() else (c, a, b), "day_first": (c, b, a)}
    return Written(parts | {"year_first": (a, b, c)} if short else parts, short)


def _plain(year: int, month: int, day: int) -> Written:
    return Written(dict.fromkeys(ORDERS, (year, month, day)))


def _from_digits(digits: str, date_system: int) -> Written | None:
    number = int(digits)
    if len(digits) >= 7:
        head, year = divmod(number, 10_000)
        # No month is above 12, so MMDDYYYY cannot pass for YYYYMMDD.
        if year < 1300:
            return _plain(head, *divmod(year, 100))
        first, second = divmod(head, 100)
        return Written({"month_first": (year, first, second), "day_first": (year, second, first)})
    if number > _LAST_SERIAL or (digits[0] == "0" and number):
        return None
    # Excel's 1900 system counts a 29 February 1900 that never was.
    zero = date(1904, 1, 1) if date_system == 1904 else date(1899, 12, 30 if number > 60 else 31)
    day = zero + timedelta(number)
    return _plain(day.year, day.month, day.day)


def in_century(days: NDArray[np.datetime64], ends: int | NDArray[np.integer]) -> NDArray[np.datetime64]:
    """Each day moved by whole centuries into the hundred years that end with `ends`."""
    months = days.astype("datetime64[M]")
    years = np.where(np.isnat(days), ends, months.astype(int) // 12 + 1970)
    return (months + (ends - years) // 100 * np.timedelta64(100, "Y")).astype("datetime64[D]") + (
        days - months
    )


def may_be_year_first(written: Iterable[Written | None]) -> bool:
    """Whether the dates with two-digit years, if there are any, would all be dates as YY/MM/DD too."""
    short = [one for one in written if one and one.short_year]
    return any(one.under("year_first") != one.under("month_first") for one in short) and all(
        one.under("year_first") for one in short
    )


def likeliest_orders(written: Iterable[Written | None]) -> list[str]:
    """The orders that some date needs. Both or neither means that the column does not settle it.

    A stray date in the other order must not turn a whole column round, so the one that more dates need
    wins if it has ten times the other's count; the strays are then refused as impossible.
    """
    needs = {"month_first": 0, "day_first": 0}
    for one in filter(None, written):
        possible = [order for order in needs if one.under(order)]
        if len(possible) == 1:
            needs[possible[0]] += 1
    return [order for order, count in needs.items() if 10 * count > max(needs.values())]
