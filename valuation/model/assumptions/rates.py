"""Rates and factors that vary by sex, age and service."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from valuation.model.arrays import Floats
from valuation.model.assumptions.table_forms import TablePlace
from valuation.model.section import Count, Loaded, Number, Share, refuse
from valuation.model.warnings.tables import UNIT_CONFLICT

AXES = ("sex", "age", "service", "entry_age", "years_to_retirement", "years_eligible")
RARE = ("disability",)
SHARES_WITHIN = 1.5e-3
"""Three shares of 0.333 are a whole."""


@dataclass(frozen=True, eq=False)
class RateTable:
    """A dense table over whole numbers, with NaN where the file has a gap. A number has no axes.

    `first` is each axis's lowest value; sex is 0 for F and 1 for M. `source` is the file's name as the
    plan gives it, and empty for a number. Where the file's words put its figures in a `unit`, and they could
    be fractions all the same, `as_written` has them so.
    """

    values: Floats
    axes: tuple[str, ...] = ()
    first: tuple[int, ...] = ()
    source: str = ""
    unit: str = ""
    as_written: "RateTable | None" = None

    @classmethod
    def flat(cls, rate: float) -> "RateTable":
        return cls(np.array(float(rate)))

    def at(self, **point: ArrayLike) -> Floats:
        """The rates at whole-number coordinates, which broadcast. Beyond an end, the end value holds."""
        index = tuple(
            np.clip(np.asarray(point[axis]) - first, 0, size - 1)
            for axis, first, size in zip(self.axes, self.first, self.values.shape, strict=True)
        )
        shape = np.broadcast_shapes(*(np.shape(coordinate) for coordinate in point.values()))
        return np.broadcast_to(self.values[index], shape)

    def __repr__(self) -> str:
        return f"{self.source} (by {', '.join(self.axes)})" if self.axes else f"{float(self.values):g}"


Axis = Literal["age", "service", "entry_age", "years_to_retirement", "years_eligible"]
Between = Literal["step", "linear", "geometric"]
Label = Annotated[str, Field(min_length=1)]


class RateReading(TablePlace):
    """A table file, with how to read it."""

    file: str | None = None
    column: Label | Annotated[list[Label], Field(min_length=1)] | None = None
    """The header or banner over the rates, if the table has several sets; or a list of those over one set."""
    columns: dict[str, dict[Axis | Literal["sex"], str | Count]] = Field(default_factory=dict)
    """Or the columns of rates by header, each with the sex or the band that it is for."""
    unused: list[str] = Field(default_factory=list)
    """Headers to pass over."""
    axes: dict[Axis | Literal["sex"], Label] = Field(default_factory=dict)
    """The header of each column of labels that the file names in its own way."""
    down: Axis | None = None
    """What the labels in the first column are."""
    across: Axis | None = None
    """What the bands across the top are."""
    shift: dict[Axis, Annotated[int, Field(strict=True, ge=-20, le=20)]] = Field(default_factory=dict)
    """Years added to the labels: -1 for service, where row 1 is the first year."""
    unit: Literal["fraction", "percent", "per_1000", "per_10000", "per_100000", "basis_points"] | None = None
    """The unit of the figures, in place of any that the table states."""
    empty: Number | None = None
    """The rate for which an empty cell or a dash stands. Left out, it is a gap."""
    between: Between | dict[Axis, Between] | None = None
    """How to fill the ages or years between those listed. Left out, they are gaps."""
    multiplier: Number = 1.0
    """Scales every rate."""


class RateShare(RateReading):
    """One table of a blend. It inherits the keys that stand beside `blend`, except `multiplier`."""

    share: Share


class RateFile(RateReading):
    """A table file, with how to read it, or a blend of several."""

    blend: Annotated[list[RateShare], Field(max_length=50)] = Field(default_factory=list)
    """Tables to average, each with its share."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if any(part.file is None for part in self.parts):
            raise refuse("This key is missing.", "Add it.", "file")
        if any(part.column and part.columns for part in self.parts):
            raise refuse("The rates are named both by `column` and by `columns`.", "Keep one.", "columns")
        total = sum(part.share for part in self.blend)
        if self.blend and abs(total - 1) > SHARES_WITHIN:
            raise refuse(f"The shares add up to {total:g}.", "Make them add up to 1.", "blend")
        return self

    @property
    def parts(self) -> list[RateReading]:
        """Each table to read, with the keys that it inherits."""
        shared = {key: getattr(self, key) for key in RateReading.model_fields if key != "multiplier"}
        parts: list[RateReading] = []
        for part in self.blend:
            own = {key: getattr(part, key) for key in part.model_fields_set}
            parts.append(part.model_copy(update=shared | own | {"where": self.where | part.where}))
        return parts or [self]


def _in_a_likely_unit(table: RateTable, info: ValidationInfo) -> RateTable:
    """Fractions left under a header that says percent. Only rare events have no rate above 1%."""
    if table.as_written is None or info.field_name in RARE or not 0 < np.nanmax(table.values) <= 0.01:
        return table
    fault = (
        f"The table says that its figures are {table.unit}, which would put no rate of {info.field_name} above "
        f"{np.nanmax(table.values):.2%}. They are read as fractions, up to {np.nanmax(table.as_written.values):g}."
    )
    UNIT_CONFLICT.warn(table.source, "", fault, "Correct the table, or give `unit` in the plan file.")
    return table.as_written


Written = Number | str | RateFile
Probabilities = Annotated[RateTable, Loaded("probabilities", Written), AfterValidator(_in_a_likely_unit)]
"""From 0 to 1: exit rates, shares, reduction factors."""
Increases = Annotated[RateTable, Loaded("increases", Written)]
"""From -0.5 to 0.5: pay increases."""
Multipliers = Annotated[RateTable, Loaded("multipliers", Written)]
"""From 0 to 0.2: the share of pay that a year of service earns."""


def only_by_sex_and_age(table: RateTable) -> RateTable:
    if set(table.axes) - {"sex", "age"}:
        raise refuse(f"{table.source} varies by more than sex and age.", "Keep those two columns only.")
    return table


def _whole_by_age(table: RateTable) -> RateTable:
    only_by_sex_and_age(table)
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
