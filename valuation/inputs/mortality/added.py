"""The tables and scales in the user's library, as a plan finds them by name."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import BaseModel

from valuation.inputs.library import About, Entry, shelved
from valuation.inputs.mortality.names import ROLE_TITLES, name_key
from valuation.model.assumptions.mortality import ROLES


class Part(BaseModel, frozen=True):
    """A name, and where its rates are in the file."""

    name: str
    kind: Literal["family", "table", "scale"]
    sheet: str | None = None
    base_year: int | None = None
    disabled_sheet: str | None = None
    """The SOA's sheets for above- and below-median incomes leave the disabled to the whole group's sheet."""

    def sheet_for(self, role: str | None) -> str | None:
        return (self.disabled_sheet if role == "disabled" else None) or self.sheet


class Addition(About, frozen=True):
    """One workbook or other file, kept as it came."""

    shelf = "tables"

    original: str
    """The name that the file had."""
    parts: tuple[Part, ...]

    @property
    def file(self) -> str:
        return next(iter(self.hashes))


@dataclass(frozen=True)
class Added:
    """What one name stands for. `role` is set where it picks one table of a family."""

    entry: Entry[Addition]
    part: Part
    role: str | None = None

    @property
    def name(self) -> str:
        return f"{self.part.name} {ROLE_TITLES[self.role][0]}" if self.role else self.part.name

    def for_role(self, role: str) -> "Added":
        return replace(self, role=self.role or role) if self.part.kind == "family" else self


def added_names() -> dict[str, Added]:
    """By the key of each way to write the name."""
    return {
        name_key(name): Added(entry, part, role)
        for entry in shelved(Addition)
        for part in entry.about.parts
        for name, role in spellings(part)
    }


def spellings(part: Part) -> Iterator[tuple[str, str | None]]:
    yield part.name, None
    for role in ROLES if part.kind == "family" else ():
        yield from ((f"{part.name} {title}", role) for title in ROLE_TITLES[role])
    # The SOA names the tables that several families share for none of them.
    if part.kind == "family" and part.name.startswith(("PubG-", "PubG.H-")):
        rest = part.name.removeprefix("PubG")
        yield from ((f"Pub{rest} {title}", "survivor") for title in ROLE_TITLES["survivor"])
        yield from ((f"PubNS{rest} {title}", "disabled") for title in ROLE_TITLES["disabled"])
