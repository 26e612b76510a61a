"""The forecast's chapters, and what the terminal shows."""

import json
from textwrap import fill

from valuation import __version__
from valuation.forecast.result import Prospects
from valuation.model.forecast.returns import Returns
from valuation.model.formulas import phrases
from valuation.model.plan import Origin
from valuation.model.report import ReportSettings
from valuation.model.words import long_date, percent
from valuation.report.document import Block, Bullets, Chapter, Document, Terms
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.forecast.by_year import percentile_exhibits, projection_blocks
from valuation.report.forecast.cost import cost_blocks
from valuation.report.forecast.pictures import fan, shown_series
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
from valuation.report.formats import NUMBER, PERCENT, RATE, TEXT, YEARS

LIMITS = (
    "A forecast shows what follows from its inputs. It is not a prediction, and its percentiles do not "
    "allow for the inputs being wrong.",
    "Only returns, interest rates and inflation vary. Members retire, leave and die as assumed, and the "
    "assumptions and provisions never change.",
    "Inflation passes at once into all pay and into benefits not yet in payment, and into the rest by "
    "any COLA. A conditional COLA is not anticipated: each year’s liability assumes the plan’s own from "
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
    summary: list[Block] = [key_figures(prospects), findings(prospects), measures_exhibit(prospects)]
    fans = [fan(prospects, series) for series in shown_series(prospects)]
    outcomes: list[Block] = [describe_futures(prospects), *fans, *percentile_exhibits(prospects)]
    chapters = [
        Chapter("summary", "Summary", [*summary, policy_terms(prospects)]),
        Chapter("outcomes", "The range of outcomes" if many else "With the stated returns", outcomes),
        Chapter("policies", "The policies compared", comparison_blocks(prospects)),
        Chapter("stress", "Stress tests", stress_blocks(prospects)),
        Chapter("full_funding", "Years to full funding", full_funding_blocks(prospects)),
        Chapter("cost", "What it may cost", cost_blocks(prospects)),
        Chapter(
            "projection",
            "If every assumption is met",
            [_assumptions(prospects), *projection_blocks(prospects)],
        ),
        Chapter("basis", "Basis and limits", _basis(prospects, origin)),
    ]
    date = opening.valuation_date
    return Document(
        title="Funding forecast",
        subject=opening.name,
        dated=f"{phrases.years(years)} from {long_date(date)}" if date else f"Over {phrases.years(years)}",
        chapters=[chapter for chapter in chapters if chapter.blocks],
        notice=settings.notice if settings else "A forecast from ratios, not an actuarial valuation",
        logo=settings.logo if settings else None,
    )


def on_screen(prospects: Prospects) -> list[Exhibit | str]:
    paths = f", {prospects.paths:,} paths" if prospects.paths > 1 else ""
    blocks: list[Exhibit | str] = [
        f"{prospects.opening.name}: {phrases.years(prospects.settings.years)}{paths}"
    ]
    blocks += [fill(findings(prospects), 100), measures_exhibit(prospects)]
    return [*blocks, policies_exhibit(prospects)] if len(prospects.outcomes) > 1 else blocks


def _assumptions(prospects: Prospects) -> str:
    opening = prospects.opening
    return (
        f"The fund earns {percent(opening.investment_return)} in every year, and inflation is "
        f"{percent(opening.inflation)}. {' '.join(opening.notes)}"
    )


def _basis(prospects: Prospects, origin: Origin) -> list[Block]:
    returns = prospects.settings.returns
    changed = {
        key: json.dumps(value, default=str, ensure_ascii=False) for key, value in origin.overrides.items()
    }
    record = {"Returns": describe_futures(prospects), "As assumed": _assumptions(prospects), **origin.hashes}
    return [
        Bullets(LIMITS),
        *([_classes(returns)] if returns.classes else []),
        *([Terms(changed, "Keys set for this run", sheet="Keys set")] if changed else []),
        SOURCES,
        Exhibit(
            "Basis",
            ["Item", Column("Description, or a file’s SHA-256", TEXT)],
            [row(*pair) for pair in record.items()],
            subtitle=f"Made with pension-valuation {__version__}",
            only="workbook",
        ),
    ]


def _classes(returns: Returns) -> Exhibit:
    columns = [
        Column("Weight", PERCENT),
        Column(f"{returns.mean_is} mean".capitalize(), RATE),
        Column("Standard deviation", PERCENT),
        Column("Duration", YEARS),
        *(Column(name, NUMBER, "Correlation") for name in returns.classes),
    ]
    classes = zip(returns.classes.items(), returns.correlations or [[1.0]], strict=True)
    rows = [
        row(name, it.weight, it.mean, it.volatility, it.duration, *others) for (name, it), others in classes
    ]
    has_bonds = any(each.duration for each in returns.classes.values())
    notes = ["A class with a duration also moves with interest rates."] if has_bonds else []
    return Exhibit("Asset classes", ["Class", *columns], rows, notes)
