"""The amortization bases, where they lead, and how the unfunded liability changed in the year."""

import numpy as np

from valuation.funding.amortization import payment_growth, shares_by_year
from valuation.funding.changes import Changes
from valuation.funding.cost_methods import MethodCost
from valuation.funding.outlook import Outlook
from valuation.funding.policy import Determination
from valuation.funding.valuation import FundingValuation
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.model.finance.payment_dates import YEARS_INTO_THE_YEAR
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.words import listed
from valuation.report.cells import Cell, choose, given, total
from valuation.report.chapters.finance.checks import Checks
from valuation.report.charts import Lines
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, Row, Style, heading, row, total_row
from valuation.report.formats import COUNT, FACTOR, MONEY, NUMBER, PERCENT, RATE, YEAR
from valuation.report.wording.assumptions import COST_METHODS

YEARS_DRAWN = 40


def bases_exhibit(
    plan: Plan, policy: Determination, method: MethodCost, checks: Checks
) -> tuple[list[Block], Cell]:
    """With the cell of the total payment that the contribution includes."""
    settings, bases = policy.settings.amortization, policy.bases
    if not bases.names:
        return [], Cell(0.0)
    rate = given(plan.economy.investment_return, RATE)
    growth = given(float(payment_growth(settings, True, plan.economy.payroll_growth or 0.0)), RATE)
    paid_at = given(settings.paid_at, NUMBER)
    inputs = [row("Interest", rate, style="detail")]
    inputs += [row("Growth of payments", growth, style="detail")] if bases.level_percent.any() else []
    inputs.append(row("Years to the day of payment", paid_at, style="detail"))

    def terms(at: int, years: Cell) -> tuple[Cell, Cell]:
        """The part of the full payment that is due with `years` left, and the value of full payments of 1."""
        ratio = (1 + growth) / (1 + rate) if bases.level_percent[at] else 1 / (1 + rate)
        value = choose(ratio, "=", 1, years, (1 - ratio**years) / (1 - ratio))
        shares = shares_by_year(bases.ramps.get(at), max(int(years.value), 0))
        for t in np.flatnonzero(shares < 1):
            value = value - float(1 - shares[t]) * ratio ** int(t)
        return Cell(shares[0] if shares.size else 0.0), value / (1 + rate) ** paid_at

    def payment(balance: Cell, share: Cell, factor: Cell) -> Cell:
        return balance * share / factor if bases.ramps else balance / factor

    rows, mixed = [], bases.level_percent.any() and not bases.level_percent.all()
    for at, name in enumerate(bases.names):
        balance, years = Cell(bases.balances[at]), Cell(bases.years[at])
        share, factor = terms(at, years)
        between: list[Cell] = []
        due, later = payment(balance, share, factor), balance
        for t in range(settings.wait):
            between.append(Cell(bases.payments_set[t][at]) if t < len(bases.payments_set) else due)
            later = later * (1 + rate) - between[-1] * (1 + rate) ** (1 - paid_at)
            share, factor = terms(at, years - (t + 1))
            due = choose(years, ">", t + 1, payment(later, share, factor), 0)
        between += [later] * bool(settings.wait)
        label = f"{name} (level dollar)" if mixed and not bases.level_percent[at] else name
        part_due = [share] if bases.ramps else []
        rows.append(row(label, balance, years, *between, *part_due, factor, due))
    after_balances = 3 + (settings.wait + 1 if settings.wait else 0)
    whole = total_row("Total", rows, skip=[2, *range(after_balances, len(rows[0].cells) - 1)])
    checks.add("The amortization bases sum to the unfunded liability", whole[1], method.unfunded_liability)

    first = policy.standing.year
    notes = []
    if (bases.balances < 0).any():
        notes.append("A negative base comes from a gain, and lowers the contribution.")
    if settings.interest == "simple" or settings.timing not in YEARS_INTO_THE_YEAR:
        notes.append(
            "The day of payment is the one that, at compound interest, gives the same cost as the policy."
        )
    if settings.years_ahead > settings.wait:
        notes.append(f"The contribution takes the total payment, grown to {policy.year_end.year}.")
    if bases.ramps:
        notes.append(
            "On a ramp, the balance over the factor is the full payment, of which only a part is due."
        )
    exhibit = Exhibit(
        "Amortization bases",
        [
            "Base",
            "Balance",
            Column("Years left", COUNT),
            *(f"Payment, {first + t}" for t in range(settings.wait)),
            *["Balance a year on" if settings.wait == 1 else "Balance after those"] * bool(settings.wait),
            *([Column("Part due", PERCENT)] if bases.ramps else []),
            Column("Factor", FACTOR),
            f"Payment, {first + settings.wait}",
        ],
        [*rows, whole, heading("Terms"), *inputs],
        notes,
        sheet="Amortization",
    )
    load = settings.lag_load(policy.terms.payroll_growth)
    return [exhibit], whole.cells[-1] if load == 1 else whole.cells[-1] * load


