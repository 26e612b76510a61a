"""A plan's own templates and logo: reading them, and naming them when they are at fault."""

import io
from base64 import b64encode
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from valuation.model.problems import InputError, Problem
from valuation.report.render.confined import Unfit

LARGEST_FILE = 20_000_000
SVG = "image/svg+xml"


@contextmanager
def blamed_on(files: Sequence[Path], fault: str) -> Iterator[None]:
    try:
        yield
    except Unfit as error:
        if not files:
            raise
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


def template_text(file: Path) -> str:
    content = _content(file)
    if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def read_logo(file: Path) -> tuple[bytes, str]:
    """The picture and its media type."""
    from PIL import Image

    content = _content(file)
    if is_drawing(file) and b"<svg" in content:
        return content, SVG
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF")) as picture:
            picture.load()
            return content, f"image/{str(picture.format).lower()}"
    except (OSError, ValueError, Image.DecompressionBombError):
        fault = "The logo is not a picture that can be read."
        raise InputError(Problem(str(file), "", fault, "Save it as PNG, JPEG or SVG.")) from None


def is_drawing(file: Path | None) -> bool:
    """A drawing can keep its reader busy for ever, as a template can."""
    return file is not None and file.suffix.lower() == ".svg"


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"
