"""Putting finished files in their places, and saying why the disk would not have them."""

import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from errno import EDQUOT, ENAMETOOLONG, ENOSPC
from pathlib import Path

from valuation.model.problems import InputError, Problem

ON_WINDOWS = sys.platform == "win32"


def staging_folder(folder: Path) -> Path:
    """Not by mkdtemp: on Windows its folder is private, and files keep that when they are moved out."""
    staging = folder / f".writing-{secrets.token_hex(4)}"
    staging.mkdir()
    return staging


def refuse_strays(folder: Path, targets: Iterable[Path]) -> None:
    """A link that is one of the outputs is replaced, not followed. One on the way to an output would be."""
    for target in targets:
        if not target.parent.resolve().is_relative_to(folder.resolve()):
            fault = f"It leads out of {folder}. Nothing was written."
            raise InputError(Problem(str(target.parent), "", fault, "Remove the link, or use --out."))


def refuse_locked(targets: list[Path]) -> None:
    """Renaming would replace a read-only file, or one that a spreadsheet has open, without complaint."""
    problems = [
        Problem(str(target), "", f"{lock[0]} Nothing was written.", f"{lock[1]}, or use --out.")
        for target in targets
        if (lock := lock_on(target))
    ]
    if problems:
        raise InputError(problems)


def lock_on(file: Path) -> tuple[str, str] | None:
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


def move_in(names: list[str], aside: Mapping[Path, Path], staging: Path, folder: Path) -> None:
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
