"""A document as a workbook: a contents sheet, then a sheet for each exhibit."""

import io
import re
import traceback
from collections.abc import Iterator, Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname

from valuation.report.cells import Cell
from valuation.report.document import Chapter, Document, Terms
from valuation.report.exhibits import Column, Exhibit, Listing, row
from valuation.report.formats import TEXT
from valuation.report.render.formulas import Address
from valuation.report.render.numbering import labels
from valuation.report.render.palette import GREY, RULE, TABS, TEAL
from valuation.report.render.sheets import Sheet, Styles, first_row, write_exhibit, write_listing

CONTENTS = "Contents"
Tabbed = tuple[Chapter, Exhibit | Listing, str]


class _Archive(io.FileIO):
    """Keeps a failed write to report afterwards: a zip file left half open prints a traceback at exit."""

    failure: OSError | None = None

    def write(self, content: Any) -> int:
        rest = memoryview(content)
        while rest and not self.failure:
            try:
                rest = rest[super().write(rest) :]
            except OSError as error:
                self.failure = error
        if self.failure:
            self.seek(len(rest), io.SEEK_CUR)
        return len(content)


def write_workbook(document: Document, path: Path, stamp: str = "") -> None:
    """`stamp` goes into the workbook's properties, 255 characters to each."""
    with _Archive(path, "w") as archive:
        # Rows go to the disk as they are written, so memory does not grow with the census.
        book = xlsxwriter.Workbook(archive, {"constant_memory": True, "tmpdir": str(path.parent)})
        for part, start in enumerate(range(0, len(stamp), 255), 1):
            book.set_custom_property(f"Made from {part}", stamp[start : start + 255], "text")
        try:
            _fill(book, document)
            book.close()
        except FileCreateError as error:
            archive.failure = error.args[0]
            traceback.clear_frames(error.args[0].__traceback__)
        except BaseException as error:
            # Lets go of the zip file while there is still something for it to close.
            traceback.clear_frames(error.__traceback__)
            raise
    if archive.failure:
        raise archive.failure


def _fill(book: Any, document: Document) -> None:
    tabs = list(_tabs(document))
    homes, styles = _homes(tabs), Styles(book)
    book.set_properties({"title": f"{document.subject}: {document.title}"})
    caption = " · ".join(part for part in (document.subject, document.dated, document.notice) if part)
    colors = dict(zip(dict.fromkeys(_group(chapter) for chapter, _, _ in tabs), cycle(TABS), strict=False))
    _write_contents(Sheet(book.add_worksheet(CONTENTS), styles), document, tabs, caption, colors)
    book.set_tab_ratio(85)
    for chapter, block, name in tabs:
        sheet = Sheet(book.add_worksheet(name), styles, home=CONTENTS)
        sheet.page.set_tab_color(colors[_group(chapter)])
        if isinstance(block, Listing):
            write_listing(sheet, block, caption)
        else:
            write_exhibit(sheet, block, caption, homes)


def _group(chapter: Chapter) -> str:
    return chapter.part.name if chapter.part else chapter.title


def _tabs(document: Document) -> Iterator[Tabbed]:
    taken = {CONTENTS.casefold(), "history"}  # Excel keeps "History" for itself.
    for chapter in document.chapters:
        for block in chapter.blocks:
            if isinstance(block, Terms) and block.sheet:
                rows = [row(*entry) for entry in block.entries.items()]
                columns = [Column("Item", TEXT), Column("Description", TEXT)]
                block = Exhibit(block.title or chapter.title, columns, rows, sheet=block.sheet)
            if isinstance(block, Listing) or (isinstance(block, Exhibit) and block.only != "pdf"):
                name = _sheet_name(block.sheet or block.title, taken)
                taken.add(name.casefold())
                yield chapter, block, name


def _sheet_name(title: str, taken: set[str]) -> str:
    """Excel allows 31 characters, and not all of them."""
    words = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", lambda found: "’" if found[0] == "'" else " ", title).split()
    while len(words) > 1 and len(" ".join(words)) > 31:
        words.pop()
    name = stem = " ".join(words)[:31].rstrip(",;") or "Sheet"
    copy = 1
    while name.casefold() in taken:
        copy += 1
        name = f"{stem[: 30 - len(str(copy))].rstrip()} {copy}"
    return name


def _homes(tabs: list[Tabbed]) -> dict[Cell, Address]:
    placed = [
        (line, name, first_row(block.heads) + index)
        for _, block, name in tabs
        if isinstance(block, Exhibit)
        for index, line in enumerate(block.rows)
    ]
    homes: dict[Cell, Address] = {}
    for line, name, at in sorted(placed, key=lambda each: each[0].serial):
        for column, figure in enumerate(line.cells):
            homes.setdefault(figure, Address(name, at, column))
    return homes


def _write_contents(
    sheet: Sheet, document: Document, tabs: list[Tabbed], caption: str, colors: Mapping[str, str]
) -> None:
    numbers = document.numbers or labels(document)
    # A sheet whose PDF form is an exhibit of its own goes by that one's number.
    twins = {each.title: label for each, label in numbers.items() if isinstance(each, Exhibit) and each.only}
    sheet.open(document.title, caption, "", [34, 72, 16])
    sheet.text(2, 0, "Totals and ratios are formulas. Blue figures on yellow are inputs.", font_color=GREY)
    sheet.heads([Column(title, TEXT) for title in ("Sheet", "Contents", "In the report")], [True] * 3)
    sheet.page.outline_settings(symbols_below=False)
    at = first_row([])
    last: Chapter | None = None
    for chapter, block, name in tabs:
        color = colors[_group(chapter)]
        if last is None or _group(chapter) != _group(last):
            sheet.page.set_row(at, 8)
            sheet.page.set_row(at + 1, 18)
            look = {
                "bold": True,
                "font_size": 10,
                "font_color": "#FFFFFF",
                "bg_color": color,
                "valign": "vcenter",
            }
            for column, text in enumerate((_group(chapter), "", "")):
                sheet.text(at + 1, column, text, **look)
            at += 2
        if chapter is not last and chapter.title != _group(chapter):
            sheet.page.set_row(at, 18, None, {"level": 1})
            for column, text in enumerate((chapter.title, "", "")):
                sheet.text(at, column, text, bold=True, font_color=color, bottom=1, bottom_color=RULE)
            at += 1
        last = chapter
        sheet.page.set_row(at, None, None, {"level": 1})
        link = sheet.styles(font_color=TEAL, underline=1, indent=1)
        sheet.page.write_url(at, 0, f"internal:{quote_sheetname(name)}!A1", link, name)
        sheet.text(at, 1, block.title)
        sheet.text(at, 2, numbers.get(block) or twins.get(block.title, ""), font_color=GREY)
        at += 1
    sheet.notes(at + 1, [f"Left out: {each.title}. {each.needs}" for each in document.chapters if each.needs])
