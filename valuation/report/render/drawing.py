"""Each kind of chart as SVG. They are drawn directly, since a plotting library would take a fifth of a run."""

from collections.abc import Iterable, Iterator, Mapping
from functools import singledispatch
from itertools import cycle, groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.report.charts import Areas, Bars, Bridge, Chart, Fan, HeatGrid, Lines, Scatter, Slope
from valuation.report.render.axes import (
    LINE,
    WIDTH,
    Axis,
    Frame,
    Look,
    Swatch,
    extent,
    logarithmic_scale,
    names_across,
    names_down,
    numbers,
    scale,
)
from valuation.report.render.canvas import Point, blend, text_width
from valuation.report.render.palette import AMBER, GREY, INK, NAVY, SERIES, TABS, TEAL, WASH

PALE = SERIES[4]
FILLS = (NAVY, TEAL, PALE, "#E0BC7A", "#6B8E4E", "#7B5C99", "#A8443A", "#8A8F96")
OVERLAID = (AMBER, SERIES[3], SERIES[5], SERIES[6])


def draw(chart: Chart) -> bytes:
    frame = _plot(chart)
    if not isinstance(chart, HeatGrid):
        frame.add_marks(chart.marks, sideways=isinstance(chart, Bars) and chart.horizontal)
    return frame.as_svg()


@singledispatch
def _plot(chart: Chart) -> Frame:
    raise TypeError(f"{type(chart).__name__} is not a kind of chart.")


@_plot.register
def _lines(chart: Lines) -> Frame:
    colors = cycle(color for color in SERIES for _ in range(1 + chart.pairs))
    key: dict[str, Swatch] = {
        name: (color, "dot" if name in chart.dots else "dashed" if name in chart.dashed else "line")
        for name, color in zip(chart.series, colors, strict=False)
    }
    values = [*chart.series.values(), *(end for ends in chart.ranges.values() for end in ends)]
    if chart.logarithmic:
        ends = extent([*values, list(chart.marks.values())], positive=True)
        up = logarithmic_scale(*ends, chart.format, chart.y_label)
    else:
        up = _values(chart, values)
    frame = Frame(chart, _along(chart, chart.x, 0.015 if chart.dots else 0), up, key)
    for name, (low, high) in chart.ranges.items():
        if name in key:
            _band(frame, chart.x, low, high, key[name][0], 0.15, chart.steps)
    _trace_all(frame, chart.x, chart.series, key, chart.steps)
    return frame


@_plot.register
def _areas(chart: Areas) -> Frame:
    layers = [np.nan_to_num(numbers(each), posinf=0, neginf=0) for each in chart.series.values()]
    edges = np.cumsum([np.zeros(len(numbers(chart.x))), *layers], axis=0)
    key = _key(chart.series, FILLS, "box") | _key(chart.lines, OVERLAID, "line")
    frame = Frame(chart, _along(chart, chart.x), _values(chart, [edges, *chart.lines.values()]), key)
    for at, name in enumerate(chart.series):
        _band(frame, chart.x, edges[at], edges[at + 1], key[name][0])
    _trace_all(frame, chart.x, chart.lines, key)
    return frame


@_plot.register
def _fan(chart: Fan) -> Frame:
    shades = [blend("#D5E1EC", PALE, share) for share in np.linspace(0, 1, len(chart.bands))]
    key = (
        _key(chart.bands, shades, "box")
        | _key(["Median"], [NAVY], "line")
        | _key(chart.lines, OVERLAID, "line")
    )
    lines = {"Median": chart.median, **chart.lines}
    values = [*lines.values(), *(end for ends in chart.bands.values() for end in ends)]
    frame = Frame(chart, _along(chart, chart.x), _values(chart, values), key)
    for name, (low, high) in chart.bands.items():
        _band(frame, chart.x, low, high, key[name][0], 0.85)
    _trace_all(frame, chart.x, lines, key)
    return frame


@_plot.register
def _bars(chart: Bars) -> Frame:
    sizes = np.array([numbers(each) for each in chart.series.values()]).reshape(
        len(chart.series), len(chart.categories)
    )
    lengths = np.nan_to_num(sizes, posinf=0, neginf=0)
    above, below = np.cumsum(np.fmax(lengths, 0), axis=0), np.cumsum(np.fmin(lengths, 0), axis=0)
    ends = np.where(lengths < 0, below, above) if chart.stacked else lengths
    abreast = 1 if chart.stacked else max(1, len(sizes))
    thickness = min(0.72, 0.2 * len(chart.categories) + 0.2) / abreast
    labelled = not (chart.stacked or chart.ranges) and sizes.size <= (24 if chart.horizontal else 10)
    frame = _bar_frame(chart, [ends, *(end for both in chart.ranges.values() for end in both)], labelled)

    def point(place: float, value: float) -> Point:
        return frame.at(value, place) if chart.horizontal else frame.at(place, value)

    for index, (name, (color, _)) in enumerate(_bar_key(chart).items()):
        for at in np.flatnonzero(np.isfinite(sizes[index])):
            place = at + (0 if chart.stacked else (index - (abreast - 1) / 2) * thickness)
            size, end = sizes[index, at], ends[index, at]
            frame.box(point(place - thickness / 2, end - size), point(place + thickness / 2, end), color)
            if labelled:
                (x, y), way = point(place, end), -1 if size < 0 else 1
                if chart.horizontal:
                    frame.text((x + 3 * way, y), chart.format(size), "end" if size < 0 else "start", size=8)
                else:
                    frame.text((x, y - 6 * way), chart.format(size), "middle", size=8)
            limits = [numbers(each)[at] for each in chart.ranges.get(name, ())]
            if limits and np.isfinite(limits).all():
                frame.line([point(place, limit) for limit in limits], INK, 0.8)
                for limit in limits:
                    frame.line([point(place + way * thickness / 8, limit) for way in (-1, 1)], INK, 0.8)
    frame.line(frame.level(0, chart.horizontal), GREY, 0.6)
    return frame


