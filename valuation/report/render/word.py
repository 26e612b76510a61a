"""A document as a Word file, for a firm to finish in its own house style."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import docx
from docx.shared import Inches

from valuation.report.charts import Chart
from valuation.report.document import (
    Address,
    Block,
    Bullets,
    Callout,
    Document,
    Heading,
    KeyFigures,
    Signature,
    Terms,
)
from valuation.report.exhibits import Exhibit
from valuation.report.render.confined import Limits, confined
from valuation.report.render.own_files import SVG, blamed_on, read_logo
from valuation.report.render.panels import panels
from valuation.report.render.printing import ROUNDING, Printing, for_printing, printable
from valuation.report.render.typeset import as_png
from valuation.report.render.word_styles import TEXT_WIDTH, add_styles, element
from valuation.report.render.word_tables import exhibit_table, key_figures_table, terms_table

DRAWING_THE_LOGO = Limits(seconds=20, megabytes=4_000)


def write_word(document: Document, path: Path, stamp: str = "") -> None:
    """`stamp` is the archive's comment. Word drops it on saving, so a file that was edited is never ours."""
    content = io.BytesIO()
    _Writer(for_printing(document)).write().save(content)
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = stamp.encode()
    path.write_bytes(content.getvalue())


class _Writer:
    def __init__(self, printing: Printing) -> None:
        self.printing, self.file = printing, docx.Document()
        add_styles(self.file)
        self.style_ids = {style.name: style.style_id for style in self.file.styles}
        self.bookmarks: list[tuple[str, str, str]] = []
        """Each one's name, and its style and words in the contents."""

    def write(self) -> Any:
        self.pages()
        self.cover()
        self.add("Contents", "TOC Heading")
        after_contents = self.add(ROUNDING, "Note")
        for chapter in self.printing.left_out:
            self.add(f"Left out of this report: {chapter.title}. {chapter.needs}", "Note")
        for number, chapter in enumerate(self.printing.chapters, 1):
            heading = self.add(chapter.title, "Heading 1")
            heading.paragraph_format.page_break_before = (
                number == 1 or self.printing.starts_a_page(number) or None
            )
            self.list_in_contents(heading, "toc 1", f"{number}\t{chapter.title}")
            for block in chapter.blocks:
                self.block(block)
        self.contents(after_contents)
        return self.file

    def add(self, words: str, style: str) -> Any:
        paragraph = self.file.add_paragraph(printable(words))
        paragraph._p.style = self.style_ids[
            style
        ]  # By its name, python-docx would search every style each time.
        return paragraph

    def pages(self) -> None:
        document, page, about = self.printing.document, self.file.sections[0], self.file.core_properties
        about.title = printable(f"{document.subject}: {document.title}")[:255]
        about.language, about.author, about.comments, about.last_modified_by = "en-US", "", "", ""
        for each in about._element.xpath("dcterms:created | dcterms:modified"):
            each.getparent().remove(each)  # They are the dates of python-docx's blank file.
        page.page_width, page.page_height = Inches(8.5), Inches(11)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(0.9)
        page.different_first_page_header_footer = True
        page.header.paragraphs[0].text = printable(document.subject)
        footer = page.footer.paragraphs[0]
        footer.text = printable(
            "  ·  ".join(filter(None, (document.title, document.dated, document.notice))) + "\t"
        )
        _add_field(footer._p, "PAGE")
        (compatibility,) = self.file.settings.element.xpath("w:compat")
        # Only Word knows where its pages break, so it is asked to number the contents on opening.
        compatibility.addprevious(element('<w:updateFields w:val="true"/>'))
        for each in compatibility.xpath("*[@*[local-name()='name']='compatibilityMode']"):
            each.set(next(key for key in each.attrib if key.endswith("val")), "15")

    def cover(self) -> None:
        document = self.printing.document
        self.add(document.subject, "Title")
        self.add(document.title, "Subtitle")
        self.add(document.dated, "Subtitle")
        for label, words in self.printing.cover:
            self.add(label, "Cover Label")
            self.add(words, "Cover Text")
        self.add(document.notice, "Cover Notice")
        if document.logo:
            self.picture(*_logo(document.logo), "Logo")

    def block(self, block: Block) -> None:
        match block:
            case str():
                self.add(block, "Body Text")
            case Heading():
                self.add(block.text, "Heading 2")
            case Bullets():
                for item in block.items:
                    self.add(item, "List Bullet")
            case Callout():
                paragraph = self.add("", "Warning" if block.warning else "Callout")
                paragraph.add_run(printable(block.title), "Term")
                paragraph.add_run(f"\n{printable(block.text)}")
            case Address() | Signature():
                self.add("\n".join(filter(None, block.lines)), type(block).__name__)
            case Terms():
                if block.title:
                    self.add(block.title, "Heading 2")
                if block.entries:
                    self.table(terms_table(block))
            case KeyFigures() if block.figures:
                self.table(key_figures_table(block))
            case Exhibit():
                self.exhibit(block)
            case Chart():
                self.caption(block)
                drawn = as_png(self.printing.pictures[block], TEXT_WIDTH)
                picture = self.picture(drawn, TEXT_WIDTH, self.printing.descriptions[block])
                picture.paragraph_format.keep_with_next = bool(block.notes) or None
                self.notes(block.notes)

    def exhibit(self, exhibit: Exhibit) -> None:
        table, title = self.printing.tables[exhibit], self.caption(exhibit)
        if table.subtitle:
            self.add(table.subtitle, "Caption Detail")
        for at, panel in enumerate(panels(exhibit, table)):
            if at:
                continued = self.add(f"{self.printing.labels[exhibit]}, continued", "Caption Detail")
                continued.paragraph_format.space_before = Inches(0.15)
            self.table(exhibit_table(panel, title, bool(exhibit.notes)))
        self.notes(exhibit.notes)

    def caption(self, block: Exhibit | Chart) -> str:
        """The number is plain text, so that it stays the same as in the PDF and the workbook."""
        label = self.printing.labels[block]
        self.list_in_contents(
            self.add(f"{label}  {block.title}", "Caption"), "toc 2", f"{label}\t{block.title}"
        )
        return f"{label} {block.title}"

    def notes(self, notes: Sequence[str]) -> None:
        for note in notes:
            self.add(note, "Note")

    def table(self, table: Any) -> None:
        end = self.file.element.body.sectPr
        if end.getprevious().tag == table.tag:
            self.add("", "Note")  # Word would join the two.
        end.addprevious(table)

    def picture(self, content: bytes, inches: float, description: str) -> Any:
        paragraph = self.add("", "Picture")
        shape = paragraph.add_run().add_picture(io.BytesIO(content), Inches(inches))
        shape._inline.docPr.set("descr", printable(description))
        return paragraph

    def list_in_contents(self, paragraph: Any, style: str, words: str) -> None:
        number = len(self.bookmarks)
        name = f"_Toc{900_000 + number}"
        paragraph._p.insert(1, element(f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>'))
        paragraph._p.append(element(f'<w:bookmarkEnd w:id="{number}"/>'))
        self.bookmarks.append((name, style, words))

    def contents(self, following: Any) -> None:
        """A field, already filled in with a line for each chapter, exhibit and chart."""
        for at, (name, style, words) in enumerate(self.bookmarks):
            line = self.add(f"{words}\t", style)
            link = element(f'<w:hyperlink w:anchor="{name}"/>')
            link.extend(run._r for run in line.runs)
            _add_field(link, f"PAGEREF {name} \\h")
            if not at:
                _open_field(line._p, 'TOC \\o "1-1" \\h \\z \\t "Caption,2"')
            line._p.append(link)
            if at == len(self.bookmarks) - 1:
                line._p.append(_field_mark("end"))
            following._p.addprevious(line._p)


def _add_field(parent: Any, instruction: str) -> None:
    _open_field(parent, instruction)
    parent.append(_field_mark("end"))


def _open_field(parent: Any, instruction: str) -> None:
    text = element(f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>')
    parent.extend([_field_mark("begin"), text, _field_mark("separate")])


def _field_mark(kind: str) -> Any:
    return element(f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>')


def _logo(file: Path) -> tuple[bytes, float]:
    """As PNG, and the width in inches at which it is no more than 2 by 1.2."""
    from PIL import Image

    content, media_type = read_logo(file)
    if media_type == SVG:
        with blamed_on([file], "The logo cannot be drawn"):
            content = confined(DRAWING_THE_LOGO, as_png, content, 2)
    with Image.open(io.BytesIO(content)) as picture:
        picture.convert("RGBA").save(png := io.BytesIO(), "PNG")
        return png.getvalue(), min(2, 1.2 * picture.width / picture.height)
