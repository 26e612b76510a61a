"""The styles of the Word file. They hold every typeface and size, so a firm restyles it by changing them."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor

from valuation.report.render.palette import AMBER, GREY, INK, NAVY, RULE, TEAL, WASH

# Typefaces that every copy of Word has.
SANS, SERIF = "Calibri", "Cambria"
TEXT_WIDTH = 6.7
"""In inches."""
MARGIN = 50
"""At each side of a cell, in twentieths of a point."""
# Each one's typeface, points, color, boldness, and points of space before and after.
_PARAGRAPHS: dict[str, tuple[str, float, str, bool, float, float]] = {
    "Normal": (SANS, 10, INK, False, 0, 0),
    "Body Text": (SERIF, 10.5, INK, False, 8, 4),
    "List Bullet": (SERIF, 10.5, INK, False, 0, 3),
    "Title": (SERIF, 32, NAVY, True, 150, 16),
    "Subtitle": (SANS, 17, TEAL, False, 0, 6),
    "Cover Label": (SANS, 8, TEAL, True, 14, 0),
    "Cover Text": (SANS, 11, INK, False, 0, 0),
    "Cover Notice": (SANS, 10, GREY, False, 40, 12),
    "Heading 1": (SERIF, 21, NAVY, True, 28, 10),
    "Heading 2": (SANS, 13, NAVY, True, 15, 4),
    "TOC Heading": (SERIF, 21, NAVY, True, 0, 10),
    "toc 1": (SANS, 10, NAVY, True, 3, 0),
    "toc 2": (SANS, 9, INK, False, 0, 0),
    "Caption": (SANS, 10.5, NAVY, True, 13, 2),
    "Caption Detail": (SANS, 8.5, GREY, False, 0, 3),
    "Picture": (SANS, 10, INK, False, 0, 2),
    "Note": (SANS, 8, GREY, False, 3, 0),
    "Callout": (SANS, 10, INK, False, 8, 8),
    "Warning": (SANS, 10, INK, False, 8, 8),
    "Address": (SERIF, 10.5, INK, False, 12, 12),
    "Signature": (SERIF, 10.5, INK, False, 44, 6),
    "Key Label": (SANS, 8, TEAL, True, 4, 0),
    "Key Figure": (SERIF, 13.5, NAVY, True, 0, 0),
    "Key Detail": (SANS, 8.5, GREY, False, 0, 4),
    "Table Text": (SANS, 8.5, INK, False, 0, 0),
    "Table Text Small": (SANS, 7.5, INK, False, 0, 0),
    "Table Text Tiny": (SANS, 6.5, INK, False, 0, 0),
    "Header": (SANS, 8, GREY, False, 0, 0),
    "Footer": (SANS, 8, GREY, False, 0, 0),
}
_CHARACTERS = {"Strong": None, "Column Head": "#FFFFFF", "Row Heading": TEAL, "Term": NAVY}
_WITH_NEXT = ("Heading 1", "Heading 2", "Caption", "Caption Detail")


def element(xml: str) -> Any:
    name, _, rest = xml.replace(">", " >", 1).replace("/ >", " />", 1).partition(" ")
    return parse_xml(f"{name} {nsdecls('w')} {rest}")


def border(side: str, color: str, eighths: int = 4, space: int = 0) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="{space}" w:color="{color[1:]}"/>'


def shading(color: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{color[1:]}"/>'


def add_styles(file: Any) -> None:
    styles = file.styles
    for name, (typeface, points, color, bold, before, after) in _PARAGRAPHS.items():
        style = _afresh(styles, name, WD_STYLE_TYPE.PARAGRAPH)
        style.font.name, style.font.size, style.font.bold = typeface, Pt(points), bold
        style.font.color.rgb = RGBColor.from_string(color[1:])
        form = style.paragraph_format
        form.space_before, form.space_after = Pt(before), Pt(after)
        form.line_spacing = 1.15 if name in ("Body Text", "List Bullet") else 1
        form.keep_with_next, form.widow_control = name in _WITH_NEXT, True
    for name, tint in _CHARACTERS.items():
        style = _afresh(styles, name, WD_STYLE_TYPE.CHARACTER)
        style.font.bold = True
        if tint:
            style.font.color.rgb = RGBColor.from_string(tint[1:])
    for name in ("Cover Label", "Key Label"):
        styles[name].font.all_caps = True
    for name in ("toc 1", "toc 2"):
        stops = styles[name].paragraph_format.tab_stops
        stops.add_tab_stop(Inches(0.3 if name == "toc 1" else 1.25))
        stops.add_tab_stop(Inches(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    styles["toc 2"].paragraph_format.left_indent = Inches(0.3)
    styles["Footer"].paragraph_format.tab_stops.clear_all()
    styles["Footer"].paragraph_format.tab_stops.add_tab_stop(Inches(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
    styles["TOC Heading"].paragraph_format.page_break_before = True
    styles["Picture"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.LEFT
    styles["Signature"].paragraph_format.right_indent = Inches(3.5)
    _frame(styles["Title"], border("bottom", AMBER, 24, 12))
    _frame(styles["Heading 1"], border("bottom", NAVY, 10, 4))
    _frame(styles["Signature"], border("top", INK, 4, 4))
    for name, color, fill in (("Callout", TEAL, WASH), ("Warning", AMBER, "#FBF4E6")):
        _frame(styles[name], border("left", color, 18, 8), shading(fill))
        styles[name].paragraph_format.left_indent = Pt(10)
    _number_chapters(file)
    _add_table_styles(styles)


def _afresh(styles: Any, name: str, kind: WD_STYLE_TYPE) -> Any:
    """Word's own style of that name without its look, or a new one."""
    if name not in styles:
        style = styles.add_style(name, kind, builtin=name.startswith("toc") or name == "Signature")
        style.base_style = styles["Normal"] if kind == WD_STYLE_TYPE.PARAGRAPH else None
    style = styles[name]
    style.quick_style, style.hidden = True, False
    for each in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
        each.getparent().remove(each)
    if name == "TOC Heading":
        style.base_style = styles["Normal"]  # Or it would be numbered as a chapter.
    return style


