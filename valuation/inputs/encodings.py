"""A text file's bytes as UTF-8, whatever it was saved in."""

import codecs
import re

from valuation.model.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"\A\xef\xbb\xbf|[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
"""UTF-8's mark, accents and punctuation. Read as Windows-1252 they are pairs such as Ã©, which no word has."""
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def as_utf8(file: str, data: bytes, encoding: str | None = None) -> bytes:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked(data)
    if encoding or not data.isascii():
        data = _decoded(file, data, encoding).lstrip("\ufeff").encode(errors="replace")
    if data.endswith((b"\x1a", b"\x00")):  # Old systems mark or pad the end of a file.
        data = data.rstrip(b"\x1a\x00")
    if b"\x00" in data:
        fault = "The file is not text, a workbook or Parquet, or it is damaged."
        raise InputError(Problem(file, "", fault, "Save the table as CSV or .xlsx."))
    return data


def _unmarked(data: bytes) -> str | None:
    """UTF-16 without its mark shows as a zero in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > 0.8 * len(odd):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > 0.8 * len(even) else None


def _decoded(file: str, data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding) if encoding and encoding != "utf-8" else western_text(data)
    except UnicodeError:
        fault = f"The file is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}, or it is damaged."
        raise InputError(Problem(file, "", fault, 'Save it as "CSV UTF-8".')) from None
    except (LookupError, ValueError):
        fault = f'"{encoding}" is not an encoding.'
        raise InputError(Problem(file, "", fault, 'Use a name such as "cp850" or "mac_roman".')) from None


def western_text(data: bytes) -> str:
    """UTF-8, Windows-1252, or the mixture that comes of joining files. Raises UnicodeError otherwise."""
    try:
        return data.decode()
    except UnicodeError:
        if not _UTF8_LETTER.search(data):
            return data.decode("cp1252")
    text = data.decode(errors="surrogateescape")
    return _STRAY_BYTE.sub(lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252"), text)
