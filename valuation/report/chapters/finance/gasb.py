"""The chapter on GASB Statements 67 and 68: the net pension liability and its discount rate."""

from valuation.gasb.valuation import ONE_POINT, GasbValuation
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.report.cells import Cell, given, largest, smallest, sum_product
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.employers import employer_blocks, journal_entry
from valuation.report.chapters.finance.expense import year_blocks
from valuation.report.chapters.finance.schedules import ten_year_schedules
from valuation.report.charts import Lines
from valuation.report.document import Block, Callout, Chapter, Heading, KeyFigures
from valuation.report.exhibits import Column, Exhibit, Row, column, heading, row, total_row
from valuation.report.formats import FACTOR, MONEY, PERCENT, RATE, YEAR, YEARS, long_date, percent
from valuation.report.wording.assumptions import COST_METHODS

TITLE = "GASB 67 and 68"
YEARS_DRAWN = 70
SHORTFALL_FLAGGED = 0.05


def gasb_chapter(plan: Plan, gasb: GasbValuation | None, checks: Checks) -> Chapter:
    if gasb is None:
        return Chapter(
            "gasb", TITLE, needs="It needs [assets], [funding] and [gasb] sections in the plan file."
        )
    today = gasb.today
    figures = [
        (
            f"Net pension {'asset' if today.npl < 0 else 'liability'}",
            MONEY(abs(today.npl)),
            f"at {long_date(today.measurement_date)}",
        ),
        (
            "Discount rate",
            RATE(today.discount_rate),
            "blended" if gasb.depletion.year else "the expected return",
        ),
    ]
    if today.pension_expense is not None:
        figures.append(("Pension expense", MONEY(today.pension_expense), "for the year then ended"))
    position = _position(gasb)
    tpl, assets, npl = (line[1] for line in position.rows[:3])
    blocks: list[Block] = [
        KeyFigures(figures),
        "These figures are for the financial statements of the plan and its employers, not for setting "
        "contributions. The total pension liability is by entry age normal, as a level share of pay, "
        "whatever method the plan funds on. Assets are at fair value, without smoothing.",
        position,
        *_roll_forward(plan, gasb),
        _sensitivity(plan, gasb, tpl, assets),
        Heading("The discount rate"),
        *_discount_rate(plan, gasb, assets, checks),
    ]
    books = None
    if gasb.year:
        more, books = year_blocks(gasb, gasb.year, tpl, assets, checks)
        blocks += [*more, *journal_entry(gasb, gasb.year, books, checks)]
    else:
        blocks.append(
            "The changes in the liability, the pension expense, the deferrals and the journal entry need "
            "last year’s GASB figures. Give them in the plan file’s prior year."
        )
    blocks += employer_blocks(gasb, npl, books, checks)
    return Chapter("gasb", TITLE, blocks + ten_year_schedules(gasb.history))


def _position(gasb: GasbValuation) -> Exhibit:
    years = gasb.history[:-3:-1]
    tpl = row("Total pension liability", *(year.tpl for year in years))
    assets = row("Plan fiduciary net position", *(year.fiduciary_net_position for year in years))
    pairs = list(zip(tpl.figures, assets.figures, strict=True))
    return Exhibit(
        "Net pension liability",
        ["", *(long_date(year.measurement_date) for year in years)],
        [
            tpl,
            assets,
            row("Net pension liability (asset)", *(owed - held for owed, held in pairs), style="total"),
            row(
                "Net position as a share of the liability",
                *(held / owed for owed, held in pairs),
                format=RATE,
            ),
            row("Discount rate", *(year.discount_rate for year in years), format=RATE),
        ],
        sheet="Net pension liability",
    )


def _roll_forward(plan: Plan, gasb: GasbValuation) -> list[Block]:
    rolled = gasb.roll_forward
    if not rolled.years:
        return []
    rows = [
        row(f"Total pension liability at {long_date(plan.valuation_date)}", rolled.at_valuation),
        row("Service cost", rolled.service_cost, style="detail"),
        row("Interest", rolled.interest, style="detail"),
        row("Benefit payments and refunds", -rolled.benefit_payments, style="detail"),
    ]
    rows.append(total_row(f"Total pension liability at {long_date(gasb.today.measurement_date)}", rows))
    notes = [
        "Benefits are those paid in the measurement year (pro rata for part of one), and as expected before "
        "it."
    ]
    return [
        Exhibit("Roll-forward to the measurement date", ["", "Amount"], rows, notes, sheet="Roll-forward")
    ]


