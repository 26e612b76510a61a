"""A what-if beside its baseline: today's figures, and their paths."""

from collections.abc import Mapping
from dataclasses import dataclass

from valuation.engine.valuation import Valuation
from valuation.forecast.fiscal_note import FiscalNote
from valuation.funding.valuation import FundingValuation
from valuation.market.position import ratio
from valuation.report.charts import Lines
from valuation.report.compare.fiscal_note import MEASURES, ON_SCREEN, in_words, taken_to_be_met
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import MONEY, PERCENT, RATE, TEXT, Format

Today = Mapping[str, tuple[float | None, Format]]
"""By label. A figure is None where the plan lacks its inputs."""
_HEADLINES = ("Determined contribution", "Funded ratio", "North ratio")
_FAILING_THOSE = ("Accrued liability", "Normal cost", "Market value of liabilities")


@dataclass(frozen=True)
class Tile:
    label: str
    figure: str
    baseline: str = ""
    change: str = ""


def today(valuation: Valuation, funding: FundingValuation | None) -> Today:
    assets = funding.assets.actuarial_value if funding else None
    year = funding.today if funding and funding.determination else None
    return {
        "Determined contribution": (year and year.determined_contribution, MONEY),
        "As a percent of payroll": (year and year.determined_rate, RATE),
        "Normal cost": (valuation.normal_cost, MONEY),
        "Accrued liability": (valuation.aal, MONEY),
        "Unfunded liability": (None if assets is None else valuation.aal - assets, MONEY),
        "Funded ratio": (ratio(assets, valuation.aal), PERCENT),
        "Market value of liabilities": (valuation.totals["mvl"], MONEY),
        "North ratio": (valuation.totals["north_ratio"], PERCENT),
    }


def tiles(before: Today, after: Today | None) -> list[Tile]:
    found = []
    for label in [each for each in (*_HEADLINES, *_FAILING_THOSE) if (after or before)[each][0] is not None][
        :3
    ]:
        (then, format), now = before[label], (after or before)[label][0]
        if after is None or then is None or now is None:
            found.append(Tile(label, format(now)))
            continue
        gap = abs(now - then)
        size = MONEY(gap) if format is MONEY else f"{100 * gap:.1f} points"
        change = "No change" if size in ("$0", "0.0 points") else f"{'Up' if now > then else 'Down'} {size}"
        found.append(Tile(label, format(now), format(then), change))
    return found


def side_by_side(before: Today, after: Today | None) -> Exhibit:
    rows = []
    for label, (then, format) in before.items():
        now = after[label][0] if after else None
        if then is not None or now is not None:
            more = [now, None if now is None or then is None else now - then] if after else []
            rows.append(row(label, then, *more, format=format))
    return Exhibit(
        "On the valuation date", ["Measure", "Baseline", *(["What if", "Change"] if after else [])], rows
    )


def _measures(note: FiscalNote) -> dict[str, tuple[str, Format]]:
    """A rate that is fixed by statute hides a change's cost, so the determined contribution is shown too."""
    paid = [note.measure, *["determined_contribution"] * (note.before.statutory or note.after.statutory)]
    every = {key: (MEASURES[key].removeprefix("the ").capitalize(), MONEY) for key in paid}
    every |= {"funded_ratio": ("Funded ratio", PERCENT), "north_ratio": ("North ratio", PERCENT)}
    return {key: each for key, each in every.items() if note.after.by_year[key].notna().any()}


def paths(note: FiscalNote, moved: bool) -> list[Lines]:
    courses = {"Baseline": note.before} | ({"What if": note.after} if moved else {})
    return [
        Lines(
            title,
            note.after.by_year.index,
            {name: course.by_year[key] for name, course in courses.items()},
            dashed=["Baseline"] * moved,
            format=format,
            width=2.7,
            height=2.2,
        )
        for key, (title, format) in _measures(note).items()
    ]


def years_ahead(note: FiscalNote, moved: bool) -> list[Block]:
    courses = {"Baseline": note.before} | ({"What if": note.after} if moved else {})
    measures, years = _measures(note), note.after.by_year.index
    columns = [
        Column(name, format, title) if moved else Column(title, format)
        for title, format in measures.values()
        for name in courses
    ]
    rows = [
        row(
            str(years[at]),
            *(float(each.by_year[key].iloc[at]) for key in measures for each in courses.values()),
        )
        for at in ON_SCREEN
    ]
    notes = [f"{taken_to_be_met(note)} Ratios are at each year’s end.", " ".join(note.after.notes)]
    table = Exhibit("The years ahead", [Column("Year ending in", TEXT), *columns], rows, notes)
    return [in_words(note), table] if moved else [table]
