"""Opening one of a census's files, and putting its cells in order before any is read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.axis_names import corner_axes
from valuation.inputs.census.amounts import MEASURES
from valuation.inputs.census.columns import COVER_SYNONYMS, GRID_SYNONYMS, GRID_TOTALS, SYNONYMS
from valuation.inputs.census.leaving import tells_of_leaving
from valuation.inputs.census.own import own_headers
from valuation.inputs.source import Source
from valuation.inputs.tables import Table, fold, read_fixed_width
from valuation.inputs.tables.cells import Column, distinct, matching, trimmed, where
from valuation.inputs.tables.dates import ORDERS, interpret
from valuation.inputs.tables.header import Wanted, echoed
from valuation.inputs.tables.read import open_table
from valuation.inputs.tables.units import units_in
from valuation.model.members.census import DATE_COLUMNS
from valuation.model.members.mapping import FIELDS, OMIT, YEARLY_AMOUNTS, CensusFile
from valuation.model.problems import InputError, Problem, Problems

TOTAL = r"(?i)^\W*((grand|sub)\W?)?(totals?|sum|average|all)\b"
MONTHLY = re.compile(r"month|mo?n?thly|(?<![a-z])(mo|mth)(?![a-z])", re.IGNORECASE)
_NOT_YEARLY = re.compile(rf"{MONTHLY.pattern}|week|hourly|quarterly", re.IGNORECASE)
_LOOSELY: dict[bool, dict[str, tuple[str, ...]]] = {False: dict.fromkeys(MEASURES, ())}
_LOOSELY[True] = _LOOSELY[False] | GRID_TOTALS


@dataclass(frozen=True)
class _GridHeaders(Wanted):
    def found_in(self, row: Sequence[str]) -> set[str]:
        return super().found_in(row) | {axis for cell in row if cell for axis in corner_axes(cell)[:1]}


def open_file(part: CensusFile, source: Source, own: Sequence[str] = ()) -> Table:
    path = source.path(part.file or "")
    if part.positions:
        spans = {name: (first, last) for name, (first, last) in part.positions.items()}
        return read_fixed_width(path, spans, skip=part.skip_lines, forms=part, settings="census")
    loosely = {name: others for name, others in _LOOSELY[bool(part.grid)].items() if name not in part.values}
    wanted = (_GridHeaders if part.grid else Wanted)(
        {**(GRID_SYNONYMS if part.grid else SYNONYMS), **(COVER_SYNONYMS if source.is_health else {})},
        (),
        part.columns,
        part.unused,
        "census",
        own_headers(own),
        loosely,
        watched=tells_of_leaving,
        printed=bool(part.grid),
    )
    table = open_table(path, wanted, part, part, others=part.grid is not None)
    # A record taken for the header would put a member's name in the list of headers that a refusal quotes.
    if not table.positions and any(interpret(header, 1900) for header in table.headers) and not part.grid:
        cure = "Add a first row that names the columns, or give census.positions for a fixed-width file."
        raise InputError(Problem(table.file, "", "The file has no header.", cure))
    return table


def check_headers(table: Table, part: CensusFile, problems: Problems, is_health: bool = False) -> None:
    """Refuse the headers that would otherwise give a wrong value in silence."""
    unused = set(map(fold, part.unused))
    fields = FIELDS if is_health else SYNONYMS
    absent = [name for name in fields if name not in table.positions and name not in part.values]
    for header in table.other_headers:
        for name in () if fold(header) in unused else absent:
            if _misspells(fold(header), fold(name)):
                cure = f"Name it as census.columns.{name}, or list it in census.unused."
                problems.add(
                    table.file, "header", f'The column "{header}" looks like {name} misspelled.', cure
                )
    for name in YEARLY_AMOUNTS:
        header = table.column(name).header if name in table.positions else ""
        stated = any(unit.dimension == "period" for unit in units_in(header))
        if _NOT_YEARLY.search(header) and not stated and name not in (*part.monthly, *part.multiply):
            cure = f'List "{name}" in census.monthly, or give census.multiply.{name} (1 if it is yearly).'
            problems.add(table.file, "header", f'The column "{header}" may not hold yearly amounts.', cure)


def missing_column(table: Table, name: str, needed_by: str, problems: Problems) -> None:
    ways = {
        "birth_date": ", or give ages in a column named age",
        "service": ', or set census.fill.service = "hire_date"',
        "status": ", or give every record's as census.values.status",
    }
    cure = f"Add it, or name it as census.columns.{name}{ways.get(name, '')}."
    if table.other_headers:
        cure += f" The headers not in use are: {echoed(table.other_headers)}."
    problems.add(table.file, "header", f'There is no column "{name}", which {needed_by}.', cure)


def _misspells(header: str, name: str) -> bool:
    """One letter wrong, added, dropped or swapped. A cola_date is not a cola_rate, nor a height a weight."""
    if len(name) < 6 or header == name or header == "height" or (header[-4:], name[-4:]) == ("date", "rate"):
        return False
    same = next((at for at, pair in enumerate(zip(header, name, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return abs(len(header) - len(name)) == 1
    a, b = header[same:], name[same:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def add_values(table: Table, part: CensusFile) -> None:
    for name, value in part.values.items():
        if name not in table.positions:
            cells = pa.chunked_array([pa.repeat(_as_text(value), len(table))])
            table.put(
                name, Column(f"census.values.{name}", cells, np.full(len(table), isinstance(value, float)))
            )


def clear_blanks(table: Table, part: CensusFile) -> None:
    """Empty the cells that hold what the mapping lists as meaning no value."""
    for name, blanks in part.blanks.items():
        if name in table.positions:
            column = table.column(name)
            listed_forms = {form for blank in blanks for form in _forms(_as_text(blank), name)}
            texts, index = distinct(column.cells)
            blank = np.array([not listed_forms.isdisjoint(_forms(text, name)) for text in texts])[index]
            table.put(name, replace(column, cells=pc.if_else(pa.array(blank), None, column.cells)))


def _forms(text: str, name: str) -> Iterable[object]:
    """A cell's text, and the date or number that it is, so that 1/1/1900 matches 1900-01-01 and 0.00 0."""
    yield text.casefold()
    if name in DATE_COLUMNS:
        if written := interpret(text, 1900):
            yield from filter(None, (written.under(order) for order in ORDERS[:2]))
    elif re.fullmatch(r"\$?-?[0-9]+(\.[0-9]+)?", text):
        yield float(text.lstrip("$"))


