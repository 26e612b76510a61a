"""The members, and what was done to their data."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from valuation.engine import demographics
from valuation.engine.covered import CoveredLives, covered_lives
from valuation.engine.demographics import ACTIVE_AGES, PENSIONER_AGES, SERVICE_YEARS, Headcount
from valuation.engine.valuation import Valuation
from valuation.gasb.vocabulary import words_for
from valuation.model.members.census import PENSIONERS, PENSIONERS_AND_DROP, STATUSES
from valuation.model.members.screening import Screening
from valuation.model.plan import Plan
from valuation.model.words import counted, long_date, name, sentences
from valuation.report.cells import Cell, total
from valuation.report.chapters.withheld import Withheld, turnover, withheld_pensions
from valuation.report.document import Block, Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Listing, Medium, Row, row, total_row
from valuation.report.figures import MEASURES, STATUS_NAMES, status_names
from valuation.report.formats import COUNT, DOLLARS, RATE, TEXT, YEARS
from valuation.report.privacy import too_few, withheld_cells, withholding
from valuation.report.wording.data import data_notes

AGE = Column("Age", TEXT)


def members_chapter(valuation: Valuation, screening: Screening) -> Chapter:
    plan = valuation.plan
    covered = covered_lives(valuation)
    blocks = _with_cover(plan, covered) if covered else _with_pensions(plan)
    return Chapter("members", "Membership", [*blocks, *_data(plan, screening), _listing(valuation)])


def _with_pensions(plan: Plan) -> list[Block]:
    counts = demographics.headcounts(plan.census, plan.valuation_date)
    withheld = withheld_pensions(plan.census, plan.valuation_date, counts, plan.report.smallest_cell)
    blocks: list[Block] = [
        _opening(plan, counts, withheld.statuses),
        *_by_status(plan, counts, withheld.statuses),
    ]
    if "active" in counts:
        blocks += _actives(plan)
    if statuses := [status for status in STATUS_NAMES if status in PENSIONERS_AND_DROP and status in counts]:
        blocks += _pensioners(plan, statuses, withheld)
    return blocks


def _with_cover(plan: Plan, covered: CoveredLives) -> list[Block]:
    """Those with cover, in place of pensions. The census is often the pension plan's, and has others too."""
    census, day, names = plan.census, plan.valuation_date, status_names(words_for(plan))
    fewest, counts = plan.report.smallest_cell, demographics.headcounts(census, day)
    own = replace(census, records=census.records.assign(weight=covered.members)).select(covered.members > 0)
    with_cover = demographics.headcounts(own, day) if len(own) else {}
    rows: list[Row] = []
    private: list[Cell] = []
    for status in (each for each in names if each in counts):
        each, spouses = with_cover.get(status), covered.spouses[census.has_status(status)].sum()
        figures = (each.members, spouses or "", each.age, each.service or "") if each else (0, "", "", "")
        rows.append(row(names[status], counts[status].members, *figures))
        private += rows[-1].cells[4:] if each and too_few(each.members, fewest) else ()
    columns = [Column("Status", TEXT), Column("In the census", COUNT)]
    columns += [Column(who, COUNT, "With cover, now or to come") for who in ("Members", "Spouses")]
    columns += [Column(what, YEARS, "Their average") for what in ("Age", "Service")]
    assumed = any(
        getattr(group.in_tier(tier), "retirees_covered", None) is not None
        for group in plan.groups.values()
        for tier in plan.tiers
    )
    note = sentences(
        "active members count if their tier has any coverage, though not all of them will take it",
        assumed
        and "a retiree whose record names no coverage counts for the share that is assumed to have it",
    )
    everyone = total_row("All members", rows, skip=[4, 5])
    retired = census.has_status(*PENSIONERS)
    text = (
        f"Of the {counted(census.numbers('weight').sum(), 'member')} in the census, {COUNT(covered.members.sum())} "
        f"have cover or may come to have it. Retirees and survivors are {COUNT(covered.members[retired].sum())} of "
        f"them, and cover {counted(round(covered.spouses.sum()), 'spouse')}."
    )
    blocks: list[Block] = [
        text,
        *withholding(Exhibit("Members by status", columns, [*rows, everyone], [note]), private, fewest),
    ]
    if "active" in with_cover:
        blocks += _actives(plan.model_copy(update={"census": own}))
    if statuses := [status for status in PENSIONERS if status in with_cover]:
        grid = demographics.pensions_by_age_and_status(own, day).members[:, [*map(STATUSES.index, statuses)]]
        ages = [
            row(label, *(cells := [Cell(each or None) for each in line]), total(cells))
            for label, line in zip(_bands(PENSIONER_AGES), grid, strict=True)
            if line.any()
        ]
        heads = [AGE, *(Column(names[status], COUNT) for status in statuses), Column("Total", COUNT)]
        lives = [
            row(name(key), *(cells := [*map(Cell, each)]), total(cells))
            for key, each in covered.by_coverage.items()
        ]
        kinds = [Column(who, COUNT) for who in ("Retirees and survivors", "Spouses", "Lives")]
        waiting = "A life counts even if its cover has yet to reach the age at which it starts."
        blocks += [
            Exhibit("Covered retirees by age", heads, [*ages, total_row("All ages", ages)]),
            Exhibit("Lives by coverage", ["Coverage", *kinds], lives, [waiting]),
        ]
    return blocks


