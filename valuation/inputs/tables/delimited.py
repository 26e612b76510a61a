"""Text with commas, semicolons, tabs or bars between its cells.

Arrow reads a body in which each line is a row. Anything else goes through the standard library's reader,
which is slower and can say which row is at fault.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import SPACES, Body, Column, columns_of, trimmed, where
from valuation.inputs.tables.header import Wanted, check_titles
from valuation.inputs.tables.headings import heading_of
from valuation.inputs.tables.margins import FOOTNOTE_ROWS, is_note, with_titles
from valuation.inputs.tables.padding import cell_counts, padded
from valuation.model.arrays import Mask
from valuation.model.findings import Finding
from valuation.model.problems import InputError, Problem

DELIMITERS = ",;\t|"
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_HEAD_BYTES = 1_000_000
_TAIL_BYTES = 20_000
_BLOCK_ROWS = 50_000
_EXTRA_CELLS = 20
"""Rows are padded to the widest only if it is within this many cells of the header."""


@dataclass(frozen=True)
class _Head:
    """The rows down to the header, and the offset of the byte after them."""

    delimiter: str
    rows: list[list[str]]
    end: int

    @property
    def cells(self) -> list[str]:
        return self.rows[-1]

    @property
    def row(self) -> int:
        return len(self.rows)


def read_delimited(file: str, data: bytes, wanted: Wanted, *, others: bool) -> Body:
    lines = data.count(b"\n") or data.count(b"\r")
    limits.check_rows(file, lines)
    head = _find_head(file, data, wanted)
    limits.check_columns(file, len(head.cells))
    limits.check_cells(file, lines * len(head.cells))
    check_titles(file, head.rows, head.row - 1)
    data = _with_notes_whole(data, head)
    headers = [cell.strip(SPACES) for cell in head.cells]
    everything = list(range(len(headers)))
    used = everything if others else [at for at in everything if wanted.reads(headers[at])]
    columns = _read_even(data, head, headers, used or everything)
    # A row that looks empty may hold a record in the columns left unread.
    if columns and len(columns) < len(headers) and all(trimmed(c.cells).null_count for c in columns.values()):
        columns = _read_even(data, head, headers, everything)
    findings: list[Finding] = []
    if columns is None:
        columns, findings = _read_uneven(file, data, head, headers)
    count = len(next(iter(columns.values())).cells)
    rows = np.arange(head.row + 1, head.row + 1 + count, dtype=np.int32)
    for column in columns.values():
        if (pc.max(pc.binary_length(column.cells)).as_py() or 0) > limits.CELL_CHARACTERS:
            too_long = pc.index(
                pc.greater(pc.utf8_length(column.cells), limits.CELL_CHARACTERS), True
            ).as_py()
            if too_long >= 0:
                raise limits.long_cell(file, rows[too_long])
    return with_titles(Body(file, headers, columns, rows, findings, head.delimiter), head.rows[:-1])


def _with_notes_whole(data: bytes, head: _Head) -> bytes:
    """With quotation marks around the lines of words at the end that their commas would split into cells."""
    lines = data[max(head.end, len(data) - _TAIL_BYTES) :].splitlines(keepends=True)[1:][-2 * FOOTNOTE_ROWS :]
    whole, notes = [], 0
    for line in reversed(lines):
        text = line.decode(errors="replace").strip(SPACES + head.delimiter)
        cells = [cell.strip(SPACES) for cell in text.split(head.delimiter)]
        if '"' in text[:1] or len(cells) == 1:
            whole.append(line)
        elif is_note(list(filter(None, cells))):
            whole.append(b'"' + text.replace('"', '""').encode() + b'"\n')
            notes = len(whole)
        else:
            break
    if not notes:
        return data
    return data[: len(data) - sum(map(len, lines[-notes:]))] + b"".join(reversed(whole[:notes]))


def split_rows(file: str, data: bytes) -> tuple[str, list[list[str]]]:
    """The delimiter and every row, for a file that has no single header."""
    limits.check_rows(file, data.count(b"\n"))
    head = _find_head(file, data, Wanted({}, (), {}))
    limits.check_columns(file, len(head.cells))
    rows = _records(file, data, head.delimiter, 0, 1)
    return head.delimiter, list(map(_rejoined, rows) if head.delimiter == "," else rows)


def _find_head(file: str, data: bytes, wanted: Wanted) -> _Head:
    start = data[:_HEAD_BYTES]
    heads = [head for mark in DELIMITERS if (head := _head_with(mark, start, wanted))]
    if not heads and start.strip(b' \t\r\n,;|"'):
        raise limits.long_cell(file, 1)
    if not heads:
        raise InputError(Problem(file, "", "The file is empty.", "Give it a header and at least one row."))
    head = max(heads, key=lambda head: wanted.score(head.cells))
    # With no name to go by, "20;0,012;0,011" splits as widely at its decimal commas as at its semicolons.
    if head.delimiter == "," and (score := wanted.score(head.cells)) < (1, 0) and score[1] > 1:
        head = next((each for each in heads[1:] if wanted.score(each.cells) == score), head)
    if max(map(len, head.cells)) > limits.CELL_CHARACTERS or head.end == _HEAD_BYTES < len(data):
        limits.check_columns(file, len(head.cells))
        raise limits.long_cell(file, head.row)
    return head


def _head_with(delimiter: str, data: bytes, wanted: Wanted) -> _Head | None:
    if delimiter != DELIMITERS[0] and delimiter.encode() not in data:
        return None
    end = 0

    def lines() -> Iterator[str]:
        nonlocal end
        for line in _LINE.finditer(data):
            end = line.end()
            yield line[0].decode(errors="replace")

    rows, ends, filled = [], [], 0
    try:
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            rows.append(row)
            ends.append(end)
            filled += any(row)
            if filled == limits.HEADER_ROWS:
                break
    except csv.Error:
        pass  # The body's reader says where, if this turns out to be the delimiter.
    heading = heading_of([_rejoined(row) for row in rows] if delimiter == "," else rows, wanted)
    return None if heading is None else _Head(delimiter, heading, ends[len(heading) - 1])


def _rejoined(row: list[str]) -> list[str]:
    """With "Rate per 1,000" in one cell again, where it lacked its quotation marks."""
    cells: list[str] = []
    for cell in row:
        if (
            cells
            and re.match(r"000(?![\d.])|000\.$", cell)
            and re.search(r"(?i)(per|x|in) \$?1(00?|,000)?$|\(\$1$", cells[-1])
        ):
            cells[-1] += f",{cell}"
        else:
            cells.append(cell)
    return cells


def _read_even(data: bytes, head: _Head, headers: list[str], used: list[int]) -> dict[int, Column] | None:
    """None unless every line is one row of the header's width."""
    quoted = data.find(b'"', head.end) >= 0
    if quoted and data.find(f'{head.delimiter} "'.encode(), head.end) >= 0:
        return None
    names = [str(at) for at in range(len(headers))]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[head.end :]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22, use_threads=len(data) > 1 << 22),
            pyarrow.csv.ParseOptions(delimiter=head.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[names[at] for at in used],
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if quoted:  # Arrow lets an open quotation mark swallow the rows after it.
        lines = data.count(b"\n", head.end) + (not data.endswith(b"\n"))
        if table.num_rows != lines or data.count(b'"', head.end) % 2:
            return None
    return {at: Column(headers[at], table[names[at]]) for at in used}


def _records(file: str, data: bytes, delimiter: str, start: int, row: int) -> Iterator[list[str]]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        for line in _LINE.finditer(data, start):
            if line.end() - line.start() > _HEAD_BYTES:
                limits.check_columns(file, line[0].count(delimiter.encode()))
            yield line[0].decode()
        ended = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            if ended or (reader.line_num > line + 1 and _holds_rows(cells, delimiter)):
                fault = "A quotation mark opens here and is not closed, so the rows after it would be lost."
                raise InputError(Problem(file, f"row {row}", fault, "Close it or remove it."))
            yield cells
            line, row = reader.line_num, row + 1
    except csv.Error:
        raise limits.long_cell(file, row) from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is really other rows, caught between two stray quotation marks."""
    return len(cells) > 1 and any(
        ("\n" in cell or "\r" in cell) and cell.count(delimiter) >= len(cells) - 1 for cell in cells
    )


@dataclass(frozen=True)
class _Uneven:
    """The header's columns, each row's count of cells, and whether it has a value past the header's last."""

    columns: dict[int, Column]
    widths: NDArray[np.integer]
    overflows: Mask


def _read_padded(data: bytes, head: _Head, headers: list[str]) -> _Uneven | None:
    if not (lines := cell_counts(data, head.end, head.delimiter)):
        return None
    ends, widths = lines
    extra = int(widths.max(initial=len(headers))) - len(headers)
    if extra > _EXTRA_CELLS:
        return None
    wide = [*headers, *[""] * extra]
    even = padded(data, ends, len(wide) - widths, head.delimiter)
    columns = _read_even(even, head, wide, list(range(len(wide))))
    if columns is None or len(columns[0].cells) != len(widths):
        return None
    overflows = np.zeros(len(widths), bool)
    for at in range(len(headers), len(wide)):
        overflows |= _filled(columns.pop(at))
    return _Uneven(columns, widths, overflows)


def _read_by_row(file: str, data: bytes, head: _Head, headers: list[str]) -> _Uneven:
    blocks = []
    widths: list[int] = []
    overflows: list[bool] = []
    rows = _records(file, data, head.delimiter, head.end, head.row + 1)
    while block := list(islice(rows, _BLOCK_ROWS)):
        blocks.append(columns_of(headers, block, typed=False))
        widths += map(len, block)
        overflows += (bool("".join(cells[len(headers) :]).strip(SPACES)) for cells in block)
    columns = {
        at: Column(header, pa.chunked_array([part[at].cells.chunk(0) for part in blocks], pa.string()))
        for at, header in enumerate(headers)
    }
    return _Uneven(columns, np.array(widths, np.intp), np.array(overflows, np.bool_))


def _filled(column: Column) -> Mask:
    return where(trimmed(column.cells).is_valid())


def _misshapen(rows: _Uneven, *, cut_off: bool) -> Mask:
    """The rows whose values may have slid into other columns."""
    width, widths = len(rows.columns), rows.widths
    records = rows.overflows.copy()
    for column in rows.columns.values():
        if records.all():
            break
        records |= _filled(column)
    records &= widths > 1
    # An extra cell, even an empty one, may be the second half of "52,300" without quotes. A delimiter that
    # ends every row is harmless.
    wrong = rows.overflows | (records & (widths > width) & (np.unique(widths[records]).size > 1))
    # Some programs drop the empty cells that end a row, and Excel does so for 16 rows at a time. A short row
    # by itself, in a file that mostly keeps those cells, is damage.
    short = records & (widths < width)
    keeping = records & (widths == width) & ~_filled(rows.columns[width - 1])
    beside = np.pad(short, 1)
    if keeping.sum() >= short.sum():
        wrong |= short & ~beside[:-2] & ~beside[2:]
    elif cut_off and short.sum() == 1:
        wrong[-1:] |= short[-1:]
    return wrong


def _read_uneven(
    file: str, data: bytes, head: _Head, headers: list[str]
) -> tuple[dict[int, Column], list[Finding]]:
    rows = _read_padded(data, head, headers) or _read_by_row(file, data, head, headers)
    wrong = _misshapen(rows, cut_off=not data.endswith((b"\n", b"\r")))
    if not wrong.any():
        return rows.columns, []
    columns = {
        at: Column(column.header, pc.if_else(pa.array(wrong), None, column.cells))
        for at, column in rows.columns.items()
    }
    fault = f"The row has {{value}} cells, and the header has {len(headers)}."
    mark = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}[head.delimiter]
    cure = f"Look for a missing or stray {mark}; a value that holds one needs quotation marks."
    counts = pa.array(rows.widths[wrong]).cast(pa.string())
    return columns, [Finding(file, np.flatnonzero(wrong) + head.row + 1, "", "", counts, fault, cure)]
