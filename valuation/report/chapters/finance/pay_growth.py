"""Pay against what was assumed: members' raises, and the payroll's growth where it limits amortization."""

from collections.abc import Sequence

from valuation.funding.payroll import PayrollGrowth
from valuation.model.finance.prior_year import FundingYear
from valuation.model.fiscal_year import fiscal_year
from valuation.report.cells import Cell
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import COUNT, RATE, TEXT


def raises_exhibit(years: Sequence[FundingYear]) -> list[Block]:
    known = [at for at, year in enumerate(years) if year.actual_raise is not None]
    if not known:
        return []
    shown = years[known[0] : known[-1] + 1]
    rows = [
        row(str(fiscal_year(year.valuation_date)), year.actual_raise, year.assumed_raise, format=RATE)
        for year in shown
    ]
    notes = ["The yearly rise in the total pay of members who were active at both valuations."]
    if len(known) < len(shown):
        notes.append("A dash marks a year for which the two censuses were not compared.")
    columns: list[Column | str] = [Column("Year", TEXT), "Actual", "Assumed"]
    return [Exhibit("Salary increases", columns, rows, notes, sheet="Salary increases")]


def growth_limit_exhibit(growth: PayrollGrowth | None, year: int) -> list[Block]:
    if growth is None:
        return []
    now, then, years = Cell(growth.payroll), Cell(growth.earlier_payroll), Cell(growth.years)
    rows = [
        row(f"Payroll in {year}", now, style="detail"),
        row(f"Payroll in {year - growth.years}", then, style="detail"),
        row("Years", years, format=COUNT, style="detail"),
        row("Average yearly growth", (now / then) ** (1 / years) - 1, format=RATE, style="subtotal"),
        row("Growth assumed", growth.assumed, format=RATE),
        row("Growth of amortization payments", growth.allowed, format=RATE, style="total"),
    ]
    notes = ["Payments grow at the lower of the two rates, and not at all if payroll has fallen."]
    return [Exhibit("The limit on payroll growth", ["", str(year)], rows, notes, sheet="Payroll growth")]
