"""Opening a table. The format comes from the file's first bytes, since extensions are often wrong."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.encodings import as_utf8
from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import SPACES, Body, Column, Grid, trimmed
from valuation.inputs.tables.delimited import read_delimited, split_rows
from valuation.inputs.tables.header import Wanted, match_columns
from valuation.inputs.tables.margins import NO_ROWS, records_only
from valuation.inputs.tables.parquet import PARQUET_MARK, read_parquet
from valuation.inputs.tables.parts import part_body
from valuation.inputs.tables.picking import picked
from valuation.inputs.tables.sheets import sheet_body
from valuation.inputs.tables.table import Table
from valuation.inputs.tables.workbooks import XLS_MARK, XLSX_MARK, read_workbook
from valuation.model.assumptions.table_forms import TableForms, TablePlace
from valuation.model.problems import InputError, Problem

__all__ = [
    "NO_ROWS",
    "is_workbook",
    "open_table",
    "read_body",
    "read_fixed_width",
    "read_grids",
    "read_table",
]


def read_table(
    path: Path,
    columns: Mapping[str, Iterable[str]] | None = None,
    *,
    required: Sequence[str] = (),
    sheet: str | None = None,
    chosen: Mapping[str, str] | None = None,
    forms: TableForms | None = None,
    settings: str | None = None,
    with_units: Iterable[str] = (),
) -> Table:
    """The table in a file, whose header is the row that names most of `columns` (name: synonyms).

    `chosen` gives headers that the user has named for some columns. Without
    `sheet`, a workbook must have just one sheet with such a table. `settings` names the table of the plan
    file that all these came from, for messages.
    The header of a column in `with_units` may also state a unit: "Contributions ($000s)".
    """
    synonyms = dict.fromkeys(required, ()) | dict(columns or {})
    wanted = Wanted(synonyms, required, chosen or {}, (), settings, loosely=dict.fromkeys(with_units, ()))
    return open_table(path, wanted, TablePlace(sheet=sheet), forms)


def open_table(
    path: Path,
    wanted: Wanted,
    place: TablePlace | None = None,
    forms: TableForms | None = None,
    *,
    others: bool = True,
) -> Table:
    """As `read_table`, for a reader that wants more say in which columns and which part of the file.

    With `others` false, columns not asked for may go unread.
    """
    body = read_body(path, wanted, place or TablePlace(), forms, others=others)
    positions = match_columns(body.file, body.headers, wanted)
    return Table(body, positions, forms or TableForms(), wanted.settings, list(body.findings))


def read_body(
    path: Path, wanted: Wanted, place: TablePlace, forms: TableForms | None = None, *, others: bool = True
) -> Body:
    """The records, before it is known which column is which."""
    file, data = str(path), _contents(path)
    encoding, in_part = forms.encoding if forms else None, place.title or place.cells
    wanted = replace(wanted, also={**wanted.also, **{f"where.{header}": header for header in place.where}})
    if data.startswith((XLSX_MARK, XLS_MARK)):
        grids = read_workbook(file, data, place.sheet)
        named = place.sheet is not None
        body = (
            part_body(file, grids, wanted, place) if in_part else sheet_body(file, grids, wanted, named=named)
        )
    elif data.startswith(PARQUET_MARK):
        if in_part:
            raise InputError(
                Problem(file, "", "A Parquet file has just one table.", "Remove `title` and `cells`.")
            )
        body = read_parquet(file, data, wanted, others=others)
    elif in_part:
        delimiter, cells = _text_cells(file, as_utf8(file, data, encoding))
        body = replace(part_body(file, [Grid("", cells)], wanted, place), delimiter=delimiter)
    else:
        body = read_delimited(file, as_utf8(file, data, encoding), wanted, others=others)
    del data
    if wanted.required:  # A missing column is a likelier cause than any that the rows would show.
        match_columns(body.file, body.headers, wanted)
    return picked(records_only(body), place.where, repeats_blank=wanted.printed)


def read_fixed_width(
    path: Path,
    spans: Mapping[str, tuple[int, int]],
    *,
    skip: int = 0,
    forms: TableForms | None = None,
    settings: str | None = None,
) -> Table:
    """A file without delimiters. `spans` gives each column's first and last character, counting from 1."""
    file, forms = str(path), forms or TableForms()
    data = as_utf8(file, _contents(path), forms.encoding)
    limits.check_rows(file, data.count(b"\n"))
    lines = pa.chunked_array([pa.array(data.splitlines()[skip:], pa.string())])
    columns = {
        at: Column(name, trimmed(pc.utf8_slice_codeunits(lines, first - 1, last)))
        for at, (name, (first, last)) in enumerate(spans.items())
    }
    body = Body(file, list(spans), columns, np.arange(skip + 1, skip + 1 + len(lines), dtype=np.int32))
    return Table(records_only(body), {name: at for at, name in enumerate(spans)}, forms, settings)


def read_grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """A workbook's sheets cell by cell, for layouts that have no single header. A text file is one grid."""
    file, data = str(path), _contents(path)
    if data.startswith((XLSX_MARK, XLS_MARK)):
        return read_workbook(file, data, sheet)
    return [Grid(path.stem, _text_cells(file, as_utf8(file, data))[1])]


def _text_cells(file: str, data: bytes) -> tuple[str, list[list[str]]]:
    delimiter, rows = split_rows(file, data)
    rows = [[cell.strip(SPACES) for cell in row] for row in rows]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return delimiter, rows


def is_workbook(path: Path) -> bool:
    return _contents(path, len(XLS_MARK)) in (XLSX_MARK, XLS_MARK)


def _contents(path: Path, size: int = -1) -> bytes:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            fault = f"The file is larger than {limits.FILE_BYTES / 1e9:g} GB, which is the limit."
            raise InputError(Problem(str(path), "", fault, "Split it into several files."))
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        cure = "Check its name, and close it in any other program."
        raise InputError(
            Problem(str(path), "", f"The file cannot be read: {error.strerror}.", cure)
        ) from error
