"""The record of a check of the model: what was compared, what was found, and what was not checked."""

from hashlib import sha256

import pandas as pd

from valuation import __version__
from valuation.audit.comparison import CENT, TOLERANCE, Comparison
from valuation.model.words import abridged, counted, listed, long_date, name
from valuation.report.cells import cell
from valuation.report.document import Block, Bullets, Callout, Chapter, Document, Heading, Signature, Terms
from valuation.report.exhibits import Column, Exhibit, Listing, heading, row
from valuation.report.formats import CENTS, COUNT, TEXT, Format

MOST_SHOWN = 20
MEASURES = {
    "pvfb": "Present value of benefits",
    "pvfs": "Present value of pay",
    "ean_aal": "Entry age liability",
    "ean_nc": "Entry age normal cost",
    "puc_aal": "Projected unit credit liability",
    "puc_nc": "Projected unit credit normal cost",
    "tuc_aal": "Unit credit liability",
    "tuc_nc": "Unit credit normal cost",
    "vbo": "Vested benefit obligation",
    "mvl": "Market value of the liability",
    "mv_delta_ab": "Market value of the year’s accrual",
    "ean_rate": "Entry age normal cost rate",
    "payroll": "Payroll",
    "pv_member_contributions": "Present value of member contributions",
}
_FINE = Format("number", 6)
_SHARED = (
    "The reading of the plan file and the census: overrides, inherited keys, the parsing of formulas, numbers "
    "written as formulas, and each member’s group and tier.",
    "The rate tables as read and filled in, the death rates after improvement and adjustment, and the market’s "
    "discount factors.",
    "The method. Both follow one manual and come from one project, so a convention that is wrong for this plan is "
    "wrong in both.",
)
_NOT_CHECKED = (
    "It does not check that the plan file states the plan, that the census is right, or that the assumptions are "
    "reasonable. Nor does it cover the members who were not drawn, the expected payments by year, assets, "
    "contributions, GASB’s figures or forecasts."
)


def audit_document(found: Comparison) -> Document:
    plan, settings = found.plan, found.plan.report
    blocks: list[Block] = [
        Callout(_verdict(found), _finding(found), warning=not found.agrees),
        *([Bullets(found.not_valued)] if found.not_valued else []),
        "This records a test of the valuation model, as ASOP No. 56, Modeling, asks of an actuary who uses one. "
        "A plain calculation values each member drawn, one year at a time, from the plan’s keys. It has its own "
        "arithmetic for eligibility, exits, pay, benefits, annuities and the cost methods, and works out formulas by "
        "itself. The engine’s figures for each member are those of its run on the whole census.",
        _measures(found),
        *_differences(found),
        Heading("What the two calculations share"),
        Bullets(_SHARED),
        f"An error in any of these would not show here. {_NOT_CHECKED}",
        Heading("The members drawn"),
        _how_drawn(found),
        _coverage(found),
        *_gaps_in_coverage(found),
        Terms(_record(found), "Record of the run", "Record"),
        Signature(["Reviewed by, and date"]),
        *_details(found),
    ]
    return Document(
        title="Check of the valuation model",
        subject=plan.name,
        dated=f"As of {long_date(plan.valuation_date)}",
        chapters=[Chapter("summary", "Result of the check", blocks)],
        notice=settings.notice,
        logo=settings.logo,
    )


def on_screen(found: Comparison) -> list[Exhibit | str]:
    return [
        f"{found.plan.name}\n{_verdict(found)}. {_finding(found)}",
        *found.not_valued,
        _measures(found),
        *_differences(found),
        *_gaps_in_coverage(found),
        "The two share the reading of the plan, its census, its tables and its curves, which are not checked.",
    ]


def _verdict(found: Comparison) -> str:
    if found.agrees:
        return "The two calculations agree"
    return "The check is not complete" if found.not_valued else "The two calculations differ"


def _finding(found: Comparison) -> str:
    drawn, figures = found.drawn, pd.concat([found.members, found.sums])
    bases = "at the assumed return" + " and at market" * found.plan.market.measured
    valued = (
        f"{COUNT(len(drawn))} of {counted(len(found.plan.census), 'record')} were valued both ways, {bases}."
    )
    within = f"one part in {COUNT(1 / TOLERANCE)}, or {CENTS(CENT)}"
    if lacking := drawn["gap"].isna().sum():
        return f"The plain valuation has no value for {COUNT(lacking)} of the {counted(len(drawn), 'member')} drawn."
    if figures["agrees"].all():
        return f"{valued} All {COUNT(len(figures))} figures are within {within}."
    return (
        f"{valued} {COUNT((~figures['agrees']).sum())} of {COUNT(len(figures))} figures are not within {within}. "
        f"They concern {counted(int((~drawn['agrees']).sum()), 'member')}."
    )


def _agree(lines: pd.DataFrame) -> str:
    return "Yes" if lines["agrees"].all() else "No"


