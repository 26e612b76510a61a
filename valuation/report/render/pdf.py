"""A document as a PDF, by way of HTML."""

import contextlib
import io
import re
import sys
from base64 import b64encode
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator, Sequence
from pathlib import Path

from valuation import __version__, bundled
from valuation.model import progress
from valuation.model.problems import InputError, Problem
from valuation.report.charts import Chart
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.render import palette
from valuation.report.render.confined import Limits, Unfit, confined
from valuation.report.render.filling import fill, fill_own
from valuation.report.render.layout import lay_out, money_unit
from valuation.report.render.numbering import labels, printed
from valuation.report.render.pages import paginate
from valuation.report.render.plain_data import for_the_public, plain_data

PANGO = {
    "darwin": "Install it with: brew install pango",
    "win32": "Install MSYS2, then in its shell run: pacman -S mingw-w64-x86_64-pango",
    "linux": "On Debian or Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
    "On Fedora: sudo dnf install pango",
}
FILLING, PAGINATING = Limits(seconds=5, megabytes=1_000), Limits(seconds=60, megabytes=4_000)
LARGEST_FILE = 20_000_000
_AMOUNT_AND_UNIT = re.compile(r"(?<=\d) (?=(?:m|b|tr)illion\b)")


def missing_library() -> str | None:
    """How to install Pango, if WeasyPrint cannot load it."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        return f"A PDF needs the Pango library. {PANGO.get(sys.platform, PANGO['linux'])}"
    return None


def write_pdf(document: Document, path: Path, stamp: str = "") -> None:
    """`stamp` goes into a comment near the file's end, where it moves nothing that the PDF points to."""
    # A stylesheet or a drawing can keep the layout busy for ever, as a template can its filling in.
    drawings = [document.logo] if document.logo and document.logo.suffix.lower() == ".svg" else []
    own = [*document.templates, *drawings]
    with progress.task(f"Making {path.name}", 4) as advance:
        page = _AMOUNT_AND_UNIT.sub("\N{NO-BREAK SPACE}", as_page(document))
        advance(1)
        with _blamed_on(own, "The pages cannot be laid out"):
            content = confined(PAGINATING, paginate, page) if own else paginate(page)
        advance(2)
        body, mark, end = content.rpartition(b"startxref")
        path.write_bytes(body + (f"%{stamp}\n".encode() if stamp else b"") + mark + end)


def as_page(document: Document) -> str:
    own, folder = document.templates, bundled.folder("templates")
    texts = {file.name: _template_text(file) for file in (*filter(Path.is_file, folder.iterdir()), *own)}
    document = for_the_public(document)
    chapters = printed(document)
    blocks = [block for chapter in chapters for block in chapter.blocks]
    unit = max(document.least_unit, money_unit(block for block in blocks if isinstance(block, Exhibit)))
    context = {
        "document": document,
        "chapters": chapters,
        "left_out": [chapter for chapter in document.chapters if chapter.needs],
        "labels": labels(document),
        "tables": {block: lay_out(block, unit) for block in blocks if isinstance(block, Exhibit)},
        "pictures": {block: _picture(block) for block in blocks if isinstance(block, Chart)},
        "logo": _logo(document.logo) if document.logo else "",
        "motif": _motif(document.motif),
        "fonts": [(*face, _data(file.read_bytes(), "font/ttf")) for *face, file in palette.font_files()],
        "colors": {name.lower(): color for name, color in vars(palette).items() if str(color)[0] == "#"},
        "version": __version__,
    }
    data = plain_data(context)
    with _blamed_on(own, "A template cannot be filled in"):
        return (confined(FILLING, fill_own, texts, data) if own else fill(texts, data)).decode()


@contextlib.contextmanager
def _blamed_on(files: Sequence[Path], fault: str) -> Iterator[None]:
    try:
        yield
    except Unfit as error:
        named = ", ".join(map(str, [file for file in files if file.name == error.template] or files))
        fault = f"{fault}: {error.reason.rstrip('.')}."
        raise InputError(Problem(named, error.line, fault, "Correct it, or remove it.")) from None


def _content(file: Path) -> bytes:
    with file.open("rb") as opened:
        content = opened.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        fault = f"It is larger than {LARGEST_FILE // 10**6} MB, too large for a report."
        raise InputError(Problem(str(file), "", fault, "Use a smaller one."))
    return content


def _template_text(file: Path) -> str:
    content = _content(file)
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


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

    content = _content(file)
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