def _opening(plan: Plan, counts: dict[str, Headcount], hidden: set[str]) -> str:
    members, records = sum(each.members for each in counts.values()), len(plan.census)
    words = f"The valuation covers {counted(members, 'member')}"
    words += f", described by {records:,} weighted records." if members != records else "."
    if (active := counts.get("active")) and "active" not in hidden:
        words += (
            f" On average an active member is {YEARS(active.age)} years old, has {YEARS(active.service)} "
            f"years of service and is paid {DOLLARS(active.amount / active.members)}."
        )
    if (retired := counts.get("retired")) and "retired" not in hidden:
        words += f" The average retiree’s pension is {DOLLARS(retired.amount / retired.members)} a year."
    return words


def _by_status(plan: Plan, counts: dict[str, Headcount], hidden: set[str]) -> list[Exhibit]:
    prior = plan.prior
    earlier = demographics.headcounts(prior.plan.census, prior.valuation_date) if prior and prior.plan else {}
    rows, fewest = [], plan.report.smallest_cell
    private: list[Cell] = []
    hidden_before = (
        withheld_pensions(prior.plan.census, prior.valuation_date, earlier, fewest).statuses
        if prior and prior.plan
        else set()
    )
    if prior and prior.plan and too_few(turnover(plan.census, prior.plan.census), fewest):
        hidden_before |= set(PENSIONERS)  # The change in their total would be those few members'.
    for status, label in STATUS_NAMES.items():
        now, then = counts.get(status), earlier.get(status)
        if now or then:
            members, amount = Cell(now.members if now else 0), Cell(now.amount if now else 0)
            ages = (now.age, now.service or "") if now else (None, "")
            before = (then.members, Cell(then.amount) / then.members) if then else (0, None)
            rows.append(row(label, members, *ages, amount, amount / members, *(before if earlier else ())))
            private += rows[-1].cells[2:4] if now and too_few(now.members, fewest) else ()
            private += rows[-1].cells[4:6] if status in hidden else ()
            private += rows[-1].cells[7:] if status in hidden_before else ()
    over = "Yearly pay or pension"
    columns = [Column("Status", TEXT), Column("Members", COUNT), Column("Age", YEARS, "Average")]
    columns += [
        Column("Service", YEARS, "Average"),
        Column("Total", over=over),
        Column("Average", DOLLARS, over),
    ]
    if earlier:
        columns += [Column("Members", COUNT, "Last valuation"), Column("Average", DOLLARS, "Last valuation")]
    note = sentences(
        "active" in counts and f"pay is that of the {plan.method.salary_year} year, as in the census",
        "refund_due" in counts and "for those due a refund, the amount is the contribution balance",
    )
    everyone = total_row("All members", rows, skip=[2, 3, 4, 5, 7])
    exhibit = Exhibit("Members by status", columns, [*rows, everyone], [note] if note else [])
    return withholding(exhibit, private, fewest)


