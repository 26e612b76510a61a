"""The measurement year: changes in the net liability, the expense and deferrals."""

from dataclasses import dataclass, replace

from valuation.gasb.accounting_year import AccountingYear
from valuation.gasb.deferrals import YEARS_LISTED
from valuation.gasb.expense import SERVICE_COST_INTEREST
from valuation.gasb.valuation import GasbValuation
from valuation.gasb.vocabulary import Vocabulary
from valuation.model.fiscal_year import fiscal_year, year_end
from valuation.model.words import capital, long_date, percent
from valuation.report.cells import Cell, largest, total
from valuation.report.chapters.finance.amortization import unmeasured
from valuation.report.chapters.finance.assets import flow_rows, implicit_note
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.gasb_heads import (
    layer_heads,
)
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Exhibit, Row, column, heading, row, total_row
from valuation.report.formats import MONEY, NUMBER, RATE

SOURCES = {
    "experience": "Differences between expected and actual experience",
    "assumptions": "Changes of assumptions",
    "investment": "Difference between projected and actual earnings",
}


@dataclass(frozen=True)
class Books:
    """The cells that the journal entry and the employers' shares refer to."""

    opening_npl: Cell
    npl: Cell
    expense: Cell
    contributions: Cell
    outflows: Cell
    inflows: Cell
    opening_outflows: Cell
    opening_inflows: Cell
    run_off: list[Cell]


def sources_of(gasb: GasbValuation) -> dict[str, str]:
    """Without a trust, investments count only while an earlier one's layers run off."""
    layers = gasb.year.deferrals if gasb.year else ()
    invested = gasb.words.trust or any(each.source == "investment" for each in layers)
    return {source: label for source, label in SOURCES.items() if invested or source != "investment"}


def paid_later(words: Vocabulary) -> str:
    return f"{'Contributions' if words.trust else 'Payments'} after the measurement date"


def year_blocks(
    gasb: GasbValuation, year: AccountingYear, tpl: Cell, assets: Cell, checks: Checks
) -> tuple[list[Block], Books]:
    words, (changes, lines) = gasb.words, _changes(gasb, year)
    opening, closing, rates = changes.rows[0], changes.rows[-3], changes.rows[-1]
    checks.add(f"The changes lead to the {words.total_liability}", closing[1], tpl)
    if words.trust:
        checks.add("The changes lead to the fiduciary net position", closing[2], assets)

    net_cash_flow = total(
        line[2] for key, line in lines.items() if key != "investment_income" and line[2].value != ""
    )
    earnings = -(rates[2] * (opening[2] + net_cash_flow / 2))
    arising = {
        "experience": lines["experience"][1],
        "assumptions": lines["assumptions"][1],
        "investment": -earnings - lines["investment_income"][2],
    }
    ending = fiscal_year(gasb.today.measurement_date)
    layers, by_source = _layers(year, ending, arising, sources_of(gasb))
    expense = _expense(words, year, ending, lines, earnings, by_source)
    balances, outflows, inflows = _balances(gasb, year, by_source)
    _, opening_outflows, opening_inflows = balances.rows[-1].cells
    run_off, ahead = _run_off(gasb, ending, [line for lines in by_source.values() for line in lines])

    contributions = total(
        lines[key][2] for key in ("employer_contributions", "nonemployer_contributions") if key in lines
    )
    books = Books(
        opening[3],
        closing[3],
        expense.rows[-1][1],
        contributions,
        outflows,
        inflows,
        opening_outflows,
        opening_inflows,
        ahead,
    )
    checks.add(f"{capital(words.expense)} is as valued", books.expense, year.entry.pension_expense)
    checks.add(
        "Change in net liability = expense − contributions + change in net deferred outflows",
        books.npl - books.opening_npl,
        books.expense - contributions + (outflows - inflows) - (opening_outflows - opening_inflows),
    )
    checks.add("The deferrals run off to 0", run_off.rows[-1][1], outflows - inflows)
    return [
        Heading(f"The year’s changes and the {words.expense}"),
        changes if words.trust else _liability_alone(changes, lines),
        f"{capital(words.expense)} takes in benefit changes at once. Experience and changes of assumptions are spread "
        f"over the members’ average remaining service of {NUMBER(year.service_life)} years, in which those "
        f"no longer working count as 0{', and investment gains and losses over five' * words.trust}. "
        "What has yet to be "
        "recognized is a deferred outflow of resources if it is a loss, and a deferred inflow if it is a "
        "gain.",
        expense,
        balances,
        run_off,
        layers,
    ], books


