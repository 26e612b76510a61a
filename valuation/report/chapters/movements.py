"""Members' movements in the year, and the retirees added to and removed from the rolls."""

from valuation.funding.gain_loss.analysis import GainLoss
from valuation.funding.gain_loss.movements import GONE, NEW, Rolls
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.model.finance.prior_year import RetireeYear
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.words import counted, listed, long_date
from valuation.report.cells import Cell, total
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, Row, Style, row, total_row
from valuation.report.figures import STATUS_NAMES, status_names
from valuation.report.formats import COUNT, DOLLARS, PERCENT, YEAR, YEARS
from valuation.report.privacy import too_few, withholding

_MOVES = {
    "active": "Returned to work",
    "drop": "Entered DROP",
    "retired": "Retired",
    "disabled": "Became disabled",
    "deferred": "Left, with a pension to come",
    "refund_due": "Left, with a refund to come",
    "survivor": "Died, leaving a survivor",
}
# A census shows only that a member is gone. Last year's status says what can have happened.
_DEPARTURES = {
    "Died, leaving no survivor": ("drop", "retired", "disabled", "survivor"),
    "Took a refund, or died": ("active", "deferred", "refund_due"),
}
_WITHOUT_PENSIONS = {
    _MOVES["deferred"]: "Left, vested",
    _MOVES["refund_due"]: "Left, not vested",
    "Took a refund, or died": "Left the census, or died",
}


def movement_blocks(plan: Plan, year: GainLoss) -> list[Block]:
    assert plan.prior
    opening, closing = (long_date(each.valuation_date) for each in (plan.prior, plan))
    rolls, joined = year.rolls, year.movements.get(NEW, {}).get("active", 0.0)
    fewest, words = plan.report.smallest_cell, words_for(plan)
    title, movements = Heading("Members’ movements"), _movements(year.movements, opening, closing, words)
    gained = f"In the year the plan gained {counted(joined, 'new active member')}."
    if not words.of_pensions:
        return [
            title,
            f"{gained} Every member in the census is counted here, with or without cover.",
            movements,
        ]
    text = (
        f"{gained} It began paying "
        f"{counted(rolls.added.members, 'pension')} and stopped paying {COUNT(rolls.removed.members)}."
    )
    return [
        title,
        text,
        movements,
        *_rolls(rolls, opening, closing, fewest),
        *(_rolls_by_year(year.retiree_years, fewest) if len(year.retiree_years) > 1 else []),
    ]


def _movements(moved: dict[str, dict[str, float]], opening: str, closing: str, words: Vocabulary) -> Exhibit:
    statuses = [each for each in STATUS_NAMES if each in moved or any(each in to for to in moved.values())]

    def line(label: str, counts: dict[str, float], style: Style = "detail") -> Row:
        cells = [Cell(counts.get(status) or None) for status in statuses]
        label = label if words.of_pensions else _WITHOUT_PENSIONS.get(label, label)
        return row(label, *cells, total(cells), style=style)

    were = {was: to for was, to in moved.items() if was != NEW}
    rows = [line(opening, {was: sum(to.values()) for was, to in were.items()}, "plain")]
    rows += [line("New records", moved[NEW])] if NEW in moved else []
    for now, label in _MOVES.items():
        if left := {was: -to[now] for was, to in were.items() if was != now and now in to}:
            rows.append(line(label, left | {now: -sum(left.values())}))
    for label, among in _DEPARTURES.items():
        if left := {was: -to[GONE] for was, to in were.items() if was in among and GONE in to}:
            rows.append(line(label, left))
    whole = all(count == round(count) for to in moved.values() for count in to.values())
    heads = [
        Column(title, COUNT if whole else YEARS)
        for title in (*map(status_names(words).__getitem__, statuses), "Total")
    ]
    return Exhibit(
        "Movements between statuses", ["", *heads], [*rows, total_row(closing, rows)], sheet="Movements"
    )


def _rolls(rolls: Rolls, opening: str, closing: str, fewest: int) -> list[Exhibit]:
    def line(label: str, members: Cell, benefit: Cell, style: Style) -> Row:
        return row(label, members, benefit, benefit / members, style=style)

    rows = [
        line(opening, Cell(rolls.opening.members), Cell(rolls.opening.benefit), "plain"),
        line("Added", Cell(rolls.added.members), Cell(rolls.added.benefit), "detail"),
        line("Removed", Cell(-rolls.removed.members), Cell(-rolls.removed.benefit), "detail"),
        row("Increases and other changes", "", rolls.increases, style="detail"),
    ]
    members, benefit = (total(each[at] for each in rows) for at in (1, 2))
    end = line(
        closing, members.checked(rolls.closing.members), benefit.checked(rolls.closing.benefit), "total"
    )
    change = row("Change in the year", *(end[at] / rows[0][at] - 1 for at in (1, 2, 3)), format=PERCENT)
    hidden = [each for each in (rows[0], end) if too_few(each[1].value, fewest)]
    if hidden or any(too_few(each[1].value, fewest) for each in rows[1:3]):
        # The increases can be worked out from the plan's terms, so neither of the other two may stand alone.
        hidden += [*rows[1:], *([change] if hidden else [])]
    if too_few(rolls.added.members + rolls.removed.members, fewest):
        hidden += [rows[0], change]
    exhibit = Exhibit(
        "Retirees and beneficiaries added and removed",
        [
            "",
            Column("Members", COUNT),
            Column("Total", over="Yearly pension"),
            Column("Average", DOLLARS, "Yearly pension"),
        ],
        [*rows, end, change],
        [
            "A retiree who leaves a survivor is removed, and the survivor added. Members in DROP are not counted."
        ],
        sheet="Added and removed",
    )
    private = [
        each
        for line in hidden
        if line is rows[3] or line[1].value != 0 or line is change
        for each in line.cells[2:]
    ]
    return withholding(exhibit, private, fewest)


def _rolls_by_year(years: tuple[RetireeYear, ...], fewest: int) -> list[Exhibit]:
    rows: list[Row] = []
    private: list[Cell] = []
    for each in years:
        members, benefit = Cell(each.members), Cell(each.benefit)
        moved = (each.added, each.added_benefit, each.removed, each.removed_benefit)
        rows.append(row(fiscal_year(each.valuation_date), *moved, members, benefit, benefit / members))
        if any(too_few(count, fewest) for count in (each.added, each.removed, each.members)):
            private += [rows[-1][at] for at in (2, 4) if rows[-1][at - 1].value]
        if too_few(each.members, fewest):
            private += rows[-1].cells[6:]
        if len(rows) > 1 and too_few(each.added + each.removed, fewest):
            private += rows[-2].cells[6:]  # The change in the total would be theirs.
    columns = [Column("Year", YEAR)]
    for over in ("Added", "Removed", "At the year’s end"):
        columns += [Column("Members", COUNT, over), Column("Pensions", over=over)]
    columns.append(Column("Average", DOLLARS, "At the year’s end"))
    known = {fiscal_year(each.valuation_date) for each in years}
    missing = [str(year) for year in range(min(known), max(known)) if year not in known]
    notes = [f"There are no figures for {listed(missing)}: they need the census of the year before."]
    title = "Retirees and beneficiaries, year by year"
    exhibit = Exhibit(title, columns, rows, notes if missing else [], sheet="Retirees by year")
    return withholding(exhibit, private, fewest)