def _measures(found: Comparison) -> Exhibit:
    rows = []
    for line in found.sums[found.sums["decrement"] == "all"].itertuples():
        own, sums = (each[each["measure"] == line.measure] for each in (found.members, found.sums))
        engine, plain = cell(line.engine), cell(line.plain)
        widest = (own["engine"] - own["plain"]).abs().max() if len(own) else None
        rows.append(
            row(MEASURES[line.measure], engine, plain, engine - plain, widest, _agree(pd.concat([own, sums])))
        )
    columns = [Column(title, CENTS) for title in ("Engine", "Plain", "Difference", "Largest for a member")]
    note = "Each member’s entry age rate, and the actives’ values by decrement, are compared as well."
    return Exhibit(
        "Totals for the members drawn", ["", *columns, Column("Agree", TEXT)], rows, [note], sheet="Totals"
    )


def _differences(found: Comparison) -> list[Exhibit]:
    """Each member's widest, or if the members agree, the totals that do not."""
    lines = found.members[~found.members["agrees"]].sort_values("gap", ascending=False).drop_duplicates("id")
    labels = [f"{each.id} ({each.status}, {each.group}, {each.tier})" for each in lines.itertuples()]
    if lines.empty:
        lines = found.sums[~found.sums["agrees"]]
        labels = [f"Total, {decrement}" for decrement in lines["decrement"]]
    rows = [
        row(
            label,
            MEASURES[line.measure],
            line.engine,
            line.plain,
            format=_FINE if line.measure == "ean_rate" else None,
        )
        for label, line in zip(labels[:MOST_SHOWN], lines.itertuples(), strict=False)
    ]
    columns: list[Column | str] = [
        "Member",
        Column("Figure", TEXT),
        Column("Engine", CENTS),
        Column("Plain", CENTS),
    ]
    note = "The command valuation explain shows the engine’s working for a member. The workbook has every figure."
    return [Exhibit("The widest differences", columns, rows, [note], sheet="Differences")] * bool(rows)


def _how_drawn(found: Comparison) -> str:
    return (
        "The sample has each status in each group and tier, both sexes, and each column of the census both filled and "
        "empty. It has each tier’s youngest, longest-serving and best-paid active members. The rest are drawn at "
        f"random, with seed {found.seed}. It is meant to reach every provision, not to be typical of the plan."
    )


def _coverage(found: Comparison) -> Exhibit:
    records, drawn = found.plan.census.records, found.drawn
    rows = [row("All", len(records), len(drawn), _agree(drawn), style="subtotal")]
    for key in ("status", "group", "tier"):
        rows.append(heading(f"By {key}"))
        for each, count in records[key].value_counts(sort=False).items():
            if count:
                own, label = drawn[drawn[key] == each], "In DROP" if each == "drop" else name(str(each))
                rows.append(row(label, count, len(own), _agree(own), style="detail"))
    columns: list[Column | str] = [
        "",
        Column("Records", COUNT),
        Column("Drawn", COUNT),
        Column("Agree", TEXT),
    ]
    return Exhibit("Members drawn", columns, rows, sheet="Members drawn")


def _gaps_in_coverage(found: Comparison) -> list[str]:
    if not found.not_reached:
        return ["Every benefit of every tier has a value for some member drawn."]
    return [
        "These benefits have no value for any member drawn, so they are not checked: "
        f"{abridged(found.not_reached, 40)}. A benefit has none if nobody is eligible or assumed to take it, or "
        "if another is always worth more."
    ]


def _record(found: Comparison) -> dict[str, str]:
    origin = found.plan.origin
    digest = sha256("".join(sorted(origin.hashes.values())).encode()).hexdigest()
    overrides = [f"{key} = {value}" for key, value in origin.overrides.items()]
    return {
        "Program": f"pension-valuation {__version__}",
        "Inputs": f"{counted(len(origin.hashes), 'file')}, whose digest begins {digest[:16]}. The JSON file has "
        "each one’s own.",
        **({"Overrides": listed(overrides)} if overrides else {}),
    }


def _details(found: Comparison) -> list[Block]:
    figures = {
        "measure": Column("Figure", TEXT),
        "engine": Column("Engine", _FINE),
        "plain": Column("Plain", _FINE),
        "agrees": Column("Agree", TEXT),
    }

    def listing(title: str, lines: pd.DataFrame, *labels: str) -> Listing:
        heads = {label: Column(label.capitalize(), TEXT) for label in labels}
        shown = lines.assign(agrees=lines["agrees"].map({True: "Yes", False: "No"}))
        return Listing(title, shown, heads | figures, sheet=title)

    counts = [row(tier, key, count) for tier, own in found.benefits.items() for key, count in own.items()]
    columns: list[Column | str] = ["Tier", Column("Benefit", TEXT), Column("Members who have it", COUNT)]
    limits = [row(words) for words in (*found.not_valued, *_gaps_in_coverage(found), _NOT_CHECKED)]
    limits += [row(f"Shared, and so not checked. {words}") for words in _SHARED]
    return [
        Exhibit("Benefits reached", columns, counts, sheet="Benefits", only="workbook"),
        Exhibit(
            _verdict(found),
            ["Finding and limits"],
            [row(_finding(found)), *limits],
            sheet="Limits",
            only="workbook",
        ),
        listing("By member", found.members, "id", "status", "group", "tier"),
        listing("By decrement", found.sums, "decrement"),
    ]
