"""Charts, as data. A workbook does not draw them, so give it the same figures as an exhibit.

A series is any sequence of numbers, with NaN for a gap. `marks` are labelled reference lines across
the value axis, such as {"Fully funded": 1.0}. Money axes choose and state their own unit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from numpy.typing import ArrayLike

from valuation.report.formats import MONEY, YEAR, Format


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    _: KW_ONLY
    format: Format = MONEY
    x_format: Format = YEAR
    x_label: str = ""
    y_label: str = ""
    marks: Mapping[str, float] = field(default_factory=dict)
    notes: Sequence[str] = ()
    height: float = 2.7
    """In inches."""
    width: float = 6.7
    """The page's. Only a screen shows narrower charts, and only of lines."""
    description: str = ""
    """What a screen reader says in the picture's place. Left empty, it is written from the data."""
    board: bool | None = None
    """Whether the board's report has it. None leaves that to its chapter."""


@dataclass(frozen=True, eq=False)
class Lines(Chart):
    """`dashed` and `dots` name the series to draw so. `ranges` shades (low, high) about a series."""

    x: ArrayLike
    series: Mapping[str, ArrayLike]
    dashed: Sequence[str] = ()
    dots: Sequence[str] = ()
    ranges: Mapping[str, tuple[ArrayLike, ArrayLike]] = field(default_factory=dict)
    steps: bool = False
    logarithmic: bool = False
    pairs: bool = False
    """Each two series in turn share a color."""


@dataclass(frozen=True, eq=False)
class Areas(Chart):
    """Stacked from the first series up, with `lines` drawn over them."""

    x: ArrayLike
    series: Mapping[str, ArrayLike]
    lines: Mapping[str, ArrayLike] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Bars(Chart):
    """`ranges` gives a series error bars, as (low, high)."""

    categories: Sequence[str]
    series: Mapping[str, ArrayLike]
    stacked: bool = False
    horizontal: bool = False
    ranges: Mapping[str, tuple[ArrayLike, ArrayLike]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Bridge(Chart):
    """A waterfall. Each step is a change, but for those named in `levels`, which stand on the axis."""

    steps: Mapping[str, float]
    levels: Sequence[str]


@dataclass(frozen=True, eq=False)
class Fan(Chart):
    """`bands` are (low, high) by label, the widest first."""

    x: ArrayLike
    median: ArrayLike
    bands: Mapping[str, tuple[ArrayLike, ArrayLike]]
    lines: Mapping[str, ArrayLike] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Scatter(Chart):
    """Points are labelled if `labels` are given. `diagonal` names the line y = x, to draw it."""

    x: ArrayLike
    y: ArrayLike
    labels: Sequence[str] = ()
    diagonal: str = ""


@dataclass(frozen=True, eq=False)
class Slope(Chart):
    """A line for each name, through its value at each of `stages`."""

    stages: Sequence[str]
    series: Mapping[str, ArrayLike]


@dataclass(frozen=True, eq=False)
class HeatGrid(Chart):
    """`values[row][column]`, shaded and printed; NaN is printed as `blank`."""

    rows: Sequence[str]
    columns: Sequence[str]
    values: ArrayLike
    blank: str = ""
