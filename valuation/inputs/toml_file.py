"""TOML files, however an editor saved them."""

import codecs
import json
import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from valuation.inputs.encodings import western_text
from valuation.model.problems import InputError, Problem

LARGEST = 20_000_000
DEEPEST = 32
"""Levels of tables and lists. No key of ours has half as many."""
# Found before parsing, whose time and memory grow with the square of a key's length.
_ENDLESS_KEY = re.compile(
    r"""(?:^|[{,])[ \t]*+\[{0,2}+[ \t]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){200}""",
    re.MULTILINE,
)
_HINTS = {
    r"^[^\"']*[\u00a0\u202f\u200b]": "Retype the spaces on this line: one was pasted as a no-break space.",
    r"^```": "Remove the lines of backticks.",
    r"[“”‘’]": "Use straight quotes.",
    r"=\s*[\d.]+\s*%": "Rates are fractions: write 0.07 for 7%.",
    r"=\s*\$?\d+,\d": "Write numbers with a decimal point and no commas: 1_250_000.5.",
    r"=\s*\d+[/.]\d+[/.]\d+": "Write dates as YYYY-MM-DD.",
    r'"[^"]*\\': "Use / in paths, on Windows too.",
    r"=\s*(True|False|TRUE|FALSE)": "Write true and false in lower case.",
    r"=\s*[A-Za-z]": "Put text in double quotes.",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = _text(path)
    if endless := _ENDLESS_KEY.search(text):
        line = text.count("\n", 0, endless.start()) + 1
        raise _too_deep(path, f"line {line}")
    document = _parsed(text, path)
    for key, value in document.items():
        level = [value]
        for _ in range(DEEPEST):
            level = [inner for each in level for inner in _inside(each)]
        if level:
            raise _too_deep(path, key[:80])
    return document


def _inside(value: Any) -> Iterable[Any]:
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()


def _too_deep(path: Path, place: str) -> InputError:
    fault = f"Its keys nest too deeply, more than {DEEPEST} levels."
    return InputError(Problem(str(path), place, fault, "Look for stray dots or brackets."))


def _parsed(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(Problem(str(path), "", "Its brackets nest too deeply.", "Flatten them.")) from None
    except ValueError as error:
        found = re.fullmatch(r"(.*) \(at (line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
        fault, place = found.group(1, 2) if found else (str(error), "")
        line = text.split("\n")[int(found[3]) - 1] if found and found[3] else ""
        cure = next(
            (hint for pattern, hint in _HINTS.items() if re.search(pattern, line)),
            "Each key stands once, as key = value, with quotes and brackets closed.",
        )
        raise InputError(Problem(str(path), place, f"This is not valid TOML ({fault}).", cure)) from None


def _text(path: Path) -> str:
    try:
        if path.is_fifo() or path.is_char_device():
            fault = "This is a device or a pipe, which may never end."
            raise InputError(Problem(str(path), "", fault, "Name an ordinary file."))
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(
            Problem(
                str(path), "", f"It cannot be read: {error.strerror}.", "Check the name and its permissions."
            )
        ) from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if len(content) <= LARGEST and (wide or b"\0" not in content):
        with suppress(UnicodeError):
            text = content.decode("utf-16") if wide else western_text(content).removeprefix("\ufeff")
            return re.sub(r"\r\n?", "\n", text)
    raise InputError(Problem(str(path), "", "This is not a TOML text file.", "Save it as UTF-8 text."))


def quoted(text: str) -> str:
    """As a TOML string."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def as_key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else quoted(text)
