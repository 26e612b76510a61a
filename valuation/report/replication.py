"""Our results beside another actuary's: a chapter of the report, and the same for the terminal."""

import shlex
from collections.abc import Iterator, Mapping

from valuation.model.plan import Plan
from valuation.model.replication.gaps import BREAKDOWNS, Gaps, LineGap, MeasureGaps, MemberGaps
from valuation.model.words import abridged, counted, percent
from valuation.report.cells import Cell, choose, given
from valuation.report.document import Block, Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Listing, Row, heading, row
from valuation.report.formats import COUNT, DOLLARS, NUMBER, RATE, TEXT
from valuation.report.privacy import small_rows, too_few, withholding
from valuation.report.wording.data import census_caveat

KEY, TITLE = "replication", "Comparison with the other valuation"
WITHIN, OUTSIDE, NOT_MEASURED = "Within", "Outside", "No figure"
MOST_LISTED, MOST_UNMATCHED = 50_000, 2_000
_FORMATS = {"dollars": DOLLARS, "rate": RATE, "count": COUNT, "number": NUMBER}
_MEASURES = {
    "pvfb": "PVFB",
    "aal": "Accrued liability",
    "normal_cost": "Normal cost",
    "pvfs": "Present value of future pay",
    "ean_aal": "Entry age liability",
    "ean_nc": "Entry age normal cost",
    "puc_aal": "Projected unit credit liability",
    "puc_nc": "Projected unit credit normal cost",
    "tuc_aal": "Unit credit liability",
    "tuc_nc": "Unit credit normal cost",
    "vbo": "Vested benefits",
}
_FIGURES = [
    Column("Theirs", DOLLARS),
    Column("Ours", DOLLARS),
    Column("Difference", DOLLARS),
    Column("Gap", RATE),
]


def replication_chapter(plan: Plan, gaps: Gaps) -> Chapter:
    source = f" ({gaps.settings.source})" if gaps.settings.source else ""
    fewest = plan.report.smallest_cell
    opening = (
        f"This section sets our results beside those of the other valuation{source}. Its figures are used for "
        f"this comparison only, and enter none of our calculations. {census_caveat(plan)}"
    )
    blocks: list[Block] = [opening.strip()]
    if gaps.lines:
        rows = [_line(each) for each in gaps.lines]
        private = [
            figure
            for each, line in zip(gaps.lines, rows, strict=True)
            if each.line.measured_in != "count" and too_few(each.members or 0, fewest)
            for figure in line.cells[2:5]
        ]
        blocks += [_verdict(gaps), *withholding(_lines(gaps, rows), private, fewest)]
        if notes := [f"{each.line.label}: {each.line.note}" for each in gaps.lines if each.line.note]:
            blocks += [Heading("Notes on the gaps"), Bullets(notes)]
        blocks.append(_definitions(gaps))
    if gaps.members:
        blocks += [Heading("Member by member"), " ".join(_matching(gaps.members, named=False))]
        for each in gaps.members.measures:
            blocks += [*_breakdown(each, fewest), _listing(each)]
        blocks += _unmatched(gaps.members)
    return Chapter(KEY, TITLE, blocks)


def replication_on_screen(plan: Plan, gaps: Gaps) -> list[Exhibit | str]:
    shown: list[Exhibit | str] = []
    if gaps.lines:
        shown += [_lines(gaps, [_line(each) for each in gaps.lines]), _verdict(gaps)]
    if gaps.members:
        members = gaps.members
        shown += [_sums(members), " ".join(_matching(members, named=True))]
        if first := next((each for each in members.measures if len(each.largest(1))), None):
            words = ["valuation", "explain", str(plan.origin.file), first.largest(1)["id"].iloc[0]]
            alike = ", with this run’s --set and --census" * bool(plan.origin.overrides)
            shown.append(_largest(first, members.shown))
            shown.append(f"To see our working for the first{alike}: {shlex.join(words)}")
    return shown


def _line(each: LineGap) -> Row:
    line = each.line
    theirs, ours, tolerance = given(line.their_figure), Cell(each.ours), given(each.tolerance, RATE)
    difference = ours - theirs
    gap = (difference if line.measured_in == "rate" else difference / abs(theirs)).shown(RATE)
    verdict = Cell(NOT_MEASURED if each.ours is None else WITHIN if each.within else OUTSIDE)
    # The workbook's verdict is live, unless the gap is on the very edge or has no base.
    if (live := choose(abs(gap), "<=", tolerance, WITHIN, OUTSIDE)).value == verdict.value:
        verdict = live
    page = Cell("" if line.page is None else str(line.page), TEXT)
    figures = (theirs, ours, difference, gap, tolerance, verdict.shown(TEXT))
    return row(line.label, page, *figures, format=_FORMATS[line.measured_in])


def _lines(gaps: Gaps, rows: list[Row]) -> Exhibit:
    headed = [
        each
        for gap, line in zip(gaps.lines, rows, strict=True)
        for each in ([heading(gap.line.heading), line] if gap.line.heading else [line])
    ]
    columns = [
        Column("", TEXT),
        Column("Page", TEXT),
        *_FIGURES,
        Column("Tolerance", RATE),
        Column("Result", TEXT),
    ]
    note = (
        "The gap is ours less theirs, as a share of theirs. For a rate, it and the tolerance are in points."
    )
    return Exhibit(
        "Our results beside theirs", columns, headed, [note], gaps.settings.source or "", "Replication"
    )