def _actives(plan: Plan) -> list[Exhibit]:
    grid = demographics.actives_by_age_and_service(plan.census, plan.valuation_date)
    bands, used = _bands(SERVICE_YEARS), np.flatnonzero(grid.members.any(axis=1))
    ages = [_bands(ACTIVE_AGES)[at] for at in used]

    def table(title: str, values: np.ndarray, column: Column, only: Medium | None = None) -> Exhibit:
        rows = []
        for label, line in zip(ages, values[used], strict=True):
            cells = [Cell(value or None) for value in line]
            rows.append(row(label, *cells, total(cells)))
        sums = (total(line[at] for line in rows) for at in range(1, len(bands) + 2))
        heads = [AGE, *(Column(band, column.format, "Years of service") for band in bands), column]
        return Exhibit(title, heads, [*rows, row("All ages", *sums, style="total")], only=only)

    members = table("Actives by age and service", grid.members, Column("Total", COUNT))
    pay = table("Total pay by age and service", grid.amounts, Column("Total"), "workbook")
    averages = [
        row(
            count[0].value,
            *(a / b for a, b in zip(paid.figures, count.figures, strict=True)),
            style=count.style,
        )
        for paid, count in zip(pay.rows, members.rows, strict=True)
    ]
    heads = [AGE, *(Column(band, DOLLARS, "Years of service") for band in bands), Column("All", DOLLARS)]
    notes = ["Age is to the nearest birthday, and service is in completed years."]
    fewest = plan.report.smallest_cell
    private = [
        averages[at].figures[band] for at, band in np.argwhere(withheld_cells(grid.members[used], fewest))
    ]
    exhibit = Exhibit("Average pay by age and service", heads, averages, notes)
    return [members, pay, *withholding(exhibit, private, fewest)]


def _pensioners(plan: Plan, statuses: Sequence[str], withheld: Withheld) -> list[Exhibit]:
    grid = demographics.pensions_by_age_and_status(plan.census, plan.valuation_date)
    rows = []
    for label, members, amounts in zip(_bands(PENSIONER_AGES), grid.members, grid.amounts, strict=True):
        if members.any():
            cells = [Cell(members[STATUSES.index(status)] or None) for status in statuses]
            everyone, paid = total(cells), Cell(amounts.sum())
            rows.append(row(label, *cells, everyone, paid, paid / everyone))
    sums = total_row("", rows).figures[:-1]
    columns = [AGE, *(Column(STATUS_NAMES[status], COUNT, "Members") for status in statuses)]
    columns += [Column("Total", COUNT, "Members"), Column("Total", over="Yearly pension")]
    columns += [Column("Average", DOLLARS, "Yearly pension")]
    all_ages, fewest = row("All ages", *sums, sums[-1] / sums[-2], style="total"), plan.report.smallest_cell
    hidden = [
        *compress(rows, compress(withheld.ages, grid.members.sum(axis=1))),
        *([all_ages] if withheld.all_ages else []),
    ]
    private = [each for line in hidden for each in line.cells[-2:]]
    return withholding(Exhibit("Pensions by age", columns, [*rows, all_ages]), private, fewest)


def _data(plan: Plan, screening: Screening) -> list[Block]:
    notes = data_notes(plan)
    compared = (
        f" and compared with that of {long_date(screening.compared_with)}" if screening.compared_with else ""
    )
    rows = [row(title, count) for title, count in screening.warnings.items()]
    found = "The values that raised a warning were used as given." if rows else "No value raised a warning."
    blocks: list[Block] = [
        Heading("The data"),
        f"The census was screened for errors{compared}, but not audited. {found}"
        + ("" if notes else " No value was filled in or changed."),
    ]
    if notes:
        blocks += [
            Bullets(notes),
            Exhibit("Notes on the data", ["Note"], [row(each) for each in notes], only="workbook"),
        ]
    if rows:
        blocks.append(Exhibit("Warnings on the census", ["Warning", Column("Records", COUNT)], rows))
    return blocks


def _listing(valuation: Valuation) -> Listing:
    return Listing(
        "Each member’s values",
        valuation.members,
        {"id": Column("Member", TEXT), "status": Column("Status", TEXT)}
        | {key: column for key, column in MEASURES.items() if valuation.totals[key] is not None}
        | {"ean_rate": Column("Entry age rate", RATE)},
        notes=["In census order, and multiplied by each record’s weight."],
        sheet="Members",
        instead=(
            f"The census has {len(valuation.members):,} records, too many for a worksheet. See members.csv."
        ),
    )


def _bands(starts: Sequence[int]) -> list[str]:
    return [f"Under {starts[0]}", *(f"{low}–{high - 1}" for low, high in pairwise(starts)), f"{starts[-1]}+"]
