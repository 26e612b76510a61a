"""The chapters on assets, contributions and GASB, and the workbook's sheet of checks across them."""

from collections.abc import Sequence

from valuation.engine.valuation import Valuation
from valuation.funding.valuation import FundingValuation
from valuation.gasb.group_years import GroupYear
from valuation.gasb.valuation import GasbValuation
from valuation.gasb.vocabulary import words_for
from valuation.report.chapters.finance.assets import assets_chapter
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.contributions import contributions_chapter
from valuation.report.chapters.finance.cost_groups import cost_groups_chapter
from valuation.report.chapters.finance.gasb import gasb_chapter
from valuation.report.chapters.finance.progress import progress_chapter
from valuation.report.document import Chapter


def finance_chapters(
    valuation: Valuation,
    funding: FundingValuation | None,
    gasb: GasbValuation | None,
    groups: Sequence[GroupYear] = (),
) -> dict[str, Chapter]:
    """By key: "assets", "contributions", "progress", "gasb", any "cost_groups", and any "checks"."""
    checks = Checks()
    chapters = [
        assets_chapter(valuation.plan, funding, checks),
        contributions_chapter(valuation, funding, checks),
        progress_chapter(funding, words_for(valuation.plan)),
        gasb_chapter(valuation.plan, funding, gasb, checks),
    ]
    if groups and (chapter := cost_groups_chapter(valuation.plan, funding, groups, checks)):
        chapters.append(chapter)
    if checks.pairs:
        chapters.append(Chapter("checks", "Checks", [checks.exhibit()]))
    return {chapter.key: chapter for chapter in chapters}
