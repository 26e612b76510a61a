"""A funding schedule: whole appropriations by fiscal year."""

from valuation.funding.policy import Determination
from valuation.model.finance.funding_rules import Schedule
from valuation.model.words import listed, percent
from valuation.report.cells import Cell, given
from valuation.report.chapters.finance.checks import Checks
from valuation.report.charts import Areas
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import DOLLARS, NUMBER, PERCENT, RATE, TEXT


def schedule_in_words(schedule: Schedule, shape: str) -> str:
    """`shape` describes the payments on the unfunded liability, where no rise is set."""
    text = (
        "Each year’s appropriation is the employers’ normal cost, with expenses, and a payment on the "
        "unfunded liability. "
    )
    if rise := _rises(schedule.increase, schedule.increase_dollars):
        text += f"It rises by {rise[0]} a year until that liability is paid, which must be by {schedule.end_year}."
    else:
        text += f"That liability is paid off by {schedule.end_year}, in {shape}."
    if most := _rises(schedule.max_increase, schedule.max_increase_dollars):
        text += f" No appropriation may exceed the last by more than {listed(most, 'or')}."
    if schedule.latest_end_year:
        text += f" The latest end year that the law allows is {schedule.latest_end_year}."
    return text


def _rises(share: float | str | None, dollars: float | None) -> list[str]:
    rises = [percent(share)] if isinstance(share, int | float) else []
    return rises + ([] if dollars is None else [DOLLARS(dollars)])


def future_costs_in_words(policy: Determination) -> str:
    settings = policy.settings
    if settings.closed:
        return "Payroll and the normal cost run off with today’s members."
    text = f"Payroll grows by {percent(policy.terms.payroll_growth)} a year. "
    if settings.future_normal_cost == "level":
        return text + "The normal cost stays at today’s share of it, though new hires may cost more or less."
    return text + (
        "As today’s members leave, the normal cost moves toward that of recent hires in the tiers that are open."
    )


def schedule_blocks(policy: Determination, unfunded: float, checks: Checks, group: str = "") -> list[Block]:
    schedule, years = policy.settings.schedule, policy.schedule
    assert schedule
    rate, paid_at = given(policy.terms.rate, RATE), given(policy.settings.amortization.paid_at, NUMBER)
    with_gains = any(year.recognized for year in years)
    rows, opening, last = [], Cell(unfunded), Cell(policy.standing.last)
    for year in years:
        whole, cost = Cell(year.appropriation), Cell(year.contribution.employer_normal_cost)
        payment, gain = whole - cost, Cell(year.recognized)
        label = f"{year.year} (set)" if year.decided else str(year.year)
        shares = (whole / last - 1, whole / year.contribution.payroll)
        rows.append(
            row(
                label, year.member_contributions, cost, payment, whole, *shares, opening, *[gain] * with_gains
            )
        )
        opening, last = opening * (1 + rate) - payment * (1 + rate) ** (1 - paid_at), whole
        opening = opening - gain if with_gains else opening
    checks.add(
        f"The schedule pays off the unfunded liability{f' of {group}' * bool(group)}",
        opening,
        min(years[-1].closing, 0.0),
    )
    notes = [
        "The employers’ normal cost includes expenses. It and the payment carry interest to the day of payment.",
        future_costs_in_words(policy),
    ]
    if trend := schedule.member_rate:
        notes[-1] += f" Members’ contributions reach {percent(trend.reaches)} of payroll in {trend.in_year}."
    if months := policy.settings.amortization.months_behind:
        notes.append(
            f"The unfunded liability is at the start of the plan year, {months} months before the fiscal year’s."
        )
    if any(year.decided for year in years):
        notes.append("A year marked “set” was budgeted, or set by an earlier valuation.")
    employers = "Employers"
    exhibit = Exhibit(
        "Funding schedule",
        [
            Column("Fiscal year", TEXT),
            "Member contributions",
            Column("Normal cost", over=employers),
            Column("Amortization", over=employers),
            Column("Appropriation", over=employers),
            Column("Increase", PERCENT, employers),
            Column("Of payroll", PERCENT, employers),
            "Unfunded liability",
            *["Deferred gain (loss) recognized"] * with_gains,
        ],
        [
            *rows,
            heading("Terms"),
            row("Interest", rate, style="detail"),
            row("Years to payment", paid_at, style="detail"),
        ],
        notes,
        subtitle=group,
        sheet="Funding schedule",
    )
    normal_cost = [
        max(min(float(each.contribution.employer_normal_cost), each.appropriation), 0.0) for each in years
    ]
    parts = {
        "Normal cost": normal_cost,
        "Amortization": [each.appropriation - cost for each, cost in zip(years, normal_cost, strict=True)],
    }
    return [exhibit, Areas("Appropriations by fiscal year", [each.year for each in years], parts, height=2.1)]