def _frame(style: Any, borders: str, fill: str = "") -> None:
    style.paragraph_format.keep_together = True
    spacing = style.element.pPr.find(qn("w:spacing"))
    for xml in filter(None, (f"<w:pBdr>{borders}</w:pBdr>", fill)):
        spacing.addprevious(element(xml))


def _number_chapters(file: Any) -> None:
    numbering, style = file.part.numbering_part.element, file.styles["Heading 1"]
    numbering.insert(
        0,
        element(
            '<w:abstractNum w:abstractNumId="100"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="decimal"/>'
            f'<w:pStyle w:val="{style.style_id}"/><w:lvlText w:val="%1"/><w:pPr><w:ind w:left="760" w:hanging="760"/>'
            f'</w:pPr><w:rPr><w:color w:val="{TEAL[1:]}"/></w:rPr></w:lvl></w:abstractNum>'
        ),
    )
    style.element.pPr.get_or_add_numPr().get_or_add_numId().val = numbering.add_num(100).numId


def _add_table_styles(styles: Any) -> None:
    def add(name: str, borders: str, down: int, rest: str = "") -> None:
        sides = (("top", down), ("left", MARGIN), ("bottom", down), ("right", MARGIN))
        margins = "".join(f'<w:{side} w:w="{width}" w:type="dxa"/>' for side, width in sides)
        styles.element.append(
            element(
                f'<w:style w:type="table" w:customStyle="1" w:styleId="{name.replace(" ", "")}">'
                f'<w:name w:val="{name}"/><w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{borders}'
                f"</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>{rest}</w:style>"
            )
        )

    head = f'<w:tblStylePr w:type="firstRow"><w:tcPr>{shading(NAVY)}</w:tcPr></w:tblStylePr>'
    add("Exhibit", border("bottom", NAVY, 6) + border("insideH", "#E2E7EC", 2), 35, head)
    add("Terms", "".join(border(side, RULE) for side in ("top", "bottom", "insideH")), 60)
    add("Key Figures", border("insideV", "#FFFFFF", 18), 40, f"<w:tcPr>{shading(WASH)}</w:tcPr>")
