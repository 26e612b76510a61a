"""What an output was made from. The file itself says, so a copy or a move cannot part the two."""

import hashlib
import json
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from valuation import __version__
from valuation.model.finance.prior_year import CENSUS_KEYS
from valuation.report.data_files import plain

_STAMP = re.compile(rb"made-from:([\w.+!]*):(\w*):(\w*):(\w*):([01])")
_DIGITS = 8


@dataclass(frozen=True)
class Provenance:
    """All but `version` are digests. An empty one is unknown."""

    version: str
    overrides: str
    files: str
    """One digest after another."""
    content: str = ""
    """Of the command's JSON, when its options shape the result as well as its files and overrides."""
    what_if: bool = False

    @property
    def stamp(self) -> str:
        return ":".join(["made-from", *astuple(self)[:-1], str(int(self.what_if))])

    def repeats(self, earlier: "Provenance") -> bool:
        if self.content:
            return self.content == earlier.content
        return bool(self.overrides) and astuple(self)[:3] == astuple(earlier)[:3]

    def agrees_with(self, other: "Provenance") -> bool:
        """Whether two commands had the same plan. One may have read more files than the other."""
        mine, theirs = (set(re.findall(f".{{{_DIGITS}}}", each.files)) for each in (self, other))
        alike = (self.overrides or _digest({})) == (other.overrides or _digest({}))
        return alike and (mine <= theirs or theirs <= mine)


def of_inputs(hashes: Iterable[str], overrides: Mapping[str, Any] | None) -> Provenance:
    files = "".join(sorted({each[:_DIGITS] for each in hashes}))
    if overrides is None:
        return Provenance(__version__, "", files)
    return Provenance(__version__, _digest(overrides), files, "", bool(set(overrides) - set(CENSUS_KEYS)))


def of_json(content: Mapping[str, Any]) -> Provenance:
    record = content["run"]
    inputs = of_inputs(record.get("hashes", {}).values(), record.get("overrides", {}))
    return Provenance(record["version"], inputs.overrides, inputs.files, _digest(content), inputs.what_if)


def of_file(path: Path) -> Provenance | None:
    """None for a file that does not say."""
    damaged = (
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
        RecursionError,
        zipfile.BadZipFile,
        zlib.error,
    )
    with suppress(OSError, *damaged):
        if not path.is_file():
            return None
        if path.suffix == ".json":
            return of_json(json.loads(path.read_bytes()))
        if found := _STAMP.search(_stamped_part(path)):
            version, overrides, files, content, what_if = (part.decode() for part in found.groups())
            return Provenance(version, overrides, files, content, what_if == "1")
    return None


def _stamped_part(path: Path) -> bytes:
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book, book.open("docProps/custom.xml") as part:
            # A property holds 255 characters, so a stamp runs on from one to the next.
            return re.sub(rb"<[^<>]*>|\s", b"", part.read(65_536))
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 16_384))
        return file.read()


def _digest(value: Any) -> str:
    text = json.dumps(plain(value), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
