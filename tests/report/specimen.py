"""A document with every kind of block and formula."""

import numpy as np
import pandas as pd

from valuation.report import charts
from valuation.report.cells import Cell, choose, exp, given, largest, log, smallest, sum_product, ties, total
from valuation.report.document import (
    Bullets,
    Callout,
    Chapter,
    Document,
    Heading,
    KeyFigures,
    Signature,
    Terms,
)
from valuation.report.exhibits import Column, Exhibit, Listing, column, heading, row, total_row
from valuation.report.formats import FACTOR, PERCENT, RATE, TEXT, YEAR

AWKWARD = ["=1+1", "<b>bold</b>", "https://example.com/a", "<r>x</r>", "{=A1}", "$a_1$ & {{ 7*7 }}", "_x"]


def exhibits():
    rate = given(0.07, RATE)
    years = [row(2026 + t, 1e9, (1 + rate) ** -t) for t in range(3)]
    value = sum_product(column(years, 1), column(years, 2))
    payments = Exhibit(
        "Payments",
        [Column("Year", YEAR), Column("Paid", over="By year"), Column("Discount", FACTOR, "By year")],
        [
            row("Rate", rate),
            heading("Years"),
            *years,
            total_row("Total", years, skip=[2]),
            row("Value", value),
        ],
        notes=["A note."],
    )
    given_here = row("Given", 2, -3, 0, None)
    a, b, zero, blank = given_here.figures
    nothing = a / zero
    working = {
        "Linked": value,
        "Brackets": a - (b - a) / (a * b),
        "Signs": -(a**2) + (-a) ** 2 + Cell(-2) ** a + a**-1,
        "Powers": a ** (a**b),
        "By zero": nothing,
        "After a blank": nothing + 1,
        "From an empty cell": blank + 1,
        "Sum over blanks": total([a, nothing, blank, b / zero, 5]),
        "Extremes": largest(a, b, 1) * smallest(a, b, zero),
        "Scattered products": sum_product([a, b, blank], [years[0][1], 4, a]),
        "Functions": exp(log(a) * abs(b)),
        "Choice": choose(a, ">", b, 'Say "yes"', "No"),
        "Check": ties(a, b),
        "Shown": (a / b).shown(PERCENT),
    }
    rows = [given_here, *(row(label, figure, format=FACTOR) for label, figure in working.items())]
    return [Exhibit("The plan's working: a/b", ["Item", "A", "B", "C", "D"], rows), payments]


def every_chart():
    x = np.arange(2025, 2056)
    up = np.linspace(0.6, 1.1, len(x))
    names = dict(zip(AWKWARD, np.linspace([0.9, 0.6], [0.6, 0.55], len(AWKWARD)), strict=True))
    return [
        charts.Lines(
            "Lines", x, {name: up * n for n, name in enumerate(AWKWARD)}, dashed=["_x"], format=RATE
        ),
        charts.Areas("Areas", x, {"One": up * 1e8, "Two": up[::-1] * 5e7}, {"Line": up * 9e7}),
        charts.Bars("Bars", ["A", "B"], {"One": [1e9, -2e8], "Two": [3e8, np.nan]}),
        charts.Bars("Sideways", ["A", "B"], {"One": [1e9, -2e8]}, horizontal=True, marks={"Goal": 5e8}),
        charts.Bridge("Bridge", {"AAL": 1e9, "Pay": -1e8, "Rates": 4e8, "MVL": 1.3e9}, ["AAL", "MVL"]),
        charts.Fan(
            "Fan",
            x,
            up,
            {"90%": (up * 0.6, up * 1.5), "50%": (up * 0.9, up * 1.1)},
            format=PERCENT,
            marks={"Fully funded": 1},
        ),
        charts.Scatter(
            "Scatter", [0.7, 0.9], [0.5, 0.6], ["A", "B"], "Equal", format=PERCENT, x_format=PERCENT
        ),
        charts.Slope("Slope", ["Funded ratio", "North ratio"], names, format=PERCENT),
        charts.HeatGrid("Grid", ["6%", "7%"], ["10%", "20%"], [[np.nan, 30], [25, 12]], "Never", format=YEAR),
    ]


def document(*blocks, **settings):
    members = pd.DataFrame({"id": AWKWARD, "pvfb": np.arange(len(AWKWARD)) * 1.5})
    text = [
        " ".join(AWKWARD),
        KeyFigures([("Funded ratio", "71.2%", AWKWARD[1]), ("North ratio", "50.1%", "at market")]),
        Heading(AWKWARD[1]),
        Bullets(AWKWARD),
        Callout(*AWKWARD[:2]),
        Terms(dict.fromkeys(AWKWARD, AWKWARD[0]), sheet="Terms"),
        Exhibit("Text", [Column(name, TEXT) for name in AWKWARD], [row(*AWKWARD)], AWKWARD, AWKWARD[0]),
        Listing("Members", members, {"id": Column("Member", TEXT), "pvfb": Column("PVFB")}),
        Signature(AWKWARD[:2]),
    ]
    chapters = [
        Chapter("text", AWKWARD[0], text),
        Chapter("figures", "Figures", [*exhibits(), *blocks]),
        Chapter("absent", "Absent", needs="It needs inputs."),
    ]
    return Document("Specimen", AWKWARD[1], "As of today", chapters, {"For": AWKWARD[2]}, "Draft", **settings)
