"""Rates and factors that vary by sex, age and service."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator

from valuation.model.section import Loaded, Number, Section, refuse

AXES = ("sex", "age", "service", "entry_age", "years_to_retirement")


@dataclass(frozen=True, eq=False)
class RateTable:
    """A dense table over whole numbers, with NaN where the file has a gap. A number has no axes.

    `first` is each axis's lowest value; sex is 0 for F and 1 for M. `source` is the file's name as the
    plan gives it, and empty for a number.
    """

    values: NDArray[np.float64]
    axes: tuple[str, ...] = ()
    first: tuple[int, ...] = ()
    source: str = ""

    @classmethod
    def flat(cls, rate: float) -> "RateTable":
        return cls(np.array(float(rate)))

    def at(self, **point: ArrayLike) -> NDArray[np.float64]:
        """The rates at whole-number coordinates, which broadcast. Beyond an end, the end value holds."""
        index = tuple(
            np.clip(np.asarray(point[axis]) - first, 0, size - 1)
            for axis, first, size in zip(self.axes, self.first, self.values.shape, strict=True)
        )
        shape = np.broadcast_shapes(*(np.shape(coordinate) for coordinate in point.values()))
        return np.broadcast_to(self.values[index], shape)

    def __repr__(self) -> str:
        return f"{self.source} (by {', '.join(self.axes)})" if self.axes else f"{float(self.values):g}"


class RateFile(Section):
    """A table file, with how to read it."""

    file: str
    sheet: str | None = None
    column: str | None = None
    """The column that holds the rates, if it is not `rate`."""
    between: Literal["step", "linear", "geometric"] | None = None
    """How to fill the ages or years between those listed. Left out, they are gaps."""
    multiplier: Number = 1.0
    """Scales every rate."""


Written = Number | str | RateFile
Probabilities = Annotated[RateTable, Loaded("probabilities", Written)]
"""From 0 to 1: exit rates, shares, reduction factors."""
Increases = Annotated[RateTable, Loaded("increases", Written)]
"""From -0.5 to 0.5: pay increases."""
Multipliers = Annotated[RateTable, Loaded("multipliers", Written)]
"""From 0 to 0.2: the share of pay that a year of service earns."""


def _whole_by_age(table: RateTable) -> RateTable:
    if set(table.axes) - {"sex", "age"}:
        raise refuse(f"{table.source} varies by more than sex and age.", "Keep those two columns only.")
    if not (table.values > 0).all():
        raise refuse(
            "These factors have a gap or a 0.",
            'Give one for every age, or fill between rows with { file = "…", between = "linear" }.',
        )
    return table


Factors = Annotated[RateTable, Loaded("factors", Written), AfterValidator(_whole_by_age)]
"""Up to 100, by sex and age: prices of annuities, and factors for optional forms."""


def _prices_of_1_a_year(table: RateTable) -> RateTable:
    if table.values.max() <= 1:
        raise refuse(
            "These are too small to be the price of 1 a year for life.",
            "For the pension that 1 buys, give its inverse: 12.5 for 0.08.",
        )
    if table.values.min() > 50:
        raise refuse(
            "These are too large to be the price of 1 a year.", "For that of 1 a month, divide by 12."
        )
    return table


AnnuityFactors = Annotated[Factors, AfterValidator(_prices_of_1_a_year)]
