"""The parts of the annual report, and the two extracts from it: the board's report and the finance workbook.

A chapter's part says what each extract takes from it. A chapter may name its own part, and an exhibit or a chart
may overrule it with `board` or `finance`.
"""

from collections.abc import Iterator
from dataclasses import replace

from valuation.report.charts import Chart
from valuation.report.document import Block, Bullets, Callout, Chapter, Document, Heading, Part, Terms
from valuation.report.exhibits import Column, Exhibit, Listing, heading, row
from valuation.report.formats import TEXT
from valuation.report.render.numbering import in_pdf, labels

SUMMARY = Part("Summary", board="whole", finance=True)
LIABILITIES = Part("Liabilities")
FUNDING = Part("Funding", board="lead", finance=True)
RISK = Part("Risk", board="lead")
ACCOUNTING = Part("Accounting", board="lead", finance=True)
MEMBERS = Part("Members")
BASIS = Part("Provisions and assumptions")

PARTS = {
    # The letter certifies the whole report, and would misstate an extract.
    "letter": replace(SUMMARY, board="none"),
    "summary": SUMMARY,
    "warnings": SUMMARY,
    "liabilities": LIABILITIES,
    "market_value": replace(LIABILITIES, board="lead"),
    "market_measures": LIABILITIES,
    "payments": replace(LIABILITIES, finance=True),
    "assets": FUNDING,
    "contributions": FUNDING,
    "cost_groups": FUNDING,
    # Its sheets name members.
    "gain_loss": replace(FUNDING, finance=False),
    "progress": FUNDING,
    "risks": RISK,
    "forecast": RISK,
    "gasb": ACCOUNTING,
    "checks": ACCOUNTING,
    "members": MEMBERS,
    "provisions": BASIS,
    "assumptions": BASIS,
    "limits": BASIS,
    "glossary": BASIS,
}
EXTRACT = (
    "These pages are taken from the full report, and should be read with it. It has the data, provisions, "
    "assumptions, methods and limits on which the figures rest, and any certification."
)


def in_parts(document: Document) -> Document:
    """With a part for every chapter. One that has none joins the one before it, but gives the board only its lead."""
    chapters, part = [], SUMMARY
    for chapter in document.chapters:
        share = "lead" if part.board == "whole" else part.board
        joined = replace(part, board="whole" if chapter.key == "own" else share)
        part = chapter.part or PARTS.get(chapter.key, joined)
        chapters.append(replace(chapter, part=part))
    return replace(document, chapters=chapters)


def for_the_board(document: Document) -> Document:
    chapters = [replace(each, blocks=list(_board_blocks(each))) for each in in_parts(document).chapters]
    chapters = [each for each in chapters if each.blocks]
    if chapters:
        chapters[0] = replace(chapters[0], blocks=[*chapters[0].blocks, Callout("A short report", EXTRACT)])
    return replace(document, title=f"{document.title}, in brief", chapters=chapters)


def _board_blocks(chapter: Chapter) -> Iterator[Block]:
    """A chapter's lead runs to its first exhibit or chart, and takes in the charts that come straight after."""
    share = chapter.part.board if chapter.part else "none"
    leading, shown = share != "none", False
    for at, block in enumerate(filter(in_pdf, chapter.blocks)):
        if share == "lead" and (not isinstance(block, Chart) if shown else at and isinstance(block, Heading)):
            leading = False
        chosen = block.board if isinstance(block, Exhibit | Chart) else None
        # A trustee must see every warning, wherever it stands. The letter's only says that it is a draft.
        warns = isinstance(block, Callout) and block.warning and chapter.key != "letter"
        if warns or (leading if chosen is None else chosen):
            yield block
            shown |= isinstance(block, Exhibit | Chart | Terms)


def for_the_finance_office(document: Document) -> Document:
    """No sheet of it names a member. Its exhibits keep their numbers in the full report."""
    chapters = []
    for chapter in in_parts(document).chapters:
        taken = bool(chapter.part and chapter.part.finance)
        if chapter.key == "warnings":
            blocks: list[Block] = [_public_warnings(chapter)]
        else:
            blocks = [block for block in chapter.blocks if _is_for_finance(block, taken)]
        if blocks or (taken and chapter.needs):
            chapters.append(replace(chapter, blocks=blocks))
    title = f"{document.title}, for the finance office"
    return replace(document, title=title, chapters=chapters, numbers=labels(document))


def _is_for_finance(block: Block, with_its_chapter: bool) -> bool:
    if isinstance(block, Exhibit) and block.finance is not None:
        return block.finance
    return with_its_chapter and not isinstance(block, Listing)


def _public_warnings(chapter: Chapter) -> Exhibit:
    """As the PDF words them. The full workbook's sheet may quote members' ids."""
    rows = []
    for block in chapter.blocks:
        if isinstance(block, Heading):
            rows.append(heading(block.text))
        elif isinstance(block, Bullets | str):
            rows += [row("", each) for each in (block.items if isinstance(block, Bullets) else [block])]
    return Exhibit(chapter.title, [Column("Standing", TEXT), Column("Warning", TEXT)], rows, only="workbook")
