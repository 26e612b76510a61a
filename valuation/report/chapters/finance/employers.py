"""The journal entry, and each employer's share of a cost-sharing plan."""

from collections.abc import Sequence

from valuation.gasb.accounting_year import AccountingYear
from valuation.gasb.deferrals import run_off
from valuation.gasb.valuation import GasbValuation
from valuation.gasb.vocabulary import Vocabulary
from valuation.model.fiscal_year import fiscal_year
from valuation.model.words import capital, listed
from valuation.report.cells import Cell, choose, largest, total
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.expense import Books
from valuation.report.chapters.finance.gasb_heads import (
    TREND_HEADS,
    run_off_years,
)
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, Medium, Row, column, row, total_row
from valuation.report.formats import Format

SHARE = Format("percent", 4)
MOST_PRINTED = 300
PAID_NOTE = "What was paid is a credit to cash, or to the account that it was charged to at the time."
ALWAYS_BOOKED = ("pension_expense", "deferred_outflows", "deferred_inflows", "npl")


def accounts(words: Vocabulary) -> dict[str, str]:
    paid = "contributions" if words.trust else "payments"
    return {
        "pension_expense": capital(words.expense),
        "deferred_outflows": "Deferred outflows of resources",
        "deferred_inflows": "Deferred inflows of resources",
        "npl": capital(words.net_liability),
        "deferred_contributions_reversed": f"Deferred outflows: last year’s later {paid}",
        "deferred_contributions": f"Deferred outflows: {paid} after the measurement date",
        "contributions": f"{'Contributions' if words.trust else 'Benefits and expenses'} paid in the fiscal year",
        "revenue": "Revenue: paid on employers’ behalf",
    }


def debits_and_credits(words: Vocabulary, amounts: dict[str, Cell]) -> list[Row]:
    """An entry's lines, and last their totals. A debit is positive."""
    names = accounts(words)
    rows = [
        row(names[key], choose(amount, ">=", 0, amount, ""), choose(amount, "<", 0, -amount, ""))
        for key, amount in amounts.items()
        if amount.value or key in ALWAYS_BOOKED
    ]
    return [*rows, row("Total", total(column(rows, 1)), total(column(rows, 2)), style="total")]


def journal_entry(gasb: GasbValuation, year: AccountingYear, books: Books, checks: Checks) -> list[Block]:
    entry = year.entry
    newly_deferred = entry.deferred_contributions - entry.deferred_contributions_before
    amounts = {
        "pension_expense": books.expense,
        "deferred_outflows": books.outflows - books.opening_outflows,
        "deferred_inflows": books.opening_inflows - books.inflows,
        "npl": books.opening_npl - books.npl,
        "deferred_contributions_reversed": Cell(-entry.deferred_contributions_before),
        "deferred_contributions": Cell(entry.deferred_contributions),
        "contributions": -(books.contributions - entry.revenue + newly_deferred),
        "revenue": Cell(-entry.revenue),
    }
    *rows, whole = debits_and_credits(gasb.words, amounts)
    checks.add("The journal entry’s debits equal its credits", whole[1], whole[2])
    notes = [PAID_NOTE]
    if entry.revenue:
        notes.append(
            "The revenue is what others paid without taking a share of the liability. In a special funding "
            "situation, list the paying government among the employers instead."
        )
    whom = "for all employers together" if gasb.employers else "for the employer"
    if _special_funding(gasb):
        whom = "for the employers and those who pay on their behalf together"
    return [
        Heading("Journal entry"),
        f"This entry, {whom}, takes the books from last year’s measurement to this one.",
        Exhibit(
            "Journal entry", ["Account", "Debit", "Credit"], [*rows, whole], notes, sheet="Journal entry"
        ),
    ]


