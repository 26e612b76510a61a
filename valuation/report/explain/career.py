"""An active's career and benefits, with each figure a formula over those before it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from valuation.engine.assumptions import Assumptions
from valuation.engine.explain import EXITS, Walk
from valuation.model.formulas.nodes import Node
from valuation.model.health.tier import HealthTier
from valuation.model.provisions.increases import by_year
from valuation.report.cells import Cell, total
from valuation.report.exhibits import Column, Exhibit, Row, column, row
from valuation.report.explain.formulas import Years, live
from valuation.report.formats import CENTS, CHANCE, DOLLARS, FACTOR, NUMBER, RATE, TEXT, YEAR


@dataclass(frozen=True, eq=False)
class Career:
    """`years` holds the exhibit's cells by year and name."""

    exhibit: Exhibit
    years: Years

    def walked(self, name: str) -> list[Cell]:
        return [year[name] for year in self.years.values() if "in_service" in year]


def career(title: str, sheet: str, walk: Walk, assumptions: Assumptions, rate: Cell) -> Career:
    tier, method, years = assumptions.tier, assumptions.method, dict[int, dict[str, Cell]]()
    contribution_rate = assumptions.promise.scope("balance").args[0]
    entry = int(walk.years["year"].iloc[1])
    for facts in walk.years.to_dict("records"):
        time, last = int(facts["year"]), years.get(int(facts["year"]) - 1, {})
        grown = last and last["pay"].value
        year = years[time] = {"year": Cell(time), "age": Cell(facts["age"])}
        if grown:
            last["increase"] = Cell(facts["pay"] / last["pay"].value - 1)
        year["pay"] = last["pay"] * (1 + last["increase"]) if grown else Cell(facts["pay"])
        if np.isnan(facts["in_service"]):
            continue
        count = max(1, min(tier.final_average_years, time - entry))
        average = total(years[earlier]["pay"] for earlier in range(time - count, time)) / count
        averaged = facts["final_average_pay"]
        year["final_average_pay"] = Cell(averaged) if tier.frozen_on else average.checked(averaged)
        year |= {
            name: Cell(facts[name]) for name in ("service", "balance", "account", "in_service", "earning")
        }
        year |= {name: Cell(facts[name]) for name in EXITS}
        if "in_service" in last:
            contributed = last["balance"] + last["pay"] * walk.value(contribution_rate, time - 1)
            interest = float(by_year(tier.credited_interest, assumptions.year + time - 1))
            year["balance"] = (contributed * (1 + interest)).checked(facts["balance"])
            staying = 1 - total(last[name] for name in EXITS)
            year["in_service"] = (last["in_service"] * staying).checked(facts["in_service"], 1e-9)
        year["discount"] = ((1 + rate) ** -year["year"]).checked(facts["discount"], 1e-9)
        when = year["year"] + method.pay_timing if method.pay_timing else year["year"]
        year["year_value"] = year["in_service"] * year["earning"] * (1 + rate) ** -when
        year["pay_value"] = year["pay"] * year["year_value"]
    columns = {
        "year": Column("Year", YEAR),
        "age": Column("Age", YEAR),
        "service": Column("Service", NUMBER),
        "pay": Column("Pay", DOLLARS),
        "increase": Column("Increase", RATE),
        "final_average_pay": Column("Average pay", DOLLARS),
        "balance": Column("Balance", DOLLARS),
        **({"account": Column("Account", DOLLARS)} if tier.cash_balance else {}),
        **{name: Column(name.capitalize(), CHANCE) for name in EXITS},
        "in_service": Column("In service", CHANCE),
        "earning": Column("Share paid", CHANCE),
        "discount": Column("Discount", CHANCE),
        "year_value": Column("Value of 1", CHANCE),
        "pay_value": Column("Value of pay", DOLLARS),
    }
    if isinstance(tier, HealthTier) and not tier.benefits:
        del columns["final_average_pay"], columns["balance"]
    first = min(time for time, year in years.items() if "in_service" in year)
    shown = [year for time, year in years.items() if time >= first - tier.final_average_years]
    notes = [
        "Each decrement's column is the chance of that exit during the year, for one in service at its start. "
        "“Share paid” is the share of those who earn the year's pay, and “Value of 1” prices a dollar of it."
    ]
    rows = [row(*(year.get(name, "") for name in columns)) for year in shown]
    return Career(Exhibit(title, list(columns.values()), rows, notes, sheet=sheet), years)


def benefit_rows(
    benefits: Any, walk: Walk, path: Career, accrued_to: int | None = None, assumed: bool = True
) -> list[Row]:
    """Year, age, decrement, benefit, chance of exit, share, amount, annuity, discount and value."""
    rows = []
    for line in benefits.itertuples():
        year = path.years[line.year]
        until = line.year if accrued_to is None else min(line.year, accrued_to)
        worked = line.formula and live(line.formula, walk, path.years, line.year, until)
        amount = worked.checked(line.amount) if worked and worked.value is not None else Cell(line.amount)
        discount = year["discount"] if assumed else Cell(line.discount)
        chance, share, annuity = Cell(line.exit), Cell(line.share), Cell(line.annuity)
        # Cells of their own, so that a figure which is only a reference still stands in this row.
        amount, discount = amount.shown(DOLLARS), discount.shown(CHANCE)
        value = (chance * share * amount * annuity * discount).checked(line.value)
        labels = line.year, year["age"].value, line.decrement.capitalize(), line.benefit
        rows.append(row(*labels, chance, share, amount, annuity, discount, value))
    return rows


def benefits_exhibit(title: str, sheet: str, rows: list[Row], more: tuple[str, ...] = ()) -> Exhibit:
    """With a last row of totals, for the value and for `more` pairs of a share and its value."""
    columns = [
        Column("Year", YEAR),
        Column("Age", YEAR),
        Column("Decrement", TEXT),
        Column("Benefit", TEXT),
        Column("Chance of exit", CHANCE),
        Column("Share", FACTOR),
        Column("Amount", DOLLARS),
        Column("Annuity", FACTOR),
        Column("Discount", CHANCE),
        Column("Value", CENTS),
        *(each for name in more for each in (Column(name, FACTOR), Column("Value", CENTS))),
    ]
    sums = [total(column(rows, at)) if head.title == "Value" else "" for at, head in enumerate(columns)]
    notes = [
        "“Share” is the part of those leaving who take the benefit, times any factor for its form. “Annuity” is "
        "the value at the exit of 1 of it, with deferment and increases; it comes from the engine and does not move."
    ]
    return Exhibit(title, columns, [*rows, row("Total", *sums[1:], style="total")], notes, sheet=sheet)


def definitions_exhibit(definitions: dict[str, Node], walk: Walk, path: Career) -> Exhibit:
    rows = [
        row(
            time,
            year["age"].value,
            *(live(part, walk, path.years, time, time).shown(FACTOR) for part in definitions.values()),
        )
        for time, year in path.years.items()
        if time >= 0
    ]
    columns = [Column("Year", YEAR), Column("Age", YEAR), *(Column(name, FACTOR) for name in definitions)]
    note = (
        "Each of the plan file’s definitions that this member’s group and tier use, for an exit in that year."
    )
    return Exhibit("Definitions by year", columns, rows, [note], sheet="Definitions")
