"""A chart in words, for a reader who cannot see it: its kind, and the figures that the eye would pick out."""

from collections.abc import Iterable, Mapping, Sequence
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.model.words import in_a_sentence
from valuation.report.charts import Areas, Bars, Bridge, Chart, Fan, HeatGrid, Lines, Scatter, Slope

MOST_NAMED = 12
"""A longer list gives only its extremes."""


def description(chart: Chart) -> str:
    if chart.description:
        return chart.description
    kind, *findings = _in_words(chart)
    marks = [f"A line marks {label} at {chart.format(level)}" for label, level in chart.marks.items()]
    across = f", by {in_a_sentence(chart.x_label)}" if chart.x_label else ""
    return " ".join(f"{each}." for each in (f"{kind}: {chart.title}{across}", *findings, *marks) if each)


@singledispatch
def _in_words(chart: Chart) -> list[str]:
    """The kind of chart, then a sentence for each thing in it."""
    return ["Chart"]


@_in_words.register
def _lines(chart: Lines) -> list[str]:
    return ["Line chart", *_courses(chart, chart.x, chart.series)]


@_in_words.register
def _areas(chart: Areas) -> list[str]:
    layers = [np.nan_to_num(_numbers(each)) for each in chart.series.values()]
    whole = {"Together": np.sum(layers, axis=0)} if len(layers) > 1 else {}
    return ["Stacked area chart", *_courses(chart, chart.x, {**chart.series, **whole, **chart.lines})]


@_in_words.register
def _fan(chart: Fan) -> list[str]:
    x = _numbers(chart.x)
    ends = []
    for name, band in chart.bands.items():
        low, high = map(_numbers, band)
        for at in np.flatnonzero(np.isfinite(low + high))[-1:]:
            span = f"{chart.format(low[at])} to {chart.format(high[at])}"
            ends.append(f"{name}: {span} at {chart.x_format(x[at])}")
    return ["Fan chart", *_courses(chart, x, {"Median": chart.median, **chart.lines}), *ends]


@_in_words.register
def _bars(chart: Bars) -> list[str]:
    kind = "Stacked bar chart" if chart.stacked else "Bar chart"
    return [
        kind,
        *(f"{name}: {_named(chart, chart.categories, each)}" for name, each in chart.series.items()),
    ]


@_in_words.register
def _bridge(chart: Bridge) -> list[str]:
    def step(name: str, amount: float) -> str:
        if name in chart.levels:
            return f"{name} is {chart.format(amount)}"
        return f"{name} {'takes off' if amount < 0 else 'adds'} {chart.format(abs(amount))}"

    return ["Waterfall chart", *(step(*each) for each in chart.steps.items())]


@_in_words.register
def _scatter(chart: Scatter) -> list[str]:
    x, y = _numbers(chart.x), _numbers(chart.y)
    known = np.flatnonzero(np.isfinite(x + y))
    if not len(known):
        return ["Scatter chart", "It has no points"]
    x, y = x[known], y[known]
    across = f"{chart.x_format(x.min())} to {chart.x_format(x.max())}"
    up = f"{chart.format(y.min())} to {chart.format(y.max())}"
    named = chart.labels if len(chart.labels) <= MOST_NAMED else ()
    return [
        "Scatter chart",
        f"Its {len(known):,} points run from {across} across, and from {up} up",
        f"Of them, {(y > x).sum():,} lie above the diagonal ({chart.diagonal})" if chart.diagonal else "",
        *(
            f"{named[at]}: {chart.x_format(a)} across, {chart.format(b)} up"
            for at, a, b in zip(known.tolist(), x, y, strict=True)
            if at < len(named)
        ),
    ]


@_in_words.register
def _slope(chart: Slope) -> list[str]:
    return [
        "Slope chart",
        *(f"{name}: {_named(chart, chart.stages, each)}" for name, each in chart.series.items()),
    ]


@_in_words.register
def _heat_grid(chart: HeatGrid) -> list[str]:
    places = [f"row {row}, column {column}" for row in chart.rows for column in chart.columns]
    kind = f"Shaded grid of {len(chart.rows)} rows and {len(chart.columns)} columns"
    return [kind, f"Values: {_named(chart, places, _numbers(chart.values).ravel())}"]


def _courses(chart: Chart, x: ArrayLike, series: Mapping[str, ArrayLike]) -> Iterable[str]:
    """Each series' first and last values, and between them any that is higher or lower than both."""
    for name, given in series.items():
        values = _numbers(given)
        known = np.isfinite(values)
        places, values = _numbers(x)[known], values[known]
        if not len(values):
            continue
        ends = {chart.format(values[0]), chart.format(values[-1])}
        turns = {int(values.argmax()): "a high of ", int(values.argmin()): "a low of "}
        words = {at: word for at, word in turns.items() if chart.format(values[at]) not in ends}
        yield f"{name}: " + ", then ".join(
            f"{words.get(at, '')}{chart.format(values[at])} at {chart.x_format(places[at])}"
            for at in sorted({0, *words, len(values) - 1})
        )


def _named(chart: Chart, names: Sequence[str], values: ArrayLike) -> str:
    known = [(value, name) for name, value in zip(names, _numbers(values), strict=True) if np.isfinite(value)]
    if len(known) <= MOST_NAMED:
        return "; ".join(f"{name}, {chart.format(value)}" for value, name in known) or "none"
    (low, lowest), (high, highest) = min(known), max(known)
    return f"from {chart.format(low)} ({lowest}) to {chart.format(high)} ({highest})"


def _numbers(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=np.float64)