def _bar_key(chart: Bars) -> dict[str, Swatch]:
    """Error bars show only against the paler colors."""
    colors = FILLS if chart.stacked else (PALE, *SERIES[-2:], AMBER) if chart.ranges else SERIES
    return _key(chart.series, colors, "box")


def _bar_frame(chart: Bars, values: list[ArrayLike], labelled: bool) -> Frame:
    """Bars that carry their figures leave room for them, and have no grid to run through them."""
    low, high = extent([*values, [0], list(chart.marks.values())])
    room = (high - low) * (0.03 if not labelled else 0.22 if chart.horizontal else 0.12)
    low, high = low - room * (low < 0), high + room * (high > 0 or labelled)
    sizes = scale(low, high, chart.format, chart.y_label, upright=not chart.horizontal, grid=not labelled)
    key = _bar_key(chart)
    if chart.horizontal:
        return Frame(chart, sizes, names_down(chart.categories, chart.x_label), key)
    return Frame(chart, names_across(chart.categories, chart.x_label), sizes, key)


@_plot.register
def _bridge(chart: Bridge) -> Frame:
    level, bars = 0.0, []
    for name, amount in chart.steps.items():
        base = 0.0 if name in chart.levels else level
        level = base + (amount if np.isfinite(amount) else 0)
        bars.append((base, level))
    low, high = extent([bars, [0], list(chart.marks.values())])
    up = Axis(1.1 * low, high + 0.12 * (high - low))
    frame = Frame(chart, names_across(list(chart.steps), chart.x_label, WIDTH - 10), up)
    for place, ((name, amount), (base, level)) in enumerate(zip(chart.steps.items(), bars, strict=True)):
        stands = name in chart.levels
        color = NAVY if stands else AMBER if amount > 0 else TEAL
        frame.box(frame.at(place - 0.3, base), frame.at(place + 0.3, level), color)
        if place < len(bars) - 1:
            frame.line([frame.at(place + 0.3, level), frame.at(place + 0.7, level)], GREY, 0.6)
        label = f"+{chart.format(amount)}" if amount > 0 and not stands else chart.format(amount)
        x, y = frame.at(place, max(base, level))
        frame.text((x, y - 6), label, "middle", size=min(8, 8 * WIDTH / len(bars) / (text_width(label) + 1)))
    return frame


@_plot.register
def _scatter(chart: Scatter) -> Frame:
    x, y, margin = numbers(chart.x), numbers(chart.y), 0.12 if chart.labels else 0.05
    heights = [y, numbers(list(chart.marks.values()))]
    wide, high = (extent([x, *heights] if chart.diagonal else each, margin) for each in ([x], heights))
    up = scale(*high, chart.format, chart.y_label, upright=True)
    frame = Frame(chart, scale(*wide, chart.x_format, chart.x_label), up)
    if chart.diagonal:
        _, (right, top) = ends = [frame.at(end, end) for end in wide]
        frame.line(ends, GREY, 0.8, dashed=True)
        frame.text((right - 34, top + 3), chart.diagonal, "end", GREY)
    for at in np.flatnonzero(np.isfinite(x + y)).tolist():
        across, down = frame.at(x[at], y[at])
        frame.dot((across, down), 2.6 if len(x) < 40 else 1.7, NAVY, 1 if len(x) < 40 else 0.6)
        if at < len(chart.labels):
            fits = across + 5 + text_width(chart.labels[at], 8) < WIDTH
            frame.text(
                (across + (5 if fits else -5), down - 5), chart.labels[at], "start" if fits else "end", size=8
            )
    return frame


