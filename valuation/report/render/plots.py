"""The marks of each kind of chart. Each function gives the entries of its key."""

from collections.abc import Mapping, Sequence
from functools import singledispatch
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from numpy.typing import ArrayLike, NDArray

from valuation.report.charts import Areas, Bars, Bridge, Chart, Fan, HeatGrid, Lines, Scatter, Slope
from valuation.report.render.palette import AMBER, GREY, INK, NAVY, SERIES, TEAL, WASH

Key = dict[str, Any]
DASHES = (0, (4, 2))
FILLS = (NAVY, TEAL, "#8FA9C4", "#E0BC7A", "#6B8E4E", "#7B5C99", "#A8443A", "#8A8F96")


@singledispatch
def plot(chart: Chart, axes: Axes) -> Key:
    raise TypeError(f"{type(chart).__name__} is not a kind of chart.")


@plot.register
def _lines(chart: Lines, axes: Axes) -> Key:
    key, x = {}, _numbers(chart.x)
    for (name, values), color in zip(chart.series.items(), cycle(np.repeat(SERIES, 1 + chart.pairs))):
        look: dict[str, Any] = {"linestyle": DASHES if name in chart.dashed else "-"}
        if name in chart.dots or len(x) == 1:
            look = {"linestyle": "", "marker": "o", "markersize": 3}
        style = "steps-post" if chart.steps else "default"
        (key[name],) = axes.plot(x, _numbers(values), color=color, drawstyle=style, **look)
        if name in chart.ranges:
            low, high = map(_numbers, chart.ranges[name])
            axes.fill_between(
                x, low, high, color=color, alpha=0.15, lw=0, step="post" if chart.steps else None
            )
    axes.margins(x=0.015 if chart.dots else 0, y=0.08)
    if chart.logarithmic:
        axes.set_yscale("log", nonpositive="mask")
    else:
        _reach_zero(axes)
    return key


@plot.register
def _areas(chart: Areas, axes: Axes) -> Key:
    layers = [np.nan_to_num(_numbers(values)) for values in chart.series.values()]
    areas = axes.stackplot(_numbers(chart.x), layers, colors=FILLS, linewidth=0)
    axes.margins(x=0, y=0.08)
    return dict(zip(chart.series, areas, strict=True)) | _overlay(axes, chart.x, chart.lines)


@plot.register
def _fan(chart: Fan, axes: Axes) -> Key:
    key: Key = {}
    shades = LinearSegmentedColormap.from_list("", ["#D5E1EC", "#8FA9C4"])
    x = _numbers(chart.x)
    for place, (name, (low, high)) in zip(
        np.linspace(0, 1, len(chart.bands)), chart.bands.items(), strict=True
    ):
        key[name] = axes.fill_between(x, _numbers(low), _numbers(high), color=shades(place), lw=0, alpha=0.85)
    (key["Median"],) = axes.plot(x, _numbers(chart.median), color=NAVY)
    key |= _overlay(axes, chart.x, chart.lines)
    axes.margins(x=0, y=0.06)
    _reach_zero(axes)
    return key


@plot.register
def _bars(chart: Bars, axes: Axes) -> Key:
    key: Key = {}
    places = np.arange(len(chart.categories))
    side_by_side = 1 if chart.stacked else max(1, len(chart.series))
    width = min(0.72, 0.2 * len(places) + 0.2) / side_by_side
    above, below = np.zeros(len(places)), np.zeros(len(places))
    draw: Any = axes.barh if chart.horizontal else axes.bar
    colors = cycle(FILLS if chart.stacked else SERIES)
    for index, ((name, values), color) in enumerate(zip(chart.series.items(), colors, strict=False)):
        sizes = _numbers(values)
        at = places + (0 if chart.stacked else (index - (side_by_side - 1) / 2) * width)
        look: dict[str, Any] = {"color": color, "error_kw": {"ecolor": GREY, "lw": 0.8, "capsize": 2}}
        if name in chart.ranges:
            errors = [abs(_numbers(end) - sizes) for end in chart.ranges[name]]
            look["xerr" if chart.horizontal else "yerr"] = errors
        key[name] = draw(at, np.nan_to_num(sizes), width, np.where(sizes < 0, below, above), **look)
        if chart.stacked:
            above, below = above + np.fmax(sizes, 0), below + np.fmin(sizes, 0)
        elif not chart.ranges and sizes.size * side_by_side <= (24 if chart.horizontal else 10):
            axes.bar_label(key[name], [chart.format(size) for size in sizes], padding=2, fontsize=8)
    axes.use_sticky_edges = not chart.stacked or not below.any()
    if chart.horizontal:
        axes.set_yticks(places, [fill(name, 36) for name in chart.categories])
        axes.invert_yaxis()
        axes.margins(x=0.04 if chart.stacked else 0.2)
        axes.axvline(0, color=GREY, linewidth=0.6)
    else:
        _name_places(axes, chart.categories)
        axes.margins(y=0.1)
        axes.axhline(0, color=GREY, linewidth=0.6)
    return key