def _sensitivity(plan: Plan, gasb: GasbValuation, tpl: Cell, assets: Cell) -> Exhibit:
    rate = gasb.depletion.single_rate
    liability = row("Total pension liability", gasb.tpl_at_lower_rate, tpl, gasb.tpl_at_higher_rate)
    rows = [
        row("Discount rate", rate - ONE_POINT, rate, rate + ONE_POINT, format=RATE),
        liability,
        row("Net pension liability (asset)", *(each - assets for each in liability.figures), style="total"),
    ]
    if (last := plan.prior and plan.prior.gasb) and last.tpl_at_lower_rate and last.tpl_at_higher_rate:
        before = (last.tpl_at_lower_rate, last.tpl, last.tpl_at_higher_rate)
        label = f"A year ago, around {RATE(last.discount_rate)}"
        rows.append(row(label, *(Cell(each) - last.fiduciary_net_position for each in before)))
    return Exhibit(
        "Sensitivity to the discount rate",
        ["", "One point lower", "Current rate", "One point higher"],
        rows,
        notes=["Every member is valued again at each rate."],
        sheet="Sensitivity",
    )


def _discount_rate(plan: Plan, gasb: GasbValuation, assets: Cell, checks: Checks) -> list[Block]:
    test, settings, first = gasb.depletion, gasb.settings, fiscal_year(gasb.today.measurement_date)
    paying = "the statutory rate" if gasb.cash_flows.statutory else "the determined contribution"
    paying = paying if settings.share_paid == 1 else f"{percent(settings.share_paid)} of {paying}"
    blocks: list[Block] = [
        f"The assets are projected for today’s members alone, earning {percent(test.expected_return)} a "
        f"year, with employers paying {paying}. "
        + (
            "Of what they pay on future hires’ payroll, only the part beyond those members’ own cost counts."
            if not (plan.funding and plan.funding.closed)
            else "No new members join."
        )
    ]
    if test.year:
        text = (
            "The assets are projected to fall short of the payments in the year ending in "
            f"{first + test.year}. Payments that they cover are discounted at "
            f"{percent(test.expected_return)}, and the rest at the municipal bond rate of "
            f"{percent(test.municipal_rate)}. The single rate that gives the same present value is "
            f"{RATE(test.single_rate)}."
        )
        blocks.append(Callout("The assets run out", text, warning=True))
    else:
        blocks.append(
            "The assets cover every year’s payments, so the discount rate is the expected return, and the "
            f"municipal bond rate of {percent(test.municipal_rate)} plays no part."
        )
    if not gasb.cash_flows.statutory:
        blocks += _determined_contributions(plan, gasb)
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


def _determined_contributions(plan: Plan, gasb: GasbValuation) -> list[Block]:
    """What a reader needs in order to judge the contributions that the test counts on."""
    blocks: list[Block] = []
    if plan.funding and plan.method.cost_method != "entry_age_normal":
        blocks.append(
            f"The plan funds on {COST_METHODS[plan.method.cost_method]}. In this test each year’s contribution "
            f"is determined by entry age normal instead, with {plan.funding.amortization.period} amortization."
        )
    if gasb.paid_lately:
        years, share = gasb.paid_lately
        when = "Last year" if years == 1 else f"Over the last {years} years on record"
        text = f"{when} employers paid {PERCENT(share)} of the determined contribution."
        if share < gasb.settings.share_paid - SHORTFALL_FLAGGED:
            text += " The test counts on more. A lower share could lower the discount rate and raise the liability."
            blocks.append(Callout("Contributions have fallen short", text, warning=True))
        else:
            blocks.append(text)
    return blocks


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
        notes=["Cash flows fall at mid-year. Negative assets are a shortfall, carried with interest."],
        sheet="Depletion test",
        only="workbook",
    )
