"""The frame, axes and key that every kind of chart shares."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.report.charts import Chart
from valuation.report.formats import UNIT_NAMES, Format
from valuation.report.render.canvas import LEADING, TYPE, Canvas, Point, text_width, wrapped
from valuation.report.render.palette import GREY, INK, RULE

WIDTH = 6.7 * 72
LINE = TYPE * LEADING
Look = Literal["line", "dashed", "dot", "box"]
Swatch = tuple[str, Look]
"""A series' color, and how the key shows it."""


@dataclass(frozen=True)
class Axis:
    """`low` is the value at its left or bottom end. An axis that is `named` has words at its ticks."""

    low: float
    high: float
    ticks: Mapping[float, str] = field(default_factory=dict)
    label: str = ""
    grid: bool = False
    named: bool = False
    logarithmic: bool = False

    def share(self, value: float) -> float:
        if self.logarithmic:
            return math.log(max(value, self.low) / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def numbers(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=np.float64)


def extent(series: Iterable[ArrayLike], margin: float = 0, positive: bool = False) -> tuple[float, float]:
    """The least and the most, each moved out by that share of the gap. Values that are alike are opened out."""
    values = np.concatenate([np.empty(0), *(numbers(each).ravel() for each in series)])
    values = values[np.isfinite(values) & ((values > 0) | (not positive))]
    low, high = (float(values.min()), float(values.max())) if len(values) else (float(positive),) * 2
    if high - low <= 1e-6 * abs(high):
        return (low - 0.1 * abs(low), high + 0.1 * abs(high)) if high else (0.0, 1.0)
    return low - margin * (high - low), high + margin * (high - low)


def scale(
    low: float, high: float, format: Format, label: str, upright: bool = False, grid: bool = True
) -> Axis:
    """Round ticks with no more decimals than they need, and money in a stated unit."""
    rough = (high - low) / (6 if upright else 10)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough * (1 - 1e-9))
    if format.kind != "percent" and not format.decimals and math.floor(high) > math.ceil(low):
        step = max(step, 1)
    if upright:  # A line of the grid above the highest value, to read it against.
        high = math.ceil(high / step - 1e-9) * step
    ticks = [at * step for at in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    unit = 1
    if format.kind == "money":
        unit = max((size for size in UNIT_NAMES if max(-low, high) >= 2 * size), default=1)
        units = f"dollars in {UNIT_NAMES[unit]}s" if unit > 1 else "dollars"
        label = f"{label}, {units}" if label else units.capitalize()
    return Axis(low, high, {tick: _tick(format, tick / unit, step / unit) for tick in ticks}, label, grid)


def logarithmic_scale(low: float, high: float, format: Format, label: str) -> Axis:
    low, high = low / 1.2, high * 1.2
    powers = [10.0**power for power in range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)]
    for multiples in ((1,), (1, 2, 5), range(1, 10)):
        ticks = [tick for power in powers for each in multiples if low <= (tick := each * power) <= high]
        if len(ticks) >= 3:
            break
    shown = {tick: _tick(format, tick, tick) for tick in ticks[:: 1 + len(ticks) // 10]}
    return Axis(low, high, shown, label, grid=True, logarithmic=True)


def names_across(names: Sequence[str], label: str, room: float = WIDTH - 50) -> Axis:
    """A place for each name, from 0. If they would collide, only every second or third is shown."""
    each = room / max(1, len(names))
    every = 1 + int(max((text_width(word) + 3 for name in names for word in name.split()), default=0) / each)
    ticks = {float(at): wrapped(names[at], each * every - 4) for at in range(0, len(names), every)}
    return Axis(-0.5, max(1, len(names)) - 0.5, ticks, label, named=True)


def names_down(names: Sequence[str], label: str) -> Axis:
    ticks = {float(at): wrapped(name, 150) for at, name in enumerate(names)}
    return Axis(max(1, len(names)) - 0.5, -0.5, ticks, label, named=True)


class Frame(Canvas):
    """A canvas with its axes and key drawn, on which `at` finds a pair of values."""

    def __init__(
        self,
        chart: Chart,
        across: Axis,
        up: Axis,
        key: Mapping[str, Swatch] | None = None,
        least_height: float = 70,
    ) -> None:
        self.across, self.up = across, up
        key = key if key and len(key) > 1 else {}
        self.key_columns = _key_columns(list(key), 72 * chart.width)
        key_height = (8 + 1.25 * LINE * len(self.key_columns[0])) if key else 0
        tick_lines = max((words.count("\n") + 1 for words in across.ticks.values()), default=0)
        below = 6 + LINE * tick_lines + (LINE + 3) * bool(across.label) + key_height
        # Many names down the side, or a long key, make the chart taller and not the plot smaller.
        lines = max((words.count("\n") + 1 for words in up.ticks.values()), default=0) * len(up.ticks)
        plot = max(72 * chart.height - below - 8, min(max(LINE * lines * up.named, least_height), 520))
        super().__init__(72 * chart.width, 8 + plot + below)
        self.top, self.bottom = 8.0, 8 + plot
        self.left = 6 + max(map(text_width, up.ticks.values()), default=0) + (LINE + 4) * bool(up.label)
        last = list(across.ticks.values())[-1:] if not across.named else []
        self.right = self.width - 2 - max(map(text_width, last), default=0) / 2
        self._draw_axes(tick_lines)
        self._draw_key(key, self.height - key_height + 6)

    def at(self, x: float, y: float) -> Point:
        return (
            self.left + self.across.share(x) * (self.right - self.left),
            self.bottom - self.up.share(y) * (self.bottom - self.top),
        )

    def level(self, value: float, sideways: bool = False) -> list[Point]:
        """The ends of a line through the plot at that value of the upright axis, or with `sideways` of the other."""
        if sideways:
            return [self.at(value, self.up.high), self.at(value, self.up.low)]
        return [self.at(self.across.low, value), self.at(self.across.high, value)]

    def add_marks(self, marks: Mapping[str, float], sideways: bool = False) -> None:
        for label, value in marks.items():
            if math.isfinite(value):
                (x, y), _ = ends = self.level(value, sideways)
                self.line(ends, GREY, 0.8, dashed=True)
                x = min(x + 3, self.width - text_width(label))
                self.text((x, y - 4 if sideways else y - 5), label, color=GREY, size=8)

    def _draw_axes(self, tick_lines: int) -> None:
        for value, words in self.up.ticks.items():
            (_, y), _ = ends = self.level(value)
            if self.up.grid:
                self.line(ends, RULE, 0.4)
            self.text((self.left - 4, y), words, "end", INK if self.up.named else GREY)
        for value, words in self.across.ticks.items():
            (x, _), _ = ends = self.level(value, sideways=True)
            if self.across.grid:
                self.line(ends, RULE, 0.4)
            if not self.across.named:
                self.line([(x, self.bottom), (x, self.bottom + 2.5)], GREY, 0.6)
            middle = self.bottom + 4 + LINE * (words.count("\n") + 1) / 2
            self.text((x, middle), words, "middle", INK if self.across.named else GREY)
        if not (self.across.named and self.up.named):
            self.line(self.level(self.up.low), GREY, 0.6)
        under = self.bottom + 6 + LINE * (tick_lines + 0.5)
        self.text(((self.left + self.right) / 2, under), self.across.label, "middle", GREY)
        size = min(TYPE, TYPE * (self.bottom + 8) / max(1, text_width(self.up.label)))
        self.text((LINE / 2, (self.top + self.bottom) / 2), self.up.label, "middle", GREY, size, turned=True)

    def _draw_key(self, key: Mapping[str, Swatch], top: float) -> None:
        x = max(0, (self.width - sum(map(_column_width, self.key_columns))) / 2 + 8)
        for column in self.key_columns:
            for row, name in enumerate(column):
                (color, kind), y = key[name], top + 1.25 * LINE * (row + 0.5)
                if kind == "box":
                    self.box((x, y - 3), (x + 14, y + 3), color)
                elif kind == "dot":
                    self.dot((x + 7, y), 2, color)
                else:
                    self.line([(x, y), (x + 15, y)], color, 1.6, kind == "dashed")
                self.text((x + 20, y), name)
            x += _column_width(column)


def _key_columns(names: list[str], room: float) -> list[list[str]]:
    """In as few rows as will fit."""
    for rows in range(1, len(names)):
        columns = [names[start : start + rows] for start in range(0, len(names), rows)]
        if sum(map(_column_width, columns)) <= room:
            return columns
    return [names]


def _column_width(names: Sequence[str]) -> float:
    return 36 + max(map(text_width, names), default=0)


def _tick(format: Format, tick: float, step: float) -> str:
    step *= 100 if format.kind == "percent" else 1
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return Format("dollars" if format.kind == "money" else format.kind, decimals)(float(tick))
