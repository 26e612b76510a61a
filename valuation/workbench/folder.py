"""The served folder, which is the working folder: its plans, the samples, and new files."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import IO, Any
from urllib.parse import urlencode

from werkzeug.utils import secure_filename

from valuation import bundled
from valuation.inputs.confinement import refuse_outside
from valuation.inputs.documents import Document, read_extended
from valuation.inputs.source import Source
from valuation.inputs.toml_file import read_toml
from valuation.model.problems import InputError, Problem

LARGEST_UPLOAD = 250_000_000
SAMPLE = "sample:"
OUTPUT, SCENARIOS = Path("output"), Path("scenarios")
DEEPEST, MOST_FOLDERS = 4, 3_000


@dataclass(frozen=True)
class PlanFile:
    """`id` is its path in the folder, or `sample:` and a sample's name."""

    id: str

    def __post_init__(self) -> None:
        if self.is_sample:
            known = self.id.removeprefix(SAMPLE) in _sample_names()
        else:
            known = within(self.id).suffix == ".toml" and os.path.isfile(self.file)  # noqa: PTH113
        if not known:
            raise InputError(Problem(self.id, "", "There is no such plan.", "Choose one from the list."))

    @property
    def is_sample(self) -> bool:
        return self.id.startswith(SAMPLE)

    @property
    def file(self) -> Path:
        if self.is_sample:
            return bundled.folder("sample_plans") / self.id.removeprefix(SAMPLE) / "plan.toml"
        return Path(self.id)

    @property
    def argument(self) -> str:
        """As a command in the served folder names it."""
        if self.is_sample:
            name = self.id.removeprefix(SAMPLE)
            return str(self.file) if Path(name).exists() or Path(f"{name}.toml").exists() else name
        return self.id.removesuffix("/plan.toml")

    @property
    def out(self) -> Path:
        return OUTPUT / self._own_name

    @property
    def scenarios(self) -> Path:
        return SCENARIOS / f"{self._own_name}.toml"

    @property
    def _own_name(self) -> Path:
        if self.is_sample:
            return Path("samples", self.id.removeprefix(SAMPLE))
        if self.file.name != "plan.toml":
            return self.file.with_suffix("")
        return self.file.parent if self.file.parent.name else Path(Path.cwd().name or "plan")

    def document(self) -> Document:
        """Its keys, over those of any plan that it extends."""
        return read_extended(Source(self.file))

    def link(self, page: str, **more: Any) -> str:
        return f"/{page}?{urlencode({'plan': self.id, **more})}"

    def command(self, name: str, *options: str | Path) -> str:
        """For PowerShell on Windows, and for a POSIX shell elsewhere."""
        words = [
            name,
            self.argument,
            *(each.as_posix() if isinstance(each, Path) else each for each in options),
        ]
        return " ".join(["valuation", *map(_quoted, words)])


def _quoted(word: str) -> str:
    if sys.platform == "win32" and not re.fullmatch(r"[\w./-]+", word):
        return "'" + re.sub("['‘’]", r"\g<0>\g<0>", word) + "'"
    return shlex.quote(word)


def within(name: str) -> Path:
    """A name from a request, which must go straight down from the folder."""
    path = Path(name)
    if not name or path.anchor or ".." in path.parts:
        raise InputError(Problem(name, "", "This is not a name in the served folder.", "Choose one that is."))
    refuse_outside(path)
    return path


@dataclass(frozen=True)
class Listed:
    plan: PlanFile
    name: str
    date: str


def listed(plan: PlanFile) -> Listed:
    try:
        document = plan.document()
    except InputError:
        document = {}
    return Listed(plan, str(document.get("name", plan.argument)), str(document.get("valuation_date", "")))


def samples() -> list[Listed]:
    return [listed(PlanFile(SAMPLE + name)) for name in _sample_names()]


def _sample_names() -> list[str]:
    return sorted(file.parent.name for file in bundled.folder("sample_plans").glob("*/plan.toml"))


def own_plans() -> list[Listed]:
    found = []
    for file in _toml_files():
        with suppress(InputError):
            if file.name == "plan.toml" or {"census", "extends"} & read_toml(file).keys():
                found.append(listed(PlanFile(file.as_posix())))
    return sorted(found, key=lambda each: each.plan.id.casefold())


def _toml_files() -> Iterator[Path]:
    """The nearest first, and only so many, since the folder may be a whole drive."""
    folders = [Path()]
    for folder in folders:
        with suppress(OSError):
            for entry in sorted(folder.iterdir()):
                if entry.name.startswith(".") or entry in (OUTPUT, SCENARIOS):
                    continue
                if entry.suffix == ".toml":
                    yield entry
                elif len(entry.parts) <= DEEPEST and len(folders) < MOST_FOLDERS and entry.is_dir():
                    folders.append(entry)


def new_folder(name: str) -> Path:
    stem = secure_filename(re.sub(r"\W+", "-", name.lower())).strip("-")[:40].rstrip("-") or "plan"
    for folder in _numbered(Path(stem)):
        if folder not in (OUTPUT, SCENARIOS):
            with suppress(FileExistsError):
                folder.mkdir()
                break
    return folder


def new_file(folder: Path, name: str, content: IO[bytes]) -> Path:
    """Under that name or one like it: nothing is replaced, and no link is followed."""
    given = Path(name.replace("\\", "/"))
    stem, ending = secure_filename(given.stem)[:80] or "upload", secure_filename(given.suffix)[:10]
    file = next(each for each in _numbered(folder / f"{stem}.{ending or 'txt'}") if not os.path.lexists(each))
    with file.open("xb") as opened:
        try:
            shutil.copyfileobj(content, opened)
        except BaseException:
            opened.close()
            file.unlink()
            raise
    return file


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def copy_of(sample: PlanFile) -> PlanFile:
    """With any other sample that it rests on."""
    home, text = sample.file.parent, sample.file.read_text("utf-8")
    others = [home.with_name(name) for name in _sample_names() if f'"../{name}/' in text]
    folder, top = new_folder(f"my-{home.name}"), home.parent if others else home
    for file in (file for each in (home, *others) for file in each.rglob("*")):
        if file.is_file() and file.suffix not in (".py", ".pyc"):
            copy = folder / file.relative_to(top)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    return PlanFile((folder / sample.file.relative_to(top)).as_posix())
