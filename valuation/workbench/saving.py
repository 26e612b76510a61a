"""Changing a text file: whole or not at all, never over a change made elsewhere, and so that it can be undone."""

import codecs
import hashlib
import os
import secrets
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from valuation.inputs.encodings import western_text
from valuation.model.problems import InputError, Problem

EARLIER = Path(".workbench", "undo")
MOST_KEPT = 200
_one_at_a_time = threading.Lock()


class Conflict(InputError):
    def __init__(self, file: Path) -> None:
        fault = "It has been changed in another tab or program since this page read it, so nothing was saved."
        super().__init__(Problem(str(file), "", fault, "Reload the page, and make your change again."))


def version_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def read(file: Path) -> tuple[str, str]:
    """Its text, with plain line endings, and its version."""
    content = file.read_bytes()
    return _decoded(content).replace("\r\n", "\n"), version_of(content)


def save(file: Path, version: str, change: Callable[[str], str]) -> str:
    """Returns the new version. `version` is the one that the user saw."""
    with _one_at_a_time:
        before = _unchanged(file, version)
        after = _encoded(change(_decoded(before).replace("\r\n", "\n")), like=before)
        if after != before:
            if not os.access(file, os.W_OK) or not file.stat().st_mode & 0o222:
                raise InputError(Problem(str(file), "", "It is read-only.", "Make it writable."))
            steps = _steps(file)
            number = int(steps[-1].stem) + 1 if steps else 1
            write_whole(_history(file) / f"{number:08}.{version_of(after)}", before)
            write_whole(file, after, lambda: _unchanged(file, version))
            for oldest in steps[:-MOST_KEPT]:
                oldest.unlink()
        return version_of(after)


def can_undo(file: Path, version: str) -> bool:
    return _step_to(file, version) is not None


def undo(file: Path, version: str) -> str:
    with _one_at_a_time:
        _unchanged(file, version)
        if (step := _step_to(file, version)) is None:
            fault = "Its last change was not made here, so there is nothing to undo."
            raise InputError(Problem(str(file), "", fault, ""))
        before = step.read_bytes()
        write_whole(file, before, lambda: _unchanged(file, version))
        step.unlink()
        return version_of(before)


def write_whole(file: Path, content: bytes, last_check: Callable[[], object] = bool) -> None:
    """A crash leaves the old file or the new one. A link stays a link, and permissions stay as they are."""
    file = file.resolve()
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".saving-{secrets.token_hex(4)}")
    try:
        with draft.open("xb") as opened:
            with suppress(OSError):
                shutil.copymode(file, draft)
            opened.write(content)
            opened.flush()
            os.fsync(opened.fileno())
        last_check()
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _unchanged(file: Path, version: str) -> bytes:
    content = file.read_bytes()
    if version_of(content) != version:
        raise Conflict(file)
    return content


def _history(file: Path) -> Path:
    return EARLIER / version_of(os.fsencode(os.path.relpath(file.resolve())))


def _steps(file: Path) -> list[Path]:
    """Each holds the text before a change, and is named by its number and the version that it led to."""
    return sorted(each for each in _history(file).glob("[0-9]*.*") if each.stem.isdecimal())


def _step_to(file: Path, version: str) -> Path | None:
    return next((each for each in reversed(_steps(file)) if each.suffix == f".{version}"), None)


def _is_wide(content: bytes) -> bool:
    return content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def _decoded(content: bytes) -> str:
    if _is_wide(content):
        return content.decode("utf-16", "replace")
    return western_text(content).removeprefix("\ufeff")


def _encoded(text: str, like: bytes) -> bytes:
    if "\r\n" in _decoded(like):
        text = text.replace("\n", "\r\n")
    return text.encode(
        "utf-16" if _is_wide(like) else "utf-8-sig" if like.startswith(codecs.BOM_UTF8) else "utf-8"
    )
