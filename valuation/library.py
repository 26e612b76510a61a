"""Where the user's own library of curves and mortality tables is."""

import os
from pathlib import Path

MARK = "library:"
"""Starts a library file's name in the record of a run, which is then the same on every machine."""


def library_folder() -> Path:
    """The folder that VALUATION_LIBRARY names, or else the platform's place for a user's data.

    It need not exist yet.
    """
    if chosen := os.environ.get("VALUATION_LIBRARY"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("pension-valuation", appauthor=False, roaming=True) / "library"


def located(name: str, folder: Path) -> Path:
    """The file that a run's record names: the library's, or one relative to `folder`."""
    if name.startswith(MARK):
        return library_folder() / name.removeprefix(MARK)
    return folder / name.replace("\\", "/")
