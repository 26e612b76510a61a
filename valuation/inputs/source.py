"""The plan file as its loaders see it."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from valuation.model.problems import InputError, Problem, suggest


@dataclass(frozen=True)
class Source:
    """`valuation_date` is None when the file's own is missing or wrong, which is reported apart."""

    file: Path
    valuation_date: date | None = None
    named: dict[str, Path] = field(default_factory=dict)
    """Every file that `path` has found, for the record of the run."""

    plan_names: list[str] = field(default_factory=list)
    """The `name` in this file and in each that it extends."""

    def path(self, name: str) -> Path:
        """The file that the plan names, relative to the plan file."""
        path = self.file.parent / name.replace("\\", "/")
        try:
            if path.is_file():
                self.named[name] = path
                return path
            beside = [other.name for other in path.parent.iterdir() if other.suffix == path.suffix]
        except (OSError, ValueError):
            beside = []
        cure = f"Paths are relative to the plan file. {suggest(path.name, beside) if beside else ''}"
        if name.replace(".", "", 1).removesuffix("%").isdecimal():
            cure = "Write a rate as a fraction, with no quotation marks: 0.04 for 4%."
        raise InputError(Problem("", "", f"There is no file {path}.", cure.strip()))
