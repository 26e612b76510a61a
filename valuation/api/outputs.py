"""Writing a command's files: all of them whole, or none."""

import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from errno import EDQUOT, ENAMETOOLONG, ENOSPC
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from valuation.api.kinds import ALL_KINDS, BESIDE_A_PDF, chosen_kinds, kind_of
from valuation.api.provenance import Provenance, of_inputs, of_json
from valuation.api.replaced import command_of, outdated, prune
from valuation.model.problems import InputError, Problem
from valuation.model.words import abridged, listed

ON_WINDOWS = sys.platform == "win32"

Contents = dict[str, Callable[[], Any]]
"""What makes each file's content, by the file's name."""


@dataclass(frozen=True)
class Written:
    """The files that a command wrote, and a sentence on any that it could not or that it set aside."""

    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def output_folder(out: str | Path | None, name: str) -> Path:
    # A plan file named ...toml has the name "..".
    return Path("output", name if name.strip(".") else "plan") if out is None else Path(out)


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
    overrides: Mapping[str, Any] | None = None,
    offered: Iterable[str] = (),
) -> Written:
    """Write the files that `write` asks for, making each one's content only if it is wanted, and once.

    By the name's ending, the content is a Document (.pdf, .xlsx), a mapping (.json) or a DataFrame (.csv).
    A string is written as it is, and a file with any other ending is always written. None replaces one of
    the `inputs`. Whatever has a .pdf also has a .docx and an .html on request. `offered` are further kinds
    that `write` may name, though there is no such file this time.

    Earlier files made from other inputs are set aside. A command whose result depends on nothing but its
    `inputs`, given with their hashes, and its `overrides` passes both; any other is known by its JSON.
    """
    folder, hashes = Path(folder), list(inputs.values()) if isinstance(inputs, Mapping) else []
    inputs, once = list(inputs), {make: cache(make) for make in contents.values()}
    contents = {name: once[make] for name, make in contents.items()}
    for name in [name for name in contents if name.endswith(".pdf")]:
        contents = contents | {name.removesuffix("pdf") + kind: contents[name] for kind in BESIDE_A_PDF}
    kinds = chosen_kinds(write, [kind for kind in ALL_KINDS if kind in (*map(kind_of, contents), *offered)])
    wanted = [name for name in contents if kind_of(name) in kinds or kind_of(name) not in ALL_KINDS]
    protect_inputs(folder, wanted, inputs)

    new_folders = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    staging = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _refuse_strays(folder, [folder / name for name in wanted])
        _refuse_locked([folder / name for name in wanted])
        staging = _staging_folder(folder)
        made = _provenance(contents, hashes, overrides)
        unmade = _write_all({name: contents[name] for name in wanted}, folder, staging / "new", made.stamp)
        if unmade and set(kinds) <= set(map(kind_of, unmade)):
            raise InputError(Problem("", "", "No PDF can be made here.", next(iter(unmade.values()))))
        wanted = [name for name in wanted if name not in unmade]
        earlier = outdated(folder, contents, made, inputs)
        moves = {file: to for file, to in earlier.moves.items() if not _lock(file)}
        _refuse_strays(folder, moves.values())
        _move_in(wanted, moves, staging, folder)
    except OSError as error:
        raise InputError(unwritable(folder, error)) from error
    finally:
        if staging:
            shutil.rmtree(staging, ignore_errors=True)
        for each in new_folders:
            with suppress(OSError):
                each.rmdir()
    if moves:
        prune(folder, inputs)
    warnings = [
        f"{folder / name} was not written."
        f"{' The one there is from an earlier run.' * (folder / name).exists()} {advice}"
        for name, advice in unmade.items()
    ]
    left = [*earlier.others, *(file for file in earlier.moves if file not in moves)]
    return Written(tuple(folder / name for name in wanted), (*warnings, *_remarks(folder, moves, left)))


def _provenance(
    contents: Mapping[str, Callable[[], Any]], hashes: list[str], overrides: Mapping[str, Any] | None
) -> Provenance:
    data = [make for name, make in contents.items() if kind_of(name) == "json"]
    if data and overrides is None and command_of(contents):
        return of_json(data[0]())
    return of_inputs(hashes, overrides)


def _remarks(folder: Path, moves: Mapping[Path, Path], left: list[Path]) -> Iterator[str]:
    homes = dict.fromkeys(str(folder.joinpath(*to.relative_to(folder).parts[:2])) for to in moves.values())
    if homes:
        yield f"Files from an earlier run were set aside in {listed(list(homes))}."
    if left:
        names = abridged([file.name for file in left], 8)
        yield f"These files in {folder} were made from other inputs or overrides, and are still there: {names}."


def _write_all(
    contents: Mapping[str, Callable[[], Any]], folder: Path, new: Path, stamp: str
) -> dict[str, str]:
    """Write to `new`. Returns the PDFs that this machine cannot make, each with the cure."""
    unmade, at = {}, folder
    # The typesetter lets go of Python's lock, so it sets the pages while the other files are written.
    beside = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    begun: dict[Path, Future[None]] = {}
    try:
        for name in sorted(contents, key=lambda name: not name.endswith(".pdf")):
            at, content = folder / name, contents[name]()
            if name.endswith(".pdf") and not isinstance(content, str):
                from valuation.report.render.pdf import cannot_print, start_pdf

                if advice := cannot_print(content):
                    unmade[name] = advice
                else:
                    (new / name).parent.mkdir(parents=True, exist_ok=True)
                    begun[at] = start_pdf(content, new / name, stamp, beside)
            else:
                _write(content, new / name, stamp)
        for at in begun:
            begun[at].result()
    except OSError as error:
        raise InputError(unwritable(at, error)) from error
    finally:
        beside.shutdown(cancel_futures=True)
    return unmade


