"""A chart's marks stand where its axes say that they should."""

from dataclasses import fields, replace
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.report import specimen
from valuation.report.charts import Areas, Bars, Bridge, Lines
from valuation.report.descriptions import description
from valuation.report.formats import COUNT, PERCENT
from valuation.report.render.drawing import draw
from valuation.report.render.palette import AMBER, NAVY, RULE, TEAL


class Picture:
    def __init__(self, chart):
        self.parts = list(ElementTree.fromstring(draw(chart)))

    def outlines(self, color):
        found = [
            each
            for each in self.parts
            if color in (each.get("stroke"), each.get("fill")) and each.get("points")
        ]
        return [np.array([pair.split(",") for pair in each.get("points").split()], float) for each in found]

    def read(self, heights, first, last):
        """Off the grid, whose lowest and highest lines have these values."""
        grid = self.outlines(RULE)
        return np.interp(heights, [grid[-1][0, 1], grid[0][0, 1]], [last, first])

    @property
    def labels(self):
        return [each.text for each in self.parts if each.text]


def test_a_line_is_read_off_its_axes_and_breaks_at_a_gap():
    picture = Picture(Lines("T", range(2025, 2030), {"A": [0.1, 0.35, np.nan, 0.9, 0.7]}, format=PERCENT))
    assert picture.labels == [
        "0%",
        "20%",
        "40%",
        "60%",
        "80%",
        "100%",
        "2025",
        "2026",
        "2027",
        "2028",
        "2029",
    ]
    before, after = picture.outlines(NAVY)
    assert picture.read([*before[:, 1], *after[:, 1]], 0, 1) == pytest.approx([0.1, 0.35, 0.9, 0.7], abs=1e-3)
    assert after[0, 0] == pytest.approx(
        next(float(each.get("x")) for each in picture.parts if each.text == "2028")
    )


def test_a_logarithmic_axis_spaces_ratios_evenly():
    picture = Picture(Lines("T", [1, 2, 3], {"A": [0.001, 0.01, 0.1]}, format=PERCENT, logarithmic=True))
    assert picture.labels[:3] == ["0.1%", "1%", "10%"]
    assert picture.outlines(NAVY)[0][:, 1] == pytest.approx([line[0, 1] for line in picture.outlines(RULE)])


@pytest.mark.parametrize("kind", [Areas, Bars])
def test_layers_stand_on_one_another_in_the_stated_unit(kind):
    series = {"A": [2e6, 2e6], "B": [3.5e6, 3.5e6]}
    picture = Picture(Areas("T", [1, 2], series) if kind is Areas else Bars("T", "ab", series, stacked=True))
    assert {"$6", "Dollars in millions"} <= set(picture.labels)
    heights = picture.read(picture.outlines(TEAL)[-1][:, 1], 0, 6)
    assert (heights.min(), heights.max()) == pytest.approx((2, 5.5), abs=0.01)


def test_a_bridges_steps_start_where_the_last_ended():
    picture = Picture(
        Bridge("T", {"From": 100, "Up": 60, "Down": -40, "To": 120}, ["From", "To"], format=COUNT)
    )
    (start, end), (up,), (down,) = map(picture.outlines, (NAVY, AMBER, TEAL))
    zero, unit = start[0, 1], (start[0, 1] - start[1, 1]) / 100
    spans = [(zero - bar[:2, 1]) / unit for bar in (up, down, end)]
    assert np.ravel(spans) == pytest.approx([100, 160, 160, 120, 0, 120], abs=0.05)


def changed(value, change):
    if isinstance(value, dict):
        return {name: changed(each, change) for name, each in value.items()}
    return change(np.asarray(value, float)).tolist()


@pytest.mark.parametrize("chart", specimen.every_chart(), ids=lambda chart: chart.title)
@pytest.mark.parametrize("factor", [0, -1, np.nan, np.inf, 1e-12, 1e9])
def test_odd_values_stay_within_the_picture(chart, factor):
    names = {"series", "lines", "median", "bands", "y", "values"} & {each.name for each in fields(chart)}
    names = names or {"steps"}
    chart = replace(
        chart, **{name: changed(getattr(chart, name), lambda each: each * factor) for name in names}
    )
    root = ElementTree.fromstring(draw(chart))
    width, height = map(float, root.get("viewBox").split()[2:])
    points = [pair.split(",") for each in root for pair in each.get("points", "").split()]
    points += [
        (each.get("x", each.get("cx")), each.get("y", each.get("cy")))
        for each in root
        if not each.get("points")
    ]
    assert all(0 <= float(x) <= width and 0 <= float(y) <= height for x, y in points)
    assert "nan" not in description(chart)
