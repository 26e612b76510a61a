"""The exhibit of the six cost methods."""

from valuation.engine.valuation import Valuation
from valuation.funding.cost_methods import coming_pay
from valuation.funding.valuation import FundingValuation
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.report.cells import Cell
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import PERCENT, RATE
from valuation.report.wording.assumptions import COST_METHODS


def methods_exhibit(valuation: Valuation, funding: FundingValuation) -> Exhibit:
    assets = row("Actuarial value of assets", funding.assets.actuarial_value, style="detail")
    payroll = row("Value of the coming year’s pay", coming_pay(valuation.totals), style="detail")
    rows = []
    for name, method in funding.methods.items():
        if name in ("entry_age_normal", "aggregate"):
            spread = name in SPREAD_GAIN_METHODS
            rows.append(heading(f"Gains and losses {'spread over future pay' if spread else 'amortized'}"))
        aal, normal_cost = Cell(method.aal), Cell(method.normal_cost)
        label = COST_METHODS[name].capitalize()
        if name == funding.cost_method:
            label += " (the plan’s method)"
        figures = (aal, aal - assets[1], assets[1] / aal, normal_cost, normal_cost / payroll[1])
        rows.append(row(label, *figures, style="detail"))
    notes = ["Normal cost includes the members’ share and is valued at the valuation date, as is the pay."]
    if "aggregate" in funding.methods:
        notes.append(
            "Under the last three the accrued liability is the assets plus a frozen unfunded amount: none "
            "for aggregate, and at adoption that of entry age normal or of projected unit credit. Unless it "
            "is the plan’s own, each is shown as if adopted today."
        )
    else:
        notes.append("The aggregate, frozen initial liability and attained age methods need active members.")
    if reported := SPREAD_GAIN_METHODS.get(funding.cost_method):
        notes.append(f"Elsewhere this report gives the liability by {COST_METHODS[reported]}.")
    return Exhibit(
        "The plan under each cost method",
        [
            "Cost method",
            "Accrued liability",
            "Unfunded liability",
            Column("Funded ratio", PERCENT),
            Column("Amount", over="Normal cost"),
            Column("Of pay", RATE, over="Normal cost"),
        ],
        [*rows, heading("For all methods"), assets, payroll],
        notes,
        sheet="Cost methods",
    )
