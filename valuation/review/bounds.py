"""The table of bounds, and how a value outside one is put into words."""

import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import numpy as np

from valuation.model.arrays import Floats
from valuation.model.warnings.accepted import codes_by_name
from valuation.model.warnings.channel import Code, InputWarning

_MISPLACED_POINT = ((0.1, ""), (0.01, ""), (10, ""), (100, ""))
_SLIPS = {
    "rate": _MISPLACED_POINT,
    "monthly rate": ((12, "it is for a month"), *_MISPLACED_POINT),
    "years": ((1 / 12, "it is in months"),),
    "dollars": ((1000, "it is in thousands"), (12, "it is for a month"), (0.01, "it is in cents")),
}
"""By unit: what a value may have to be multiplied by, and why."""
_ROUNDING = 1e-9
FEWEST = 15
"""With fewer members than this, one retirement or death can move a total by a large part."""
LIABILITY_DURATION, COST_DURATION = 13, 22
"""Roughly the percentage by which a liability, and a normal cost, rise when the return falls a point."""


@dataclass(frozen=True)
class Bound:
    """With `signed`, a negative value is judged by its size."""

    code: Code
    range: tuple[float, float]
    reason: str
    unit: str = "rate"
    also: tuple[float, ...] = ()
    signed: bool = False

    def holds(self, value: float, stretch: float = 1.0) -> bool:
        """`stretch` raises the upper end. A value that could not be worked out is not questioned."""
        low, high = self.range
        size = abs(value) if self.signed else value
        return (
            math.isnan(value) or value in self.also or low - _ROUNDING <= size <= high * stretch + _ROUNDING
        )

    def shown(self, value: float) -> str:
        if self.unit == "dollars":
            return dollars(value)
        if self.unit.endswith("rate"):
            return f"{_figure(value * 100)}%"
        return f"{_figure(value)} times" if self.unit == "times" else _figure(value)

    def likely_slip(self, value: float) -> str | None:
        """The cure for the commonest slip that would give this value, if undoing it gives a usual one."""
        cures = [
            f"If {why or f'{self.shown(meant)} is meant'}, write {meant:.10g}."
            for factor, why in _SLIPS.get(self.unit, ())
            if (meant := float(f"{value * factor:.4g}" if factor == 12 else f"{value * factor:.10g}"))
            if self.holds(meant) and meant not in self.also
            if self.unit != "years" or value % 6 == 0
        ]
        return " ".join(cures[: 2 if self.unit == "dollars" else 1]) or None


@cache
def bounds() -> dict[str, Bound]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        name: Bound(codes_by_name()[code], **entry)
        for code, entries in tables.items()
        for names, entry in entries.items()
        for name in names.split()
    }


@cache
def bound_of_key(key: str) -> Bound | None:
    """`key` has no places in lists, and any one word for each name that the plan chose."""
    key = key.replace("cost_groups.funding.NAME.", "funding.")
    # Compiling every pattern would take longer than the rest of the review.
    likely = (pattern for pattern in bounds() if key.endswith(pattern.rpartition("*")[2]))
    return next((bounds()[pattern] for pattern in likely if fnmatchcase(key, pattern)), None)


def judge(
    measure: str, value: float, place: str, fault: str, stretch: float = 1.0, cure: str | None = None
) -> Iterator[InputWarning]:
    """A warning, with no file yet, if a measure is out of bounds. Its value replaces `{}` in `fault`."""
    bound = bounds()[measure]
    if not bound.holds(value, stretch):
        yield bound.code.at("", place, f"{fault.replace('{}', bound.shown(value))} {bound.reason}", cure)


def share(part: float | None, whole: float | None) -> float:
    """NaN, which no bound questions, if either is unknown or there is no whole."""
    return part / whole if part is not None and whole else math.nan


def rise(fall: float, duration: float) -> float:
    """The factor by which a present value grows when the return falls."""
    return math.exp(fall * duration)


def dollars(amount: float) -> str:
    return f"${amount:,.0f}" if abs(amount) >= 10 else f"${amount:g}"


def _figure(value: float) -> str:
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return np.format_float_positional(round(float(value), 12), precision=3, fractional=False, trim="-")


def mean_of_known(values: Floats) -> float:
    """NaN if none is known."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else np.nan
