"""What the PDF, the Word file and the web page all show of a document, worked out once for the three."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from valuation import __version__
from valuation.report.charts import Chart
from valuation.report.descriptions import description
from valuation.report.document import Block, Chapter, Document
from valuation.report.exhibits import Exhibit
from valuation.report.render import palette
from valuation.report.render.drawing import draw
from valuation.report.render.layout import Table, lay_out, money_unit
from valuation.report.render.numbering import in_pdf, labels, printed

ROUNDING = "Figures are rounded, so parts may not add to their totals. Negative figures are in parentheses."
_AMOUNT_AND_UNIT = re.compile(r"(?<=\d) (?=(?:m|b|tr)illion\b)")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Printing:
    """`document` is without the blocks that only the workbook has, which name members. Pictures are SVG."""

    document: Document
    chapters: Sequence[Chapter]
    labels: Mapping[Block, str]
    tables: Mapping[Exhibit, Table]
    pictures: Mapping[Chart, bytes]
    descriptions: Mapping[Chart, str]

    @property
    def left_out(self) -> list[Chapter]:
        return [chapter for chapter in self.document.chapters if chapter.needs]

    @property
    def cover(self) -> list[tuple[str, str]]:
        return [*self.document.cover.items(), ("Produced with", f"pension-valuation {__version__}")]

    def starts_a_page(self, number: int) -> bool:
        """Chapters run on, so that no page is left half empty. Only a letter stands apart."""
        return "letter" in (each.key for each in self.chapters[max(0, number - 2) : number])


def for_printing(document: Document) -> Printing:
    public = [replace(each, blocks=list(filter(in_pdf, each.blocks))) for each in document.chapters]
    document = replace(document, chapters=public)
    exhibits = [block for chapter in public for block in chapter.blocks if isinstance(block, Exhibit)]
    charts = [block for chapter in public for block in chapter.blocks if isinstance(block, Chart)]
    unit = max(document.least_unit, money_unit(exhibits))
    return Printing(
        document,
        printed(document),
        labels(document),
        {each: lay_out(each, unit) for each in exhibits},
        {each: draw(each) for each in charts},
        {each: description(each) for each in charts},
    )


def printable(text: str) -> str:
    """Without control characters, and with no line's end between "$86.5" and "million"."""
    return _AMOUNT_AND_UNIT.sub("\N{NO-BREAK SPACE}", _UNPRINTABLE.sub("", text))


def motif(series: Sequence[Sequence[float]]) -> bytes:
    """The cover's hills, as SVG."""
    hills = ""
    tallest = max((max(each) for each in series), default=0)
    for heights, color in zip(
        series if tallest > 0 else (), ("#1D4066", "#1C5C78", palette.TEAL), strict=False
    ):
        step = 850 / max(1, len(heights) - 1)
        points = " ".join(f"{at * step:.1f},{260 - 255 * up / tallest:.1f}" for at, up in enumerate(heights))
        hills += f'<polygon points="0,260 {points} 850,260" fill="{color}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 850 260">{hills}</svg>'.encode()
