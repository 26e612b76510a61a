"""When the contribution is paid and by whom, and what was paid in the year just ended."""

from valuation.funding.commitments import determined_for, valuation_that_set
from valuation.funding.policy import Determination
from valuation.model.finance.payment_dates import PaymentDates, day_of_year
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.words import capital, listed, percent
from valuation.report.cells import Cell
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, row, total_row
from valuation.report.formats import RATE

_PAID = {
    "beginning": "at the year’s start",
    "middle": "through the year",
    "end": "at the year’s end",
    "quarterly": "at the end of each quarter",
    "monthly": "at the end of each month",
}


def when_paid(timing: PaymentDates) -> str:
    if isinstance(timing, str):
        return _PAID[timing]
    days = [f"{day:%B} {day.day}" for day in map(day_of_year, timing)]
    return f"{'in equal parts ' * (len(days) > 1)}on {listed(days)}"


def timing_notes(policy: Determination) -> list[str]:
    settings = policy.settings.amortization
    simple = "simple " * (settings.interest == "simple")
    notes = [f"Amounts carry {simple}interest for employers paying {when_paid(settings.timing)}."]
    if policy.settings.members_pay == "beginning":
        notes[0] += " Member contributions and expenses carry it from the start of the plan year."
    if months := settings.months_ahead:
        later = "a year" if months == 12 else f"{months} months"
        notes.append(f"Each valuation sets the contribution for the year that starts {later} after its date.")
    if settings.years_ahead and not settings.wait:
        rise = percent(settings.lag_load(policy.terms.payroll_growth, 1) - 1)
        notes[-1] += f" Each part is that of the coming year, grown by {rise} a year."
    return notes


def timings_exhibit(policy: Determination) -> list[Block]:
    if not policy.by_timing:
        return []
    payroll, own = Cell(policy.contribution.payroll), policy.settings.amortization.timing
    rows = []
    for timing, asked in ({own: float(policy.contribution.employer)} | policy.by_timing).items():
        words, amount = when_paid(timing), Cell(asked)
        label = f"{capital(words)}{' (as determined)' * (timing == own)}"
        rows.append(row(label, amount, amount / payroll))
    columns: list[Column | str] = ["If employers pay", "Amount", Column("Of payroll", RATE)]
    notes = ["The amounts are worth the same at the assumed return."]
    return [Exhibit("The contribution by date of payment", columns, rows, notes, sheet="Payment dates")]


def revenue_exhibit(policy: Determination) -> list[Block]:
    if not policy.credits:
        return []
    rows = []
    for each in policy.credits:
        reserve, expected, credited = Cell(each.reserve), Cell(each.expected), Cell(-each.credited)
        rows.append(row(each.name, reserve, expected, credited, reserve + expected + credited))
    return [
        Exhibit(
            "Outside revenue",
            ["Source", "Reserve today", "Expected", "Set against the contribution", "Left in reserve"],
            [*rows, *[total_row("Total", rows)] * (len(rows) > 1)],
            [
                "Reserves are not among the assets that the contribution is set on. "
                "If less is received, employers owe the difference."
            ],
            subtitle=f"Year ending in {policy.year_end.year}",
            sheet="Outside revenue",
        )
    ]


def required_and_paid(plan: Plan) -> list[Block]:
    flows, setter = plan.assets and plan.assets.year, valuation_that_set(plan, plan.valuation_date)
    if not flows:
        return []
    asked = flows.determined_contribution
    if asked is None and (asked := determined_for(plan, plan.valuation_date)) is None:
        return []
    outside = (setter.outside_revenue if setter else None) or 0.0
    sources: dict[str, tuple[float | None, float]] = {
        "Employers": (asked - outside, flows.employer_contributions)
    }
    if outside or flows.nonemployer_contributions:
        sources["Others, on their behalf"] = (outside, flows.nonemployer_contributions)
    sources["Members"] = (
        setter.expected_member_contributions if setter else None,
        flows.member_contributions,
    )
    rows = []
    for label, amounts in sources.items():
        required, paid = map(Cell, amounts)
        rows.append(row(label, required, paid, paid - required))
    members = rows.pop()
    whole = total_row("Toward the determined contribution", rows, style="subtotal")
    return [
        Exhibit(
            "Contributions required and paid",
            ["Source", "Required", "Paid", "Excess (shortfall)"],
            [*rows, *[whole] * (len(rows) > 1), members],
            ["For members, the amount required is the one that the valuation expected."],
            subtitle=f"Year ended in {fiscal_year(plan.valuation_date)}",
            sheet="Required and paid",
        )
    ]
