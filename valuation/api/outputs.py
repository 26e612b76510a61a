"""Writing a command's files: all of them whole, or none."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from errno import EDQUOT, ENOSPC
from itertools import product
from pathlib import Path
from typing import Any

from valuation.model.problems import InputError, Problem, suggest

REPORT_KINDS = ("pdf", "xlsx", "json")
KINDS = (*REPORT_KINDS, "csv")

Contents = dict[str, Callable[[], Any]]
"""What makes each file's content, by the file's name."""


@dataclass(frozen=True)
class Written:
    """The files that a command wrote, and a sentence on any that it could not."""

    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def chosen_kinds(write: str | Iterable[str] | None, offered: Iterable[str] = KINDS) -> tuple[str, ...]:
    """The kinds of file that `--write` names, or all. Call it before the work, to refuse early."""
    offered = tuple(offered)
    if write is None:
        return offered
    names = write.replace(",", " ").split() if isinstance(write, str) else write
    kinds = tuple(name.strip().lower().lstrip(".") for name in names)
    problems = [
        Problem("", "--write", f'"{kind}" is not a kind of file written here.', suggest(kind, offered))
        for kind in kinds
        if kind not in offered
    ]
    if not kinds:
        problems.append(Problem("", "--write", "It is empty.", f"Name any of: {', '.join(offered)}."))
    if problems:
        raise InputError(problems)
    return kinds


def output_folder(out: str | Path | None, name: str) -> Path:
    return Path("output", name) if out is None else Path(out)


def report_files(stem: str, document: Callable[[], Any], data: Callable[[], Any]) -> Contents:
    return {f"{stem}.pdf": document, f"{stem}.xlsx": document, f"{stem}.json": data}


def protect_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """An input may well have an output's name, such as members.csv, and must not be written over."""
    fault = "This is one of the plan's inputs, and the run would write over it."
    for name, file in product(names, inputs):
        with suppress(OSError):  # There is no such output yet.
            if file.samefile(folder / name):
                raise InputError(Problem(str(folder / name), "", fault, "Choose another folder with --out."))


def write_outputs(
    folder: str | Path,
    contents: Mapping[str, Callable[[], Any]],
    write: str | Iterable[str] | None = None,
    inputs: Iterable[Path] = (),
) -> Written:
    """Write the files that `write` asks for, making each one's content only if it is wanted, and once.

    By the name's ending, the content is a Document (.pdf, .xlsx), a mapping (.json) or a DataFrame (.csv).
    A string is written as it is, and a file with any other ending is always written. None replaces one of
    the `inputs`.
    """
    folder = Path(folder)
    kinds = chosen_kinds(write, [kind for kind in KINDS if kind in map(_kind, contents)])
    wanted = [name for name in contents if _kind(name) in kinds or _kind(name) not in KINDS]
    protect_inputs(folder, wanted, inputs)
    warnings = []
    if "pdf" in kinds:
        from valuation.report.render.pdf import missing_library

        if advice := missing_library():
            if set(kinds) == {"pdf"}:
                raise InputError(Problem("", "", "No PDF can be made here.", advice))
            for name in [name for name in wanted if _kind(name) == "pdf"]:
                wanted.remove(name)
                stale = " The one there is from an earlier run." if (folder / name).exists() else ""
                warnings.append(f"{folder / name} was not written.{stale} {advice}")

    made: dict[Callable[[], Any], Any] = {}
    new_folders = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    staging, at = None, folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _refuse_locked([folder / name for name in wanted])
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        for name in wanted:
            at, make = folder / name, contents[name]
            if make not in made:
                made[make] = make()
            _write(made[make], staging / "new" / name)
        at = folder
        _move_in(wanted, staging, folder)
    except OSError as error:
        raise InputError(unwritable(at, error)) from error
    finally:
        if staging:
            shutil.rmtree(staging, ignore_errors=True)
        for each in new_folders:
            with suppress(OSError):
                each.rmdir()
    return Written(tuple(folder / name for name in wanted), tuple(warnings))


def _kind(name: str) -> str:
    return name.rpartition(".")[2]


def _write(content: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif path.suffix == ".pdf":
        from valuation.report.render.pdf import write_pdf

        write_pdf(content, path)
    elif path.suffix == ".xlsx":
        from valuation.report.render.workbook import write_workbook

        write_workbook(content, path)
    else:
        from valuation.report.data_files import write_csv, write_json

        (write_csv if path.suffix == ".csv" else write_json)(content, path)


def _refuse_locked(targets: list[Path]) -> None:
    """Renaming would replace a read-only file, or one that a spreadsheet has open, without complaint."""
    problems = []
    for target in targets:
        locks = (f"~${target.name}", f".~lock.{target.name}#")
        if target.is_dir():
            fault, cure = "A folder has this name.", "Move it"
        elif not target.exists():
            continue
        elif held := [lock for lock in locks if target.with_name(lock).exists()]:
            fault, cure = "It is open in another program.", f"Close it (if it is closed, delete {held[0]})"
        elif not os.access(target, os.W_OK) or not target.stat().st_mode & 0o222:
            fault, cure = "It is read-only.", "Make it writable"
        else:
            continue
        problems.append(Problem(str(target), "", f"{fault} Nothing was written.", f"{cure}, or use --out."))
    if problems:
        raise InputError(problems)


def _move_in(names: list[str], staging: Path, folder: Path) -> None:
    """Put the new files in place; on any failure, or an interrupt, put the earlier ones back."""
    try:
        for index, name in enumerate(names):
            target = folder / name
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                if os.path.lexists(target):
                    target.replace(staging / str(index))
                (staging / "new" / name).replace(target)
            except OSError as error:
                raise InputError(unwritable(target, error)) from error
    except BaseException:
        for index, name in enumerate(names):
            if os.path.lexists(staging / str(index)):
                (staging / str(index)).replace(folder / name)
            elif not (staging / "new" / name).exists():
                (folder / name).unlink()
        raise


def unwritable(path: Path, error: OSError) -> Problem:
    if error.errno == ENOSPC and _free(scratch := Path(tempfile.gettempdir())) < _free(path) / 10:
        fault = "The disk for temporary files is full. Earlier outputs are as they were."
        return Problem(str(scratch), "", fault, "Free some space, or set TMPDIR to another folder.")
    if error.errno in (ENOSPC, EDQUOT):
        fault, cure = "The disk is full.", "Free some space"
    elif isinstance(error, FileExistsError | NotADirectoryError):
        fault, cure = "A file stands where this folder should be.", "Move it"
    else:
        fault = f"It cannot be written ({error.strerror or error})."
        cure = "Close any program that has it open and check its permissions"
    return Problem(str(path), "", f"{fault} Earlier outputs are as they were.", f"{cure}, or use --out.")


def _free(path: Path) -> int:
    return shutil.disk_usage(next(each for each in (path, *path.absolute().parents) if each.exists())).free
