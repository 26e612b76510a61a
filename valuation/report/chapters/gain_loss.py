"""The year's gain and loss: by source, by record, in members' movements, and at market."""

from typing import Any

from valuation.engine.valuation import Valuation
from valuation.funding.gain_loss.analysis import GainLoss
from valuation.funding.gain_loss.market import MvlChange
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.model.words import listed, long_date
from valuation.report.cells import Cell
from valuation.report.chapters.movements import movement_blocks
from valuation.report.charts import Bars
from valuation.report.document import Block, Callout, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, heading, row, total_row
from valuation.report.figures import status_names
from valuation.report.formats import DOLLARS, MONEY, RATE, TEXT

TITLE = "Gains and losses"
# Each source's name, and what a loss and a gain from it mean.
SOURCES = {
    "investment": ("Investment return", "Assets, at actuarial value, earned {} than assumed", "less", "more"),
    "contributions": ("Contributions", "{} was paid in than was scheduled", "Less", "More"),
    "pay": ("Pay increases", "Pay rose {} than assumed", "more", "less"),
    "retirement": ("Retirement", "Retirements cost {} than assumed", "more", "less"),
    "withdrawal": ("Withdrawal", "Members who left freed {} liability than assumed", "less", "more"),
    "disability": ("Disability", "Disabilities cost {} than assumed", "more", "less"),
    "mortality": ("Mortality", "Deaths freed {} liability than assumed", "less", "more"),
    "cola": ("Cost-of-living increases", "Pensions rose {} than assumed", "more", "less"),
    "cover": ("Changes of coverage", "Retirees’ changes of coverage cost {} than assumed", "more", "less"),
    "payments": ("The year’s claims", "Claims less retirees’ premiums were {} than assumed", "more", "less"),
    "claims": (
        "Claims and premiums",
        "The coming year’s net costs are {} than trend foretold",
        "higher",
        "lower",
    ),
    "trend": ("Health care trend", "The new rates give a {} liability", "higher", "lower"),
    "new_entrants": ("New entrants and rehires", "They {} the liability", "added to", "lowered"),
    "data": ("Corrections to the data", "Other changes in records {} the liability", "raised", "lowered"),
    "provisions": ("Benefit changes", "The new benefits are worth {}", "more", "less"),
    "assumptions": ("Assumptions and methods", "The new ones give a {} liability", "higher", "lower"),
    "unexplained": ("Unexplained", "", "", ""),
}
NOTICEABLE = 1e-6
"""As a share of the liability: a smaller gain or loss gets no words."""
LARGE_UNEXPLAINED = 0.005
"""As a share of the liability."""
_OF_A_RECORD = {"survivor": "Survivor", "new": "No record", "gone": "No record"}


def gain_loss_chapter(valuation: Valuation, year: GainLoss | None) -> Chapter:
    if year is None:
        needs = (
            "It needs last year’s plan file and census: set prior to the next_year.toml of last year’s run."
        )
        if (prior := valuation.plan.prior) and prior.plan:
            needs = "It needs a census of one year ago, and the last valuation is two years old."
        return Chapter("gain_loss", TITLE, needs=needs)
    losses = {SOURCES[key][0]: loss for key, loss in year.experience.items()}
    blocks: list[Block] = [_opening(year), _by_source(valuation, year)]
    if abs(year.unexplained) > LARGE_UNEXPLAINED * abs(valuation.aal):
        blocks.append(_warning(year))
    if any(abs(loss) >= 1 for loss in losses.values()):
        title, notes = "Losses and gains from members’ experience", ["Losses are to the right."]
        series = {"Loss": list(losses.values())}
        blocks.append(Bars(title, list(losses), series, horizontal=True, notes=notes, height=2.1))
    blocks += [*_records(year, words_for(valuation.plan)), *movement_blocks(valuation.plan, year)]
    return Chapter("gain_loss", TITLE, [*blocks, *(_at_market(valuation, year.mvl) if year.mvl else [])])


