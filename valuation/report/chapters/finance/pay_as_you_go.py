"""A retiree health plan's benefits year by year, beside the contribution that would prefund them."""

from valuation.engine.valuation import Valuation
from valuation.funding.pay_as_you_go import pay_as_you_go
from valuation.funding.valuation import FundingValuation
from valuation.report.cells import Cell
from valuation.report.charts import Lines
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import MONEY, YEAR


def pay_as_you_go_blocks(valuation: Valuation, funding: FundingValuation | None) -> list[Block]:
    if not (years := pay_as_you_go(valuation, funding)):
        return []
    compared = [each for each in years if each.determined_contribution is not None]
    rows = []
    for each in years:
        explicit, implicit, asked = map(
            Cell, (each.explicit_subsidy, each.implicit_subsidy, each.determined_contribution)
        )
        cost = explicit + implicit
        rows.append(row(each.fiscal_year, explicit, implicit, cost, *[asked, asked - cost] * bool(compared)))
    over = "Pay-as-you-go cost"
    columns = [
        Column("Year ending in", YEAR),
        *(Column(each, over=over) for each in ("Explicit", "Implicit", "Total")),
    ]
    text = (
        "An employer that puts nothing aside pays each year’s benefits as they fall due. That cost is "
        f"{MONEY(years[0].pay_as_you_go)} in the coming year, and {MONEY(years[9].pay_as_you_go)} in the tenth."
    )
    notes = [
        "Benefits are for today’s members, net of what retirees pay. The implicit subsidy is paid through the "
        "premiums of active members, and counts toward the contribution."
    ]
    if not compared:
        text += " A determined contribution needs [funding] and [assets], whose market_value may be 0."
        exhibit = Exhibit(over, columns, rows, notes, sheet="Pay as you go")
        return [Heading("Paying as you go"), text, exhibit]
    ahead = compared[0].prefunding or 0.0
    text += (
        f" For the year ending in {compared[0].fiscal_year} the determined contribution is {MONEY(abs(ahead))} "
        f"{'more' if ahead >= 0 else 'less'} than that year’s benefits."
    )
    if ahead >= 0 and (cheaper := next((each for each in compared if (each.prefunding or 0.0) < 0), None)):
        text += f" If it is paid and all goes as assumed, it falls below them in {cheaper.fiscal_year}."
    notes.append(
        "Later contributions follow the funding policy’s run-off. In an open plan they also pay for new hires, whose "
        "benefits are not here, at today’s normal cost rate unless the policy says otherwise."
    )
    columns += [Column("Determined contribution"), Column("Put aside (drawn)")]
    series = {
        over: [each.pay_as_you_go for each in years],
        "Determined contribution": [
            each.determined_contribution or (0.0 if each in compared else float("nan")) for each in years
        ],
    }
    title = "Pay-as-you-go cost and the determined contribution"
    return [
        Heading("Prefunding, or paying as you go"),
        text,
        Lines("The two ways to pay", [each.fiscal_year for each in years], series, x_label="Year ending in"),
        Exhibit(title, columns, rows, notes, sheet="Pay as you go"),
    ]
