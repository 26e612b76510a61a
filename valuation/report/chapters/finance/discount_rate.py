"""How GASB's discount rate was set: the depletion test, and the contributions that it counts on."""

from valuation.gasb.record import MATERIAL_RATE
from valuation.gasb.valuation import GasbValuation
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.report.cells import Cell, given, largest, smallest, sum_product
from valuation.report.chapters.finance.checks import Checks
from valuation.report.charts import Lines
from valuation.report.document import Block, Callout
from valuation.report.exhibits import Column, Exhibit, Row, column, heading, row, total_row
from valuation.report.formats import FACTOR, MONEY, PERCENT, RATE, YEAR, YEARS
from valuation.report.wording.assumptions import COST_METHODS
from valuation.report.wording.discount_rate import contributions_counted, outcome

YEARS_DRAWN = 70


def discount_rate_blocks(plan: Plan, gasb: GasbValuation, assets: Cell, checks: Checks) -> list[Block]:
    test, first = gasb.depletion, fiscal_year(gasb.today.measurement_date)
    if not gasb.words.trust:
        return [outcome(gasb)]
    blocks: list[Block] = [
        contributions_counted(plan, gasb),
        Callout("The assets run out", outcome(gasb), warning=True) if test.year else outcome(gasb),
        *_contributions(plan, gasb),
    ]
    if gasb.years_sustained is not None:
        blocks += [
            f"With no further contributions at all, the assets would pay {YEARS(gasb.years_sustained)} years "
            "of the projected benefits."
        ]
    drawn = min(len(test.benefit_payments), YEARS_DRAWN)
    series = {
        "Assets at the start of the year": test.opening_assets[:drawn].clip(0),
        "Benefit payments": test.benefit_payments[:drawn],
    }
    title = "Projected assets and payments for today’s members"
    chart = Lines(title, range(first + 1, first + drawn + 1), series, height=2.3)
    return [*blocks, chart, _projection(title, gasb, assets, checks)]


def _contributions(plan: Plan, gasb: GasbValuation) -> list[Block]:
    """What a reader needs in order to judge the contributions that the test counts on."""
    blocks: list[Block] = []
    if gasb.pay_as_you_go:
        return blocks
    if plan.funding and plan.method.cost_method != "entry_age_normal" and not gasb.cash_flows.statutory:
        blocks.append(
            f"The plan funds on {COST_METHODS[plan.method.cost_method]}. In this test each year’s contribution "
            f"is determined by entry age normal instead, with {plan.funding.amortization.period} amortization."
        )
    if not (record := gasb.record):
        return [*blocks, "No year is on record against which to check that those contributions are paid."]
    when = "Last year" if record.years == 1 else f"Over the last {record.years} years on record"
    asked = (
        "what today’s statutory rate would have asked" if record.statutory else "the determined contribution"
    )
    text = f"{when} employers paid {PERCENT(record.share)} of {asked}: "
    text += f"{MONEY(record.paid)} against {MONEY(record.asked)}."
    if gasb.rate_on_record is None:
        return [*blocks, text]
    text += f" The test counts on more. At that share the discount rate would be {RATE(gasb.rate_on_record)}."
    if gasb.rate_on_record > gasb.depletion.single_rate - MATERIAL_RATE:
        return [*blocks, text]
    return [*blocks, Callout("Contributions have fallen short", text, warning=True)]


def _projection(title: str, gasb: GasbValuation, opening: Cell, checks: Checks) -> Exhibit:
    test, flows = gasb.depletion, gasb.cash_flows
    expected, municipal = given(test.expected_return, RATE), given(test.municipal_rate, RATE)
    single = given(test.single_rate, RATE)
    terms = [row("Expected return", expected), row("Municipal rate", municipal), row("Single rate", single)]
    rows: list[Row] = []
    first = fiscal_year(gasb.today.measurement_date)
    for t, amount in enumerate(test.benefit_payments):
        year, paid, expenses = Cell(first + t + 1), Cell(amount), Cell(flows.expenses[t])
        members, employers = Cell(flows.member_contributions[t]), Cell(flows.employer_contributions[t])
        net = members + employers - paid - expenses
        earned = opening * expected + net * ((1 + expected) ** 0.5 - 1)
        closing = opening + net + earned
        covered, time = smallest(largest(opening, 0), paid), first + 0.5 - year
        value = covered * (1 + expected) ** time + (paid - covered) * (1 + municipal) ** time
        pay = (flows.payroll[t], flows.future_payroll[t])
        figures = (
            opening,
            members,
            employers,
            paid,
            expenses,
            earned,
            closing,
            covered,
            value,
            (1 + single) ** time,
        )
        rows.append(row(year, *pay, *figures))
        opening = closing
    whole = total_row("Present value", rows, skip=[*range(1, 11), 12])
    at_single_rate = sum_product(column(rows, 6), column(rows, 12))
    # A negligible shortfall in the last survivors' years leaves the rate at the expected return.
    checks.add(
        "The single rate gives the same present value",
        at_single_rate,
        whole[11],
        2e-5 * test.present_value + 1,
    )
    return Exhibit(
        title,
        [
            Column("Year ending in", YEAR),
            Column("Today’s members", over="Payroll"),
            Column("Future hires", over="Payroll"),
            "Opening assets",
            Column("Members", over="Contributions"),
            Column("Employers", over="Contributions"),
            "Benefit payments",
            "Expenses",
            "Earnings",
            "Closing assets",
            "Payments covered",
            "Present value",
            Column("Discount at the single rate", FACTOR),
        ],
        [*terms, heading("By year"), *rows, whole],
        notes=["Cash flows fall at mid-year. Negative assets are a shortfall, which bears interest."],
        sheet="Depletion test",
        only="workbook",
    )
