"""What the user says beside the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Request:
    """`stated` and `valuation_date` fill in what a plan lacks. `overrides` replace what it has."""

    stated: Mapping[str, Any] = field(default_factory=dict)
    valuation_date: date | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)

    def filling(self, figures: Mapping[str, Any]) -> dict[str, Any]:
        """The stated keys that these figures lack."""
        return {key: value for key, value in self.stated.items() if key not in figures}

    @property
    def replaced(self) -> list[str]:
        """The keys of `[published]` that are overridden."""
        return [path.removeprefix("published.") for path in self.overrides if path.startswith("published.")]


def option(key: str) -> str:
    return f"--{key.replace('_', '-')}"
