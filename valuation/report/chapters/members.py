"""The members, and what was done to their data."""

from collections.abc import Sequence
from itertools import compress, pairwise

import numpy as np
import pyarrow as pa
from pyarrow import compute

from valuation.engine import demographics
from valuation.engine.demographics import ACTIVE_AGES, IN_PAYMENT, PENSIONER_AGES, SERVICE_YEARS, Headcount
from valuation.engine.valuation import Valuation
from valuation.model.members.census import STATUSES, Census
from valuation.model.members.screening import Screening
from valuation.model.plan import Plan
from valuation.model.words import counted
from valuation.report.cells import Cell, total
from valuation.report.document import Block, Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Listing, Medium, row, total_row
from valuation.report.figures import MEASURES, STATUS_NAMES
from valuation.report.formats import COUNT, DOLLARS, RATE, TEXT, YEARS, long_date
from valuation.report.privacy import small_rows, too_few, withheld_cells, withheld_parts, withholding
from valuation.report.wording.data import data_notes
from valuation.report.wording.phrases import sentences

AGE = Column("Age", TEXT)
ON_THE_ROLLS = ("retired", "disabled", "survivor")


def members_chapter(valuation: Valuation, screening: Screening) -> Chapter:
    plan = valuation.plan
    counts = demographics.headcounts(plan.census, plan.valuation_date)
    blocks: list[Block] = [_opening(plan, counts), *_by_status(plan, counts)]
    if "active" in counts:
        blocks += _actives(plan)
    if statuses := [status for status in STATUS_NAMES if status in IN_PAYMENT and status in counts]:
        blocks += _pensioners(plan, statuses, counts)
    return Chapter("members", "Membership", [*blocks, *_data(plan, screening), _listing(valuation)])


def _opening(plan: Plan, counts: dict[str, Headcount]) -> str:
    members, records = sum(each.members for each in counts.values()), len(plan.census)
    words = f"The valuation covers {counted(members, 'member')}"
    words += f", described by {records:,} weighted records." if members != records else "."
    hidden = _withheld(counts, plan.report.smallest_cell)
    if (active := counts.get("active")) and "active" not in hidden:
        words += (
            f" On average an active member is {YEARS(active.age)} years old, has {YEARS(active.service)} "
            f"years of service and is paid {DOLLARS(active.amount / active.members)}."
        )
    if (retired := counts.get("retired")) and "retired" not in hidden:
        words += f" The average retiree’s pension is {DOLLARS(retired.amount / retired.members)} a year."
    return words


def _withheld(counts: dict[str, Headcount], fewest: int) -> set[str]:
    """The statuses whose amounts the PDF leaves out. Other exhibits give the total of those on the rolls."""
    rolls = {status: counts[status].members for status in ON_THE_ROLLS if status in counts}
    hidden = set(compress(rolls, withheld_parts(list(rolls.values()), fewest)))
    return hidden | {status for status, each in counts.items() if too_few(each.members, fewest)}


def _turnover(census: Census, earlier: Census) -> float:
    """The members who joined or left the rolls in the year."""
    now, then = (
        each.records.loc[each.has_status(*ON_THE_ROLLS), ["id", "weight"]] for each in (census, earlier)
    )
    ids, last_ids = (pa.array(each["id"], pa.large_string()) for each in (now, then))
    return sum(
        float(records["weight"].to_numpy()[~np.asarray(compute.is_in(own, others))].sum())
        for records, own, others in ((now, ids, last_ids), (then, last_ids, ids))
    )


def _by_status(plan: Plan, counts: dict[str, Headcount]) -> list[Exhibit]:
    prior = plan.prior
    earlier = demographics.headcounts(prior.plan.census, prior.valuation_date) if prior and prior.plan else {}
    rows, fewest = [], plan.report.smallest_cell
    private: list[Cell] = []
    hidden_before = _withheld(earlier, fewest)
    if prior and prior.plan and too_few(_turnover(plan.census, prior.plan.census), fewest):
        hidden_before |= set(ON_THE_ROLLS)  # The change in their total would be those few members'.
    for status, label in STATUS_NAMES.items():
        now, then = counts.get(status), earlier.get(status)
        if now or then:
            members, amount = Cell(now.members if now else 0), Cell(now.amount if now else 0)
            ages = (now.age, now.service or "") if now else (None, "")
            before = (then.members, Cell(then.amount) / then.members) if then else (0, None)
            rows.append(row(label, members, *ages, amount, amount / members, *(before if earlier else ())))
            private += rows[-1].cells[2:4] if now and too_few(now.members, fewest) else ()
            private += rows[-1].cells[4:6] if status in _withheld(counts, fewest) else ()
            private += rows[-1].cells[7:] if status in hidden_before else ()
    over = "Yearly pay or pension"
    columns = [Column("Status", TEXT), Column("Members", COUNT), Column("Age", YEARS, "Average")]
    columns += [
        Column("Service", YEARS, "Average"),
        Column("Total", over=over),
        Column("Average", DOLLARS, over),
    ]
    if earlier:
        columns += [Column("Members", COUNT, "A year earlier"), Column("Average", DOLLARS, "A year earlier")]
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


def _pensioners(plan: Plan, statuses: Sequence[str], counts: dict[str, Headcount]) -> list[Exhibit]:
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
    hidden = small_rows(rows, -3, fewest)
    in_drop = counts["drop"].members if "drop" in counts else 0
    if too_few(in_drop, fewest) or too_few(
        sum(counts[each].members for each in statuses if each != "drop"), fewest
    ):
        # The total, less that of the others, would be theirs.
        hidden = [*(hidden or [min(rows, key=lambda line: line[-3].value)]), all_ages]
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
        {"id": Column("Member", TEXT), "status": Column("Status", TEXT), **MEASURES}
        | {"ean_rate": Column("Entry age rate", RATE)},
        notes=["In census order, and multiplied by each record’s weight."],
        sheet="Members",
        instead=(
            f"The census has {len(valuation.members):,} records, too many for a worksheet. See members.csv."
        ),
    )


def _bands(starts: Sequence[int]) -> list[str]:
    return [f"Under {starts[0]}", *(f"{low}–{high - 1}" for low, high in pairwise(starts)), f"{starts[-1]}+"]
