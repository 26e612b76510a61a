"""The mortality tables and improvement scales that a plan file can name, and adding to them."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from valuation.inputs.library import shelved
from valuation.inputs.mortality.added import Added, Addition
from valuation.inputs.mortality.catalogue import ID_COLUMNS, entries, has_name
from valuation.inputs.mortality.files import MortalityFiles
from valuation.inputs.source import Source
from valuation.library import library_folder
from valuation.model.assumptions.mortality import ROLES
from valuation.model.problems import InputError
from valuation.model.warnings.channel import InputWarning, collecting
from valuation.model.words import abridged
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable

Row = dict[str, object]


@dataclass(frozen=True, eq=False, repr=False)
class AddedTables(Printable):
    """`names` are what plan files can now write, and `file` is the library's copy.

    `is_new` is false if nothing changed. `file` is None if all that the file holds comes with the program.
    """

    names: tuple[str, ...]
    file: Path | None
    is_new: bool
    notes: tuple[str, ...]
    warnings: tuple[InputWarning, ...]

    def _shown(self) -> list[Exhibit | str]:
        lines = [f"Warning ({each.code}): {each.message}" for each in self.warnings]
        if self.file:
            done = "Added to your library" if self.is_new else "Already in your library"
            lines += [f"{done}: {', '.join(self.names)}.", f"The library's copy is {self.file}"]
        return ["\n".join([*lines, *self.notes])]


def add_tables(
    file: str | Path, *, name: str | None = None, sheet: str | None = None, replace: bool = False
) -> AddedTables:
    """Copy a workbook of the SOA's tables, or of a scale, to the user's library, so that its names work.

    Any other table or scale needs a `name`. A name that the library has already is refused unless `replace`
    is true.
    """
    from valuation.inputs.mortality.adding import add

    with collecting() as warnings:
        outcome = add(Path(file), name, sheet, replace=replace)
    told = (
        (outcome.bundled, "These come with this program, with the same rates, and need no adding: {}."),
        (outcome.unread, "These sheets are not named for a family of tables, and were not added: {}."),
        (outcome.dropped, "These names went with the file that was replaced: {}."),
        ([*map(str, outcome.set_aside)], "The earlier file was moved to {}."),
    )
    notes = tuple(text.format(abridged(list(names), 30)) for names, text in told if names)
    entry = outcome.entry
    names = tuple(part.name for part in entry.about.parts) if entry else ()
    copy = entry.folder / entry.about.file if entry else None
    return AddedTables(names, copy, outcome.is_new, notes, tuple(warnings))


def list_tables(search: str = "") -> pd.DataFrame:
    """A row for each family, table and scale whose name holds every word of `search`.

    The columns are `name`, `kind`, `base_year`, `first_age`, `last_age`, `last_year` (for a scale by year),
    the SOA's `female_id` and `male_id`, for a family the table that fills each role, and for what is in the
    user's library the file that it was `added_from`.
    """
    rows, files = [], MortalityFiles(Source(Path()))
    for row in (*_bundled(), *_added()):
        if all(word in str(row["name"]).casefold() for word in search.casefold().split()):
            # One damaged file of the library must not hide the list. A plan that names it says what is wrong.
            with suppress(InputError):
                row |= _extent(str(row["name"]), str(row["kind"]), files)
            rows.append(row)
    numbers = ["base_year", "first_age", "last_age", "last_year", *ID_COLUMNS]
    listing = pd.DataFrame(rows, columns=["name", "kind", *numbers, *ROLES, "added_from"])
    return listing.astype(dict.fromkeys(numbers, "Int64"))


def _bundled() -> Iterator[Row]:
    for entry in entries("families").values():
        yield {"name": entry["name"], "kind": "family", **{role: entry[role] for role in ROLES}}
    for kind in ("table", "scale"):
        for entry in entries(f"{kind}s").values():
            yield {
                "name": entry["name"],
                "kind": kind,
                **{column: int(entry[column]) for column in ID_COLUMNS},
            }


def _added() -> Iterator[Row]:
    for entry in shelved(Addition):
        for part in entry.about.parts:
            roles = {role: Added(entry, part, role).name for role in ROLES if part.kind == "family"}
            if not has_name(part.name):
                yield {"name": part.name, "kind": part.kind, **roles, "added_from": entry.about.original}


def _extent(name: str, kind: str, files: MortalityFiles) -> Row:
    if kind == "scale":
        scale = files.named_scale(name, 0)
        ages, years = scale.rates.shape
        last_year = scale.first_year + years - 1 if years > 1 else None
        return {"first_age": scale.first_age, "last_age": scale.first_age + ages - 1, "last_year": last_year}
    table = files.named_table(name, 0, "retiree")
    ages_of_table = {"first_age": table.first_age, "last_age": table.last_age} if kind == "table" else {}
    return {"base_year": table.base_year, **ages_of_table}


def describe_tables(search: str = "") -> str:
    """The same, laid out for a terminal."""
    from valuation.report.mortality_tables import catalogue_text

    return catalogue_text(list_tables(search), search, library_folder())