def _outcome(loss: float) -> str:
    return (
        f"a {'loss' if loss > 0 else 'gain'} of {MONEY(abs(loss))}" if abs(loss) >= 1 else "no gain or loss"
    )


def _opening(year: GainLoss) -> str:
    words = (
        "No year goes exactly as assumed. Whatever leaves the plan worse off than expected is a loss, and "
        "whatever leaves it better off is a gain. "
    )
    if year.unfunded_change:
        words += f"Investments brought {_outcome(year.unfunded_change.investment_loss)}. "
    words += f"What happened to members brought {_outcome(year.members_loss)}"
    largest = sorted(year.experience.items(), key=lambda item: -abs(item[1]))[:2]
    parts = [f"{SOURCES[key][0].lower()} ({_outcome(loss)})" for key, loss in largest if abs(loss) >= 1]
    words += f"; what mattered most was {listed(parts)}." if parts else "."
    changes = {"benefits": year.provisions} | {
        SOURCES[key][0].lower(): each for key, each in year.health_costs.items()
    }
    changes[f"{'other ' * bool(year.health_costs)}assumptions and methods"] = (
        year.sources["assumptions"] or 0.0
    )
    for name, change in changes.items():
        if abs(change) >= 1:
            moved = "raised" if change > 0 else "lowered"
            words += f" Changes of {name} {moved} the liability by {MONEY(abs(change))}."
    return words


def _by_source(valuation: Valuation, year: GainLoss) -> Exhibit:
    assert valuation.plan.prior
    change, aal = year.unfunded_change, Cell(valuation.aal)
    earlier: dict[Any, float] = valuation.plan.prior.gain_loss

    def line(key: str) -> Row:
        (label, meaning, if_loss, if_gain), loss = SOURCES[key], Cell(year.sources[key])
        noticed = abs(loss.value) > max(NOTICEABLE * abs(valuation.aal), 1)
        words = meaning.format(if_loss if loss.value > 0 else if_gain) if noticed else ""
        return row(label, loss, loss / aal, *([earlier.get(key)] if earlier else []), words, style="detail")

    assets = [line("investment"), line("contributions")] if change else []
    members = [line(key) for key in (*year.experience, "unexplained")]
    terms = [line(key) for key in ("provisions", *year.health_costs, "assumptions")]
    from_members = total_row("From members’ experience", members, "subtotal")
    whole = total_row("Total loss (gain)", [*assets, from_members, *terms], "subtotal")
    measure = "unfunded liability" if change else "accrued liability"
    expected = row(f"Expected {measure}", change.expected if change else year.expected_aal)
    closing = (expected[1] + whole[1]).checked(change.closing if change else valuation.aal, within=1)
    rows = [
        expected,
        *([heading("Assets"), *assets] if assets else []),
        heading("Members"),
        *members,
        from_members,
    ]
    rows += [heading("Changes"), *terms, whole, row(f"Actual {measure}", closing, style="total")]
    notes = [
        "Each source is measured on its own, the members’ from the two censuses on last year’s assumptions. A "
        "census does not say whether an active member who is gone withdrew or died, so such members are "
        "shared between withdrawal and mortality as assumed. A deferred member who is gone is taken to have "
        "died.",
        _implied_payments(year),
    ]
    if year.health_costs:
        notes.append(
            "Claims and premiums are set against last year’s, carried forward at last year’s trend. Whether new "
            "retirees took cover is under retirement, and a spouse who is no longer covered is taken to have died."
        )
    columns = [Column("", TEXT), Column("Loss (gain)"), Column("Of the liability", RATE)]
    columns += [*([Column("A year earlier")] if earlier else []), Column("Why", TEXT)]
    return Exhibit("Gain and loss by source", columns, rows, notes, sheet="Gain and loss")


def _warning(year: GainLoss) -> Callout:
    text = (
        f"The sources leave {_outcome(year.unexplained)} unexplained. Check that the year’s benefit payments "
        "are right, and that both censuses cover the same members."
    )
    return Callout("Much is unexplained", text, warning=True)