def _as_text(value: float | str | date) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def drop_omitted(table: Table, part: CensusFile, notes: list[str]) -> list[str]:
    """Leave out the records whose status the mapping says to omit, and return their ids."""
    codes = [code for code, meaning in part.codes.get("status", {}).items() if meaning == OMIT]
    if not codes:
        return []
    texts, index = distinct(table.column("status").cells)
    omitted = np.zeros(len(table), bool)
    for code in codes:
        rows = np.array([same_code(text, code) for text in texts])[index]
        omitted |= rows
        if rows.any():
            notes.append(f'Records with status "{code}" in {part.file} were omitted by rule: {rows.sum():,}.')
    ids = trimmed(table.column("id").cells.filter(omitted)).drop_null().to_pylist()
    table.drop(omitted)
    return list(ids)


def same_code(text: str, code: str) -> bool:
    """In any case, and whether or not a spreadsheet has dropped the zero from 01."""
    if text.isdecimal() and code.isdecimal():
        return text.lstrip("0") == code.lstrip("0")
    return text.casefold() == code.strip().casefold()


def refuse_totals(table: Table) -> None:
    """A row of totals is one fault, and is kept from raising one for each of its empty cells."""
    personal = [name for name in ("birth_date", "age", "sex") if name in table.positions]
    if not personal:
        return
    rows = np.ones(len(table), bool)
    for name in personal:
        cells = table.column(name).cells
        if not cells.null_count and name == personal[0]:
            return
        rows &= where(trimmed(cells).is_null())
    if not rows.any():
        return
    labelled = np.zeros(len(table), bool)
    for column in table.body.columns.values():
        labelled[rows] |= matching(column.cells.filter(rows), TOTAL)
    nameless = where(trimmed(table.column("id").cells).is_null())
    amounts = [matching(table.column(name).cells, r"\d") for name in ("salary", "benefit", "weight")]
    totals = labelled | (rows & nameless & np.any(amounts, axis=0))
    table.flag(totals, "id", "This is a row of totals, not a member.", "Remove it.")
    table.drop(totals)
