"""One exhibit on one worksheet, formatted to print."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from valuation.model import progress
from valuation.report.cells import Cell, is_number
from valuation.report.exhibits import Column, Exhibit, Listing
from valuation.report.formats import Format, Value
from valuation.report.render.formulas import Address, formula
from valuation.report.render.layout import spans, text_columns
from valuation.report.render.palette import GREY, NAVY, RULE, TEAL, WASH

HEAD_ROW = 4
LINE_HEIGHT = 13.5
ROW_STYLES: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "font_color": NAVY, "bg_color": WASH},
    "subtotal": {"bold": True, "top": 1, "top_color": RULE},
    "total": {"bold": True, "top": 1, "bottom": 1, "top_color": NAVY, "bottom_color": NAVY},
}
INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9DB"}
HEAD = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True}


@dataclass
class Styles:
    """A workbook's cell formats, each made once."""

    book: Any
    made: dict[frozenset, Any] = field(default_factory=dict)

    def __call__(self, **look: Any) -> Any:
        key = frozenset(look.items())
        if key not in self.made:
            self.made[key] = self.book.add_format({"font_name": "Arial", "font_size": 9, **look})
        return self.made[key]


@dataclass
class Sheet:
    """Rows have to be written from the top down."""

    page: Any
    styles: Styles
    widths: Sequence[float] = ()
    home: str = ""
    """The sheet that it links back to."""

    def open(self, title: str, caption: str, subtitle: str, widths: Sequence[float]) -> None:
        self.widths = widths
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)
        self.page.hide_gridlines(2)
        self.page.set_paper(1)
        self.page.fit_to_pages(1, 0)
        self.page.set_margins(0.6, 0.6, 0.7, 0.8)
        self.page.set_footer("&L&8&A&R&8Page &P of &N")
        if sum(widths) > 125:
            self.page.set_landscape()
        self.page.set_row(0, 24)
        self.text(0, 0, title, bold=True, font_size=14, font_color=NAVY)
        self.text(1, 0, caption, font_color=GREY)
        self.text(2, 0, subtitle, font_color=GREY, italic=True)
        if self.home:
            link = self.styles(font_color=TEAL, font_size=8, underline=1)
            self.page.write_url(3, 0, f"internal:{self.home}!A1", link, f"Back to {self.home}")

    def heads(self, heads: Sequence[Column], is_text: Sequence[bool]) -> None:
        if shared := spans(heads):
            for column in range(len(heads)):
                self.text(HEAD_ROW, column, "", **HEAD)
        look = {
            **HEAD,
            "align": "center",
            "text_wrap": False,
            "shrink": True,
            "bottom": 1,
            "bottom_color": RULE,
        }
        for start, width in shared.items():
            if width > 1:
                self.page.merge_range(HEAD_ROW, start, HEAD_ROW, start + width - 1, "", self.styles(**look))
            self.text(HEAD_ROW, start, heads[start].over, **look)
        at = first_row(heads) - 1
        self.page.set_row(at, 5 + self.height([head.title for head in heads]))
        for column, head in enumerate(heads):
            self.text(at, column, head.title, **HEAD, align="left" if is_text[column] else "right")
        self.page.freeze_panes(at + 1, int(sum(self.widths) > 125))
        self.page.repeat_rows(HEAD_ROW, at)

    def height(self, texts: Sequence[str]) -> float:
        lines = (math.ceil(len(text) / width) for text, width in zip(texts, self.widths, strict=True))
        return min(409, LINE_HEIGHT * max(1, *lines))

    def notes(self, at: int, notes: Sequence[str]) -> None:
        last = next((n for n in range(len(self.widths)) if sum(self.widths[:n]) > 100), len(self.widths)) - 1
        look = {"font_color": GREY, "font_size": 8, "text_wrap": True, "valign": "top"}
        for line, note in enumerate(notes, at):
            self.page.set_row(line, 12.5 * math.ceil(len(note) / 1.15 / sum(self.widths[: last + 1])) + 2)
            if last:
                self.page.merge_range(line, 0, line, last, "", self.styles(**look))
            self.text(line, 0, note, **look)

    def text(self, at: int, column: int, text: str, **look: Any) -> None:
        self.put(at, column, text, self.styles(**look))

    def put(self, at: int, column: int, value: Value, style: Any) -> None:
        if isinstance(value, str) and value:
            if value.startswith("<r>"):
                # XlsxWriter would take this for its own markup.
                self.page.write_rich_string(at, column, value[0], style, value[1:], style)
            else:
                self.page.write_string(at, column, value, style)
        elif isinstance(value, float | int) and math.isfinite(value):
            self.page.write_number(at, column, value, style)
        elif isinstance(value, date) and value is not pd.NaT:
            self.page.write_datetime(at, column, value, style)
        else:
            self.page.write_blank(at, column, None, style)


