"""A text file's bytes as UTF-8, whatever it was saved in."""

import codecs

from valuation.model.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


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
    for name in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            return data.decode(name)
        except UnicodeError:
            continue
        except (LookupError, ValueError):
            fault = f'"{name}" is not an encoding.'
            raise InputError(Problem(file, "", fault, 'Use a name such as "cp850" or "mac_roman".')) from None
    fault = f"The file is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}, or it is damaged."
    raise InputError(Problem(file, "", fault, 'Save it as "CSV UTF-8".'))
