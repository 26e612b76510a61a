"""The plan file as its loaders see it."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from valuation.inputs.confinement import refuse_outside
from valuation.inputs.places import check_place, is_private
from valuation.model.problems import InputError, Problem, suggest


@dataclass(frozen=True)
class Source:
    """`valuation_date` is None when the file's own is missing or wrong, which is reported apart."""

    file: Path
    valuation_date: date | None = None
    named: dict[str, Path] = field(default_factory=dict)
    """Every file that `path` has found, for the record of the run."""

    is_health: bool = False
    plan_names: list[str] = field(default_factory=list)
    """The `name` in this file and in each that it extends."""

    def path(self, name: str) -> Path:
        """The file that the plan names, relative to the plan file."""
        path = self.file.parent / name.replace("\\", "/")
        refuse_outside(path)
        found, special, beside = False, False, []
        with suppress(OSError, ValueError):
            found, special = path.is_file(), path.exists() and not path.is_dir()
            if not found and not is_private(path, self.file.parent):
                beside = [other.name for other in path.parent.iterdir() if other.suffix == path.suffix]
        if found:
            check_place(path, self.file.parent)
            self.named[name] = path
            return path
        if special:
            fault = f"{path} is a device or a pipe, which may never end."
            raise InputError(Problem("", "", fault, "Name an ordinary file."))
        cure = f"Paths are relative to the plan file. {suggest(path.name, beside) if beside else ''}"
        if name.replace(".", "", 1).removesuffix("%").isdecimal():
            cure = "Write a rate as a fraction, with no quotation marks: 0.04 for 4%."
        raise InputError(Problem("", "", f"There is no file {path}.", cure.strip()))
