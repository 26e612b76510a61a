"""From a plan's member files to its census: open, correct, read, fill, check."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa

from valuation.inputs.census import files
from valuation.inputs.census.corrections import Answer, apply_answers, read_answers
from valuation.inputs.census.errors import Audit, check_records
from valuation.inputs.census.exits import read_exits
from valuation.inputs.census.fills import fill_records
from valuation.inputs.census.grids import grid_cells
from valuation.inputs.census.ids import number_the_rows, warn_of_like_ids
from valuation.inputs.census.leaving import warn_of_leavers
from valuation.inputs.census.own import check_own_columns, copy_usual_columns, own_numbers
from valuation.inputs.census.records import typed_columns
from valuation.inputs.census.unread import warn_of_the_unread
from valuation.inputs.exhibits.build import exhibit_tables
from valuation.inputs.source import Source
from valuation.inputs.tables import Table
from valuation.inputs.tables.header import echoed
from valuation.inputs.tables.refusal import refuse_findings
from valuation.model.findings import Finding
from valuation.model.members.census import CHOICE_COLUMNS, Census
from valuation.model.members.mapping import CensusFile, CensusMapping, Fill
from valuation.model.problems import InputError, Problem, Problems


@dataclass(frozen=True)
class Reading:
    """A census as far as it could be read, with its faulty cells empty, and the tables behind it."""

    census: Census
    tables: list[Table]
    problems: list[Problem]
    """Those that belong to no row."""
    omitted: tuple[str, ...]
    """The ids of the records that the mapping leaves out."""
    exits: tuple[str, ...]

    @property
    def findings(self) -> list[Finding]:
        return [finding for table in self.tables for finding in table.findings]


def load_census(entry: str | CensusMapping, source: Source, own_columns: Iterable[str] = ()) -> Census:
    """`own_columns` names the further columns to read into `Census.own`."""
    reading = read_census(as_mapping(entry), source, own_columns)
    refuse_findings(reading.findings, reading.problems)
    census = reading.census
    del reading
    pa.default_memory_pool().release_unused()
    return census


def as_mapping(entry: str | CensusMapping) -> CensusMapping:
    return CensusMapping(file=entry) if isinstance(entry, str) else entry


def answers_of(mapping: CensusMapping, source: Source) -> list[list[Answer]]:
    """Each workbook's, in order: a later round of questions was asked of the census as corrected."""
    names = [mapping.corrections] if isinstance(mapping.corrections, str) else mapping.corrections
    return [read_answers(source.path(name)) for name in names]


def read_census(mapping: CensusMapping, source: Source, own_columns: Iterable[str] = ()) -> Reading:
    """Raises only if no file can be opened at all."""
    problems, today = Problems(), source.valuation_date
    notes: list[str] = []
    own = list(dict.fromkeys(own_columns))
    parts, tables = _open_all(mapping, source, own, problems) if mapping.parts else ([], [])
    all_opened = len(tables) == len(mapping.parts)
    for part, table in zip(parts, tables, strict=True):
        files.add_values(table, part)
    number_the_rows(tables, today)
    with problems.gathering():
        for answers in answers_of(mapping, source):
            notes += apply_answers(answers, tables, problems)
    exits: tuple[str, ...] = ()
    with problems.gathering():
        exits = read_exits(mapping, source)
    if mapping.exhibits:
        tables += exhibit_tables(mapping, source, notes)
        parts += [CensusFile(file=table.file) for table in tables[len(parts) :]]
    omitted = [files.drop_omitted(table, part, notes) for part, table in zip(parts, tables, strict=True)]
    frames = [_records(table, part, today, own, notes) for part, table in zip(parts, tables, strict=True)]
    records = _joined(frames, tables)
    if all_opened:
        check_own_columns(own, records, tables, problems)
    if not len(records) and not problems and not any(table.findings for table in tables):
        problems.add(tables[0].file, "", "No record is left to value.", "Add the members.")
    if today and mapping.fill != Fill():
        cells = np.array([part.grid is not None for part in parts])[records["part"].to_numpy()]
        records = fill_records(records, mapping.fill, today, cells, notes)
    check_records(Audit(Census(records), tables, problems), today, source.is_health)
    warn_of_like_ids(records)
    del records["part"], records["place"]
    copy_usual_columns(own, records)
    return Reading(Census(records, tuple(notes)), tables, problems, tuple(chain(*omitted)), exits)


