"""Opening a table. The format comes from the file's first bytes, since extensions are often wrong."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from valuation.inputs.bands import parse_band
from valuation.inputs.encodings import as_utf8
from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import SPACES, Body, Column, Grid, columns_of, trimmed, where
from valuation.inputs.tables.delimited import DELIMITERS, read_delimited, split_rows
from valuation.inputs.tables.header import Wanted, check_titles, find_header, listed, match_columns
from valuation.inputs.tables.parquet import PARQUET_MARK, read_parquet
from valuation.inputs.tables.table import Table
from valuation.inputs.tables.workbooks import XLS_MARK, XLSX_MARK, read_workbook
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.problems import InputError, Problem

_FOOTNOTE = re.compile(
    r"(?!.*total|\d)(?=.*[a-z]{3})([#*].*|\S+:.*|\S+ +\S+ +\S.*|page \d+)|\(?[\d,]+ (rows|records)\b\D*",
    re.IGNORECASE | re.DOTALL,
)
_FOOTNOTE_ROWS = 20
NO_ROWS = "There are no rows below the header."


def read_table(
    path: Path,
    columns: Mapping[str, Iterable[str]] | None = None,
    *,
    required: Sequence[str] = (),
    sheet: str | None = None,
    chosen: Mapping[str, str] | None = None,
    unused: Sequence[str] = (),
    forms: TableForms | None = None,
    settings: str | None = None,
    others: bool = True,
    also: Mapping[str, str] | None = None,
) -> Table:
    """The table in a file, whose header is the row that names most of `columns` (name: synonyms).

    `chosen` gives headers that the user has named for some columns, and `unused` those to pass over. Without
    `sheet`, a workbook must have just one sheet with such a table. `settings` names the table of the plan
    file that all these came from, for messages. With `others` false, columns not asked for may go unread.
    """
    file, data = str(path), _contents(path)
    forms = forms or TableForms()
    synonyms = dict.fromkeys(required, ()) | dict(columns or {})
    wanted = Wanted(synonyms, required, chosen or {}, unused, settings, also or {})
    if data.startswith((XLSX_MARK, XLS_MARK)):
        body = _sheet_body(file, read_workbook(file, data, sheet), wanted, named=sheet is not None)
    elif data.startswith(PARQUET_MARK):
        body = read_parquet(file, data, wanted, others=others)
    else:
        body = read_delimited(file, as_utf8(file, data, forms.encoding), wanted, others=others)
    del data
    positions = match_columns(body.file, body.headers, wanted)
    return Table(_records_only(body), positions, forms, settings, list(body.findings))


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
    return Table(_records_only(body), {name: at for at, name in enumerate(spans)}, forms, settings)


def read_grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """A workbook's sheets cell by cell, for layouts that have no single header. A text file is one grid."""
    file, data = str(path), _contents(path)
    if data.startswith((XLSX_MARK, XLS_MARK)):
        return read_workbook(file, data, sheet)
    rows = [[cell.strip(SPACES) for cell in row] for row in split_rows(file, as_utf8(file, data))]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return [Grid(path.stem, rows)]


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


def _sheet_body(file: str, grids: list[Grid], wanted: Wanted, *, named: bool) -> Body:
    headed = [(grid, at) for grid in grids if (at := find_header(grid.cells, wanted)) is not None]
    headed = [(grid, at) for grid, at in headed if not grid.hidden] or headed
    if not headed:
        fault = f"The {'sheet' if named else 'workbook'} is empty."
        raise InputError(Problem(file, "", fault, "Give it a header and at least one row."))
    found = {grid.name: wanted.found_in(grid.cells[at]) for grid, at in headed}
    most = max(map(len, found.values()))
    # Choosing between two sheets that both look like the table could leave half the records out.
    likely = [
        (grid, at)
        for grid, at in headed
        if len(found[grid.name]) >= min(most, 3) and found[grid.name] >= set(wanted.required)
    ]
    if len(likely) > 1:
        fault = f"Several sheets could hold the table: {', '.join(grid.name for grid, _ in likely)}."
        raise InputError(Problem(file, "", fault, 'Name the one to read with sheet = "…" in the plan file.'))
    grid, at = likely[0] if likely else max(headed, key=lambda pair: len(found[pair[0].name]))
    below = [row for row in grid.cells[at + 1 :] if row]
    headers = list(grid.cells[at])
    headers += [""] * (max(map(len, below), default=0) - len(headers))
    label = f"{file}, sheet {grid.name}" if named or len(grids) > 1 else file
    check_titles(label, grid.cells, at)
    unread = [] if named else [other.name for other in grids if other is not grid and other.cells]
    notes = (f"Only sheet {grid.name} was read, not {listed(unread)}.",) if unread else ()
    limits.check_cells(file, len(below) * len(headers), limits.SHEET_CELLS)
    rows = np.array([number for number, row in enumerate(grid.cells[at + 1 :], at + 2) if row], np.int32)
    return Body(
        label,
        headers,
        columns_of(headers, below, typed=True),
        rows,
        date_system=grid.date_system,
        notes=notes,
    )


def _records_only(body: Body) -> Body:
    """Without empty rows, ruled lines, the header's repeats at page breaks, and notes at a page's end."""
    columns = list(body.columns.values())
    named = [column for column in columns if column.header]
    if not named:
        raise InputError(
            Problem(body.file, "", "The file is empty.", "Give it a header and at least one row.")
        )
    dropped = _rows_where(columns, lambda column, cells: _is_blank(cells))
    page_ends = np.flatnonzero(_rows_where(named, lambda column, cells: pc.equal(cells, column.header)))
    dropped[page_ends] = True
    if len(columns) > 1:
        kept = np.flatnonzero(~dropped)
        notes = sorted(
            at for page in np.split(kept, kept.searchsorted(page_ends)) for at in _notes(columns, page)
        )
        dropped[notes] = True
        if rows := [str(row) for row in body.rows[notes]]:
            which = f"Rows {listed(rows)} were" if len(rows) > 1 else f"Row {rows[0]} was"
            body = replace(body, notes=(*body.notes, f"{which} taken for a note under the table."))
    if dropped.all() and not body.findings:
        raise InputError(Problem(body.file, "", NO_ROWS, "Add the table's rows."))
    return body.select(~dropped) if dropped.any() else body


def _is_blank(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.equal(pc.binary_length(pc.ascii_ltrim(cells, "-=`")), 0).fill_null(True)


def _notes(columns: Sequence[Column], page: NDArray[np.intp]) -> Iterator[int]:
    """Those of a page's last rows that are lines of words."""
    for at in page[::-1][:_FOOTNOTE_ROWS].tolist():
        texts = [text for column in columns if (text := (column.cells[at].as_py() or "").strip(SPACES))]
        if len(texts) > 1 or not _is_footnote(texts[0]):
            break
        yield at


def _is_footnote(text: str) -> bool:
    """Words, which are not a total, a band that lacks its rate, or a record with another delimiter."""
    delimited = any(text.count(mark) >= 3 for mark in DELIMITERS)
    return bool(_FOOTNOTE.fullmatch(text)) and not delimited and parse_band(text) is None


def _rows_where(
    columns: Sequence[Column], holds: Callable[[Column, pa.ChunkedArray], pa.ChunkedArray]
) -> NDArray[np.bool_]:
    """The rows in which every column's trimmed cell passes a test. The first column rules out nearly all."""
    rows = np.ones(len(columns[0].cells), bool)
    for column in columns:
        cells = column.cells if rows.all() else column.cells.filter(rows)
        rows[rows.copy()] = where(holds(column, trimmed(cells)))
        if not rows.any():
            break
    return rows
