"""The forecast's chapters, and what the terminal shows."""

from textwrap import fill

from valuation import __version__
from valuation.forecast.result import Prospects
from valuation.model.plan import Origin
from valuation.model.report import ReportSettings
from valuation.report.document import Block, Bullets, Chapter, Document, Heading, Terms
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.forecast.by_year import fan, percentile_exhibits, projection_blocks, shown_series
from valuation.report.forecast.cost import cost_blocks, pay_as_you_go_blocks
from valuation.report.forecast.stress import full_funding_blocks, stress_blocks
from valuation.report.forecast.summary import (
    comparison_blocks,
    findings,
    key_figures,
    measures_exhibit,
    policies_exhibit,
    policy_terms,
)
from valuation.report.forecast.words import describe_futures
from valuation.report.formats import NUMBER, PERCENT, RATE, TEXT, long_date, percent

LIMITS = (
    "A forecast shows what follows from its inputs. It is not a prediction, and its percentiles do not "
    "allow for the inputs being wrong.",
    "Only returns, interest rates and inflation vary. Members retire, leave and die as assumed, and the "
    "assumptions and provisions never change.",
    "Inflation passes at once into all pay and into benefits not yet in payment, and into pensions by "
    "their COLA. A conditional COLA is not anticipated: each year’s liability assumes the plan’s own from "
    "then on.",
    "What members pay through cost sharing does not add to their refunds.",
)
SOURCES = (
    "The four goals are from Andrew Biggs, “The Public Pensions Quadrilemma” (2014); pay-as-you-go and the "
    "expected rate from Robert Costrell and Josh McGee, “Sins of the Past, Present & Future” (2020); years "
    "to full funding from Teagan Lind and Carson Wood, “Investigating Oregon PERS” (2019); and the CVaR "
    "from Raimond Maurer, Olivia Mitchell and Ralph Rogalla, “Reforming the German Civil Servant Pension "
    "Plan” (2009)."
)


def forecast_document(prospects: Prospects, origin: Origin, settings: ReportSettings | None) -> Document:
    opening, years, many = prospects.opening, prospects.settings.years, prospects.paths > 1
    summary = [
        key_figures(prospects),
        findings(prospects),
        measures_exhibit(prospects),
        policy_terms(prospects),
    ]
    fans = [fan(prospects, series) for series in shown_series(prospects)]
    chapters = [
        Chapter("summary", "Summary", summary),
        Chapter(
            "outcomes",
            "The range of outcomes" if many else "With the stated returns",
            [describe_futures(prospects), *fans, *percentile_exhibits(prospects)],
        ),
        Chapter(
            "policies",
            "The policies compared",
            comparison_blocks(prospects) if len(prospects.outcomes) > 1 else [],
        ),
        Chapter("stress", "Stress tests", stress_blocks(prospects) if prospects.first.stress_tests else []),
        Chapter("full_funding", "Years to full funding", full_funding_blocks(prospects)),
        Chapter(
            "cost",
            "What it may cost",
            [*pay_as_you_go_blocks(prospects), *cost_blocks(prospects)] if many else [],
        ),
        Chapter(
            "projection",
            "If every assumption is met",
            [_assumptions(prospects), *projection_blocks(prospects)],
        ),
        Chapter("basis", "Basis and limits", _basis(prospects, origin)),
    ]
    return Document(
        title="Funding forecast",
        subject=opening.name,
        dated=f"{years} years from {long_date(opening.valuation_date)}"
        if opening.valuation_date
        else f"Over {years} years",
        chapters=[chapter for chapter in chapters if chapter.blocks],
        notice=settings.notice if settings else "A forecast from ratios, not an actuarial valuation",
        logo=settings.logo if settings else None,
    )


def on_screen(prospects: Prospects) -> list[Exhibit | str]:
    paths = f", {prospects.paths:,} paths" * (prospects.paths > 1)
    blocks: list[Exhibit | str] = [f"{prospects.opening.name}: {prospects.settings.years} years{paths}"]
    blocks += [fill(findings(prospects), 100), measures_exhibit(prospects)]
    return blocks + [policies_exhibit(prospects)] * (len(prospects.outcomes) > 1)


def _assumptions(prospects: Prospects) -> str:
    opening = prospects.opening
    return (
        f"The fund earns {percent(opening.investment_return)} in every year, and inflation is "
        f"{percent(opening.inflation)}. {' '.join(opening.notes)}"
    )


def _basis(prospects: Prospects, origin: Origin) -> list[Block]:
    returns = prospects.settings.returns
    blocks: list[Block] = []
    if returns.classes:
        columns = [Column("Weight", PERCENT), Column(f"{returns.mean_is} mean".capitalize(), RATE)]
        columns += [
            Column("Standard deviation", PERCENT),
            *(Column(name, NUMBER, "Correlation") for name in returns.classes),
        ]
        rows = [
            row(name, each.weight, each.mean, each.volatility, *correlations)
            for (name, each), correlations in zip(
                returns.classes.items(), returns.correlations or [[1.0]], strict=True
            )
        ]
        blocks.append(Exhibit("Asset classes", ["Class", *columns], rows, sheet="Asset classes"))
    record = {"Returns": describe_futures(prospects), "Liabilities": _assumptions(prospects)}
    record |= {"Made with": f"pension-valuation {__version__}, from {origin.file.name}"}
    record |= {f"Set for this run: {key}": str(value) for key, value in origin.overrides.items()}
    in_workbook = Exhibit(
        "Basis",
        ["", Column("", TEXT)],
        [row(*pair) for pair in record.items()],
        sheet="Basis",
        only="workbook",
    )
    for_the_run = {key: text for key, text in record.items() if key not in ("Returns", "Liabilities")}
    return [*blocks, Bullets(LIMITS), SOURCES, in_workbook, Heading("This run"), Terms(for_the_run)]
