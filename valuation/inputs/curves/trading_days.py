"""Which day's curve stands for a date."""

from collections.abc import Iterable
from datetime import date

LONGEST_CLOSURE = 7
"""In days. No weekend or holiday keeps the market shut for longer."""


def last_trading_day(days: Iterable[date], wanted: date | None) -> date | None:
    """The latest of `days` in the week up to `wanted`; with no date wanted, the latest of all."""
    return max(
        (day for day in days if wanted is None or 0 <= (wanted - day).days <= LONGEST_CLOSURE), default=None
    )


def weekdays_after(day: date, until: date) -> int:
    """On how many days after `day`, up to and including `until`, the market may have been open."""
    return sum((day.weekday() + later) % 7 < 5 for later in range(1, (until - day).days + 1))