@_plot.register
def _slope(chart: Slope) -> Frame:
    last = len(chart.stages) - 1
    values = np.array([numbers(each) for each in chart.series.values()]).reshape(-1, last + 1)
    stages = {float(at): name for at, name in enumerate(chart.stages)}
    across = Axis(-0.3 * max(1, last), 1.75 * max(1, last), stages, chart.x_label, named=True)
    up = Axis(*extent([values, list(chart.marks.values())], 0.1))
    frame = Frame(chart, across, up, least_height=LINE * len(values) * 1.6)
    heights = np.array([[frame.at(0, value)[1] for value in line] for line in values]).reshape(values.shape)
    key = _key(chart.series, TABS, "line")
    _trace_all(frame, range(last + 1), chart.series, key)
    lefts, rights = (_apart(heights[:, end], frame) for end in (0, -1))
    for (name, (color, _)), line, left, right in zip(key.items(), values, lefts, rights, strict=True):
        for at in np.flatnonzero(np.isfinite(line)).tolist():
            frame.dot(frame.at(at, line[at]), 2.5, color)
        if np.isfinite(left):
            frame.text((frame.at(0, 0)[0] - 9, left), chart.format(line[0]), "end", color)
        if np.isfinite(right):
            frame.text((frame.at(last, 0)[0] + 9, right), f"{chart.format(line[-1])} {name}", color=color)
    return frame


@_plot.register
def _heat_grid(chart: HeatGrid) -> Frame:
    values = numbers(chart.values).reshape(len(chart.rows), len(chart.columns))
    low, high = extent([values])
    frame = Frame(chart, names_across(chart.columns, chart.x_label), names_down(chart.rows, chart.y_label))
    for (down, across), value in np.ndenumerate(values):
        share, color = (value - low) / (high - low), "#F6E7C8"
        if np.isfinite(value):
            color = blend(WASH, PALE, 2 * share) if share < 0.5 else blend(PALE, NAVY, 2 * share - 1)
        (left, top), (right, bottom) = (frame.at(across + way, down + way) for way in (-0.5, 0.5))
        frame.box((left + 0.5, top + 0.5), (right - 0.5, bottom - 0.5), color)
        words = chart.format(value) if np.isfinite(value) else chart.blank
        frame.text(frame.at(across, down), words, "middle", "white" if share > 0.68 else INK, 8)
    return frame


def _key(names: Iterable[str], colors: Iterable[str], kind: Look) -> dict[str, Swatch]:
    return {name: (color, kind) for name, color in zip(names, cycle(colors), strict=False)}


def _along(chart: Chart, x: ArrayLike, margin: float = 0) -> Axis:
    places = np.unique(numbers(x))
    low, high = (places[0] - 1, places[0] + 1) if len(places) == 1 else extent([x], margin)
    return scale(low, high, chart.x_format, chart.x_label, grid=False)


def _values(chart: Chart, series: Iterable[ArrayLike]) -> Axis:
    """It starts at 0, unless that would flatten the lines."""
    low, high = extent([*series, list(chart.marks.values())])
    margin = 0.06 * (high - low)
    bottom = 0 if 0 <= low < 0.6 * high else low - margin
    return scale(
        bottom, high + margin * (1 if chart.marks else 0.2), chart.format, chart.y_label, upright=True
    )


def _trace_all(
    frame: Frame,
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    key: Mapping[str, Swatch],
    steps: bool = False,
) -> None:
    for name, values in series.items():
        color, kind = key[name]
        known = np.isfinite(numbers(values)) & ((numbers(values) > 0) | (not frame.up.logarithmic))
        for run in _runs(known & np.isfinite(numbers(x))):
            if kind == "dot" or len(run) == 1:
                for point in _points(frame, x, values, run):
                    frame.dot(point, 1.9, color)
            else:
                frame.line(_points(frame, x, values, run, steps), color, 1.6, kind == "dashed")


def _band(
    frame: Frame,
    x: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    color: str,
    opacity: float = 1,
    steps: bool = False,
) -> None:
    for run in _runs(np.isfinite(numbers(x) + numbers(low) + numbers(high))):
        under, over = (_points(frame, x, edge, run, steps) for edge in (low, high))
        frame.shape([*under, *reversed(over)], color, opacity)


def _runs(known: NDArray[np.bool_]) -> Iterator[list[int]]:
    """The places of each unbroken stretch of values."""
    return (list(run) for is_known, run in groupby(range(len(known)), known.__getitem__) if is_known)


def _points(frame: Frame, x: ArrayLike, y: ArrayLike, run: list[int], steps: bool = False) -> list[Point]:
    across, up = numbers(x)[run], numbers(y)[run]
    if steps:
        across, up = np.repeat(across, 2)[1:], np.repeat(up, 2)[:-1]
    return list(map(frame.at, across.tolist(), up.tolist()))


def _apart(heights: NDArray[np.float64], frame: Frame) -> NDArray[np.float64]:
    """Heights for labels: near their points, in the same order, a line apart and within the frame."""
    known = np.flatnonzero(np.isfinite(heights))
    order = known[np.argsort(heights[known])]
    steps = LINE * np.arange(len(order))
    slack = heights[order] - steps
    middle = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    placed = heights.copy()
    placed[order] = steps + np.clip(middle, frame.top, frame.bottom - LINE * (len(order) - 0.5))
    return placed
