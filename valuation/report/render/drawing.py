"""A chart as SVG: the frame, axes and key that every kind shares."""

import io
import warnings
from functools import cache

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullFormatter

from valuation.report.charts import Bars, Bridge, Chart, HeatGrid, Scatter, Slope
from valuation.report.formats import UNIT_NAMES, Format
from valuation.report.render.palette import GREY, INK, RULE, SANS, SERIES, font_files
from valuation.report.render.plots import plot

WIDTH = 6.7
STYLE = {
    "font.family": [SANS, "DejaVu Sans"],
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "valuation",
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.labelcolor": GREY,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
}


def draw(chart: Chart) -> bytes:
    _add_fonts()
    with mpl.rc_context(), warnings.catch_warnings():
        # The PDF sets the text itself, and finds a typeface for any script.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        mpl.rcdefaults()
        mpl.rcParams.update(STYLE)  # type: ignore[arg-type]
        figure = Figure(figsize=(WIDTH, chart.height), layout="constrained")
        axes = figure.subplots()
        key = plot(chart, axes)
        _finish_axes(chart, axes)
        if len(key) > 1:
            across = max(1, min(len(key), 125 // (max(map(len, key)) + 8)))
            figure.legend(key.values(), key, loc="outside lower center", ncols=across, handlelength=1.6)
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None}, transparent=True)
    return picture.getvalue()


@cache
def _add_fonts() -> None:
    for _, _, file in font_files():
        fontManager.addfont(file)


def _finish_axes(chart: Chart, axes: Axes) -> None:
    if isinstance(chart, HeatGrid):
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        return
    sideways = isinstance(chart, Bars) and chart.horizontal
    values, other = (axes.xaxis, axes.yaxis) if sideways else (axes.yaxis, axes.xaxis)
    _make_room(values, list(chart.marks.values()))
    for label, level in chart.marks.items():
        (axes.axvline if sideways else axes.axhline)(level, color=GREY, linewidth=0.8, linestyle=(0, (4, 2)))
        place = (level, 1) if sideways else (0, level)
        system = ("data", "axes fraction") if sideways else ("axes fraction", "data")
        axes.annotate(label, place, (3, 2), system, "offset points", va="bottom", color=GREY, size=8)
    # Lines of the grid would run through the figures on the bars.
    values.grid(not (isinstance(chart, Bars) and len(axes.texts) > len(chart.marks)))
    _scale(values, chart.format, chart.y_label)
    # These print each value beside its mark.
    values.set_visible(not isinstance(chart, Bridge | Slope))
    if isinstance(chart, Bars | Bridge | Slope):
        other.set_label_text(chart.x_label)
        other.set_tick_params(length=0, labelcolor=INK)
    else:
        other.grid(isinstance(chart, Scatter))
        _scale(other, chart.x_format, chart.x_label)


def _make_room(axis: Axis, marks: list[float]) -> None:
    """Widen an axis to take in its marks, and open out one whose values differ only by rounding."""
    low, high = axis.get_view_interval()
    if high - low < 1e-6 * abs(high):
        low, high = low - 0.1 * abs(low), high + 0.1 * abs(high)
    margin = 0.08 * (max([high, *marks]) - min([low, *marks]))
    low = min([low, *(mark - margin for mark in marks if mark < low)])
    high = max([high, *(mark + margin for mark in marks if mark > high)])
    (axis.axes.set_ylim if axis is axis.axes.yaxis else axis.axes.set_xlim)(low, high)


def _scale(axis: Axis, format: Format, label: str) -> None:
    """Round ticks with no more decimals than they need, and money in a stated unit."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log":
        axis.set_major_formatter(
            FuncFormatter(lambda tick, _: _tick(format, tick, _decimals(format, [tick])))
        )
        axis.set_minor_formatter(NullFormatter())
        axis.set_label_text(label)
        return
    whole = format.kind != "percent" and not format.decimals
    locator = MaxNLocator(6 if axis is axis.axes.yaxis else 10, steps=[1, 2, 5, 10], integer=whole)
    ticks = np.array(locator.tick_values(low, high))
    if axis is axis.axes.yaxis and np.isfinite(top := axis.get_data_interval()[1]):
        # A line of the grid above the highest value, to read it against.
        high = max(high, min(ticks[ticks >= top], default=high))
        axis.axes.set_ylim(low, high)
    ticks = ticks[(low - 1e-9 <= ticks) & (ticks <= high + 1e-9)]
    unit = 1
    if format.kind == "money":
        unit = max((size for size in UNIT_NAMES if max(-low, high) >= 2 * size), default=1)
        units = f"dollars in {UNIT_NAMES[unit]}s" if unit > 1 else "dollars"
        label = f"{label}, {units}" if label else units.capitalize()
    decimals = _decimals(format, list(ticks / unit))
    axis.set_major_locator(FixedLocator(list(ticks)))
    axis.set_major_formatter(FuncFormatter(lambda tick, _: _tick(format, tick / unit, decimals)))
    axis.set_label_text(label)


def _decimals(format: Format, ticks: list[float]) -> int:
    shown = np.array(ticks) * (100 if format.kind == "percent" else 1)
    return next((places for places in range(6) if np.allclose(shown, shown.round(places), atol=1e-9)), 6)


def _tick(format: Format, tick: float, decimals: int) -> str:
    return Format("dollars" if format.kind == "money" else format.kind, decimals)(float(tick))