def _verdict(gaps: Gaps) -> str:
    outside = [each.line.label for each in gaps.lines if not each.within]
    if not outside:
        return "Every line is within its tolerance."
    return f"Outside tolerance, {len(outside)} of {counted(len(gaps.lines), 'line')}: {abridged(outside, 6)}."


def _definitions(gaps: Gaps) -> Exhibit:
    def part(names: Mapping[str, list[str]]) -> str:
        return "; ".join(f"{column} {' or '.join(each)}" for column, each in names.items())

    rows = [
        row(each.line.label, each.line.ours, part(each.line.of.names), each.line.note or "")
        for each in gaps.lines
    ]
    columns = [
        Column(title, TEXT)
        for title in ("Line", "Our figure, by the keys of results.json", "Members", "Note")
    ]
    return Exhibit("What each line compares", columns, rows, sheet="Replication lines", only="workbook")


def _matching(members: MemberGaps, *, named: bool) -> Iterator[str]:
    """Only the terminal names members, since the PDF is public."""
    limits = f"{percent(members.tolerance)} or {DOLLARS(members.least_gap)}"
    yield f"A member’s value is within tolerance if it is within {limits} of theirs."
    for ids, whose in ((members.only_ours, "our census"), (members.only_theirs, "their file")):
        if ids:
            such_as = f" ({abridged(ids[:4], 3)})" if named else ""
            yield f"Only in {whose}, and so not compared: {counted(len(ids), 'record')}{such_as}."
    for each in (each for each in members.measures if each.not_given):
        yield f"{_MEASURES[each.measure]} is empty in their file for {counted(each.not_given, 'record')}."
    if not members.only_ours and not members.only_theirs:
        yield "Both have the same records."


def _sum_row(label: str, sums: Mapping[str, float], *, is_total: bool = False) -> Row:
    theirs, ours = Cell(sums["theirs"]), Cell(sums["ours"])
    figures = (theirs, ours, difference := ours - theirs, difference / abs(theirs), sums["gross_gap"])
    return row(
        label, sums["records"], *figures, sums["outside_tolerance"], style="total" if is_total else "plain"
    )


_SUMS = [
    Column("", TEXT),
    Column("Records", COUNT),
    *_FIGURES,
    Column("Gross gap", RATE),
    Column("Outside", COUNT),
]
_GROSS = (
    "The gross gap adds members’ differences without their signs. “Outside” counts those outside tolerance."
)


def _sums(members: MemberGaps) -> Exhibit:
    rows = [_sum_row(_MEASURES[each.measure], each.summed()) for each in members.measures]
    return Exhibit("Member by member", _SUMS, rows, [_GROSS])


def _breakdown(gaps: MeasureGaps, fewest: int) -> list[Exhibit]:
    rows, private = [], []
    for column in BREAKDOWNS:
        parts = [
            _sum_row(name.replace("_", " ") if column == "status" else name, sums)
            for name, sums in gaps.by(column).items()
        ]
        if len(parts) > 1:
            rows += [heading(f"By {column}"), *parts]
            private += small_rows(parts, 1, fewest)
    rows.append(whole := _sum_row("All matched records", gaps.summed(), is_total=True))
    private += [whole] * too_few(len(gaps.ranked), fewest)
    name = _MEASURES[gaps.measure]
    exhibit = Exhibit(f"{name}, member by member", _SUMS, rows, [_GROSS], sheet=f"Gap sums, {gaps.measure}")
    return withholding(exhibit, [figure for line in private for figure in line.cells[2:5]], fewest)


_MEMBER = {
    "id": Column("Member", TEXT),
    **{column: Column(column.capitalize(), TEXT) for column in BREAKDOWNS},
    **dict(zip(("theirs", "ours", "difference", "gap"), _FIGURES, strict=True)),
}


def _largest(gaps: MeasureGaps, most: int) -> Exhibit:
    rows = [row(*values) for values in gaps.largest(most)[list(_MEMBER)].itertuples(index=False)]
    return Exhibit(
        f"{_MEASURES[gaps.measure]}: the largest gaps outside tolerance", list(_MEMBER.values()), rows
    )


def _listing(gaps: MeasureGaps) -> Listing:
    result = gaps.ranked["within_tolerance"].map({True: WITHIN, False: OUTSIDE})
    return Listing(
        f"{_MEASURES[gaps.measure]}: each member’s gap",
        gaps.ranked.assign(result=result).head(MOST_LISTED),
        _MEMBER | {"result": Column("Result", TEXT)},
        [f"The largest differences first, up to {MOST_LISTED:,}. `valuation explain` shows our working."],
        sheet=f"Gaps, {gaps.measure}",
    )


def _unmatched(members: MemberGaps) -> list[Exhibit]:
    sides = ((members.only_ours, "Our census"), (members.only_theirs, "Their file"))
    rows = [row(member, side) for ids, side in sides for member in ids[:MOST_UNMATCHED]]
    columns = [Column("Member", TEXT), Column("Found only in", TEXT)]
    note = f"Up to {MOST_UNMATCHED:,} of each are listed."
    return [Exhibit("Unmatched records", columns, rows, [note], only="workbook")] if rows else []
