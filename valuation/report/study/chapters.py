"""A chapter for each assumption."""

from functools import partial
from typing import Any

from valuation.model import words
from valuation.model.members.census import SEXES
from valuation.report.cells import Cell
from valuation.report.charts import Areas, Lines
from valuation.report.document import Block, Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, heading, row
from valuation.report.formats import COUNT, PERCENT, RATE, TEXT, YEAR
from valuation.report.privacy import small_rows, withholding
from valuation.report.study.tables import (
    AXIS_TITLES,
    RATIO,
    SEX_TITLES,
    TITLES,
    Label,
    assumption_title,
    band,
    finding,
    interval_title,
    rate_chart,
    ratio_exhibit,
)
from valuation.study.experience import Experience
from valuation.study.proposals import axis_of
from valuation.study.ratios import MORTALITY
from valuation.study.survival import CAUSES, FEWEST_LIVES

OPENINGS = {
    "retirement": "A member is exposed to retirement in a year that begins with a normal or early rule met.",
    "drop_entry": "A member is exposed to DROP entry in a year that begins with its conditions met.",
    "withdrawal": (
        "A member is exposed to withdrawal in a year that begins before the withdrawal rates stop: when any "
        "retirement rule is met, or a normal one if the assumptions say so."
    ),
    "disability": "Every active member is exposed to disability.",
}


def mortality_chapter(experience: Experience) -> Chapter:
    cells = experience.ratios("group", "sex")
    sections = [
        (TITLES[name], deaths, lambda cell: f"{words.name(cell.group)}, {SEX_TITLES[cell.sex]}")
        for name in MORTALITY
        if len(deaths := cells[cells.decrement == name])
    ]
    blocks: list[Block] = [
        "Deaths are compared with the assumed tables, improved to each year of the study. The ratio by "
        "amount matters more to the liability: it is the lower of the two when those with larger benefits "
        "live longer.",
        ratio_exhibit("Deaths by group and sex", "Members", sections, experience, "Mortality"),
    ]
    by_age = experience.ratios("age_band").query("decrement == 'retiree_mortality'")
    if len(by_age):
        section = ("", by_age, lambda cell: band(cell.age_band))
        blocks.append(
            ratio_exhibit("Deaths of retirees by age", "Age", [section], experience, "Retirees by age")
        )
    rows: list[Row] = []
    if len(experience.survival):
        blocks += [
            Heading("Retirees' survival"),
            "Retirees are followed from the age at which the study first sees them (Kaplan-Meier with late "
            f"entry). A curve runs over the ages at which at least {FEWEST_LIVES} lives are observed, and "
            f"the shading is its {interval_title(experience)}.",
        ]
    for sex in SEXES:
        if len(curve := experience.survival[experience.survival.sex == sex]):
            blocks.append(
                Lines(
                    f"Survival of retired {SEX_TITLES[sex]} from age {curve.age.iloc[0]:.0f}",
                    curve.age,
                    {"Observed": curve.survival, "Assumed": curve.assumed},
                    dashed=["Assumed"],
                    ranges={"Observed": (curve.low, curve.high)},
                    format=RATIO,
                    x_label="Age",
                    height=1.9,
                )
            )
            rows += [
                heading(SEX_TITLES[sex].capitalize()),
                *(row(*at) for at in curve.drop(columns="sex").to_numpy()),
            ]
    if rows:
        columns = [
            Column("Age", YEAR),
            *(Column(name, PERCENT) for name in ("Observed", "Low", "High", "Assumed")),
        ]
        blocks.append(Exhibit("Retirees' survival", columns, rows, sheet="Survival", only="workbook"))
    return Chapter("mortality", "Mortality", blocks)


def exit_chapter(experience: Experience, decrement: str) -> Chapter | None:
    totals = experience.ratios("group").query("decrement == @decrement")
    if not (totals.expected.any() or totals.actual.any()):
        return None
    title = assumption_title(decrement)
    charts: list[Block] = []
    sections: list[tuple[str, Any, Label]] = []
    for group in totals.group:
        axis, name = axis_of(decrement, experience.plan.groups[group]), words.name(group)
        cut = f"{axis}_band"
        # Too few become disabled to be seen age by age.
        banded = decrement == "disability"
        rates = experience.rates(decrement, group, cut if banded else axis)
        charts += rate_chart(f"{title} rates: {name}", rates, axis, experience, middle=2 if banded else 0)
        cells = experience.ratios("group", cut).query("decrement == @decrement and group == @group")
        sections.append((f"{name}, by {axis}", cells, partial(_band_of, cut)))
    sections.append(("In all", totals, lambda cell: words.name(cell.group)))
    findings = Bullets([f"{words.name(cell.group)}: {finding(cell)}" for cell in totals.itertuples()])
    exhibit = ratio_exhibit(
        f"{TITLES[decrement]}, actual and expected", "Members", sections, experience, title
    )
    return Chapter(decrement, title, [OPENINGS[decrement], findings, *charts, exhibit])


