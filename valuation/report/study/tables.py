"""The tables and charts that each decrement's chapter is made of."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from valuation.model.words import percent
from valuation.report.cells import Cell
from valuation.report.charts import Lines
from valuation.report.exhibits import Column, Exhibit, Medium, Row, heading, row
from valuation.report.formats import COUNT, PERCENT, RATE, TEXT, YEARS, Format
from valuation.study.experience import Experience

RATIO = Format("percent")
TITLES = {
    "employee_mortality": "Deaths in service",
    "retiree_mortality": "Deaths of retirees",
    "disabled_mortality": "Deaths of disabled retirees",
    "survivor_mortality": "Deaths of survivors",
    "retirement": "Retirements",
    "drop_entry": "DROP entries",
    "withdrawal": "Withdrawals",
    "disability": "Disabilities",
}
SEX_TITLES = {"F": "women", "M": "men"}
AXIS_TITLES = {"age": "Age", "service": "Years of service"}
FEWEST_EXPOSED, FEWEST_EXPECTED = 10, 0.5
"""Below these, a point's interval would dwarf the rest of its chart."""

Label = Callable[[Any], str]


def assumption_title(key: str) -> str:
    return {"drop_entry": "DROP entry", "salary_increase": "Pay increases"}.get(key, key.capitalize())


def band(first: int) -> str:
    return f"{first}–{first + 4}"


def interval_title(experience: Experience) -> str:
    return f"{percent(experience.standard.confidence)} interval"


def ratio_exhibit(
    title: str,
    first: str,
    sections: Sequence[tuple[str, pd.DataFrame, Label]],
    experience: Experience,
    sheet: str,
    only: Medium | None = None,
) -> Exhibit:
    """Each section is a heading (or ""), its rows of `ratios`, and how to label one.

    The PDF has no room for the amounts themselves, so the workbook's sheets by age and service carry them.
    """
    columns = [
        Column(first, TEXT),
        Column("Exposure", COUNT),
        Column("Actual", COUNT),
        Column("Expected", YEARS),
    ]
    for over in ("By count", "By amount"):
        columns += [Column(name, RATIO, over) for name in ("A/E", "Low", "High", "Z")]
    columns.append(Column("A/E as proposed", RATIO))
    rows: list[Row] = []
    for name, cells, label in sections:
        rows += [heading(name)] if name else []
        for cell in cells.itertuples():
            actual, expected = Cell(cell.actual), Cell(cell.expected)
            counted = actual / expected, cell.low, cell.high, cell.credibility
            amounts = cell.amount_ratio, cell.amount_low, cell.amount_high, cell.amount_credibility
            ratios = (
                (*counted, *amounts, actual / cell.proposed)
                if cell.expected >= FEWEST_EXPECTED
                else [None] * 9
            )
            rows.append(
                row(
                    label(cell), cell.exposure, actual, expected, *ratios, style="detail" if name else "plain"
                )
            )
    key = (
        "Exposure is in member-years. A/E is actual over expected; low and high bound its "
        f"{interval_title(experience)}; Z is its credibility. Amounts are pay or benefits. The last column "
        f"is by count. A row with under {FEWEST_EXPECTED:g} expected has no ratios."
    )
    return Exhibit(title, columns, rows, notes=[key], sheet=sheet, only=only)


def rate_chart(
    title: str, rates: pd.DataFrame, axis: str, experience: Experience, middle: int = 0
) -> list[Lines]:
    """No chart where too few were exposed. `middle` moves a band's point to its middle."""
    fewest = max(FEWEST_EXPOSED, experience.plan.report.smallest_cell)
    rates = rates[(rates.exposure >= fewest) & (rates.exposure * rates.expected >= FEWEST_EXPECTED)]
    if len(rates) < 2:
        return []
    chart = Lines(
        title,
        rates.index.to_numpy(float) + middle,
        {"Actual": rates.actual, "Assumed": rates.expected, "Proposed": rates.proposed},
        dots=["Actual"],
        dashed=["Assumed"],
        ranges={"Actual": (rates.low, rates.high)},
        format=RATE if rates.high.max() < 0.02 else PERCENT if rates.high.max() < 0.1 else RATIO,
        x_label=AXIS_TITLES[axis],
        height=2.8,
        notes=[
            f"The shading is the {interval_title(experience)}. Points with little exposure are not drawn."
        ],
    )
    return [chart]


def finding(cell: Any) -> str:
    """A sentence on one row of `ratios`."""
    seen = f"{COUNT(cell.actual)} against {(COUNT if cell.expected >= 20 else YEARS)(cell.expected)} expected"
    if not cell.expected:
        return f"{COUNT(cell.actual)}, where none are assumed."
    span = RATIO(cell.ratio)
    if cell.low > 1 or cell.high < 1:
        return f"{seen}, or {span}, which is significantly {'more' if cell.low > 1 else 'fewer'}."
    return f"{seen}, or {span}, which chance could explain."
