"""An active's career and benefits, with each figure a formula over those before it."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from valuation.engine.explain import Walk
from valuation.engine.loops import arrays as a
from valuation.engine.provisions.amounts import Fact, Operation, Price
from valuation.engine.provisions.grid import SHAPE
from valuation.engine.provisions.setting import Setting
from valuation.model.provisions.eligibility import SERVICE_TOLERANCE
from valuation.report.cells import Cell, largest, smallest, total
from valuation.report.exhibits import Column, Exhibit, Row, column, row
from valuation.report.formats import CENTS, DOLLARS, FACTOR, NUMBER, RATE, TEXT, YEAR, Format

CHANCE = Format("number", 6)
_OPERATIONS: dict[int, Callable[[Any, Any], Cell]] = {
    a.ADD: operator.add,
    a.SUBTRACT: operator.sub,
    a.MULTIPLY: operator.mul,
    a.DIVIDE: operator.truediv,
    a.GREATER: largest,
    a.LESSER: smallest,
}


@dataclass(frozen=True, eq=False)
class Career:
    """`years` holds the exhibit's cells by year and name."""

    setting: Setting
    exhibit: Exhibit
    years: dict[int, dict[str, Cell]]

    def walked(self, name: str) -> list[Cell]:
        return [year[name] for year in self.years.values() if "in_service" in year]


def career(title: str, sheet: str, walk: Walk, setting: Setting, rate: Cell) -> Career:
    tier, years = setting.tier, dict[int, dict[str, Cell]]()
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
        year["final_average_pay"] = average.checked(facts["final_average_pay"])
        year |= {
            name: Cell(facts[name]) for name in ("service", "balance", "account", "in_service", "earning")
        }
        year |= {name: Cell(facts[name]) for name in a.DECREMENTS}
        if "in_service" in last:
            contributed = last["balance"] + last["pay"] * tier.member_contribution
            year["balance"] = (contributed * (1 + tier.credited_interest)).checked(facts["balance"])
            staying = 1 - total(last[name] for name in a.DECREMENTS)
            year["in_service"] = (last["in_service"] * staying).checked(facts["in_service"], 1e-9)
        year["discount"] = ((1 + rate) ** -year["year"]).checked(facts["discount"], 1e-9)
        when = year["year"] + setting.method.pay_timing if setting.method.pay_timing else year["year"]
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
        **{name: Column(name.capitalize(), CHANCE) for name in a.DECREMENTS},
        "in_service": Column("In service", CHANCE),
        "earning": Column("Share paid", CHANCE),
        "discount": Column("Discount", CHANCE),
        "year_value": Column("Value of 1", CHANCE),
        "pay_value": Column("Value of pay", DOLLARS),
    }
    first = min(time for time, year in years.items() if "in_service" in year)
    shown = [year for time, year in years.items() if time >= first - tier.final_average_years]
    notes = [
        "Each decrement's column is the chance of that exit during the year, for one in service at its start. "
        "“Share paid” is the share of those who earn the year's pay, and “Value of 1” prices a dollar of it."
    ]
    rows = [row(*(year.get(name, "") for name in columns)) for year in shown]
    return Career(setting, Exhibit(title, list(columns.values()), rows, notes, sheet=sheet), years)


def benefit_rows(
    benefits: Any, path: Career, accrued_to: int | None = None, assumed: bool = True
) -> list[Row]:
    """Year, age, decrement, benefit, chance of exit, share, amount, annuity, discount and value."""
    rows = []
    for line in benefits.itertuples():
        year = path.years[line.year]
        worked = _amount(
            line.formula, path, line.year, line.year if accrued_to is None else min(line.year, accrued_to)
        )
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


def _amount(formula: Any, path: Career, time: int, accrued_to: int) -> Cell | None:
    """A benefit's formula over the career's cells; None where it rests on a choice by value or on a share of 0 / 0."""
    if formula is None or isinstance(formula, Price):
        return None
    if isinstance(formula, Fact):
        return _fact(formula.row, path, time, accrued_to)
    if isinstance(formula, Operation):
        if formula.operator not in _OPERATIONS:
            return None
        left, right = (_amount(side, path, time, accrued_to) for side in (formula.left, formula.right))
        return _OPERATIONS[formula.operator](left, right) if left and right else None
    completed = int(path.years[0]["service"].value + SERVICE_TOLERANCE) + time
    return Cell(np.broadcast_to(formula, SHAPE)[int(path.years[time]["age"].value), max(completed + 1, 0)])


def _fact(fact: int, path: Career, time: int, accrued_to: int) -> Cell:
    tier, then = path.setting.tier, path.years[accrued_to]
    if fact in (a.BALANCE, a.ACCOUNT):
        in_account = fact == a.ACCOUNT and tier.cash_balance
        interest = in_account.interest_credit if in_account else tier.credited_interest
        balance = then["account" if in_account else "balance"]
        return balance if time == accrued_to else balance * Cell(1 + interest) ** (time - accrued_to)
    if fact == a.EARNED:
        return Cell(1.0) if time == accrued_to else then["service"] / path.years[time]["service"]
    return {
        a.SERVICE: then["service"],
        a.SERVICE_TODAY: path.years[0]["service"],
        a.AVERAGE_PAY: then["final_average_pay"],
        a.LAST_PAY: path.years[accrued_to - 1]["pay"],
    }[fact]
