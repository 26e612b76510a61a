"""The standard report as a tagged PDF (PDF/UA-1), set by Typst from report.typ.

Typst comes whole in its Python package, and is several times as fast as laying out HTML. It runs only that one
file, in an empty folder, and everything from the plan reaches it as data.
"""

import json
from dataclasses import is_dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

from valuation.model import progress
from valuation.report.charts import Chart
from valuation.report.document import Address, Block, Signature, Terms
from valuation.report.exhibits import Exhibit
from valuation.report.render import palette
from valuation.report.render.confined import Unfit
from valuation.report.render.own_files import read_logo
from valuation.report.render.panels import panels
from valuation.report.render.printing import ROUNDING, Printing, motif, printable
from valuation.report.render.row_headers import with_row_headers

PAGES = Path(__file__).with_name("report.typ")


def as_data(printing: Printing) -> tuple[str, bytes]:
    """What `typeset` takes."""
    document = printing.document
    report = {
        **{name: getattr(document, name) for name in ("title", "subject", "dated", "notice")},
        "cover": printing.cover,
        "motif": motif(document.motif),
        "logo": document.logo is not None,
        "colors": palette.COLORS,
        "rounding": ROUNDING,
        "left_out": [(chapter.title, chapter.needs) for chapter in printing.left_out],
        "chapters": [
            {
                "title": chapter.title,
                "new_page": printing.starts_a_page(number),
                "numbered": any(isinstance(block, Exhibit | Chart) for block in chapter.blocks),
                "blocks": [_block(block, printing) for block in chapter.blocks],
            }
            for number, chapter in enumerate(printing.chapters, 1)
        ],
    }
    return json.dumps(_plain(report)), read_logo(document.logo)[0] if document.logo else b""


def typeset(report: str, logo: bytes) -> bytes:
    return with_row_headers(_set_pages(report, logo))


def _set_pages(report: str, logo: bytes) -> bytes:
    import typst

    try:
        return _compile(PAGES.read_bytes(), report, logo, pdf_standards="ua-1")
    except typst.TypstError:
        pass
    # Most likely a name is in a script that the package's typefaces lack. This machine's may have it.
    try:
        return _compile(PAGES.read_bytes(), report, logo, pdf_standards="ua-1", system_fonts=True)
    except typst.TypstError as error:
        reason = error.message
    try:
        content = _compile(PAGES.read_bytes(), report, logo, system_fonts=True)
    except typst.TypstError as error:
        raise Unfit(error.message) from None
    progress.say(f"The PDF is tagged, but is not marked as PDF/UA ({reason[:200]}).")
    return content


def as_png(svg: bytes, inches: float) -> bytes:
    """A drawing as a picture of that width, sharp enough to print."""
    import typst

    source = (
        f"#set page(width: {inches}in, height: auto, margin: 0pt, fill: none)\n"
        '#image(read("/picture", encoding: none), width: 100%)'
    )
    try:
        return _compile(source.encode(), "", svg, format="png", ppi=220)
    except typst.TypstError as error:
        raise Unfit(error.message) from None


def _compile(source: bytes, report: str, picture: bytes, system_fonts: bool = False, **options: Any) -> bytes:
    import typst

    folders = list(dict.fromkeys(str(file.parent) for *_, file in palette.font_files()))
    with TemporaryDirectory(ignore_cleanup_errors=True) as root:
        Path(root, "picture").write_bytes(picture)
        Path(root, "main.typ").write_bytes(source)
        compiler = typst.Compiler(
            str(Path(root, "main.typ")),
            root=root,
            font_paths=folders,
            ignore_system_fonts=not system_fonts,
            sys_inputs={"report": report},
        )
        return cast(bytes, compiler.compile(**options))


def _block(block: Block, printing: Printing) -> dict[str, Any]:
    if isinstance(block, str):
        return {"kind": "str", "text": block}
    if isinstance(block, Exhibit | Chart):
        numbered = {"label": printing.labels[block], "title": block.title, "notes": block.notes}
        if isinstance(block, Chart):
            drawn = {"picture": printing.pictures[block], "description": printing.descriptions[block]}
            return {"kind": "chart", **numbered, **drawn}
        table = printing.tables[block]
        return {"kind": "exhibit", **numbered, "subtitle": table.subtitle, "parts": panels(block, table)}
    fields = dict(vars(block))
    if isinstance(block, Terms):
        fields["entries"] = list(block.entries.items())
    elif isinstance(block, Address | Signature):
        fields["lines"] = [line for line in block.lines if line] or [""]
    return {"kind": type(block).__name__.lower(), **fields}


def _plain(value: Any) -> Any:
    if isinstance(value, str | bytes):
        return printable(value if isinstance(value, str) else value.decode())
    if isinstance(value, dict) or is_dataclass(value):
        return {
            key: _plain(each) for key, each in (value if isinstance(value, dict) else vars(value)).items()
        }
    return value if value is None or isinstance(value, int | float) else [_plain(each) for each in value]