def employer_blocks(gasb: GasbValuation, npl: Cell, books: Books | None, checks: Checks) -> list[Block]:
    if not gasb.employers:
        return []
    only: Medium | None = "workbook" if len(gasb.employers) > MOST_PRINTED else None
    bases = [Cell(each.basis) for each in gasb.employers]
    whole = total(bases)
    assets = gasb.today.fiduciary_net_position
    lower, higher = gasb.tpl_at_lower_rate - assets, gasb.tpl_at_higher_rate - assets
    shares = []
    for each, basis in zip(gasb.employers, bases, strict=True):
        share = basis / whole
        last = each.last_share if books else None
        shares.append(row(each.employer.name, basis, share, last, share * npl, share * lower, share * higher))
    sums = row("Total", whole, *total_row("", shares).cells[2:], style="total")
    checks.add(f"Employers’ shares sum to the {gasb.words.net_liability}", sums[4], npl)
    by_contributions = all(each.employer.basis is None for each in gasb.employers)
    liability = capital(gasb.words.net_liability)
    blocks: list[Block] = [
        Heading("Employers’ shares"),
        f"Each employer takes a share of the plan’s figures, in proportion to "
        f"{'the contributions it paid in the year' if by_contributions else 'the basis shown'}. A change in "
        "its share, and any difference between what it paid and its share of all contributions, are "
        f"deferred too.{' The workbook has a row for each.' if only else ''}",
        Exhibit(
            f"Employers’ shares of the {gasb.words.net_liability}",
            [
                "Employer",
                "Contributions" if by_contributions else "Basis",
                Column("Share", SHARE),
                Column("Last year’s share", SHARE),
                Column("Current rate", over=liability),
                Column("One point lower", over=liability),
                Column("One point higher", over=liability),
            ],
            [*shares, sums],
            notes=["Shares are applied without rounding.", *_comings_and_goings(gasb)],
            sheet="Employer shares",
            only=only,
        ),
    ]
    if gasb.tpl_at_lower_trend is not None and gasb.tpl_at_higher_trend is not None:
        sides = (gasb.tpl_at_lower_trend - assets, npl, gasb.tpl_at_higher_trend - assets)
        rows = [row(line[0].value, *(line[2] * each for each in sides)) for line in shares]
        heads = [Column(each, over=liability) for each in TREND_HEADS[1:]]
        title = "Employers’ sensitivity to the healthcare cost trend"
        rows.append(total_row("Total", rows))
        blocks.append(Exhibit(title, ["Employer", *heads], rows, sheet="Employer trend", only=only))
    supported = [Cell(each.supported_share) for each in gasb.employers]
    if _special_funding(gasb):
        blocks += _support(gasb, npl, books, shares, supported, only)
    if books and gasb.year:
        expense = _expense(gasb, books, shares, only)
        checks.add("Employers’ expenses sum to the plan’s", expense.rows[-1][3], books.expense)
        entries = _entries(gasb, books, shares, expense.rows[:-1], supported)
        out_of_balance = total(
            [
                largest(*(abs(line.cells[-1]) for line in entries.rows[at : at + 200]))
                for at in range(0, len(shares), 200)
            ]
        )
        checks.add("Each employer’s journal entry balances", out_of_balance, 0.0, 10.0 + len(shares))
        blocks += [expense, _run_off(gasb, books, shares), entries]
    return blocks


def _special_funding(gasb: GasbValuation) -> bool:
    return bool(gasb.settings.employers and gasb.settings.employers.special_funding)


def _support(
    gasb: GasbValuation,
    npl: Cell,
    books: Books | None,
    shares: list[Row],
    supported: list[Cell],
    only: Medium | None,
) -> list[Block]:
    rows = [
        row(
            each.employer.name,
            share,
            line[4],
            share * npl,
            line[4] + share * npl,
            share * books.expense if books else None,
        )
        for each, line, share in zip(gasb.employers, shares, supported, strict=True)
        if not each.employer.nonemployer
    ]
    payers = listed([each.employer.name for each in gasb.employers if each.employer.nonemployer])
    liability = capital(gasb.words.net_liability)
    return [
        f"The share of {payers} is borne on employers’ behalf. Each employer discloses the part of that "
        "liability which is associated with it, and books its part of that expense as both expense and "
        "revenue.",
        Exhibit(
            "Special funding",
            [
                "Employer",
                Column("Share borne for it", SHARE),
                *(Column(title, over=liability) for title in ("Its own", "Borne for it", "Total")),
                "Added expense, and revenue",
            ],
            [*rows, total_row("Total", rows)],
            sheet="Special funding",
            only=only,
        ),
    ]