def _changes(gasb: GasbValuation, year: AccountingYear) -> tuple[Exhibit, dict[str, Row]]:
    change, last, convention = year.change, year.last, gasb.settings.service_cost_interest
    words = gasb.words

    def line(label: str, liability: Cell | float | str, assets: Cell | float | str) -> Row:
        left, right = (each if isinstance(each, Cell) else Cell(each) for each in (liability, assets))
        net = left if assets == "" else -right if liability == "" else left - right
        return row(label, left, right, net, style="detail")

    rates = row(
        "Discount rate and expected return" if words.trust else "Discount rate",
        last.discount_rate,
        year.expected_return,
        format=RATE,
        style="detail",
    )
    held = Cell(year.flows.opening_market_value)
    owed, cost, paid = Cell(change.opening), Cell(change.service_cost), Cell(-change.benefit_payments)
    interest = rates[1] * (owed + cost * SERVICE_COST_INTEREST[convention] + paid / 2)
    opening = row(f"Balance at {long_date(last.measurement_date)}", owed, held, owed - held)
    lines = {
        "service_cost": line("Service cost", cost, ""),
        "interest": line("Interest", interest, ""),
        "provisions": line("Changes of benefit terms", change.provisions, ""),
        "experience": line(SOURCES["experience"], change.experience, ""),
        "assumptions": line(SOURCES["assumptions"], change.assumptions, ""),
    }
    for key, flow in flow_rows([year.flows], words).items():
        lines[key] = line(flow[0].value, paid if key == "benefit_payments" else "", flow[1].value)
    net = total_row("Net change", lines.values(), style="subtotal")
    closing = total_row(f"Balance at {long_date(gasb.today.measurement_date)}", [opening, net])
    notes = [
        "Interest is at the opening discount rate, with "
        f"{'a full' if convention == 'full_year' else 'half a'} year’s on service cost and half on payments."
    ]
    if abs(last.discount_rate - gasb.depletion.single_rate) >= 5e-5:
        notes.append(f"Changes of assumptions include the move to {RATE(gasb.depletion.single_rate)}.")
    return Exhibit(
        f"Changes in the {words.net_liability}",
        ["", capital(words.total_liability), "Fiduciary net position", capital(words.net_liability)],
        [opening, *lines.values(), net, closing, heading("At the start of the year"), rates],
        notes + implicit_note(year.flows) + _paid_directly(gasb) + unmeasured(year.changes),
        sheet=f"Changes in {words.abbreviation}",
    ), lines


def _paid_directly(gasb: GasbValuation) -> list[str]:
    direct = gasb.settings.paid_directly
    if not (direct and gasb.words.trust):
        return []
    return [
        f"Employers paid {MONEY(direct.benefit_payments)} of the benefits from their own resources. That counts both "
        "as contributed and as paid out."
    ]


def _liability_alone(changes: Exhibit, lines: dict[str, Row]) -> Exhibit:
    """Without a trust, the columns and rows of the assets have nothing to show."""
    of_assets = [line for line in lines.values() if line[1].value == ""]
    rows = [replace(line, cells=line.cells[:2]) for line in changes.rows if line not in of_assets]
    return replace(changes, columns=changes.columns[:2], rows=rows)


def _layers(
    year: AccountingYear, ending: int, arising: dict[str, Cell], sources: dict[str, str]
) -> tuple[Exhibit, dict[str, list[Row]]]:
    by_source: dict[str, list[Row]] = {source: [] for source in sources}
    for layer in sorted(year.deferrals, key=lambda layer: layer.year):
        arose, period = Cell(layer.year), Cell(layer.years)
        amount = arising[layer.source] if layer.year == ending else Cell(layer.amount)
        left = [amount * largest(1 - (later - arose + 1) / period, 0) for later in (ending - 1, ending)]
        by_source[layer.source].append(row(arose, amount, period, left[0] - left[1], left[1], style="detail"))
    rows = [
        each for source, lines in by_source.items() if lines for each in (heading(SOURCES[source]), *lines)
    ]
    return Exhibit(
        "Deferred amounts by the year in which they arose",
        layer_heads(ending, "Loss (gain)"),
        [*rows, total_row("Total", rows, skip=[1, 2])],
        sheet="Deferral layers",
    ), by_source