def first_row(heads: Sequence[Column]) -> int:
    return HEAD_ROW + 1 + any(head.over for head in heads)


def write_exhibit(sheet: Sheet, exhibit: Exhibit, caption: str, homes: Mapping[Cell, Address]) -> None:
    is_text = text_columns(exhibit)
    lines = [(line.style, exhibit.formatted(line)) for line in exhibit.rows]
    widths = [
        _width(head, [cells[index] for style, cells in lines if style != "heading"], 100 if index else 58)
        for index, head in enumerate(exhibit.heads)
    ]
    widths[0] += max(0, 70 - sum(widths))
    has_money = any(
        format.kind in ("money", "dollars") and is_number(figure)
        for _, cells in lines
        for figure, format in cells
    )
    subtitle = [exhibit.subtitle.rstrip("."), "In dollars" if has_money else ""]
    sheet.open(exhibit.title, caption, ". ".join(filter(None, subtitle)), widths)
    sheet.heads(exhibit.heads, is_text)
    top = first_row(exhibit.heads)
    for at, (style, cells) in enumerate(lines, top):
        wraps = style != "heading"
        texts = [figure.value if wraps and isinstance(figure.value, str) else "" for figure, _ in cells]
        sheet.page.set_row(at, 2 + sheet.height(texts))
        for column, (figure, format) in enumerate(cells):
            look: dict[str, Any] = {"align": "left" if is_text[column] else "right", "valign": "top"}
            look |= {"num_format": _number_format(format, figure.value), **ROW_STYLES.get(style, {})}
            look |= {"text_wrap": bool(texts[column]), "indent": int(style == "detail" and not column)}
            here = Address(sheet.page.name, at, column)
            if (
                figure in homes
                and not isinstance(figure.value, date)
                and (text := formula(figure, here, homes))
            ):
                stored = "" if figure.value is None else figure.value
                sheet.page.write_formula(at, column, text, sheet.styles(**look), stored)
            else:
                sheet.put(
                    at, column, figure.value, sheet.styles(**(look | INPUT if figure.is_input else look))
                )
    sheet.notes(top + len(lines) + 1, exhibit.notes)


def write_listing(sheet: Sheet, listing: Listing, caption: str) -> None:
    frame, heads = listing.frame, list(listing.columns.values())
    if len(frame) > listing.most:
        sheet.open(listing.title, caption, "", [100])
        sheet.notes(HEAD_ROW, [listing.instead])
        return
    sample = frame.iloc[:500]
    widths = [
        22
        if name in listing.inputs
        else 2 + _width(head, [(Cell(_value(value)), head.format) for value in sample[name].tolist()], 70)
        for name, head in listing.columns.items()
    ]
    sheet.open(listing.title, caption, " ".join(listing.notes), widths)
    is_text = [head.format.kind == "text" for head in heads]
    sheet.heads(heads, is_text)
    styles = [
        sheet.styles(
            num_format=head.format.in_workbook,
            align="left" if left else "right",
            valign="top",
            text_wrap=width > 70,
            **(INPUT | {"border": 1, "border_color": RULE} if name in listing.inputs else {}),
        )
        for name, head, left, width in zip(listing.columns, heads, is_text, widths, strict=True)
    ]
    dates = sheet.styles(num_format=_number_format(heads[0].format, date.min))
    top, block = first_row(heads), 2_000
    with progress.task(f"Writing the sheet {sheet.page.name}", len(frame)) as advance:
        for start in range(0, len(frame), block):
            columns = [frame[name].iloc[start : start + block].tolist() for name in listing.columns]
            for at, values in enumerate(zip(*columns, strict=True), top + start):
                for column, value in enumerate(values):
                    sheet.put(at, column, value, dates if isinstance(value, date) else styles[column])
            advance(len(columns[0]))
    sheet.page.autofilter(top - 1, 0, top - 1 + len(frame), len(heads) - 1)


def _value(value: Any) -> Value:
    return None if pd.isna(value) else value


def _number_format(format: Format, value: Value) -> str:
    return "mmmm d, yyyy" if isinstance(value, date) else format.in_workbook


def _width(head: Column, cells: list[tuple[Cell, Format]], most: int) -> float:
    body = max((len(format.in_table(figure.value)) for figure, format in cells), default=0)
    word = max(map(len, head.title.split()), default=0)
    return 2.5 + min(most, max(body, word, min(len(head.title), 30) / 2, 7))
