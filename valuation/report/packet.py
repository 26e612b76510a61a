"""One employer's packet: all that its financial statements need from a cost-sharing plan."""

from collections.abc import Sequence
from dataclasses import replace

from valuation.gasb.deferrals import balance, recognized, run_off
from valuation.gasb.employers import Allocation
from valuation.gasb.valuation import ONE_POINT, GasbValuation
from valuation.model.finance.prior_year import YEARS_SHOWN
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.words import capital, listed, long_date
from valuation.report.cells import Cell, given
from valuation.report.chapters.finance.employers import PAID_NOTE, SHARE, accounts, debits_and_credits
from valuation.report.chapters.finance.expense import paid_later, sources_of
from valuation.report.chapters.finance.gasb_heads import (
    RATE_HEADS,
    TREND_HEADS,
    TREND_NOTE,
    layer_heads,
    run_off_years,
)
from valuation.report.chapters.finance.gasb_notes import gaps_in
from valuation.report.document import Block, Chapter, Document, KeyFigures, Terms
from valuation.report.exhibits import Column, Exhibit, row, total_row
from valuation.report.formats import DOLLARS, MONEY, PERCENT, RATE, TEXT
from valuation.report.wording.gasb_notes import gap

OWN = "Changes in proportion, and contributions that differ from it"


def packet(
    plan: Plan,
    gasb: GasbValuation,
    each: Allocation,
    plan_notes: Sequence[Block],
    schedule_notes: Sequence[Block],
) -> Document:
    """The two sets of notes are the same for every employer."""
    words, settings, share = gasb.words, plan.report, given(each.share, SHARE)
    notes = [Terms(_own_note(gasb, each), each.employer.name, sheet="Note, the employer"), *plan_notes]
    needs = "" if each.entry else "It needs last year’s GASB figures, in the plan file’s prior year."
    chapters = [
        Chapter("liability", f"Share of the {words.net_liability}", _liability(gasb, each, share)),
        Chapter("expense", f"{capital(words.expense)} and deferrals", _year(gasb, each, share), needs),
        Chapter("entries", "Journal entries", _entries(gasb, each), needs),
        Chapter(
            "notes",
            "Draft notes",
            [f"With the exhibits above, these are the notes on {words.benefits}. {gaps_in(notes)}", *notes],
        ),
        Chapter(
            "schedules",
            "Ten-year schedules",
            [*_shares(gasb, each), *_contributions(gasb, each), *schedule_notes],
        ),
    ]
    ends = each.history[-1].year_end
    return Document(
        f"GASB {words.statements[-1]} employer report",
        each.employer.name,
        f"Measured at {long_date(gasb.today.measurement_date)}",
        [replace(chapter, blocks=[*map(_in_dollars, chapter.blocks)]) for chapter in chapters],
        {"Plan": plan.name, "Valuation date": long_date(plan.valuation_date)}
        | ({"For the year ending": long_date(ends)} if ends else {}),
        settings.notice,
        settings.logo,
        settings.templates,
    )


def packets_at_a_glance(gasb: GasbValuation, chosen: Sequence[Allocation]) -> Exhibit:
    """The figures that open each packet, for the terminal."""
    words = gasb.words
    heads = ["Employer", "Proportion", capital(words.net_liability), capital(words.expense)]
    rows = [
        row(
            each.employer.name,
            SHARE(each.share),
            DOLLARS(each.closing.npl),
            DOLLARS(_whole_expense(gasb, each)) if each.entry else "",
        )
        for each in chosen
    ]
    return Exhibit("Employers’ own figures", heads, rows)


def _in_dollars(block: Block) -> Block:
    """A finance office books these figures, so they are not shown in thousands."""
    if not isinstance(block, Exhibit):
        return block
    return replace(
        block,
        columns=[replace(each, format=DOLLARS) if each.format == MONEY else each for each in block.heads],
    )


def _liability(gasb: GasbValuation, each: Allocation, share: Cell) -> list[Block]:
    today, words, rate = gasb.today, gasb.words, gasb.depletion.single_rate
    figures = [
        (capital(words.net_liability), DOLLARS(each.closing.npl), f"at {long_date(today.measurement_date)}"),
        (
            "Proportion",
            SHARE(each.share),
            f"{SHARE(each.last_share)} a year ago" if each.entry else "of the plan",
        ),
    ]
    if each.entry:
        figures.append(
            (capital(words.expense), DOLLARS(_whole_expense(gasb, each)), "for the year then ended")
        )
    liabilities = (gasb.tpl_at_lower_rate, today.tpl, gasb.tpl_at_higher_rate)
    whole = row(
        f"The plan’s {words.net_liability}", *(tpl - today.fiduciary_net_position for tpl in liabilities)
    )
    rows = [
        row("Discount rate", rate - ONE_POINT, rate, rate + ONE_POINT, format=RATE),
        whole,
        row("Proportion", "", share),
        row("Proportionate share", *(share * npl for npl in whole.figures), style="total"),
    ]
    if each.supported_share:
        rows.append(row("Borne by others on its behalf", "", each.supported_share * whole[2]))
        rows.append(row("Associated with it in all", "", rows[-2][2] + rows[-1][2], style="total"))
    title = f"The {words.net_liability}, and its sensitivity to the discount rate"
    return [
        KeyFigures(figures),
        Exhibit(title, RATE_HEADS, rows, ["The proportion is applied without rounding."], sheet="Liability"),
        *_on_trend(gasb, share),
    ]


