"""Where a plan's files may be. Plan folders pass between firms, and what a plan names ends up in its outputs.

A plan may name files outside its folder, such as ../rates/retirement.csv. It may not reach the system's
files or the user's settings and keys, nor put a stranger's file on a page under a template's name.
"""

import os
from pathlib import Path

from valuation.model.problems import InputError, Problem
from valuation.model.report import LOGO_ENDINGS, TEMPLATES
from valuation.model.warnings.folders import LINK_LEAVES_FOLDER

_SYSTEM = ("/proc", "/sys", "/etc", "/private/etc", "/run/secrets", "/var/run/secrets")
_DATA = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".parquet", ".toml")
_SHOWN = (*LOGO_ENDINGS, ".html", ".css")


def is_private(path: Path, folder: Path) -> bool:
    """Whether it is the system's, or hidden (as ~/.ssh is) somewhere that does not hold the plan too."""
    real, home = Path(os.path.realpath(path)), Path(os.path.realpath(folder))
    if any(real.is_relative_to(each) and not home.is_relative_to(each) for each in _SYSTEM):
        return True
    if real.is_relative_to(home):
        return False
    shared = sum(map(home.is_relative_to, real.parents))
    return any(part.startswith(".") for part in real.parts[shared:])


def check_place(path: Path, folder: Path) -> None:
    """Refuse, or warn of, a file that a plan in `folder` names."""
    real = path.resolve()
    if real.is_relative_to(folder.resolve()):
        return
    # Libraries of tables and house styles are installed in hidden folders, such as ~/.local and .venv.
    if is_private(path, folder) and real.suffix.lower() not in (*_DATA, *_SHOWN, ".xml"):
        fault = f"{real} is a system or hidden file outside the plan's folder, so it is not read."
        raise InputError(Problem("", "", fault, "If it is the plan's, copy it into the folder."))
    if real.name.casefold() == path.name.casefold():
        return
    if path.name in TEMPLATES and real.suffix.lower() != path.suffix:
        fault = f"{path} is a link to {real}, which is not a template, and the report would print it."
        raise InputError(Problem("", "", fault, "Replace the link with the template itself."))
    if path.is_symlink():
        LINK_LEAVES_FOLDER.warn(path, "", f"It is a link to {real}, outside the plan's folder.")
