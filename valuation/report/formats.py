"""How a figure is shown, in a table, a sentence or a workbook."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Literal

from valuation.model.words import long_date

Value = float | str | date | None
BLANK = "–"
UNIT_NAMES = {1_000: "thousand", 1_000_000: "million", 1_000_000_000: "billion", 10**12: "trillion"}


@dataclass(frozen=True)
class Format:
    """Call one to write a figure in a sentence: `RATE(0.0725)` is "7.25%".

    `money` is in dollars, and a PDF shows it in thousands or millions and says which. `dollars` is never
    scaled. `plain` has no thousands separator.
    """

    kind: Literal["money", "dollars", "number", "percent", "plain", "text"]
    decimals: int = 0

    def __call__(self, value: Value) -> str:
        if value is None or isinstance(value, str | date) or not math.isfinite(value):
            return self.in_table(value)
        if self.kind == "money":
            return money(value)
        digits, negative = self._digits(value)
        digits = f"${digits}" if self.kind == "dollars" else digits
        return f"−{digits}" if negative else digits

    def in_table(self, value: Value, unit: int = 1) -> str:
        """Without a dollar sign, and with a negative figure in parentheses."""
        if isinstance(value, str):
            return value
        if isinstance(value, date):
            return long_date(value)
        if value is None or not math.isfinite(value):
            return "" if self.kind == "text" else BLANK
        digits, negative = self._digits(value / unit if self.kind == "money" else value)
        return f"({digits})" if negative else digits

    def _digits(self, value: float) -> tuple[str, bool]:
        match self.kind:
            case "percent":
                digits = f"{abs(value) * 100:,.{self.decimals}f}%"
            case "plain":
                digits = f"{abs(value):.{self.decimals}f}"
            case "text":
                digits = f"{abs(value):,.12g}"
            case _:
                digits = f"{abs(value):,.{self.decimals}f}"
        return digits, bool(value < 0 and digits.strip("0.,%"))

    @property
    def in_workbook(self) -> str:
        """Excel's number format. A workbook shows whole dollars, whatever unit the PDF uses."""
        if self.kind == "text":
            return "General"
        digits = "0" if self.kind in ("plain", "percent") else "#,##0"
        digits += f".{'0' * self.decimals}" if self.decimals else ""
        digits += "%" if self.kind == "percent" else ""
        return f"{digits}_);({digits})"


TEXT = Format("text")
MONEY = Format("money")
DOLLARS = Format("dollars")
CENTS = Format("dollars", 2)
COUNT = Format("number")
YEARS = Format("number", 1)
NUMBER = Format("number", 2)
FACTOR = Format("number", 4)
CHANCE = Format("number", 6)
"""A probability or a discount factor."""
PERCENT = Format("percent", 1)
RATE = Format("percent", 2)
YEAR = Format("plain")


def money(amount: float) -> str:
    """Dollars as a sentence gives them: "$1.24 billion", "$86.5 million", "$52,300"."""
    for unit in (10**12, 1_000_000_000, 1_000_000):
        size = abs(amount) / unit
        if size >= 0.99995:
            sign, decimals = "−" if amount < 0 else "", 2 if size < 9.995 else 1
            return f"{sign}${size:,.{decimals}f} {UNIT_NAMES[unit]}"
    return DOLLARS(float(amount))
