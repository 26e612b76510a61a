"""A census grid's pay and pensions, as each cell's yearly average."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from valuation.inputs.axis_names import words_of
from valuation.inputs.bands import parse_band
from valuation.inputs.census.amounts import MEASURES, in_census_units
from valuation.inputs.census.files import TOTAL
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.cells import Column
from valuation.inputs.tables.statements import SUBJECTS
from valuation.model.arrays import Floats
from valuation.model.members.mapping import CensusFile, CensusGrid
from valuation.model.warnings.tables import ROWS_UNREAD, TOTALS_OR_AVERAGES

_AVERAGE = re.compile(r"\b(?:average|avg|ave|mean|median|per (?:member|employee|head|capita|person))\b")
_CLEARLY = 0.6
"""One reading is taken to be right if its amounts vary by less than this share of the other's."""


def put_numbers(table: Table, name: str, numbers: Floats, *, converted: bool = False) -> None:
    cells = pa.chunked_array([pa.array(numbers, from_pandas=True).cast(pa.string())])
    table.put(name, Column(table.column(name).header, cells, np.ones(len(table), bool), converted=converted))


def to_averages(table: Table, name: str, counts: Floats, part: CensusFile, grid: CensusGrid) -> None:
    """`counts` is NaN in the rows that are not cells."""
    said = _said(table, name)
    are_totals = name in grid.totals or said == "totals"
    looks = _looks(table.numbers(name, dash=0), counts)
    if are_totals and looks == "averages" and name not in grid.totals:
        are_totals = False
    read = "totals" if are_totals else "averages"
    if other := next((each for each in (said, looks) if each and each != read), None):
        how = "are headed as" if other == said else "look like"
        fault = f"The figures of {name} are read as each cell's {read[:-1]}, and they {how} {other}."
        TOTALS_OR_AVERAGES.warn(table.file, table.column(name).header, fault)
    elif are_totals and name not in grid.totals:
        table.note(f"The figures of {name} were read as each cell's total, as they are headed.")
    amounts = in_census_units(
        table, name, part, 0.0, counts if are_totals else np.where(counts > 0, 1, np.nan)
    )
    with np.errstate(over="ignore"):  # What overflows is refused as too large.
        put_numbers(table, name, amounts / counts if are_totals else amounts, converted=True)


def _said(table: Table, name: str) -> str:
    """ "totals" or "averages", by the nearest words that say."""
    column, amounts = table.column(name), SUBJECTS[MEASURES[name][1]]
    for text in map(words_of, (column.header, *column.above, *column.spanned, *reversed(table.body.titles))):
        if _AVERAGE.search(text):
            return "averages"
        if re.search(rf"\b(?:tot|total|aggregate|sum of) (?:\w+ ){{0,2}}(?:{amounts})\b", text):
            return "totals"
    return "totals" if words_of(column.header).endswith("payroll") else ""


def _looks(amounts: Floats, counts: Floats) -> str:
    """Totals rise with the count, and averages do not."""
    cells = (amounts > 0) & (counts > 0)
    if cells.sum() < 5 or np.log(counts[cells]).std() < 0.3:
        return ""
    as_averages, as_totals = (
        np.log(amounts[cells]).std(),
        (np.log(amounts[cells]) - np.log(counts[cells])).std(),
    )
    return (
        "totals"
        if as_totals < _CLEARLY * as_averages
        else "averages"
        if as_averages < _CLEARLY * as_totals
        else ""
    )


def add_salaries(counts: Table, salaries: Table, part: CensusFile, grid: CensusGrid) -> None:
    """From a grid of pay that matches the grid of counts."""
    keys = [
        name for name in ("age", "service", "sex", "status", "group", "tier") if name in salaries.positions
    ]
    own, wanted = list(_cells(salaries, keys)), list(_cells(counts, keys))
    first = {cell: at for at, cell in reversed(list(enumerate(own)))}
    repeated = np.array([first[cell] != at and "total" not in cell for at, cell in enumerate(own)])
    salaries.flag(repeated, "age", 'The band "{value}" is on more than one row.', "Keep one.")
    members = dict(zip(wanted, counts.numbers("weight", dash=0), strict=True))
    behind = np.array([members.get(cell, np.nan) if "total" not in cell else np.nan for cell in own])
    strays = np.array([cell not in members and "total" not in cell for cell in own])
    strays &= salaries.numbers("salary", dash=0) > 0
    if strays.any():
        fault = f"This pay is for a cell that {counts.file} does not have, and is not read."
        ROWS_UNREAD.warn(
            salaries.file, f"row {salaries.rows[strays.argmax()]}", fault, "Give both the same bands."
        )
    written, before = salaries.numbers("salary", dash=0), len(salaries.body.notes)
    to_averages(salaries, "salary", np.where(behind > 0, behind, np.nan), part, grid)
    salaries.refuse_if_any()
    for note in salaries.body.notes[before:]:
        counts.note(note)
    # Pay in a cell with no members stays, to be refused.
    pay = np.append(np.where(behind > 0, salaries.numbers("salary"), written), np.nan)
    put_numbers(counts, "salary", pay[[first.get(cell, -1) for cell in wanted]], converted=True)


def _cells(table: Table, keys: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """So that "20+" in one grid is "20 & over" in the other."""
    for labels in zip(*(table.text(name) for name in keys), strict=True):
        yield tuple(
            "total" if re.match(TOTAL, label) else str(parse_band(label) or fold(label)) for label in labels
        )
