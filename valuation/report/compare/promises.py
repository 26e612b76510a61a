"""One page for an employer's two promises, at the assumed return and at market."""

from collections.abc import Sequence

from valuation.market.comparison.promises import ADDED, Promises
from valuation.report.cells import Cell
from valuation.report.charts import Bars
from valuation.report.document import Block, Chapter
from valuation.report.exhibits import Column, Exhibit, Row, Style, heading, row
from valuation.report.formats import MONEY, PERCENT, RATE, TEXT, Format

_HEADS = ("Pension", "Retiree health", "Together")


def promises_chapter(pairs: Sequence[Promises]) -> Chapter | None:
    blocks = [block for each in pairs for block in (_in_words(each), promises_exhibit(each), *_chart(each))]
    return Chapter("promises", "The two promises together", blocks) if blocks else None


def promises_exhibit(pair: Promises) -> Exhibit:
    cells = {key: [Cell(part[key]) for part in pair.parts] for key in ADDED}
    cells = {key: [pension, health, pension + health] for key, (pension, health) in cells.items()}
    payroll, plans = Cell(pair.payroll), (pair.pension.plan, pair.health.plan)

    def line(
        label: str, figures: Sequence[Cell], format: Format | None = None, style: Style = "detail"
    ) -> Row:
        return row(label, *figures, format=format, style=style)

    def position(liability: str, assets: str, labels: Sequence[str]) -> list[Row]:
        owed, held = cells[liability], cells[assets]
        short = [each - other for each, other in zip(owed, held, strict=True)]
        return [
            line(labels[0], owed),
            line(labels[1], held),
            line(labels[2], short, style="subtotal"),
            line(labels[3], [other / each for each, other in zip(owed, held, strict=True)], PERCENT),
            line(f"{labels[2]}, as a share of payroll", [each / payroll for each in short], PERCENT),
        ]

    funding = ("Accrued liability", "Actuarial value of assets", "Unfunded liability", "Funded ratio")
    rows = [
        heading("At each plan’s assumed return"),
        line("Discount rate", [Cell(plan.economy.investment_return) for plan in plans], RATE),
        *position("aal", "actuarial_value_of_assets", funding),
        line("Normal cost", cells["normal_cost"]),
        line("Employers’ contribution", cells["employer_contributions"]),
    ]
    if all(plan.market.measured for plan in plans):
        market = ("Market value of liabilities (MVL)", "Market value of assets", "Deficit", "North ratio")
        rows += [heading("At market"), *position("mvl", "market_value_of_assets", market)]
        rows.append(line("Benefits earned in the year (MVΔAB)", cells["mv_delta_ab"]))
    rows.append(row("Payroll, counted once", "", "", payroll))
    notes = [
        f"The plans are {pair.pension.name} and {pair.health.name}.",
        "One plan’s assets cannot pay the other’s benefits. The MVL is for service to date, on the Treasury curve: "
        "the pension’s at today’s pay, and retiree health’s with the assumed trend, which no bond hedges.",
    ]
    if pair.health.plan.assets is None:
        notes.append("The health plan states no assets, and is taken to have none.")
    return Exhibit(
        "Pension and retiree health together",
        [Column("", TEXT), *_HEADS],
        rows,
        notes,
        sheet="Two promises",
    )


def _in_words(pair: Promises) -> str:
    both, health = pair.as_json(), pair.parts[1]
    text = f"At their own discount rates the two plans owe {MONEY(both['aal'])}, "
    text += f"of which retiree health is {MONEY(health['aal'])}."
    if both["mvl"] is not None:
        text += f" At market they owe {MONEY(both['mvl'])}."
    if (deficit := both["market_deficit"]) is not None:
        text += f" That is {MONEY(abs(deficit))} {'more' if deficit > 0 else 'less'} than they hold."
    return text


def _chart(pair: Promises) -> list[Block]:
    both = pair.as_json()
    bars = {"Accrued liability": "aal", "MVL": "mvl", "Market value of assets": "market_value_of_assets"}
    bars = {label: key for label, key in bars.items() if both[key] is not None}
    series = {
        head: [part[key] or 0.0 for key in bars.values()]
        for head, part in zip(_HEADS, pair.parts, strict=False)
    }
    return [
        Bars("What is owed, and what is held", list(bars), series, stacked=True, horizontal=True, height=1.4)
    ]
