"""Where the data that ships with the package is."""

from pathlib import Path
from typing import Literal


def folder(name: Literal["mortality_tables", "sample_plans", "templates", "yield_curves"]) -> Path:
    """A data folder: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parent / name