def _on_trend(gasb: GasbValuation, share: Cell) -> list[Block]:
    if gasb.tpl_at_lower_trend is None or gasb.tpl_at_higher_trend is None:
        return []
    today, liability = gasb.today, gasb.words.net_liability
    figures = (gasb.tpl_at_lower_trend, today.tpl, gasb.tpl_at_higher_trend)
    whole = row(f"The plan’s {liability}", *(tpl - today.fiduciary_net_position for tpl in figures))
    own = row("Proportionate share", *(share * npl for npl in whole.figures), style="total")
    title = f"The {liability}’s sensitivity to the healthcare cost trend"
    return [Exhibit(title, TREND_HEADS, [whole, own], [TREND_NOTE], sheet="Trend")]


def _support(gasb: GasbValuation, each: Allocation) -> float:
    return each.supported_share * (gasb.today.pension_expense or 0.0)


def _whole_expense(gasb: GasbValuation, each: Allocation) -> float:
    assert each.entry
    return each.entry.pension_expense + _support(gasb, each)


def _year(gasb: GasbValuation, each: Allocation, share: Cell) -> list[Block]:
    if not (gasb.year and each.entry and each.own_balances):
        return []
    words, ending = gasb.words, fiscal_year(gasb.today.measurement_date)
    expense = [
        row(f"Share of the plan’s {words.expense}", share * gasb.year.entry.pension_expense),
        row(OWN, each.own_expense),
        *[row("Borne by others on its behalf", _support(gasb, each))] * bool(each.supported_share),
    ]
    expense.append(total_row(f"{capital(words.expense)} (income)", expense))
    expense[-1][1].checked(_whole_expense(gasb, each))

    plan = gasb.balances
    deferred = [
        row(
            f"Net {label.lower()}" if source == "investment" else label,
            share * plan.outflows[source],
            share * plan.inflows[source],
        )
        for source, label in sources_of(gasb).items()
    ]
    deferred.append(row(OWN, each.own_balances.outflow, each.own_balances.inflow))
    deferred.append(total_row("To be recognized in expense", deferred, "subtotal"))
    deferred.append(row(paid_later(words), each.entry.deferred_contributions, ""))
    deferred.append(total_row("Total", deferred[-2:]))

    labels = run_off_years(ending)
    ahead = [
        row(label, part := share * whole, own, part + own)
        for label, whole, own in zip(labels, gasb.run_off, run_off(each.deferrals, ending), strict=True)
    ]
    return [
        Exhibit(capital(words.expense), ["", str(ending)], expense, sheet="Expense"),
        Exhibit(
            "Deferred outflows and inflows of resources",
            ["", "Outflows", "Inflows"],
            deferred,
            [f"{paid_later(words)} will reduce next year’s {words.net_liability}."],
            sheet="Deferrals",
        ),
        Exhibit(
            f"Deferred amounts in future {words.expense}",
            ["Measurement year", "Share of the plan’s", "Its own", "Expense (income)"],
            [*ahead, total_row("Total", ahead)],
            sheet="Run-off",
        ),
        *_own_layers(each, ending),
    ]


def _own_layers(each: Allocation, ending: int) -> list[Block]:
    rows = [
        row(layer.year, layer.amount, layer.years, recognized(layer, ending), balance(layer, ending))
        for layer in each.deferrals
    ]
    if not rows:
        return []
    note = (
        f"In {ending} the change in proportion came to {DOLLARS(each.share_change)}, and contributions above its share "
        f"to {DOLLARS(each.contribution_difference)}."
    )
    heads = layer_heads(ending, "Amount")
    title = "Its own deferred amounts, by the year in which they arose"
    return [Exhibit(title, heads, [*rows, total_row("Total", rows, skip=[1, 2])], [note], sheet="Own layers")]


