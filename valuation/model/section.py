"""What every table of a plan file is built from.

A section is declared once. The declaration is the frozen value that calculations use, the check of the
file, and the JSON Schema for editors.
"""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationInfo,
)
from pydantic_core import CoreSchema, core_schema

from valuation.model.problems import InputError, Problem


class Section(BaseModel):
    """A table of a TOML file. The docstring under a field is its description in the schema."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,
    )


def refuse(fault: str, cure: str, key: str = "") -> InputError:
    """For a validator to raise. `key` is a path below the section or field that is being checked."""
    return InputError(Problem("", key, fault, cure))


def fraction_between(low: float, high: float) -> AfterValidator:
    """A range check that recognises a percentage typed for a fraction."""

    def check(value: float) -> float:
        if low <= value <= high:
            return value
        cure = f"Give a fraction from {low:g} to {high:g}."
        if low <= value / 100 <= high:
            cure = f"Rates are fractions: for {value:g}%, write {value / 100:g}."
        raise refuse(f"{value:g} is outside {low:g} to {high:g}.", cure)

    return AfterValidator(check)


def _date_not_number(value: Any) -> Any:
    # pydantic would read a number as seconds since 1970.
    if isinstance(value, int | float):
        raise refuse(f"{value} is not a date.", "Write it as YYYY-MM-DD.")
    return value


def is_formula(value: object) -> bool:
    return isinstance(value, str) and value.lstrip().startswith("=")


def _worked_out(value: Any, info: ValidationInfo) -> Any:
    """Any number may be written as a formula of numbers."""
    return info.context("number", value) if is_formula(value) and info.context else value


Number = Annotated[float, Field(strict=True), BeforeValidator(_worked_out)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_worked_out)]
Count = Annotated[int, Field(strict=True, ge=0), BeforeValidator(_worked_out)]
Flag = Annotated[bool, Field(strict=True)]
Date = Annotated[date, BeforeValidator(_date_not_number)]
MOST_MONEY = 1e15
Money = Annotated[Number, Field(ge=0, le=MOST_MONEY)]
Years = Annotated[Number, Field(ge=0, le=120)]
Age = Annotated[Count, Field(le=120)]
Share = Annotated[Number, fraction_between(0, 1)]
YearlyRate = Annotated[Number, fraction_between(-0.1, 0.3)]
"""Interest, inflation or growth."""


@dataclass(frozen=True)
class Loaded:
    """Marks a field whose value is made from what the file says, usually by reading other files.

    The file's entry is checked as `written`, then handed to the loader named `kind`. The reader of the
    plan file supplies the loaders as the validation context, so the model opens no file itself.
    """

    kind: str
    written: Any

    def __get_pydantic_core_schema__(self, target: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def load(entry: Any, check: Any, info: ValidationInfo) -> Any:
            if isinstance(entry, target):
                return entry
            if info.context is None:
                raise refuse("This value has to be loaded.", "Read the plan with load_plan.")
            return info.context(self.kind, check(entry))

        return core_schema.with_info_wrap_validator_function(load, handler.generate_schema(self.written))


FilePath = Annotated[Path, Loaded("path", str)]
"""A file that exists, named relative to the plan file, for a command to read when it needs it."""