def _write(content: Any, path: Path, stamp: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8", newline="\n")
    elif path.suffix == ".xlsx":
        from valuation.report.render.workbook import write_workbook

        write_workbook(content, path, stamp)
    elif path.suffix == ".docx":
        from valuation.report.render.word import write_word

        write_word(content, path, stamp)
    elif path.suffix == ".html":
        from valuation.report.render.webpage import write_webpage

        write_webpage(content, path, stamp)
    else:
        from valuation.report.data_files import write_csv, write_json

        (write_csv if path.suffix == ".csv" else write_json)(content, path)


def _staging_folder(folder: Path) -> Path:
    """Not by mkdtemp: on Windows its folder is private, and files keep that when they are moved out."""
    staging = folder / f".writing-{secrets.token_hex(4)}"
    staging.mkdir()
    return staging


def _refuse_strays(folder: Path, targets: Iterable[Path]) -> None:
    """A link that is one of the outputs is replaced, not followed. One on the way to an output would be."""
    for target in targets:
        if not target.parent.resolve().is_relative_to(folder.resolve()):
            fault = f"It leads out of {folder}. Nothing was written."
            raise InputError(Problem(str(target.parent), "", fault, "Remove the link, or use --out."))


def _refuse_locked(targets: list[Path]) -> None:
    """Renaming would replace a read-only file, or one that a spreadsheet has open, without complaint."""
    problems = [
        Problem(str(target), "", f"{lock[0]} Nothing was written.", f"{lock[1]}, or use --out.")
        for target in targets
        if (lock := _lock(target))
    ]
    if problems:
        raise InputError(problems)


def _lock(file: Path) -> tuple[str, str] | None:
    """Why the file must stay where it is, and the cure."""
    if file.is_dir():
        return "A folder has this name.", "Move it"
    if not file.exists():
        return None
    # Word's mark takes the place of up to two letters of a long name.
    marks = (f"~${file.name}", f"~${file.name[min(2, max(0, len(file.stem) - 6)) :]}", f".~lock.{file.name}#")
    if held := [mark for mark in marks if file.with_name(mark).exists()]:
        return "It is open in another program.", f"Close it (if it is closed, delete {held[0]})"
    if not os.access(file, os.W_OK) or not file.stat().st_mode & 0o222:
        return "It is read-only.", "Make it writable"
    if ON_WINDOWS:  # A PDF reader leaves no mark, but holds the file.
        try:
            file.open("r+b").close()
        except PermissionError:
            return "It is open in another program, or is not yours to change.", "Close it"
    return None


def _move_in(names: list[str], aside: Mapping[Path, Path], staging: Path, folder: Path) -> None:
    """Put the new files in place; on any failure, or an interrupt, put the earlier ones back."""
    moves = [(file, file, to) for file, to in aside.items()]
    for index, name in enumerate(names):
        target = folder / name
        if os.path.lexists(target) and target not in aside:
            moves.append((target, target, staging / str(index)))
        moves.append((target, staging / "new" / name, target))
    begun = []
    new_folders: list[Path] = []
    try:
        for named, file, to in moves:
            try:
                new_folders += reversed([each for each in to.parents if not os.path.lexists(each)])
                to.parent.mkdir(parents=True, exist_ok=True)
                begun.append((file, to))
                _move(file, to)
            except OSError as error:
                raise InputError(unwritable(named, error)) from error
    except BaseException:
        for file, to in reversed(begun):
            if not os.path.lexists(file):
                _move(to, file)
        for each in reversed(new_folders):
            with suppress(OSError):
                each.rmdir()
        raise


def _move(file: Path, to: Path) -> None:
    """On Windows a virus scanner or the search index holds a new file for a moment."""
    for pause in (0.05, 0.2, 0.5, 1.5) if ON_WINDOWS else ():
        with suppress(PermissionError):
            file.replace(to)
            return
        time.sleep(pause)
    file.replace(to)


def unwritable(path: Path, error: OSError) -> Problem:
    if error.errno == ENOSPC and _free(scratch := _scratch()) < _free(path) / 10:
        fault = "The disk for temporary files is full. Earlier outputs are as they were."
        return Problem(str(scratch), "", fault, "Free some space, or set TMPDIR to another folder.")
    if error.errno in (ENOSPC, EDQUOT):
        fault, cure = "The disk is full.", "Free some space"
    elif error.errno == ENAMETOOLONG or (ON_WINDOWS and _is_too_long(error)):
        fault, cure = "Its path is too long for this system.", "Work in a folder with a shorter path"
    elif isinstance(error, FileExistsError | NotADirectoryError):
        fault, cure = "A file stands where this folder should be.", "Move it"
    else:
        fault = f"It cannot be written ({error.strerror or error})."
        cure = "Close any program that has it open and check its permissions"
    return Problem(str(path), "", f"{fault} Earlier outputs are as they were.", f"{cure}, or use --out.")


def _is_too_long(error: OSError) -> bool:
    """Windows reports a path of over 259 characters, or a folder's of over 247, as one that does not exist."""
    names = [Path(os.fsdecode(name)).absolute() for name in (error.filename, error.filename2) if name]
    return isinstance(error, FileNotFoundError) and any(len(str(name)) > 247 for name in names)


def _scratch() -> Path:
    try:
        return Path(tempfile.gettempdir())
    except FileNotFoundError:  # It tries each folder by writing to it.
        return Path()


def _free(path: Path) -> int:
    return shutil.disk_usage(next(each for each in (path, *path.absolute().parents) if each.exists())).free
