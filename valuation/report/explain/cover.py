"""A year of cover for one life, with the plan's cost as a formula of its claims, premium, share and cap."""

import math

from valuation.engine.explain_cover import CoverCosts
from valuation.model.words import name
from valuation.report.cells import Cell, largest, smallest
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import CENTS, DOLLARS, FACTOR, PERCENT, YEAR


def cover_exhibit(costs: CoverCosts, is_active: bool) -> Exhibit:
    years = costs.years
    insured, has_premium, capped = years["insured"].any(), years["premium"].any(), years["cap"].notna().any()
    stated = "Face amount" if insured else "Claims"
    columns = {"year": Column("Year", YEAR), "age": Column("Age", YEAR)}
    columns |= {"claims": Column("Today", DOLLARS, stated), "claims_index": Column("Trend", FACTOR, stated)}
    if years["further"].any():
        columns["further"] = Column("Further claims", DOLLARS)
    if has_premium:
        columns |= {
            "premium": Column("Today", DOLLARS, "Premium"),
            "premium_index": Column("Trend", FACTOR, "Premium"),
        }
        columns["share"] = Column("Retiree’s share", PERCENT)
    fixed = {
        key: Column(key.capitalize(), DOLLARS)
        for key, has in (("cap", capped), ("stipend", years["stipend"].any()))
        if has
    }
    columns |= fixed | ({"cap_index": Column("Growth", FACTOR)} if fixed else {})
    rows = []
    for year in years.to_dict("records"):
        cells = {key: Cell(None if math.isnan(year[key]) else year[key]) for key in columns}
        cost = cells["claims"] * cells["claims_index"]
        cost = cost + cells["further"] if "further" in cells else cost
        paid = []
        if has_premium:
            premium = cells["premium"] * cells["premium_index"]
            pays = premium * cells["share"]
            if not math.isnan(year["cap"]):
                pays = premium - smallest(premium - pays, cells["cap"] * cells["cap_index"])
            paid = [pays]
            if not insured:
                cost = largest(cost - pays, 0.0) if costs.declined_at_a_loss else cost - pays
        cost = cost + cells["stipend"] * cells["cap_index"] if "stipend" in cells else cost
        rows.append(row(*cells.values(), *paid, cost))
    last = [Column("Retiree pays", CENTS)] * bool(has_premium) + [
        Column("Paid at death" if insured else "Plan’s cost", CENTS)
    ]
    notes = [
        "For a life that is covered, and that qualifies for Medicare. “Today” is the coming year’s amount at that "
        "age. A benefit’s “Annuity” is the value of its part of these costs, allowing for deaths and lapses."
    ]
    if is_active:
        notes.append(
            "Shares and caps are those of the exit that has the most value, from which the table starts."
        )
    title = f"{name(costs.coverage)}: {costs.life}"
    return Exhibit(
        f"{title}, a year’s cost", [*columns.values(), *last], rows, notes, sheet=title.replace(":", ",")
    )
