"""The numbers of chapters, exhibits and charts, which are the same in the PDF and the workbook."""

from collections import Counter

from valuation.report.charts import Chart
from valuation.report.document import Block, Chapter, Document
from valuation.report.exhibits import Exhibit, Listing


def in_pdf(block: Block) -> bool:
    return not isinstance(block, Listing) and not (isinstance(block, Exhibit) and block.only == "workbook")


def printed(document: Document) -> list[Chapter]:
    """The chapters that have something for the PDF."""
    return [chapter for chapter in document.chapters if any(map(in_pdf, chapter.blocks))]


def labels(document: Document) -> dict[Block, str]:
    """ "Exhibit 2.1" or "Chart 2.1" for each that the PDF shows."""
    found: dict[Block, str] = {}
    for number, chapter in enumerate(printed(document), 1):
        seen: Counter[str] = Counter()
        for block in filter(in_pdf, chapter.blocks):
            if isinstance(block, Exhibit | Chart):
                kind = "Exhibit" if isinstance(block, Exhibit) else "Chart"
                seen[kind] += 1
                found[block] = f"{kind} {number}.{seen[kind]}"
    return found
