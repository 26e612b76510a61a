"""The study's report: its summary, its proposals and its method, around the chapters by assumption."""

from itertools import pairwise

from valuation.model import words
from valuation.model.assumptions.mortality import ROLES
from valuation.model.formulas import phrases
from valuation.model.members.census import SEXES
from valuation.model.words import long_date, percent
from valuation.report.cells import total
from valuation.report.charts import Bars
from valuation.report.document import Block, Bullets, Chapter, Document, Heading, KeyFigures, Terms
from valuation.report.exhibits import Column, Exhibit, Listing, Row, column, heading, row
from valuation.report.formats import COUNT, MONEY, NUMBER, PERCENT, RATE, TEXT, YEAR, Format
from valuation.report.study.chapters import (
    OPENINGS,
    careers_chapter,
    exit_chapter,
    mortality_chapter,
    pay_chapter,
)
from valuation.report.study.tables import (
    RATIO,
    SEX_TITLES,
    TITLES,
    assumption_title,
    band,
    finding,
    interval_title,
    ratio_exhibit,
)
from valuation.study.experience import Experience
from valuation.study.proposals import FEWEST_EXITS, axis_of

MEASURES = ("AAL", "Normal cost", "MVL")


def study_document(experience: Experience) -> Document:
    settings = experience.plan.report
    chapters = [
        _summary(experience),
        mortality_chapter(experience),
        *(exit_chapter(experience, decrement) for decrement in OPENINGS),
        pay_chapter(experience),
        careers_chapter(experience),
        _proposals(experience),
        _method(experience),
    ]
    return Document(
        title="Experience study",
        subject=experience.plan.name,
        dated=_period(experience),
        chapters=[chapter for chapter in chapters if chapter],
        cover={"Prepared for": settings.prepared_for} if settings.prepared_for else {},
        notice=settings.notice,
        logo=settings.logo,
    )


def on_screen(experience: Experience) -> list[Exhibit | str]:
    columns = [Column("", TEXT), *(Column(name, COUNT) for name in ("Exposure", "Actual", "Expected"))]
    columns += [Column(name, RATIO) for name in ("A/E", "Low", "High", "Credibility", "A/E by amount")]
    shown = ["exposure", "actual", "expected", "ratio", "low", "high", "credibility", "amount_ratio"]
    cells = experience.ratios()
    rows = [
        row(TITLES[name], *figures)
        for name, figures in zip(cells.decrement, cells[shown].to_numpy(), strict=True)
    ]
    ratios = Exhibit("Actual and expected", columns, rows, subtitle=f"with the {interval_title(experience)}")
    title = f"{experience.plan.name}\nExperience from {_period(experience)}"
    notes = ["\n".join(experience.notes)] if experience.notes else []
    return [title, ratios, *_pay_finding(experience), _effects(experience), *notes]


def _period(experience: Experience) -> str:
    first, *_, last = experience.history.dates
    return f"{long_date(first)} to {long_date(last)}"


def _pay_finding(experience: Experience) -> list[str]:
    return [
        f"Pay rose {RATE(cell.actual)} a year, against {RATE(cell.expected)} assumed."
        for cell in experience.pay().itertuples()
    ]


def _effects(experience: Experience) -> Exhibit:
    steps = experience.effects.set_index("step").dropna(axis="columns")
    places = range(1, len(steps.columns) + 1)
    current = row("On today's assumptions", *steps.iloc[0])
    changes = [
        row(assumption_title(step), *(steps.loc[step] - steps.loc[before]), style="detail")
        for before, step in pairwise(steps.index)
    ]
    moved = row("Total change", *(total(column(changes, at)) for at in places), style="subtotal")
    ends = [(current[at] + moved[at]).checked(steps.iloc[-1, at - 1]) for at in places]
    proposed = row("On the proposed assumptions", *ends, style="total")
    shares = row("Change in percent", *(moved[at] / current[at] for at in places), format=PERCENT)
    method = experience.plan.method.cost_method.replace("_", " ")
    notes = [
        f"At {long_date(experience.plan.valuation_date)}. The AAL and normal cost are by the {method} "
        "method. Each change is measured after those above it."
    ]
    if "salary_increase" in steps.index and "mvl" in steps:
        notes.append(
            "Past pay that the census lacks is estimated by running the increases backward, so higher "
            "increases lower the MVL."
        )
    rows = [current, *changes, moved, proposed, shares]
    return Exhibit(
        "Effect of the proposed assumptions",
        ["", *MEASURES[: len(places)]],
        rows,
        notes=notes,
        sheet="Effects",
    )


def _summary(experience: Experience) -> Chapter:
    cells, effects = experience.ratios(), _effects(experience)
    *_, moved, _, shares = effects.rows
    years = len(experience.history.dates) - 1
    clear = [cell for cell in cells.itertuples() if cell.low > 1 or cell.high < 1]
    findings = [f"{TITLES[cell.decrement]}: {finding(cell)}" for cell in clear]
    if len(clear) < len(cells):
        findings.append(
            f"{'The other' if clear else 'All'} exits differ from those expected by no more than chance "
            "could explain."
        )
    drawn = cells[cells.expected >= 5]
    blocks: list[Block] = [
        f"This study compares {phrases.years(years)} of the plan's experience with today's "
        "assumptions. It moves each assumption toward the experience as far as that is credible, and values "
        "the plan again. The proposals are a starting point: they know nothing of whether these years were "
        "typical.",
        KeyFigures(
            [
                (
                    f"Change in {name}".replace("Normal", "normal"),
                    MONEY(moved[at].value),
                    f"{PERCENT(shares[at].value)} of today's",
                )
                for at, name in enumerate(MEASURES[: len(moved.figures)], 1)
            ]
        ),
        Bullets([*findings, *_pay_finding(experience)]),
        ratio_exhibit(
            "Exits, actual and expected",
            "Exit",
            [("", cells, lambda cell: TITLES[cell.decrement])],
            experience,
            "Summary",
        ),
    ]
    if len(drawn):
        chart = Bars(
            "Actual over expected, by count",
            [TITLES[name] for name in drawn.decrement],
            {"A/E": drawn.ratio},
            horizontal=True,
            ranges={"A/E": (drawn.low, drawn.high)},
            marks={"As assumed": 1.0},
            format=RATIO,
            notes=[
                f"The whiskers are the {interval_title(experience)}. Exits with under five expected are not "
                "drawn."
            ],
        )
        blocks.append(chart)
    by_year = experience.ratios("year")
    sections = [
        (TITLES[name], rows, lambda cell: str(cell.year))
        for name, rows in by_year.groupby("decrement", observed=True)
    ]
    yearly = ratio_exhibit("Exits by year", "Year's start", sections, experience, "By year", only="workbook")
    return Chapter("summary", "Summary", [*blocks, effects, yearly])