def _entries(gasb: GasbValuation, each: Allocation) -> list[Block]:
    if not each.entry:
        return []
    heads = ["Account", "Debit", "Credit"]
    rows = debits_and_credits(gasb.words, {key: Cell(amount) for key, amount in each.entry.lines.items()})
    rows[-1][1].checked(rows[-1][2].value, within=10.0)
    blocks: list[Block] = [
        "These entries take the books from last year’s measurement to this one.",
        Exhibit("The year’s share of the plan", heads, rows, [PAID_NOTE], sheet="Journal entry"),
    ]
    if support := _support(gasb, each):
        names = accounts(gasb.words)
        debit, credit = (names[key] for key in ("pension_expense", "revenue")[:: 1 if support > 0 else -1])
        rows = [row(debit, abs(support), ""), row(credit, "", abs(support))]
        blocks.append(
            Exhibit("Support from those who pay on its behalf", heads, rows, sheet="On-behalf entry")
        )
    return blocks


def _own_note(gasb: GasbValuation, each: Allocation) -> dict[str, str]:
    today, words, this = gasb.today, gasb.words, each.history[-1]
    basis = "its share of the year’s contributions to the plan"
    if each.employer.basis is not None:
        basis = gap("what the basis of the shares is, such as projected contributions or payroll")
    moved = f", against {SHARE(each.last_share)} a year before" if each.entry else ""
    entries = {
        "Liability": f"It reports a liability of {DOLLARS(each.closing.npl)} for its proportionate share of the "
        f"{words.net_liability}, measured as of {long_date(today.measurement_date)}.",
        "Proportion": f"Its proportion is {SHARE(each.share)}{moved}. It is based on {basis}.",
        "Contributions": gap("what it paid in its own fiscal year")
        if this.contributions is None
        else f"It paid {DOLLARS(this.contributions)} in its fiscal year.",
        "Payables": gap("any amount that it owed the plan at its year’s end"),
    }
    if each.entry:
        entries["Expense"] = f"It recognizes {words.expense} of {DOLLARS(_whole_expense(gasb, each))}."
    if this.nonemployer_npl:
        entries["Special funding"] = (
            f"Others bear {DOLLARS(this.nonemployer_npl)} of the liability on its behalf."
        )
        if each.entry:
            entries["Special funding"] += (
                f" It recognizes revenue of {DOLLARS(_support(gasb, each))} for their support."
            )
    return entries


def _shares(gasb: GasbValuation, each: Allocation) -> list[Block]:
    words, supported = gasb.words, any(year.nonemployer_npl for year in each.history)
    plans = {fiscal_year(year.measurement_date): year for year in gasb.history}
    rows = []
    for year in reversed(each.history):
        ending = fiscal_year(year.measurement_date)
        npl, payroll, borne, whole = (
            Cell(year.npl),
            Cell(year.covered_payroll),
            Cell(year.nonemployer_npl),
            plans.get(ending),
        )
        funded = Cell(whole.fiduciary_net_position) / whole.tpl if whole else None
        figures = (npl, *[borne, npl + borne] * supported, payroll, npl / payroll, *[funded] * words.trust)
        rows.append(row(str(ending), year.share, *figures))
    heads: list[Column | str] = [
        Column("Measurement year", TEXT),
        Column("Proportion", SHARE),
        "Proportionate share",
    ]
    heads += ["Borne on its behalf", "Total"] * supported
    heads += [capital(words.payroll), Column("Share, of payroll", PERCENT)]
    heads += [Column("Plan’s net position, of liability", PERCENT)] * words.trust
    notes = ["Years for which there are no figures are left out."] * (len(rows) < YEARS_SHOWN)
    if each.history[-1].covered_payroll is None:
        notes.append(gap("its payroll, as covered_payroll in the table of employers"))
    return [
        Exhibit(
            f"Schedule of the proportionate share of the {words.net_liability}",
            heads,
            rows,
            notes,
            sheet="Ten-year share",
        )
    ]


def _contributions(gasb: GasbValuation, each: Allocation) -> list[Block]:
    rows = []
    for year in reversed(each.history):
        if year.contributions is not None:
            asked, paid, payroll = (
                Cell(year.required_contribution),
                Cell(year.contributions),
                Cell(year.fiscal_year_payroll),
            )
            label = str(fiscal_year(year.year_end or year.measurement_date))
            rows.append(row(label, asked, paid, asked - paid, payroll, paid / payroll))
    if not (rows and gasb.words.trust):
        return []
    missing = [
        key
        for key in ("year_end", "required_contribution", "fiscal_year_payroll")
        if getattr(each.history[-1], key) is None
    ]
    heads: list[Column | str] = [
        Column("Fiscal year", TEXT),
        "Required contribution",
        "Contributions made",
        "Deficiency (excess)",
    ]
    heads += [capital(gasb.words.payroll), Column("Contributions, of payroll", RATE)]
    notes = ["The years are the employer’s own."] + [
        gap(f"{listed(missing)}, in the table of employers")
    ] * bool(missing)
    return [Exhibit("Schedule of contributions", heads, rows, notes, sheet="Ten-year contributions")]
