"""A user's own table or scale: picks the rates for a sex and role out of what the file holds."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from valuation.inputs.mortality.layouts import read_series
from valuation.inputs.mortality.series import Series, role_named, sex_named, words
from valuation.inputs.mortality.xtbml import XtbmlTable, read_xtbml
from valuation.inputs.source import Source
from valuation.model.assumptions.life_tables import BaseTable, Scale
from valuation.model.assumptions.mortality import MortalityFile
from valuation.model.problems import InputError, suggest
from valuation.model.section import refuse

PEOPLE = ("women", "men")


@dataclass(frozen=True)
class MortalityFiles:
    """Reads, or refuses, each file once, however many roles and sexes use it."""

    source: Source
    _read: dict[MortalityFile, list[Series] | InputError] = field(default_factory=dict)

    def table(self, entry: MortalityFile, sex: int, role: str) -> BaseTable:
        found = self._for_sex(entry, sex, scale=False)
        by_role = len(found) > 1
        if by_role:
            found = _for_role(found, role, entry)
        name = ", ".join(filter(None, (entry.file, entry.sheet, entry.column)))
        return found[0].as_table(f"{name} ({role_named(found[0].heading)})" if by_role else name)

    def scale(self, entry: MortalityFile, sex: int) -> Scale:
        found = self._for_sex(entry, sex, scale=True)
        if len(found) > 1:
            raise refuse(f"{entry.file} holds several scales.", _name_a_column(found, entry))
        return found[0].as_scale(entry.file)

    def _for_sex(self, entry: MortalityFile, sex: int, *, scale: bool) -> list[Series]:
        found = self._series(entry)
        if entry.column is not None:
            wanted = set(words(entry.column))
            matching = [series for series in found if wanted <= set(words(series.heading))]
            exact = [series for series in matching if wanted == set(words(series.heading))]
            if not matching:
                cure = suggest(entry.column, [series.heading for series in found])
                raise refuse(f'{entry.file} has no rates headed "{entry.column}".', cure)
            found = exact or matching
        else:
            # A table and its scale can stand side by side.
            found = [series for series in found if ("improvement" in words(series.heading)) == scale] or found
        own = [series for series in found if series.sex == sex]
        if not (own := own or [series for series in found if series.sex is None]):
            cure = "Give each sex its own file, as female = { … } and male = { … }."
            raise refuse(f"{entry.file} has no rates for {PEOPLE[sex]}.", cure)
        return own

    def _series(self, entry: MortalityFile) -> list[Series]:
        if entry not in self._read:
            try:
                self._read[entry] = _read_file(self.source.path(entry.file), entry)
            except InputError as error:
                self._read[entry] = error
        if isinstance(found := self._read[entry], InputError):
            raise found
        return found


def _read_file(path: Path, entry: MortalityFile) -> list[Series]:
    if path.suffix.casefold() in (".xml", ".xtbml"):
        return [_xtbml_series(path, table) for table in read_xtbml(path)]
    return read_series(path, entry.sheet, entry.column)


def _xtbml_series(path: Path, table: XtbmlTable) -> Series:
    title = table.description
    stated = re.search(r"Base Year\D*(?:\d\d?, )?(\d{4})", title)
    base_year = int(stated[1]) if stated else None
    return Series(str(path), title, sex_named(title), table.ages, table.years, table.rates, base_year)


def _for_role(found: list[Series], role: str, entry: MortalityFile) -> list[Series]:
    """Survivors take the retirees' rates where the file has none of their own, as in RP-2014."""
    for wanted in (role, "retiree") if role == "survivor" else (role,):
        matching = [series for series in found if role_named(series.heading) == wanted]
        if len(matching) == 1:
            return matching
        if matching:
            break
    fault = f"{entry.file} holds several tables, and not exactly one for the {role} role."
    raise refuse(fault, f"Give {role} its own table. {_name_a_column(found, entry)}")


def _name_a_column(found: list[Series], entry: MortalityFile) -> str:
    headings = ", ".join(f'"{series.heading}"' for series in found[:10])
    return f'Write {{ file = "{entry.file}", column = … }} with one of {headings}.'
