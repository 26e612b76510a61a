"""Earlier outputs that new ones replace or outdate: which they are, and where they are kept."""

import os
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from valuation.api.provenance import Provenance, of_file
from valuation.inputs.toml_file import read_toml
from valuation.model.finance.prior_year import FILE_NAME, REPLACED
from valuation.model.problems import InputError

KEPT = 5
"""For each command. What-ifs are counted apart, so that no number of them pushes out a year-end."""


def _reports(stem: str, kinds: str = "pdf xlsx json docx html") -> tuple[str, ...]:
    return tuple(f"{stem}.{kind}" for kind in kinds.split())


FILES = {
    "valuation": (
        *_reports("report", "pdf docx html"),
        *_reports("board", "pdf docx html"),
        "valuation.xlsx",
        "finance.xlsx",
        "results.json",
        "members.csv",
        FILE_NAME,
    ),
    "forecast": _reports("forecast"),
    "study": (*_reports("study"), "proposed.toml", "proposed/*.csv"),
    "audit": _reports("audit"),
    "member": ("member-*.xlsx",),
    "packet": _reports("packets/*"),
    "conversion": _reports("conversion"),
    "comparison": _reports("comparison"),
    "batch": _reports("batch", "xlsx json csv"),
    "questions": ("questions.txt",),
}
"""Every file that each command can write, but for the questions' workbooks, which `check` looks after."""
_OF_ONE_PLAN = ("valuation", "forecast", "study", "audit", "member", "packet")


@dataclass(frozen=True)
class Outdated:
    """`moves` gives each earlier file its new place. `others` are from other inputs too, but stay."""

    moves: Mapping[Path, Path]
    others: tuple[Path, ...] = ()


def command_of(names: Collection[str]) -> str | None:
    if any(fnmatchcase(name, "questions*.xlsx") for name in names):
        return "questions"
    return next(
        (key for key, files in FILES.items() if any(fnmatchcase(n, f) for n in names for f in files)), None
    )


def outdated(
    folder: Path, contents: Mapping[str, Callable[[], Any]], new: Provenance, inputs: Collection[Path]
) -> Outdated:
    """What must not stand beside these contents. A valuation clears out whatever was made from another
    version of its plan; no other command moves any files but its own."""
    command = command_of(contents)
    if command is None:
        return Outdated({})

    def present(key: str) -> list[Path]:
        return [file for file in _files(folder, key) if not _is_among(file, inputs)]

    own = [file for file in present(command) if command != "member" or file.name in contents]
    if command == "packet":  # Other employers' packets stay, if they are of this same run.
        named = {folder / name for name in contents}
        own = [file for file in own if file in named or not ((its := of_file(file)) and new.repeats(its))]
    stale = {} if _repeats(own, contents, new) else {command: own}
    others = []
    for key in _OF_ONE_PLAN if command in _OF_ONE_PLAN else ():
        # A study's proposals may have been adopted, and named by a plan file.
        files = [
            file
            for file in present(key)
            if file not in own and (key == "valuation" or file.suffix not in (".toml", ".csv"))
        ]
        made = {file: of_file(file) for file in files}
        differing = [file for file, its in made.items() if its and not new.agrees_with(its)]
        if command == "valuation":
            unknown = [file for file, its in made.items() if not its and stale.get(command)]
            stale[key] = [*stale.get(key, ()), *differing, *unknown]
        elif new.overrides:
            others += differing
    homes = {key: _next_home(folder, key, files) for key, files in stale.items() if files}
    moves = {file: home / file.relative_to(folder) for key, home in homes.items() for file in stale[key]}
    return Outdated(moves, tuple(others))


def prune(folder: Path, inputs: Collection[Path]) -> None:
    """Keep the latest few. A report or workbook that is not known for ours is never deleted."""
    for command in FILES:
        for what_if in (False, True):
            homes = [home for _, home, its in _homes(folder, command) if its == what_if]
            for home in homes[:-KEPT]:
                files = _files(home, command)
                if any(_is_among(file, inputs) for file in files):
                    continue
                with suppress(OSError):
                    for file in files:
                        if file.suffix not in (".pdf", ".xlsx", ".docx", ".html") or of_file(file):
                            file.unlink()
                    for each in {file.parent for file in files} - {home}:
                        each.rmdir()
                    home.rmdir()


def _files(folder: Path, command: str) -> list[Path]:
    found = [file for pattern in FILES[command] for file in sorted(folder.glob(pattern)) if not file.is_dir()]
    return [file for file in found if file.parent == folder or not _is_link(file.parent)]


def _is_link(folder: Path) -> bool:
    """A junction on Windows is one too, though `is_symlink` does not say so."""
    return Path(os.path.realpath(folder)) != Path(os.path.realpath(folder.parent), folder.name)


def _is_among(file: Path, inputs: Collection[Path]) -> bool:
    return os.path.realpath(file) in map(os.path.realpath, inputs)


def _repeats(files: list[Path], contents: Mapping[str, Callable[[], Any]], new: Provenance) -> bool:
    """Whether the files there are of this very run. A CSV file cannot say, and goes with the rest."""
    verdicts = []
    for file in files:
        if file.suffix == ".toml" and file.name in contents:
            verdicts.append(file.is_file() and file.read_text("utf-8", "replace") == contents[file.name]())
        elif file.suffix in (".pdf", ".xlsx", ".json", ".docx", ".html"):
            earlier = of_file(file)
            verdicts.append(earlier is not None and new.repeats(earlier))
    return bool(verdicts) and all(verdicts)


def _next_home(folder: Path, command: str, files: list[Path]) -> Path:
    number = 1 + max((number for number, _, _ in _homes(folder, command)), default=0)
    return folder / REPLACED / f"{command}-{number}{'-what-if' if any(map(_is_what_if, files)) else ''}"


def _is_what_if(file: Path) -> bool:
    if file.name == FILE_NAME:
        with suppress(InputError, KeyError, TypeError):
            return bool(read_toml(file)["valued"]["overrides"])
    made = of_file(file)
    return made is not None and made.what_if


def _homes(folder: Path, command: str) -> list[tuple[int, Path, bool]]:
    """Each set-aside run's number, its folder and whether it was a what-if, the oldest first."""
    if _is_link(folder / REPLACED):
        return []
    return sorted(
        (int(found[1]), home, bool(found[2]))
        for home in (folder / REPLACED).glob(f"{command}-*")
        if (found := re.fullmatch(rf"{command}-(\d+)(-what-if)?", home.name)) and not _is_link(home)
    )