def _expense(
    words: Vocabulary,
    year: AccountingYear,
    ending: int,
    lines: dict[str, Row],
    earnings: Cell,
    layers: dict[str, list[Row]],
) -> Exhibit:
    def taken(key: str) -> list[Row]:
        return [row(lines[key][0].value, lines[key][3].shown(MONEY), style="detail")] if key in lines else []

    rows = [
        *(
            each
            for key in ("service_cost", "interest", "provisions", *["member_contributions"] * words.trust)
            for each in taken(key)
        ),
        *[row(f"Projected earnings, at {percent(year.expected_return)}", earnings, style="detail")]
        * words.trust,
        *taken("administrative_expenses"),
        *taken("other"),
        heading("Recognition of deferred amounts"),
        *(
            row(label, total(column(layers[source], 3)), style="detail")
            for source, label in SOURCES.items()
            if source in layers
        ),
    ]
    rows.append(total_row(f"{capital(words.expense)} (income)", rows))
    last = year.last.pension_expense
    notes = [] if last is None else [f"Last year’s expense was {MONEY(last)}."]
    return Exhibit(capital(words.expense), ["", str(ending)], rows, notes, sheet=capital(words.expense))


def _balances(
    gasb: GasbValuation, year: AccountingYear, layers: dict[str, list[Row]]
) -> tuple[Exhibit, Cell, Cell]:
    rows, words = [], gasb.words
    for source, label in sources_of(gasb).items():
        left = column(layers[source], 4)
        if source == "investment":
            label, left = f"Net {label.lower()}", [total(left)]
        sides = (total(largest(sign * each, 0) for each in left) for sign in (1, -1))
        rows.append(row(label, *sides, style="detail"))
    later = gasb.settings.paid_after_measurement
    deferred = total_row(
        "To be recognized in expense" if later else "Total", rows, "subtotal" if later else "total"
    )
    rows.append(deferred)
    if later:
        rows.append(row(paid_later(words), later, "", style="detail"))
        rows.append(total_row("Total", rows[-2:]))
    before = year.entry.opening
    rows.append(row("To be recognized, a year ago", before.deferred_outflows, before.deferred_inflows))
    note = f"{paid_later(words)} will reduce next year’s {words.net_liability}."
    return (
        Exhibit(
            "Deferred outflows and inflows of resources",
            ["", "Outflows", "Inflows"],
            rows,
            notes=[note] if later else [],
            sheet="Deferrals",
        ),
        deferred[1],
        deferred[2],
    )


def _run_off(gasb: GasbValuation, ending: int, layers: list[Row]) -> tuple[Exhibit, list[Cell]]:
    def left(year: int) -> Cell:
        return total(line[1] * largest(1 - (year - line[0] + 1) / line[2], 0) for line in layers)

    after = [left(ending + ahead) for ahead in range(1, YEARS_LISTED + 1)]
    before = [total(column(layers, 4)), *after]
    rows = [
        row(str(year), opening - closing, closing)
        for year, (opening, closing) in enumerate(zip(before, after, strict=False), start=ending + 1)
    ]
    rows.append(row("Thereafter", after[-1], 0))
    notes, books = [], gasb.settings.employer_year_end
    if books and year_end(books) > year_end(gasb.today.measurement_date):
        notes.append(
            f"The employer’s year ends after the measurement date, so it books the amount for {ending + 1} in its "
            f"year ending {long_date(year_end(books, 1))}, and so on."
        )
    return Exhibit(
        f"Deferred amounts in future {gasb.words.expense}",
        ["Measurement year", "Expense (income)", "Still deferred"],
        [*rows, total_row("Total", rows, skip=[2])],
        notes=notes,
        sheet="Deferral run-off",
    ), column(rows, 1)
