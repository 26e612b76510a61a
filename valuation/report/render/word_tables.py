"""Word's tables, written as XML: python-docx would take seconds to make them cell by cell."""

from collections.abc import Iterable, Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from valuation.report.document import KeyFigures, Terms
from valuation.report.render.palette import GREY, NAVY, WASH
from valuation.report.render.panels import Head, Line, Panel
from valuation.report.render.printing import printable
from valuation.report.render.word_styles import MARGIN, TEXT_WIDTH, border, element, shading

_ROW_LOOKS = {
    "subtotal": f"<w:tcBorders>{border('top', GREY)}</w:tcBorders>",
    "total": f"<w:tcBorders>{border('top', NAVY, 6)}</w:tcBorders>{shading(WASH)}",
}
_RUN_STYLES = {"heading": "RowHeading", "subtotal": "Strong", "total": "Strong"}
_ALIGNED = {
    True: '<w:jc w:val="left"/>',
    # A figure may use its cell's margin, so that a wider typeface does not break it in two.
    False: f'<w:ind w:left="-{MARGIN}"/><w:jc w:val="right"/>',
    None: '<w:jc w:val="center"/>',
}


def exhibit_table(panel: Panel, title: str, has_notes: bool) -> Any:
    style = "TableText" if panel.size > 8 else "TableTextSmall" if panel.size == 8 else "TableTextTiny"
    rows, count = _head_rows(panel.heads, style), len(panel.rows)
    for at, line in enumerate(panel.rows):
        held = panel.whole or at < 2 or at >= count - 3 or line.style == "heading"
        rows.append(_row(_cells(line, panel, style, held and (has_notes or at < count - 1))))
    return _table("Exhibit", panel.widths, rows, title)


def terms_table(terms: Terms) -> Any:
    rows = [
        _row([_cell(_paragraph(term, "TableText", "Term")), _cell(_paragraph(words, "TableText"))])
        for term, words in terms.entries.items()
    ]
    return _table("Terms", [26, 74], rows, terms.title)


def key_figures_table(block: KeyFigures) -> Any:
    styles = ("KeyLabel", "KeyFigure", "KeyDetail")
    cells = [_cell("".join(map(_paragraph, figure, styles)), shading(WASH)) for figure in block.figures]
    return _table("KeyFigures", [100 / len(cells)] * len(cells), [_row(cells)], "Key figures")


def _head_rows(heads: list[list[Head]], style: str) -> list[str]:
    def cell(head: Head, merge: str = "") -> str:
        look = f'<w:gridSpan w:val="{head.across}"/>{merge}{shading(NAVY)}<w:vAlign w:val="bottom"/>'
        form = f"<w:keepNext/>{_ALIGNED[head.flush]}"
        return _cell(_paragraph(head.words, style, "ColumnHead", form), look)

    rows = [[cell(head, '<w:vMerge w:val="restart"/>' * (head.down - 1)) for head in heads[0]]]
    if len(heads) > 1:
        lower, merged = iter(heads[1]), cell(Head("", 1, 1, True), "<w:vMerge/>")
        rows.append(
            [merged if up.down > 1 else cell(next(lower)) for up in heads[0] for _ in range(up.across)]
        )
    return [_row(cells, "<w:tblHeader/>") for cells in rows]


def _cells(line: Line, panel: Panel, style: str, with_next: bool) -> list[str]:
    keep, run = "<w:keepNext/>" * with_next, _RUN_STYLES.get(line.style, "")
    if line.style == "heading":
        return [
            _cell(_paragraph(line.cells[0], style, run, keep), f'<w:gridSpan w:val="{len(panel.flush)}"/>')
        ]
    cells = []
    for at, (words, flush) in enumerate(zip(line.cells, panel.flush, strict=True)):
        indent = '<w:ind w:left="200"/>' * (line.style == "detail" and not at)
        form = f"{keep}{indent}{_ALIGNED[flush]}"
        cells.append(_cell(_paragraph(words, style, run, form), _ROW_LOOKS.get(line.style, "")))
    return cells


def _table(style: str, percents: Sequence[float], rows: Iterable[str], title: str) -> Any:
    columns = "".join(f'<w:gridCol w:w="{round(each * TEXT_WIDTH * 14.4)}"/>' for each in percents)
    look = f'w:firstRow="{int(style == "Exhibit")}" w:firstColumn="{int(style != "KeyFigures")}"'
    return element(
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="5000" w:type="pct"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook {look} w:noHBand="1" w:noVBand="1"/>'
        f"<w:tblCaption w:val={quoteattr(printable(title)[:255])}/></w:tblPr>"
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _row(cells: Iterable[str], look: str = "") -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{look}</w:trPr>{''.join(cells)}</w:tr>"


def _cell(paragraphs: str, look: str = "") -> str:
    return f"<w:tc><w:tcPr>{look}</w:tcPr>{paragraphs}</w:tc>"


def _paragraph(words: str, style: str, run_style: str = "", form: str = "") -> str:
    look = f'<w:rPr><w:rStyle w:val="{run_style}"/></w:rPr>' if run_style else ""
    text = escape(printable(words).replace("$\N{NARROW NO-BREAK SPACE}", "$"))
    run = f'<w:r>{look}<w:t xml:space="preserve">{text}</w:t></w:r>' if words else ""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{form}</w:pPr>{run}</w:p>'
