"""The comparison's PDF and workbook, and what a terminal shows of it."""

from dataclasses import replace

from valuation.market.comparison.result import Comparison
from valuation.model.report import ReportSettings
from valuation.model.words import listed, long_date
from valuation.report.chapters.glossary import glossary_chapter
from valuation.report.compare.amendments import amendment_exhibit, amendments_chapter
from valuation.report.compare.benefits import benefits_chapter
from valuation.report.compare.estimates import estimates_chapter, three_mvls
from valuation.report.compare.figures import figures_of, plans_chapter
from valuation.report.compare.fiscal_note import FiscalNotes, fiscal_exhibit, in_words
from valuation.report.compare.liabilities import cost_chapter, deficit_exhibit, liabilities_chapter
from valuation.report.compare.promises import promises_chapter, promises_exhibit
from valuation.report.compare.ranking import (
    funded_status,
    funded_status_chapter,
    ranking_chapter,
    ratios_exhibit,
)
from valuation.report.document import Block, Callout, Document
from valuation.report.exhibits import Exhibit, row

MOST_NAMED = 4


def comparison_document(comparison: Comparison, notes: FiscalNotes) -> Document:
    figures, at_market = figures_of(comparison), comparison.at_market
    chapters = [
        promises_chapter(comparison.promises),
        amendments_chapter(comparison, figures, notes),
        ranking_chapter(comparison, figures) if at_market else funded_status_chapter(figures),
        liabilities_chapter(figures) if at_market else None,
        cost_chapter(figures, at_market),
        benefits_chapter(comparison),
        estimates_chapter(comparison, figures),
        plans_chapter(comparison, figures),
        glossary_chapter((), at_market),
    ]
    first, *rest = (chapter for chapter in chapters if chapter)
    entries = comparison.entries
    names = [entry.name for entry in entries if entry.base is None]
    dates = sorted({entry.plan.valuation_date for entry in entries})
    first_day = long_date(dates[0])
    notices = {entry.plan.report.notice for entry in entries}
    return Document(
        "Comparison of plans",
        listed(names) if len(names) <= MOST_NAMED else f"{len(names)} plans",
        f"As of {first_day}" if len(dates) == 1 else f"{first_day} to {long_date(dates[-1])}",
        [replace(first, blocks=[*_warnings(comparison.warnings), *first.blocks]), *rest],
        notice=notices.pop() if len(notices) == 1 else ReportSettings().notice,
    )


def _warnings(warnings: tuple[str, ...]) -> list[Block]:
    if not warnings:
        return []
    sheet = Exhibit("Read with care", ["Warning"], [row(text) for text in warnings], only="workbook")
    return [*(Callout("Read with care", text, warning=True) for text in warnings), sheet]


def on_screen(comparison: Comparison, notes: FiscalNotes) -> list[Exhibit | str]:
    figures = figures_of(comparison)
    blocks: list[Exhibit | str] = [funded_status(figures)]
    if comparison.at_market:
        blocks = [ratios_exhibit(comparison, figures), deficit_exhibit(figures)]
    blocks = [*map(promises_exhibit, comparison.promises), *blocks]
    for each in comparison.amendments:
        name, note = each.amended.name, notes[each.amended.name]
        blocks.append(amendment_exhibit(each, figures))
        if isinstance(note, str):
            blocks.append(f"{name}: {note}")
        else:
            blocks += [fiscal_exhibit(name, note, note.measure, brief=True), in_words(note)]
    if any(entry.estimates for entry in comparison.entries):
        blocks.append(three_mvls(comparison, figures))
    return blocks + [f"Warning: {warning}" for warning in comparison.warnings]
