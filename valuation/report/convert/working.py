"""The working behind one plan's figures: its career, its streams, its range and any published MVL."""

from valuation.market.conversion.gaps import published_to_shortcut
from valuation.market.conversion.result import Conversion
from valuation.report.cells import Cell, total
from valuation.report.charts import Lines
from valuation.report.convert.labels import INPUTS
from valuation.report.convert.tables import Plans
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, Medium, column, heading, row
from valuation.report.formats import COUNT, DOLLARS, FACTOR, MONEY, PERCENT, RATE, TEXT, YEARS

_YEARS_DRAWN = 70


def career_blocks(conversion: Conversion) -> list[Block]:
    """The paper's Table 3-3, on this plan's assumptions."""
    career = conversion.career
    if career is None:
        return []
    entry_age, retirement_age = int(career.entry_age), int(career.retirement_age)
    chosen = retirement_age - conversion.figure("years_to_retirement")
    entry_age_normal = conversion.cost_method == "entry_age_normal"
    rows = []
    for age in sorted({*range(retirement_age, entry_age, -5), chosen}):
        year = career.at(age)
        pvfb, pvfnc, abo = Cell(year.pvfb), Cell(year.pvfnc if entry_age_normal else None), Cell(year.abo)
        aal = pvfb - pvfnc if entry_age_normal else Cell(year.puc_aal)
        figures = (year.pay, pvfb, pvfnc, aal, year.accrued_benefit, abo, abo / aal)
        rows.append(row(f"{age:g}", *figures, style="subtotal" if age == chosen else "plain"))
    titles = ("Pay", "PVFB", "Future normal costs", "AAL", "Pension earned", "ABO")
    return [
        Exhibit(
            "One career's AAL and ABO",
            ["Age", *(Column(title, DOLLARS) for title in titles), Column("Conversion factor", PERCENT)],
            rows,
            [
                f"Hired at {entry_age} and retired at {retirement_age}, with pay rising "
                f"{RATE(career.salary_increase)} a year and a return of {RATE(career.investment_return)}. "
                f"The row for age {chosen:g} is the one used. The size of the pension does not affect the "
                "factor."
            ],
            sheet="Career",
        )
    ]


def stream_blocks(conversion: Conversion) -> list[Block]:
    assert conversion.steps is not None
    series = {
        "Retirees": conversion.stream_payments["inactive"],
        "Actives": conversion.stream_payments["active"],
    }
    title = "Model streams, per $1,000 of yearly pension"
    notes = ["With the plan's COLA, at its assumed inflation."]
    if shift := conversion.steps.shift:
        ages, years = ("younger", "further from") if shift > 0 else ("older", "nearer to")
        notes.append(
            f"To match the liability reported at ±1 point, retirees are {YEARS(abs(shift))} years {ages} "
            f"than the inputs say, and actives as much {years} retirement."
        )
    drawn = {name: paid[:_YEARS_DRAWN] for name, paid in series.items()}
    rows = [row(year, *paid) for year, paid in enumerate(zip(*series.values(), strict=True), 1) if any(paid)]
    columns = [Column("Year", COUNT), *(Column(name, DOLLARS) for name in series)]
    return [
        Lines(
            title, range(1, _YEARS_DRAWN + 1), drawn, format=DOLLARS, x_label="Year", notes=notes, height=2.3
        ),
        Exhibit(title, columns, rows, notes, sheet="Streams", only="workbook"),
    ]


def summed_steps(plans: Plans) -> Exhibit:
    inactive_aal = total(plan.inputs["inactive_aal"] for plan in plans.lines)
    aal = row("AAL", total(plan.inputs["active_aal"] for plan in plans.lines), inactive_aal)
    abo = row("ABO", total(plan.ends["active_abo"] for plan in plans.lines), inactive_aal)
    mvl = row(
        "MVL", *(total(plan.ends[key] for plan in plans.lines) for key in ("active_mvl", "inactive_mvl"))
    )
    aal, abo, mvl = (row(*each.cells, total(each.figures), style="subtotal") for each in (aal, abo, mvl))
    first, second = (
        row(
            label, *(new / old for new, old in zip(after.figures, before.figures, strict=True)), format=format
        )
        for label, before, after, format in (
            ("Conversion factor", aal, abo, PERCENT),
            ("Market factor", abo, mvl, FACTOR),
        )
    )
    columns = ["", "Active", "Inactive", "Total"]
    return Exhibit(
        "All plans, from the AAL to the MVL", columns, [aal, first, abo, second, mvl], sheet="All plans"
    )


def range_exhibit(plans: Plans) -> Exhibit:
    rows = []
    for plan in plans.lines:
        conversion = plan.conversion
        if not conversion.steps:
            continue
        if len(plans.lines) > 1:
            rows.append(heading(plans.name(plan)))
        for swing in conversion.range.swings:
            label, format = INPUTS[swing.key]
            tried = Cell(swing.lower, format), Cell(swing.higher, format)
            ends = Cell(swing.mvl_at_lower), Cell(swing.mvl_at_higher)
            rows.append(
                row(label, plan.inputs[swing.key], *tried, *ends, *(end / conversion.mvl - 1 for end in ends))
            )
        ends = Cell(conversion.mvl_low), Cell(conversion.mvl_high)
        changes = (end / conversion.mvl - 1 for end in ends)
        rows.append(row("All at once: lowest and highest", "", "", "", *ends, *changes, style="total"))
    columns = [
        Column("", TEXT),
        *(Column(title, MONEY, "Input") for title in ("Used", "Lower", "Higher")),
        *(Column(title, MONEY, "MVL") for title in ("At lower", "At higher")),
        *(Column(title, PERCENT, "Change") for title in ("At lower", "At higher")),
    ]
    only: Medium | None = None if plans.few else "workbook"
    return Exhibit("The MVL under other inputs", columns, rows, sheet="Range", only=only)


def published_exhibits(plans: Plans) -> list[Exhibit]:
    """From each published MVL to ours."""
    gaps = {plan: found for plan in plans.lines if (found := published_to_shortcut(plan.conversion))}
    if not gaps or not plans.few:
        return []
    first = row("MVL as published", *(plan.inputs["mvl"] for plan in gaps))
    steps = [
        row(across[0].reason, *(gap.amount for gap in across), style="detail")
        for across in zip(*gaps.values(), strict=True)
    ]
    ours = [
        total(column([first, *steps], at)).checked(plan.conversion.mvl) for at, plan in enumerate(gaps, 1)
    ]
    differences = (mvl / published - 1 for mvl, published in zip(ours, first.figures, strict=True))
    rows = [first, *steps, row("MVL in this report", *ours, style="total")]
    rows.append(row("Difference", *differences, format=PERCENT))
    return [
        Exhibit("From the published MVL to ours", ["", *map(plans.name, gaps)], rows, sheet="Published MVL")
    ]
