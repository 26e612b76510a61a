"""Keeping a process to one folder, as the workbench's are.

The guard is an audit hook, so it stands where Python itself opens, lists, moves and removes files. No reader or
writer has to remember it, and a link is judged by where it leads.
"""

import errno
import mimetypes
import os
import sys
import zoneinfo
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_type_hints

from valuation import bundled
from valuation.library import library_folder
from valuation.model.problems import InputError, Problem

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_ABOUT_THE_MACHINE = (
    *zoneinfo.TZPATH,
    *mimetypes.knownfiles,
    *("/etc/localtime", "/etc/os-release", "/proc/cpuinfo", "/sys/fs/cgroup"),
    "/System/Library/CoreServices/SystemVersion.plist",
)
"""Libraries read these as they load."""
_LISTING = ("os.listdir", "os.scandir")
# Each event's paths, by their places among its arguments, with the place of the open folder that they start from.
_CHANGING: dict[str, dict[int, int | None]] = {
    "os.mkdir": {0: 2},
    "os.remove": {0: 1},
    "os.rmdir": {0: 1},
    "os.rename": {0: 2, 1: 3},
    "os.link": {0: 2, 1: 3},
    "os.symlink": {1: 2},
    "os.chmod": {0: 2},
    "os.truncate": {0: None},
    "shutil.rmtree": {0: 1},
}


@dataclass(frozen=True)
class _Bounds:
    folder: Path
    data: tuple[Path, ...]
    """What a plan may name."""
    writable: tuple[Path, ...]
    program: tuple[Path, ...]
    """Python, its packages and what they ask about the machine. No plan can name these."""


_bounds: _Bounds | None = None


def confine(*caches: Path) -> None:
    """To the working folder, for the rest of this process's life."""
    global _bounds
    folder, package = Path.cwd(), Path(__file__).parents[1]
    shipped = [bundled.folder(name) for name in get_args(get_type_hints(bundled.folder)["name"])]
    installed = (each for each in sys.path if Path(each).name in ("site-packages", "dist-packages"))
    _bounds = _Bounds(
        _real(folder),
        _all_real(folder, library_folder(), *shipped),
        _all_real(folder, library_folder(), os.devnull, *caches),
        _all_real(package, sys.prefix, sys.base_prefix, *installed, *_ABOUT_THE_MACHINE),
    )
    sys.addaudithook(_guard)


def refuse_outside(path: Path, plan: Path | None = None) -> None:
    """The guard's verdict on a file that `plan` names, given in words before anything is known of that file."""
    if _bounds and "\0" in str(path):
        raise InputError(Problem(str(plan or ""), "", "No file can have this name.", "Retype it."))
    if _bounds is None or _within(real := _real(path), _bounds.data):
        return
    cure = "Copy it into that folder."
    if (both := _common(real, _bounds.folder)) and both != both.parent:
        cure = f'Copy it into that folder, or serve one that holds both: valuation serve "{both}"'
    fault = f"{real} is outside {_bounds.folder}, the folder that the workbench serves."
    raise InputError(Problem(str(plan or ""), "", fault, cure))


def _guard(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open":
        _judge(arguments[0], writing=bool(arguments[2] & _WRITING))
    elif event in _LISTING:
        _judge(arguments[0] or ".", writing=False)
    elif event in _CHANGING:
        for at, start in _CHANGING[event].items():
            # Such a name is inside a folder that was judged when it was opened.
            if start is None or arguments[start] in (None, -1):
                _judge(arguments[at], writing=True, making=event == "os.mkdir")


def _judge(name: Any, writing: bool, making: bool = False) -> None:
    if isinstance(name, int) or _bounds is None:
        return
    real = _real(os.fsdecode(name))
    if _within(real, _bounds.writable):
        return
    if not writing and (_within(real, _bounds.data + _bounds.program) or _is_imported(real)):
        return
    if writing and "__pycache__" in real.parts and _within(real, _bounds.program):
        return
    if making and any(each.is_relative_to(real) for each in _bounds.writable):
        return
    raise PermissionError(errno.EACCES, "it is outside the folder that the workbench serves", str(name))


def _is_imported(real: Path) -> bool:
    places = [_real(each) for each in sys.path]
    return real in places or (real.suffix in (".py", ".pyc") and _within(real, places))


def _real(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(path))


def _all_real(*paths: str | os.PathLike[str]) -> tuple[Path, ...]:
    return tuple(map(_real, paths))


def _within(real: Path, folders: Iterable[Path]) -> bool:
    return any(real.is_relative_to(each) for each in folders)


def _common(one: Path, other: Path) -> Path | None:
    return next((each for each in other.parents if one.is_relative_to(each)), None)