def _records(year: GainLoss, words: Vocabulary) -> list[Block]:
    if not year.records:
        return []
    title = "The records with the largest gains and losses"
    columns = [Column("Member", TEXT), Column("Last year", TEXT), Column("This year", TEXT)]
    columns += [Column("Main source", TEXT), Column("Loss (gain)", DOLLARS)]
    statuses = status_names(words) | _OF_A_RECORD
    rows = [
        row(each.id, statuses[each.prior_status], statuses[each.status], SOURCES[each.source][0], each.loss)
        for each in year.records
    ]
    notes = ["A large figure can be the first sign of an error in a record."]
    return [
        "The records with the largest gains and losses are listed in the actuary’s workbook, since they "
        "identify members.",
        Exhibit(title, columns, rows, notes, sheet="Largest gains and losses", only="workbook"),
    ]


def _at_market(valuation: Valuation, mvl: MvlChange) -> list[Block]:
    assert valuation.plan.prior
    opening = row(f"MVL at {long_date(valuation.plan.prior.valuation_date)}", mvl.opening)
    earned = row("Benefits earned in the year (MVΔAB)", mvl.mv_delta_ab, style="detail")
    paid = row("Benefits paid", mvl.benefit_payments, style="detail")
    others = {
        "Interest, at last year’s one-year Treasury rate": mvl.interest,
        "Moves in the Treasury and TIPS curves": mvl.curves,
        "Members’ experience": mvl.experience,
        "Benefit changes": mvl.provisions,
        "Changes of assumptions and methods": mvl.assumptions,
    }
    steps = [opening, earned, paid, *(row(*step, style="detail") for step in others.items())]
    closing = total_row(f"MVL at {long_date(valuation.plan.valuation_date)}", steps)
    closing[1].checked(mvl.closing, within=1)

    rate = Cell(mvl.liability_return, RATE)
    measured = (earned[1] * (1 + rate)).checked(mvl.mv_delta_ab_at_end)
    estimate = closing[1] - opening[1] * (1 + rate) - paid[1] * (1 + rate / 2)
    beside = [
        heading("MVΔAB at the year’s end"),
        row("Return on the liability, from interest and the curves", rate, style="detail"),
        row("Measured member by member, with that return", measured, style="detail"),
        row(
            "Gold and Latter’s estimate",
            estimate.checked(mvl.estimated_mv_delta_ab, within=1),
            style="detail",
        ),
        row("The estimate is over (under) by", estimate - measured, style="detail"),
    ]
    change = (closing[1] - opening[1]).value
    text = (
        f"The market value of liabilities {'rose' if change > 0 else 'fell'} by {MONEY(abs(change))}. Members "
        f"earned new benefits worth {MONEY(mvl.mv_delta_ab)}, and moves in market interest rates "
        f"{'added' if mvl.curves > 0 else 'took off'} {MONEY(abs(mvl.curves))}. The assumed return plays no part "
        "in discounting this measure."
    )
    note = (
        "Gold and Latter estimate MVΔAB from published totals: this year’s MVL, less last year’s with the "
        "return, plus benefits paid with half of it. Experience and changes therefore count in their estimate."
    )
    exhibit = Exhibit(
        "Change in the MVL", ["", "Amount"], [*steps, closing, *beside], [note], sheet="MVL change"
    )
    return [Heading("The year at market value"), text, exhibit]


def _implied_payments(year: GainLoss) -> str:
    text = f"The records imply benefit payments of {DOLLARS(year.implied_payments)}"
    if year.actual_payments is None:
        return f"{text}. There is no statement of the year’s assets, so that figure is used."
    text += f", and {DOLLARS(year.actual_payments)} was paid."
    if abs(year.unexplained_payments) < 0.5:
        return text
    if abs(year.unexplained - year.unexplained_payments) < 1:
        return f"{text} With interest, the difference accounts for all that is shown as unexplained."
    return (
        f"{text} With interest, the difference makes up {DOLLARS(year.unexplained_payments)} of the "
        f"{DOLLARS(year.unexplained)} that is unexplained."
    )