def _band_of(cut: str, cell: Any) -> str:
    return band(getattr(cell, cut))


def pay_chapter(experience: Experience) -> Chapter | None:
    if experience.raised.empty:
        return None
    (whole,) = experience.pay().itertuples()
    blocks: list[Block] = [
        f"Members who stayed in service had increases of {RATE(whole.actual)} a year, weighted by pay, where "
        f"{RATE(whole.expected)} was assumed. Increases include inflation, and a few years' inflation and "
        "bargaining affect all members together. The intervals do not allow for that, so weigh the proposed "
        "level against the inflation that is assumed for the future."
    ]
    sections = []
    for group in experience.pay("group").group:
        axis, name = axis_of("salary_increase", experience.plan.groups[group]), words.name(group)
        by_year = experience.pay("group", axis).query("group == @group")
        by_band = experience.pay("group", f"{axis}_band").query("group == @group")
        blocks += rate_chart(f"Pay increases: {name}", by_year.set_index(axis), axis, experience)
        sections.append((f"{name}, by {axis}", by_band, map(band, by_band[f"{axis}_band"])))
    years = experience.pay("year")
    sections.append(("All members, by the year's start", years, map(str, years.year)))
    rows, fewest = [], experience.plan.report.smallest_cell
    private: list[Cell] = []
    for name, cells, labels in sections:
        rows.append(heading(name))
        for label, cell in zip(labels, cells.itertuples(), strict=True):
            actual, assumed = Cell(cell.actual), Cell(cell.expected)
            figures = cell.exposure, actual, cell.low, cell.high, assumed, actual - assumed, cell.proposed
            rows.append(row(label, *figures, style="detail"))
        hidden = small_rows(rows[len(rows) - len(cells) :], 1, fewest)
        private += [line[at] for line in hidden for at in (2, 3, 4, 6)]
    columns = [Column("Members", TEXT), Column("Exposure", COUNT), Column("Actual", RATE)]
    columns += [Column(name, RATE, interval_title(experience)) for name in ("Low", "High")]
    columns += [Column(name, RATE) for name in ("Assumed", "Difference", "Proposed")]
    exhibit = Exhibit("Pay increases, actual and assumed", columns, rows, sheet="Pay increases")
    blocks += withholding(exhibit, private, fewest)
    return Chapter("pay", "Pay increases", blocks)


def careers_chapter(experience: Experience) -> Chapter | None:
    shares = experience.competing_exits
    if shares.empty:
        return None
    blocks: list[Block] = [
        "Exits compete: a member who withdraws cannot later retire from service. These are the shares of a "
        "group of members who would leave by each cause if the study's years were to repeat (Aalen-Johansen "
        "with late entry). Here exits go by their recorded cause, and DROP entry counts as retirement."
    ]
    rows = []
    for group, curve in shares.groupby("group", sort=False):
        name, first = words.name(group), curve.service.iloc[0]
        blocks.append(
            Areas(
                f"Share who have left service: {name}" + (f", from {first:.0f} years" if first else ""),
                curve.service,
                {cause.capitalize(): curve[cause] for cause in CAUSES},
                format=RATIO,
                x_label=AXIS_TITLES["service"],
            )
        )
        shown = curve[(curve.service % 5 == 0) & (curve.service > first)].drop(columns="group")
        rows += [
            heading(name),
            *(row(f"{at:.0f} years", *rest, style="detail") for at, *rest in shown.to_numpy()),
        ]
    columns = [
        Column("After", TEXT),
        *(Column(name.capitalize(), PERCENT) for name in (*CAUSES, "in service")),
    ]
    return Chapter(
        "careers", "How careers end", [*blocks, Exhibit("Exits by cause", columns, rows, sheet="Careers")]
    )