def _proposals(experience: Experience) -> Chapter:
    blocks: list[Block] = [
        "The study writes its proposals as rate tables, and as a plan file, proposed.toml, that uses them "
        "and is otherwise this plan. It can be run, or compared with this plan, as it stands."
    ]
    if mortality := experience.proposals.get("mortality"):
        rows = []
        for group in experience.plan.groups:
            factors = {key[1:]: factor for key, factor in mortality.factors.items() if key[0] == group}
            rows.append(heading(words.name(group)))
            rows += [
                row(
                    role.capitalize(),
                    *(factors.get((role, sex), 1.0) for sex in range(len(SEXES))),
                    style="detail",
                )
                for role in ROLES
            ]
        columns = [
            Column("Table", TEXT),
            *(Column(title.capitalize(), PERCENT) for title in SEX_TITLES.values()),
        ]
        title = "Proposed mortality, as a share of today's"
        blocks.append(Exhibit(title, columns, rows, sheet="Proposed mortality"))
    if rows := _proposed_rates(experience):
        columns = [Column("Members", TEXT), Column("Exposure", COUNT)]
        columns += [Column(name, RATE) for name in ("Actual", "Assumed", "Proposed")]
        note = "Each rate is the average over the members who were exposed."
        blocks.append(
            Exhibit("Proposed rates of leaving service", columns, rows, notes=[note], sheet="Proposed rates")
        )
    for name, proposal in experience.proposals.items():
        if proposal.tables:
            frame = proposal.listed()
            heads = {
                key: Column(key.replace("_", " ").capitalize(), TEXT if key in ("key", "sex") else YEAR)
                for key in frame
            }
            step = assumption_title(name)
            heads["rate"] = Column("Rate", Format("percent", 4))
            blocks.append(Listing(f"{step}: proposed rates", frame, heads, sheet=f"{step}, proposed"))
    return Chapter("proposals", "Proposed assumptions", blocks)


def _proposed_rates(experience: Experience) -> list[Row]:
    rows = []
    for decrement in (each for each in OPENINGS if each in experience.proposals):
        for group in dict.fromkeys(path[0] for path in experience.proposals[decrement].tables):
            axis = axis_of(decrement, experience.plan.groups[group])
            shown = ["exposure", "actual", "expected", "proposed"]
            rates = experience.rates(decrement, group, f"{axis}_band")[shown]
            rows.append(heading(f"{TITLES[decrement]}: {words.name(group)}, by {axis}"))
            rows += [row(band(first), *figures, style="detail") for first, *figures in rates.itertuples()]
    return rows


def _method(experience: Experience) -> Chapter:
    standard = experience.standard
    terms = {
        "Exposure": "Each active member and pensioner at the start of a year is exposed for that whole "
        "year, at the age nearest birthday and the completed service of that day, as the valuation reads "
        "its rates. Deferred members are not studied.",
        "Expected": "Today's assumptions, applied to each member and year as the valuation applies them.",
        "Interval": f"The ratios that are consistent with the actual exits at {percent(standard.confidence)} "
        "confidence, if members leave independently (Wilson's score interval).",
        "Credibility": f"Limited fluctuation: full at {COUNT(standard.full_credibility)} exits, which put "
        f"the ratio within {percent(standard.tolerance)} of the truth at that confidence, and by the square "
        "root rule below. By amount it takes more, as amounts are more unequal.",
        "Proposed rates": "The ratio of actual to expected is smoothed over age or service "
        "(Whittaker-Henderson), and today's rates move that way by the group's credibility. Pay increases "
        "move by their smoothed difference. Mortality keeps its tables and takes a multiplier, from the "
        f"ratio by amount. Nothing is proposed from fewer than {FEWEST_EXITS} exits.",
    }
    blocks: list[Block] = [Terms(terms, sheet="Method")]
    if experience.notes:
        blocks += [Heading("Notes on the data"), Bullets(experience.notes)]
        notes = [row(note) for note in experience.notes]
        blocks.append(Exhibit("Notes on the data", ["Note"], notes, sheet="Notes", only="workbook"))
    for axis in ("age", "service"):
        cells = experience.ratios("group", "sex", axis)
        heads = {name: Column(name.capitalize(), TEXT) for name in ("decrement", "group", "sex")}
        heads[axis] = Column(axis.capitalize(), YEAR)
        for prefix, format, suffix in (("", NUMBER, ""), ("amount_", MONEY, " amount")):
            heads |= {
                prefix + name: Column(name.capitalize() + suffix, format)
                for name in ("exposure", "actual", "expected", "proposed")
            }
        blocks.append(Listing(f"Exposures and exits by {axis}", cells, heads, sheet=f"By {axis}"))
    return Chapter("method", "Method", blocks)
