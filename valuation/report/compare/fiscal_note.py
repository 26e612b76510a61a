"""A change's fiscal note: what employers pay in each year, before and after it."""

from collections.abc import Mapping

from valuation.forecast.fiscal_note import FiscalNote
from valuation.model.words import listed, percent, sentences
from valuation.report.cells import Cell, sum_product
from valuation.report.charts import Lines
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, Row, column, row, total_row
from valuation.report.formats import MONEY, PERCENT, RATE, TEXT, YEAR

FiscalNotes = Mapping[str, FiscalNote | str]
"""By the amended plan's name: its note, or why it has none."""
MEASURES = {
    "employer_contributions": "employers’ contributions",
    "determined_contribution": "the determined contribution",
    "employer_normal_cost": "employers’ normal cost",
}
ON_SCREEN = (0, 1, 4, 9, 19, 29)


def fiscal_blocks(name: str, note: FiscalNote, number: int) -> list[Block]:
    years = note.change.index
    series = {"Before": note.before.by_year[note.measure], "After": note.after.by_year[note.measure]}
    return [
        in_words(note),
        Lines(
            f"{name}: {MEASURES[note.measure]}",
            years,
            series,
            dashed=["Before"],
            x_label="Year ending in",
            height=1.8,
        ),
        *(fiscal_exhibit(name, note, key, f"{sheet} {number}") for key, sheet in _shown(note).items()),
    ]


def _shown(note: FiscalNote) -> dict[str, str]:
    """A rate that is fixed by statute hides a change's cost, so the determined contribution is shown too."""
    fixed = note.before.statutory or note.after.statutory
    return {note.measure: "Fiscal note"} | ({"determined_contribution": "Determined"} if fixed else {})


def in_words(note: FiscalNote) -> str:
    def moved(key: str) -> str:
        change = note.change[key].sum()
        value = note.present_value(note.after, key) - note.present_value(note.before, key)
        if abs(change) < 0.5:
            return f"leaves {MEASURES[key]} as before"
        verb = "raises" if change > 0 else "lowers"
        worth = MONEY(value if change > 0 else -value)
        return f"{verb} {MEASURES[key]} by {MONEY(abs(change))} in all, or {worth} in present value"

    left = note.change["unfunded_liability"].iloc[-1]
    first, *others = _shown(note)
    return sentences(
        f"over {len(note.change)} years, with any new hires, the change {moved(first)}",
        *(f"the rate is fixed by statute; the change {moved(key)}" for key in others),
        abs(left) >= 0.5
        and f"it leaves the unfunded liability {MONEY(abs(left))} {'higher' if left > 0 else 'lower'} at the end, "
        "which those figures do not count",
        first == "employer_normal_cost"
        and "without [assets], payments on the unfunded liability are left out",
    )


def taken_to_be_met(note: FiscalNote) -> str:
    shocks = [
        f"{when} the change the market returns {listed([PERCENT(each) for each in course.returns])} in the first "
        f"{'year' if len(course.returns) == 1 else f'{len(course.returns)} years'}"
        for when, course in (("before", note.before), ("after", note.after))
        if course.returns
    ]
    but = f", except that {', and '.join(shocks)}" if shocks else ""
    return f"Every assumption is taken to be met, under the plan’s own funding policy{but}."


def fiscal_exhibit(name: str, note: FiscalNote, key: str, sheet: str = "", brief: bool = False) -> Exhibit:
    """`brief` shows only some of the years, for a terminal."""
    funded = note.measure == "employer_contributions"
    rows: list[Row] = []
    for year in note.change.index:
        before, after = (each.by_year.loc[year] for each in (note.before, note.after))
        then, now = Cell(before[key]), Cell(after[key])
        # A closed plan's last few members' pay would make any rate absurd.
        rates = [
            amount / each["payroll"] if each["payroll"] > 0.1 * course.by_year["payroll"].iloc[0] else None
            for amount, each, course in ((then, before, note.before), (now, after, note.after))
        ]
        ratios = [before["funded_ratio"], after["funded_ratio"]] if funded else []
        rows.append(row(Cell(year, YEAR), then, now, now - then, *rates, *ratios))
    rate, values = Cell(note.before.rate), []
    for at, course in enumerate((note.before, note.after), 1):
        paid_at = 0.5 if key == "employer_normal_cost" else course.paid_at
        discount = [(1 + rate) ** -(t + paid_at) for t in range(len(rows))]
        values.append(sum_product(column(rows, at), discount).checked(note.present_value(course, key)))
    totals = [
        total_row(f"All {len(rows)} years", rows, "subtotal", skip=range(4, 8)),
        row(f"Present value at {percent(note.before.rate)}", *values, values[1] - values[0], style="total"),
    ]
    columns = [
        Column("Year ending in", TEXT),
        *(Column(head, over="Amount") for head in ("Before", "After", "Change")),
    ]
    columns += [Column(head, RATE, "Percent of payroll") for head in ("Before", "After")]
    columns += [Column(head, PERCENT, "Funded ratio") for head in ("Before", "After") if funded]
    notes = [
        f"{taken_to_be_met(note)} Amounts are in each year’s dollars, and funded ratios are at its end.",
        " ".join(note.after.notes),
    ]
    title = f"{name}: {MEASURES[key]} by year"
    if brief:
        narrow: list[Column | str] = [
            columns[0],
            "Before",
            "After",
            "Change",
            Column("Rate before", RATE),
            Column("Rate after", RATE),
        ]
        shown = [*(rows[at] for at in ON_SCREEN), *totals]
        return Exhibit(title, narrow, [row(*each.cells[: len(narrow)], style=each.style) for each in shown])
    return Exhibit(title, columns, [*rows, *totals], notes, sheet=sheet)
