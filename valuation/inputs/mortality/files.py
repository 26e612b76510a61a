"""A table or scale from a file, the plan's or the library's: picks the rates for a sex and role."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from valuation.inputs.mortality import catalogue
from valuation.inputs.mortality.added import Added, added_names
from valuation.inputs.mortality.layouts import read_series
from valuation.inputs.mortality.names import name_key
from valuation.inputs.mortality.plausibility import PEOPLE
from valuation.inputs.mortality.sample_ages import completed
from valuation.inputs.mortality.series import MEASURES, Series, base_year_named, role_named, sex_named, words
from valuation.inputs.mortality.xtbml import XtbmlTable, read_xtbml
from valuation.inputs.source import Source
from valuation.model.assumptions.life_tables import BaseTable, Scale
from valuation.model.assumptions.mortality import MortalityFile
from valuation.model.problems import InputError, suggest
from valuation.model.section import refuse
from valuation.model.warnings.channel import InputWarning, collecting, pass_on


def as_file(entry: str | MortalityFile) -> MortalityFile | None:
    if isinstance(entry, MortalityFile):
        return entry
    return MortalityFile(file=entry) if re.search(r"\.[a-z]{3,7}$", entry, re.IGNORECASE) else None


@dataclass(frozen=True)
class MortalityFiles:
    """Reads, or refuses, each file once, however many roles and sexes use it."""

    source: Source
    _read: dict[str, list[Series] | InputError] = field(default_factory=dict)

    def table(self, entry: MortalityFile, sex: int, role: str) -> tuple[BaseTable, str]:
        """The table, and its heading in the file."""
        found = self._for_sex(entry, sex, scale=False)
        by_role = len(found) > 1
        if by_role:
            found = _for_role(found, role, entry)
        name = _name(entry)
        name = f"{name} ({role_named(found[0].heading)})" if by_role else name
        table = found[0].as_table(name, sampled=entry.between is not None)
        return completed(table, entry, lambda name: self.named_table(name, sex, role)), found[0].heading

    def named_table(self, name: str, sex: int, role: str) -> BaseTable:
        """The bundled one, or else the library's."""
        if (added := _added(name, scale=False)) is None:
            return catalogue.named_table(name, sex, role)
        added = added.for_role(role)
        table, _ = self.table(self._from_library(added), sex, added.role or role)
        return replace(table, name=added.name, base_year=added.part.base_year or table.base_year)

    def named_scale(self, name: str, sex: int, *, ultimate: bool = False) -> Scale:
        if (ultimate and catalogue.has_ultimate_rates(name)) or (added := _added(name, scale=True)) is None:
            return catalogue.named_scale(name, sex, ultimate=ultimate)
        scale = self.scale(self._from_library(added), sex)
        return replace(scale, name=f"Scale {added.name.removeprefix('Scale ')}")

    def _from_library(self, added: Added) -> MortalityFile:
        about = added.entry.about
        entry = MortalityFile(file=added.entry.name_of(about.file), sheet=added.part.sheet_for(added.role))
        if _key(entry) not in self._read:
            path = added.entry.use(about.file, self.source, f"valuation tables --add {about.original}")
            self._read[_key(entry)], warnings = _read_added(path, entry.sheet, about.hashes[about.file])
            pass_on(warnings)
        return entry

    def scale(self, entry: MortalityFile, sex: int) -> Scale:
        if entry.beyond is not None or entry.between not in (None, "linear"):
            cure = 'A scale takes between = "linear" only, and its end ages hold beyond it.'
            raise refuse(f"{entry.file} is a scale, which cannot be filled in as a table is.", cure)
        found = self._for_sex(entry, sex, scale=True)
        if len(found) > 1:
            raise refuse(f"{entry.file} holds several scales.", _name_a_column(found, entry))
        return found[0].as_scale(_name(entry), sampled=entry.between is not None)

    def _for_sex(self, entry: MortalityFile, sex: int, *, scale: bool) -> list[Series]:
        found = self.series(entry)
        if entry.column is not None:
            wanted = set(words(entry.column))
            matching = [series for series in found if wanted <= set(words(series.heading))]
            exact = [series for series in matching if wanted == set(words(series.heading))]
            if not matching:
                cure = suggest(entry.column, [series.heading for series in found])
                raise refuse(f'{entry.file} has no rates headed "{entry.column}".', cure)
            found = exact or matching
        # A table and its scale can stand side by side, as can a life table's other columns.
        found = [series for series in found if series.headed_as_scale == scale] or found
        for measure in MEASURES:
            if plainest := [series for series in found if series.measure == measure]:
                found = plainest
                break
        own = [series for series in found if series.sex == sex]
        if not (own := own or [series for series in found if series.sex is None]):
            cure = "Give each sex its own file, as female = { … } and male = { … }."
            raise refuse(f"{entry.file} has no rates for {PEOPLE[sex]}.", cure)
        return own

    def series(self, entry: MortalityFile) -> list[Series]:
        key = _key(entry)
        if key not in self._read:
            try:
                self._read[key] = _read_file(self.source.path(entry.file), entry)
            except InputError as error:
                self._read[key] = error
        if isinstance(found := self._read[key], InputError):
            raise found
        return found


def _key(entry: MortalityFile) -> str:
    return repr((entry.file, entry.sheet, entry.title, entry.cells, entry.column, entry.where))


def _added(name: str, *, scale: bool) -> Added | None:
    added = None if catalogue.has_name(name) else added_names().get(name_key(name))
    if added and (added.part.kind == "scale") != scale:
        raise catalogue.wrong_kind(name, is_scale=not scale)
    return added


@lru_cache(maxsize=32)
def _read_added(path: Path, sheet: str | None, _digest: str) -> tuple[list[Series], list[InputWarning]]:
    """Every group of every plan in a batch may name one workbook, which is slow to open."""
    with collecting() as warnings:
        return _read_file(path, MortalityFile(file=path.name, sheet=sheet)), warnings


def _name(entry: MortalityFile) -> str:
    name = ", ".join(filter(None, (entry.file, entry.sheet, entry.title, entry.cells, entry.column)))
    picked = " and ".join(f"{key} is {_shown(value)}" for key, value in entry.where.items())
    return f"{name} where {picked}" if picked else name


def _shown(value: str | float | list[str | float]) -> str:
    if isinstance(value, list):
        return " or ".join(map(_shown, value))
    return value if isinstance(value, str) else f"{value:.12g}"


def _read_file(path: Path, entry: MortalityFile) -> list[Series]:
    if path.suffix.casefold() in (".xml", ".xtbml"):
        if entry.where or entry.title or entry.cells:
            raise refuse(f"{entry.file} has no rows or cells to pick.", "Remove where, title and cells.")
        return [_xtbml_series(path, table) for table in read_xtbml(path)]
    return read_series(path, entry)


def _xtbml_series(path: Path, table: XtbmlTable) -> Series:
    title = table.description
    base_year = base_year_named(title)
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
