"""The chapters on assets, contributions and GASB, and the workbook's sheet of checks across them."""

from valuation.engine.valuation import Valuation
from valuation.funding.valuation import FundingValuation
from valuation.gasb.valuation import GasbValuation
from valuation.report.chapters.finance.assets import assets_chapter
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.contributions import contributions_chapter
from valuation.report.chapters.finance.gasb import gasb_chapter
from valuation.report.chapters.finance.progress import progress_chapter
from valuation.report.document import Chapter


def finance_chapters(
    valuation: Valuation, funding: FundingValuation | None, gasb: GasbValuation | None
) -> dict[str, Chapter]:
    """By key: "assets", "contributions", "progress", "gasb", and with anything to check, "checks"."""
    checks = Checks()
    chapters = [
        assets_chapter(valuation.plan, funding, checks),
        contributions_chapter(valuation, funding, checks),
        progress_chapter(funding),
        gasb_chapter(valuation.plan, funding, gasb, checks),
    ]
    if checks.pairs:
        chapters.append(Chapter("checks", "Checks", [checks.exhibit()]))
    return {chapter.key: chapter for chapter in chapters}