@plot.register
def _bridge(chart: Bridge, axes: Axes) -> Key:
    level = 0.0
    for place, (name, amount) in enumerate(chart.steps.items()):
        stands = name in chart.levels
        base = 0.0 if stands else level
        if place:
            axes.plot([place - 0.7, place - 0.3], [level, level], color=GREY, linewidth=0.6)
        axes.bar(place, amount, 0.6, base, color=NAVY if stands else AMBER if amount > 0 else TEAL)
        level = base + amount
        label = f"+{chart.format(amount)}" if amount > 0 and not stands else chart.format(amount)
        axes.annotate(
            label, (place, max(base, level)), (0, 3), textcoords="offset points", ha="center", size=8
        )
    low, high = axes.dataLim.intervaly
    axes.set_ylim(min(0, low * 1.1), high + 0.12 * (high - low) or 1)
    _name_places(axes, list(chart.steps))
    return {}


@plot.register
def _scatter(chart: Scatter, axes: Axes) -> Key:
    x, y = _numbers(chart.x), _numbers(chart.y)
    axes.scatter(x, y, 26 if len(x) < 40 else 11, color=NAVY, alpha=1 if len(x) < 40 else 0.6, linewidths=0)
    for label, across, up in zip(chart.labels, x, y, strict=False):
        axes.annotate(label, (across, up), (5, 3), textcoords="offset points", size=8)
    axes.margins(0.12 if chart.labels else 0.05)
    if chart.diagonal:
        ends = (*axes.get_xlim(), *axes.get_ylim())
        low, high = min(ends), max(ends)
        axes.plot([low, high], [low, high], color=GREY, linewidth=0.8, linestyle=DASHES)
        axes.annotate(chart.diagonal, (high, high), (-34, -9), textcoords="offset points", ha="right", c=GREY)
        axes.set(xlim=(low, high), ylim=(low, high))
    return {}


@plot.register
def _slope(chart: Slope, axes: Axes) -> Key:
    last, values = len(chart.stages) - 1, np.array([_numbers(each) for each in chart.series.values()])
    colors = [color for _, color in zip(values, cycle(SERIES[:4] + SERIES[5:8]))]
    for line, color in zip(values, colors, strict=True):
        axes.plot(line, color=color, marker="o", markersize=4)
    axes.margins(y=0.1)
    gap = np.ptp(axes.get_ylim()) * 0.14 / (chart.height - 0.4)
    for name, line, color, left, right in zip(
        chart.series, values, colors, _apart(values[:, 0], gap), _apart(values[:, -1], gap), strict=True
    ):
        if np.isfinite(left):
            axes.text(-0.04 * last, left, chart.format(line[0]), ha="right", va="center", color=color)
        if np.isfinite(right):
            axes.text(1.04 * last, right, f"{chart.format(line[-1])}  {name}", va="center", color=color)
    axes.set_xlim(-0.3 * last, 1.75 * last)
    axes.set_xticks(range(last + 1), chart.stages)
    return {}


@plot.register
def _heat_grid(chart: HeatGrid, axes: Axes) -> Key:
    values = _numbers(chart.values)
    known = values[np.isfinite(values)]
    scale = Normalize(*((known.min(), known.max()) if known.size else (0, 1)))
    shades = LinearSegmentedColormap.from_list("", [WASH, "#8FA9C4", NAVY]).with_extremes(bad="#F6E7C8")
    axes.pcolormesh(np.ma.masked_invalid(values), cmap=shades, norm=scale, edgecolors="white", linewidth=1)
    for (down, across), value in np.ndenumerate(values):
        text = chart.format(value) if np.isfinite(value) else chart.blank
        color = "white" if np.isfinite(value) and scale(value) > 0.6 else INK
        axes.text(across + 0.5, down + 0.5, text, ha="center", va="center", color=color, size=8)
    axes.set_xticks(np.arange(len(chart.columns)) + 0.5, chart.columns)
    axes.set_yticks(np.arange(len(chart.rows)) + 0.5, chart.rows)
    axes.invert_yaxis()
    axes.tick_params(length=0, labelcolor=INK)
    axes.spines["bottom"].set_visible(False)
    return {}


def _numbers(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=np.float64)


def _overlay(axes: Axes, x: ArrayLike, lines: Mapping[str, ArrayLike]) -> Key:
    return {
        name: axes.plot(_numbers(x), _numbers(values), color=color)[0]
        for (name, values), color in zip(lines.items(), cycle((AMBER, SERIES[3], SERIES[5], SERIES[6])))
    }


def _reach_zero(axes: Axes) -> None:
    """Start the axis at 0, unless that would flatten the lines."""
    low, high = axes.dataLim.intervaly
    if 0 <= low < 0.6 * high:
        axes.set_ylim(bottom=0)


def _name_places(axes: Axes, names: Sequence[str]) -> None:
    room = 100 // max(1, len(names))
    longest = max((len(word) for name in names for word in name.split()), default=0)
    every = 1 + longest // (room + 2)
    shown = [fill(name, max(room * every, 6), break_long_words=False) for name in names[::every]]
    axes.set_xticks(range(0, len(names), every), shown)


def _apart(heights: NDArray[np.float64], gap: float) -> NDArray[np.float64]:
    """Heights for labels: near their points, in the same order, and at least `gap` apart."""
    known = np.flatnonzero(np.isfinite(heights))
    order = known[np.argsort(heights[known])]
    steps = gap * np.arange(len(order))
    slack = heights[order] - steps
    placed = heights.copy()
    placed[order] = steps + (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return placed
