"""A document as HTML, from the templates."""

import io
import re
from dataclasses import replace
from pathlib import Path

from valuation import __version__, bundled
from valuation.report.document import Document
from valuation.report.render import palette
from valuation.report.render.confined import Limits, confined
from valuation.report.render.filling import fill, fill_own
from valuation.report.render.inert import inert
from valuation.report.render.own_files import SVG, blamed_on, data_url, read_logo, template_text
from valuation.report.render.plain_data import plain_data
from valuation.report.render.printing import Printing, for_printing, motif, printable

FILLING = Limits(seconds=5, megabytes=1_000)


def write_webpage(document: Document, path: Path, stamp: str = "") -> None:
    """`stamp` goes into a comment at the end."""
    path.write_bytes((standing_alone(document) + f"<!-- {stamp} -->\n" * bool(stamp)).encode())


def standing_alone(document: Document) -> str:
    """One page that holds all that it shows, runs no script and loads nothing."""
    page, own = printable(filled_in(_with_lettering(for_printing(document)))), document.templates
    with blamed_on(own, "A template cannot be made into a web page"):
        return (confined(FILLING, inert, page) if own else inert(page)).decode()


def _with_lettering(printing: Printing) -> Printing:
    """A browser lets a picture use no typeface of the page's, so each chart carries the letters that they need."""
    if not printing.pictures:
        return printing
    from fontTools import subset, ttLib

    font, letters = ttLib.TTFont(palette.font_files()[0][2], recalcTimestamp=False), io.BytesIO()
    cutter = subset.Subsetter(subset.Options(hinting=False, layout_features=["kern"]))
    cutter.populate(text=b"".join(printing.pictures.values()).decode())
    cutter.subset(font)
    font.save(letters)
    source = data_url(letters.getvalue(), "font/ttf")
    style = f'<style>@font-face {{ font-family: "{palette.SANS}"; src: url({source}); }}</style>'.encode()
    pictures = {chart: re.sub(rb"(?=</svg>)", style, svg) for chart, svg in printing.pictures.items()}
    return replace(printing, pictures=pictures)


def filled_in(printing: Printing) -> str:
    document, folder = printing.document, bundled.folder("templates")
    own = document.templates
    texts = {file.name: template_text(file) for file in (*filter(Path.is_file, folder.iterdir()), *own)}
    context = {
        "document": document,
        "chapters": printing.chapters,
        "left_out": printing.left_out,
        "labels": printing.labels,
        "tables": printing.tables,
        "pictures": {chart: data_url(picture, SVG) for chart, picture in printing.pictures.items()},
        "descriptions": printing.descriptions,
        "logo": data_url(*read_logo(document.logo)) if document.logo else "",
        "motif": data_url(motif(document.motif), SVG),
        "fonts": [(*face, data_url(file.read_bytes(), "font/ttf")) for *face, file in palette.font_files()],
        "colors": palette.COLORS,
        "version": __version__,
    }
    data = plain_data(context)
    with blamed_on(own, "A template cannot be filled in"):
        return (confined(FILLING, fill_own, texts, data) if own else fill(texts, data)).decode()
