"""The library's entries. Each is a folder of files and an about.json, and comes and goes whole."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, ClassVar, Generic, Literal, TypeVar
from uuid import uuid4

from pydantic import BaseModel, Field, ValidationError

from valuation.inputs.source import Source
from valuation.library import MARK, library_folder
from valuation.model.problems import InputError, Problem

ABOUT, REPLACED = "about.json", "replaced"
_pinned: ContextVar[list[Path] | None] = ContextVar("pinned", default=None)


class About(BaseModel, frozen=True):
    """What about.json says of any entry. Each shelf adds its own keys."""

    shelf: ClassVar[str]

    format: Literal[1] = 1
    added: date
    hashes: dict[Annotated[str, Field(pattern=r"^\w+\.\w+$")], str] = Field(min_length=1)


Described = TypeVar("Described", bound=About)


@dataclass(frozen=True)
class Entry(Generic[Described]):
    folder: Path
    about: Described

    def name_of(self, file: str) -> str:
        return f"{MARK}{self.about.shelf}/{self.folder.name}/{file}"

    def is_intact(self) -> bool:
        with suppress(OSError):
            return self.about.hashes == hashes_of(
                {file: (self.folder / file).read_bytes() for file in self.about.hashes}
            )
        return False

    def use(self, file: str, source: Source, command: str) -> Path:
        """The file, entered in the record of the run. `command` would add it again."""
        if not self.is_intact():
            fault = f"A file has been changed or removed since it was added on {self.about.added}."
            raise InputError(Problem(str(self.folder), "", fault, f"Mend it with `{command}`."))
        source.named[self.name_of(file)] = self.folder / file
        return self.folder / file

    def amended(self, **changes: object) -> "Entry[Described]":
        """With other keys in its about.json, if the library can be written to."""
        about, draft = self.about.model_copy(update=changes), self.folder / f".{uuid4().hex}"
        if about != self.about:
            with suppress(OSError):
                draft.write_bytes(_as_json(about))
                draft.replace(self.folder / ABOUT)
                return Entry(self.folder, about)
        return self


def _as_json(about: About) -> bytes:
    return f"{about.model_dump_json(indent=2, exclude_none=True)}\n".encode()


def hashes_of(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def shelved(kind: type[Described]) -> list[Entry[Described]]:
    """A folder whose about.json cannot be read is no entry. Adding its contents again replaces it."""
    if (folders := _pinned.get()) is None:
        folders = sorted((library_folder() / kind.shelf).glob("[!.]*"))
    found = []
    for folder in folders:
        with suppress(OSError, ValidationError):
            if folder.parent.name == kind.shelf:
                found.append(Entry(folder, kind.model_validate_json((folder / ABOUT).read_bytes())))
    return found


@contextmanager
def as_recorded(hashes: Mapping[str, str]) -> Iterator[list[str]]:
    """Within it the library holds just what an earlier run recorded, whatever was added or replaced since.

    Yields the names of the recorded files that it lacks.
    """
    found = {name: _recorded(name, digest) for name, digest in hashes.items() if name.startswith(MARK)}
    token = _pinned.set(sorted({file.parent for file in found.values() if file}))
    try:
        yield [name.removeprefix(MARK) for name, file in found.items() if file is None]
    finally:
        _pinned.reset(token)


def _recorded(name: str, digest: str) -> Path | None:
    library = library_folder()
    for folder in (library, *sorted((library / REPLACED).glob("*"))):
        for file in folder.glob("*/*/*"):
            if f"{MARK}{file.relative_to(folder).as_posix()}" == name:
                with suppress(OSError):
                    if hashlib.sha256(file.read_bytes()).hexdigest() == digest:
                        return file
    return None


def store(
    name: str, about: Described, files: Mapping[str, bytes], instead_of: Iterable[Path] = ()
) -> tuple[Entry[Described], list[Path]]:
    """The new entry, and where the folders that it displaces have been set aside."""
    library = library_folder()
    # Not mkdtemp, whose private permissions would shut colleagues out of a shared library.
    folder, draft = library / about.shelf / name, library / about.shelf / f".{uuid4().hex}"
    moved: dict[Path, Path] = {}
    try:
        draft.mkdir(parents=True)
        for file, content in {**files, ABOUT: _as_json(about)}.items():
            (draft / file).write_bytes(content)
        for old in dict.fromkeys([*instead_of, folder]):
            if old.exists():
                shelf = library / REPLACED / f"{datetime.now():%Y%m%d-%H%M%S-%f}" / about.shelf
                shelf.mkdir(parents=True, exist_ok=True)
                moved[old] = old.rename(shelf / old.name)
        draft.rename(folder)
    except BaseException as error:
        for old, aside in moved.items():
            with suppress(OSError):
                aside.rename(old)
        shutil.rmtree(draft, ignore_errors=True)
        if not isinstance(error, OSError):
            raise
        fault = f"The library cannot be written to ({error.strerror or error})."
        cure = "Check its permissions and free space, or name another folder in VALUATION_LIBRARY."
        raise InputError(Problem(str(library), "", fault, cure)) from None
    return Entry(folder, about), list(moved.values())