def _comings_and_goings(gasb: GasbValuation) -> list[str]:
    """A renamed employer looks like one that left and one that joined, so both are pointed out."""
    moves = {
        "New this year": [
            each.employer.name for each in gasb.employers if each.share and not each.last_share
        ],
        "No longer listed": [
            each.employer.name for each in gasb.employers if each.last_share and not each.share
        ],
    }
    return [f"{move}: {listed(names)}." for move, names in moves.items() if names]


def _expense(gasb: GasbValuation, books: Books, shares: list[Row], only: Medium | None) -> Exhibit:
    rows = []
    for each, line in zip(gasb.employers, shares, strict=True):
        assert each.own_balances
        share, own = line[2], Cell(each.own_expense)
        part, outflow, inflow = (
            share * books.expense,
            Cell(each.own_balances.outflow),
            Cell(each.own_balances.inflow),
        )
        deferred = (share * books.outflows, outflow, share * books.inflows, inflow)
        rows.append(row(each.employer.name, part, own, part + own, *deferred))
    groups = {capital(gasb.words.expense): 3, "Deferred outflows": 2, "Deferred inflows": 2}
    titles = ("Share of plan’s", "Own", "Total")
    return Exhibit(
        f"Employers’ {gasb.words.expense} and deferrals",
        [
            "Employer",
            *(Column(title, over=over) for over, count in groups.items() for title in titles[:count]),
        ],
        [*rows, total_row("Total", rows)],
        notes=[
            "An employer’s own amounts come from changes in its share and from contributions that differ "
            "from it. Contributions after the measurement date are a further deferred outflow."
        ],
        sheet="Employer expense",
        only=only,
    )


def _run_off(gasb: GasbValuation, books: Books, shares: list[Row]) -> Exhibit:
    ending = fiscal_year(gasb.today.measurement_date)
    rows = [
        row(
            each.employer.name,
            *(
                line[2] * plan + own
                for plan, own in zip(books.run_off, run_off(each.deferrals, ending), strict=True)
            ),
        )
        for each, line in zip(gasb.employers, shares, strict=True)
    ]
    return Exhibit(
        f"Employers’ deferred amounts in future {gasb.words.expense}",
        ["Employer", *run_off_years(ending)],
        [*rows, total_row("Total", rows)],
        sheet="Employer run-off",
        only="workbook",
    )


def _entries(
    gasb: GasbValuation, books: Books, shares: list[Row], expense: Sequence[Row], supported: list[Cell]
) -> Exhibit:
    rows = []
    for each, share, line, borne in zip(gasb.employers, shares, expense, supported, strict=True):
        assert each.entry
        opening, booked = each.entry.opening, each.entry.lines
        support = borne * books.expense
        amounts = [
            line[3] + support,
            line[4] + line[5] - opening.deferred_outflows,
            opening.deferred_inflows - (line[6] + line[7]),
            share[3] * books.opening_npl - share[4],
            *(Cell(booked[key]) for key in list(booked)[len(ALWAYS_BOOKED) : -1]),
            booked["revenue"] - support,
        ]
        rows.append(row(each.employer.name, *amounts, total(amounts)))
    return Exhibit(
        "Employers’ journal entries",
        ["Employer", *accounts(gasb.words).values(), "Balance"],
        [*rows, total_row("Total", rows)],
        subtitle="Debits, and (credits)",
        sheet="Employer entries",
        only="workbook",
    )
