"""A document as a PDF, by way of HTML."""

import contextlib
import io
import re
import sys
from base64 import b64encode
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import (
    ChoiceLoader,
    DictLoader,
    FileSystemLoader,
    StrictUndefined,
    TemplateError,
    TemplateSyntaxError,
)
from jinja2.sandbox import SandboxedEnvironment

from valuation import __version__, bundled
from valuation.model import progress
from valuation.model.problems import InputError, Problem
from valuation.report.charts import Chart
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.render import palette
from valuation.report.render.layout import lay_out, money_unit
from valuation.report.render.numbering import in_pdf, labels, printed

PANGO = {
    "darwin": "Install it with: brew install pango",
    "win32": "Install MSYS2, then in its shell run: pacman -S mingw-w64-x86_64-pango",
    "linux": "On Debian or Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
    "On Fedora: sudo dnf install pango",
}
_AMOUNT_AND_UNIT = re.compile(r"(?<=\d) (?=(?:m|b|tr)illion\b)")


def missing_library() -> str | None:
    """How to install Pango, if WeasyPrint cannot load it."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        return f"A PDF needs the Pango library. {PANGO.get(sys.platform, PANGO['linux'])}"
    return None


def write_pdf(document: Document, path: Path) -> None:
    from weasyprint import HTML
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    # Fonts, charts and the logo are all in the page as data, so no file or address is ever opened.
    fetcher = URLFetcher(allowed_protocols={"data"})
    with progress.task(f"Making {path.name}", 4) as advance:
        page = HTML(string=_AMOUNT_AND_UNIT.sub("\N{NO-BREAK SPACE}", as_page(document)), url_fetcher=fetcher)
        advance(1)
        laid_out = page.render(font_config=FontConfiguration())
        advance(2)
        path.write_bytes(laid_out.write_pdf())


def as_page(document: Document) -> str:
    own = {file.name: file for file in document.templates}
    texts = {name: _template_text(file) for name, file in own.items()}
    loader = ChoiceLoader([DictLoader(texts), FileSystemLoader(bundled.folder("templates"))])
    environment = SandboxedEnvironment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    chapters = printed(document)
    blocks = [block for chapter in chapters for block in chapter.blocks if in_pdf(block)]
    unit = max(document.least_unit, money_unit(block for block in blocks if isinstance(block, Exhibit)))
    context = {
        "document": document,
        "chapters": chapters,
        "left_out": [chapter for chapter in document.chapters if chapter.needs],
        "labels": labels(document),
        "tables": {block: lay_out(block, unit) for block in blocks if isinstance(block, Exhibit)},
        "pictures": {block: _picture(block) for block in blocks if isinstance(block, Chart)},
        "in_pdf": in_pdf,
        "kind": _kind,
        "logo": _logo(document.logo) if document.logo else "",
        "motif": _motif(document.motif),
        "fonts": [(*face, _data(file.read_bytes(), "font/ttf")) for *face, file in palette.font_files()],
        "colors": {name.lower(): color for name, color in vars(palette).items() if str(color)[0] == "#"},
        "version": __version__,
    }
    try:
        return environment.get_template("report.html").render(context)
    except (TemplateError, ArithmeticError, RecursionError, TypeError, ValueError) as error:
        if not document.templates:
            raise
        file, place = ", ".join(map(str, own.values())), ""
        if isinstance(error, TemplateSyntaxError):
            file, place = str(own.get(error.name or "", file)), f"line {error.lineno}"
        fault = f"A template cannot be filled in: {str(error).rstrip('.')}."
        raise InputError(Problem(file, place, fault, "Correct it, or remove it.")) from None


def _template_text(file: Path) -> str:
    content = file.read_bytes()
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _kind(block: Any) -> str:
    return "chart" if isinstance(block, Chart) else type(block).__name__.lower()


def _picture(chart: Chart) -> str:
    from valuation.report.render.drawing import draw

    return _data(draw(chart), "image/svg+xml")


def _motif(series: Sequence[Sequence[float]]) -> str:
    hills = ""
    tallest = max((max(each) for each in series), default=0)
    for heights, color in zip(
        series if tallest > 0 else (), ("#1D4066", "#1C5C78", palette.TEAL), strict=False
    ):
        step = 850 / max(1, len(heights) - 1)
        points = " ".join(f"{at * step:.1f},{260 - 255 * up / tallest:.1f}" for at, up in enumerate(heights))
        hills += f'<polygon points="0,260 {points} 850,260" fill="{color}"/>'
    picture = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 850 260">{hills}</svg>'
    return _data(picture.encode(), "image/svg+xml")


def _logo(file: Path) -> str:
    from PIL import Image

    content = file.read_bytes()
    if file.suffix.lower() == ".svg" and b"<svg" in content:
        return _data(content, "image/svg+xml")
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF")) as picture:
            picture.load()
            return _data(content, f"image/{str(picture.format).lower()}")
    except (OSError, ValueError, Image.DecompressionBombError):
        fault = "The logo is not a picture that can be read."
        raise InputError(Problem(str(file), "", fault, "Save it as PNG, JPEG or SVG.")) from None


def _data(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"
