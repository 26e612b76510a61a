"""A document as a tagged PDF. The standard report is typeset directly; a plan's own templates are HTML, which
WeasyPrint lays out, or a browser where WeasyPrint lacks its Pango library."""

import contextlib
import io
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

from valuation.report.document import Document
from valuation.report.render import browser
from valuation.report.render.confined import Limits, confined
from valuation.report.render.own_files import blamed_on, is_drawing
from valuation.report.render.pages import paginate
from valuation.report.render.printing import for_printing, printable
from valuation.report.render.typeset import as_data, typeset

PANGO = {
    "darwin": "Install it with: brew install pango",
    "win32": "Install MSYS2, then in its shell run: pacman -S mingw-w64-x86_64-pango",
    "linux": "On Debian or Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
    "On Fedora: sudo dnf install pango",
}
PAGINATING = Limits(seconds=60, megabytes=4_000)


def missing_library() -> str | None:
    """How to install Pango, if WeasyPrint cannot load it."""
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        return PANGO.get(sys.platform, PANGO["linux"])
    return None


def cannot_print(document: Document) -> str | None:
    """What this machine lacks to make the document's PDF, and the cure."""
    if document.templates and (cure := missing_library()) and not browser.find():
        return (
            f"A PDF from the plan's own templates needs Edge, Chrome, Chromium or the Pango library. {cure}"
        )
    return None


def write_pdf(document: Document, path: Path, stamp: str = "") -> None:
    with ThreadPoolExecutor(1) as thread:
        start_pdf(document, path, stamp, thread).result()


def start_pdf(document: Document, path: Path, stamp: str, threads: Executor) -> Future[None]:
    """`stamp` goes into a comment near the file's end, where it moves nothing that the PDF points to."""

    def save(content: bytes) -> None:
        body, mark, end = content.rpartition(b"startxref")
        path.write_bytes(body + (f"%{stamp}\n".encode() if stamp else b"") + mark + end)

    own = [*document.templates, *([document.logo] if document.logo and is_drawing(document.logo) else [])]
    if not own:
        data = as_data(for_printing(document))
        return threads.submit(lambda: save(typeset(*data)))
    # This may take a minute, so it stays where Ctrl-C can stop it.
    with blamed_on(own, "The pages cannot be laid out"):
        if not document.templates:
            content = confined(PAGINATING, typeset, *as_data(for_printing(document)))
        elif missing_library():
            content = browser.print_document(document, PAGINATING)
        else:
            content = confined(PAGINATING, paginate, printable(as_page(document)))
    return threads.submit(save, content)


def as_page(document: Document) -> str:
    """The templates, filled in."""
    from valuation.report.render.webpage import filled_in

    return filled_in(for_printing(document))