def _open_all(
    mapping: CensusMapping, source: Source, own: Sequence[str], problems: Problems
) -> tuple[list[CensusFile], list[Table]]:
    parts, tables = [], []
    for part in mapping.parts:
        with problems.gathering():
            table = files.open_file(part, source, own)
            warn_of_the_unread(table, part, mapping.parts)
            if part.grid:
                table = grid_cells(table, part, part.grid, source)
            files.check_headers(table, part, problems, source.is_health)
            parts.append(part)
            tables.append(table)
    if not tables:
        raise InputError(problems)
    if len(tables) == len(mapping.parts):
        _check_settings_apply(mapping, "", tables, problems)
        for at, part in enumerate(mapping.files):
            _check_settings_apply(part, f"files[{at + 1}].", tables[at : at + 1], problems)
    return parts, tables


def _check_settings_apply(settings: CensusFile, key: str, tables: list[Table], problems: Problems) -> None:
    """A setting that no file takes up is a slip, which would otherwise pass in silence."""
    for name, header in settings.columns.items():
        if not any(name in table.positions for table in tables):
            cure = f"The headers are: {echoed([each for table in tables for each in table.headers])}."
            problems.add(
                "", f"{key}columns.{name}", f'There is no column "{header}" in {tables[0].file}.', cure
            )
    for setting, names in (("monthly", settings.monthly), ("multiply", list(settings.multiply))):
        for name in names:
            if not any(name in table.positions for table in tables) and name not in settings.columns:
                cure = f"Name it as census.columns.{name}, or remove it here."
                problems.add("", key + setting, f"No file has a column for {name}.", cure)
    for name in settings.values:
        if all(name in table.positions for table in tables):
            cure = "Remove this key, or list the column in census.unused."
            problems.add(
                "", f"{key}values.{name}", f"{tables[0].file} has a column of its own for this.", cure
            )


def _records(
    table: Table, part: CensusFile, today: date | None, own: Sequence[str], notes: list[str]
) -> pd.DataFrame:
    files.refuse_totals(table)
    files.clear_blanks(table, part)
    if part.grid:
        notes.append(
            f"{part.file} is a grid: its {len(table):,} cells are valued as weighted records, "
            "each at the middle of its bands or where the plan file states."
        )
    columns = typed_columns(table, part, today, notes) | own_numbers(table, own, today)
    warn_of_leavers(table, part, columns, today)
    place = f"{part.file}, sheet {part.sheet}" if part.sheet else part.file
    notes += [f"{place}: {note}" for note in table.body.notes]
    weights = columns.get("weight", np.ones(len(table)))
    weights[np.isnan(weights)] = 1
    places = np.arange(len(table), dtype=np.int32)
    return pd.DataFrame(columns | {"weight": weights, "row": table.rows, "place": places}, copy=False)


def _joined(frames: list[pd.DataFrame], tables: list[Table]) -> pd.DataFrame:
    records = frames[0]
    if len(frames) > 1:
        kinds = {name: frame[name].dtype for frame in frames for name in frame}
        for name in kinds.keys() & set(CHOICE_COLUMNS):
            choices = (choice for frame in frames if name in frame for choice in frame[name].cat.categories)
            kinds[name] = pd.CategoricalDtype(list(dict.fromkeys(choices)))
        records = pd.concat([_with_columns(frame, kinds) for frame in frames], ignore_index=True)
    part = np.repeat(np.arange(len(frames), dtype=np.int16), [len(frame) for frame in frames])
    names = list(dict.fromkeys(table.file for table in tables))
    codes = np.array([names.index(table.file) for table in tables], np.int16)
    records["file"] = pd.Categorical.from_codes(codes[part], names)
    records["part"] = part
    return records


def _with_columns(frame: pd.DataFrame, kinds: dict[str, object]) -> pd.DataFrame:
    def column(name: str, kind: object) -> pd.Series:
        if name not in frame:
            return pd.Series(index=frame.index, dtype=kind)
        if isinstance(kind, pd.CategoricalDtype):
            return frame[name].cat.set_categories(kind.categories)
        return frame[name]

    return pd.DataFrame({name: column(name, kind) for name, kind in kinds.items()})