def outlook_blocks(plan: Plan, policy: Determination) -> list[Block]:
    outlooks = {"With the determined contribution": policy.outlook} if policy.outlook else {}
    if policy.statutory:
        outlooks["At the statutory rate"] = policy.statutory.outlook
    as_paid = policy.outlook_as_paid
    if as_paid is None or as_paid.balances[0] <= 0:
        return []
    first = fiscal_year(plan.valuation_date)
    drawn = min(max(len(outlook.balances) for outlook in outlooks.values()), YEARS_DRAWN + 1)
    series = {
        name: [*outlook.balances[:drawn], *[float("nan")] * (drawn - len(outlook.balances))]
        for name, outlook in outlooks.items()
    }
    title = "The unfunded liability if every assumption is met"
    notes = ["Investment gains and losses that the actuarial value has yet to recognize are left out."]
    notes *= bool(plan.assets and plan.assets.smoothing)
    if len(as_paid.recognized):
        notes = ["Deferred investment gains and losses are taken in as the actuarial value recognizes them."]
    chart = Lines(title, range(first, first + drawn), series, notes=notes, height=2.3)
    return [chart, _schedule(title, plan, policy, as_paid)]


def _schedule(title: str, plan: Plan, policy: Determination, outlook: Outlook) -> Exhibit:
    rate = Cell(plan.economy.investment_return, RATE)
    rest_of_year = 1 - policy.settings.amortization.paid_at
    rows, opening = [row("Interest", rate)], Cell(outlook.balances[0])
    recognized = iter(outlook.recognized)
    for year, amount in enumerate(outlook.payments, start=fiscal_year(plan.valuation_date) + 1):
        payment = Cell(-amount)
        interest = opening * rate + payment * ((1 + rate) ** rest_of_year - 1)
        gains = [Cell(-next(recognized, 0.0))] * bool(outlook.recognized)
        rows.append(
            row(year, opening, interest, payment, *gains, total([opening, interest, payment, *gains]))
        )
        opening = rows[-1].cells[-1]
    return Exhibit(
        title,
        [
            Column("Year ending in", YEAR),
            "At the start",
            "Interest",
            "Payment",
            *["Deferred loss (gain)"] * bool(outlook.recognized),
            "At the end",
        ],
        rows,
        subtitle="At the statutory rate" if policy.statutory else "With the determined contribution",
        sheet="Run-off",
        only="workbook",
    )


def change_exhibit(plan: Plan, funding: FundingValuation, checks: Checks) -> list[Block]:
    change, ending = funding.unfunded_change, fiscal_year(plan.valuation_date)
    assert change and funding.changes and plan.prior
    years = [change, plan.prior.unfunded_change] if plan.prior.unfunded_change else [change]

    def line(label: str, key: str, sign: int = 1, style: Style = "detail") -> Row:
        return row(label, *(sign * getattr(year, key) for year in years), style=style)

    start = [
        line("Unfunded liability at the start", "opening", style="plain"),
        line("Normal cost", "normal_cost"),
        line("Interest", "interest"),
        line("Contributions scheduled, with interest", "scheduled_contributions", -1),
    ]
    if any(year.added_for_minimum for year in years):
        start.append(line("Added to reach the policy’s minimum, with interest", "added_for_minimum", -1))
    expected = total_row("Expected unfunded liability", start, style="subtotal")
    sources = [
        line("Contributions below (above) those scheduled", "contribution_loss"),
        line("Investment loss (gain), on actuarial value", "investment_loss"),
        line("Loss (gain) from members’ experience", "liability_loss"),
        line("Benefit changes", "provisions"),
        line("Changes of assumptions and methods", "assumptions"),
    ]
    closing = total_row("Unfunded liability at the end", [expected, *sources])
    unfunded = funding.today.aal - funding.assets.actuarial_value
    checks.add("Last year’s unfunded liability leads to this year’s", closing[1], unfunded)
    notes = [
        "Contributions are net of expenses. Those scheduled are the normal cost and the payments on the "
        "bases."
    ]
    if not (plan.funding and plan.prior.bases_known):
        stand_in = "its determined contribution is" if funding.pension_cost else "the amounts paid are"
        notes = [
            f"Contributions are net of expenses. Without last year’s bases, {stand_in} taken as scheduled."
        ]
    notes += unmeasured(funding.changes)
    if plan.prior.valued and plan.prior.valued.overrides:
        notes.append(
            f"Last year’s figures were run with --set for {listed(list(plan.prior.valued.overrides))}."
        )
    if funding.cost_method in SPREAD_GAIN_METHODS:
        reported = COST_METHODS[SPREAD_GAIN_METHODS[funding.cost_method]]
        notes.append(
            f"This is the unfunded liability by {reported}, which the plan reports but does not amortize."
        )
    text = (
        f"The unfunded liability {'rose' if unfunded > change.opening else 'fell'} from "
        f"{MONEY(change.opening)} to {MONEY(unfunded)}. Had all gone as assumed, it would have been "
        f"{MONEY(change.expected)}."
    )
    if min(unfunded, change.opening, change.expected) < 0:
        text += " A negative amount is a surplus."
    heads = ["", *map(str, (ending, last := fiscal_year(plan.prior.valuation_date))[: len(years)])]
    if ending - last == 2:
        heads[1] = f"{ending - 1} and {ending}"
    rows = [*start, expected, *sources, closing]
    return [text, Exhibit("Change in the unfunded liability", heads, rows, notes, sheet="Unfunded change")]


def unmeasured(changes: Changes) -> list[str]:
    """Notes on any change of terms that had to count as experience."""
    if not changes.measured:
        return [
            "Last year’s plan file was not at hand. The effect of a new discount rate is measured; other "
            "changes of assumptions or benefits are as this year’s plan file states them, and any not stated "
            "count as experience."
        ]
    if not changes.renamed:
        return []
    names = listed([f"“{name}”" for name in changes.renamed])
    return [
        f"Earlier members are now valued under {names}, which last year’s plan file did not have. Any change "
        "in their benefits or assumptions counts as experience."
    ]
