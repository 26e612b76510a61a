"""Parquet files, whose typed columns join the other formats as text."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import SPACES, Body, Column
from valuation.inputs.tables.header import Wanted
from valuation.model.problems import InputError, Problem

PARQUET_MARK = b"PAR1"


def read_parquet(file: str, data: bytes, wanted: Wanted, *, others: bool) -> Body:
    import pyarrow.parquet

    try:
        shape = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        limits.check_rows(file, shape.num_rows)
        limits.check_columns(file, shape.num_columns)
        limits.check_cells(file, shape.num_rows * shape.num_columns)
        unpacked = sum(shape.row_group(group).total_byte_size for group in range(shape.num_row_groups))
        limits.check_unpacked(file, len(data), unpacked)
        # Text stays packed as a dictionary until it is known to fit.
        parquet = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=range(shape.num_columns))
        names = parquet.schema_arrow.names
        used = [name for name in names if others or wanted.reads(name)] or names
        table = parquet.read(list(dict.fromkeys(used)))
        table.validate(full=True)
        _check_texts(file, table)
        # The columns read come first, so that each keeps its position.
        headers = [name.strip(SPACES) for name in (*table.column_names, *(n for n in names if n not in used))]
        columns = {at: _column(headers[at], cells) for at, cells in enumerate(table.columns)}
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(Problem(file, "", "The Parquet file is damaged.", "Export it again.")) from error
    # The header counts as row 1, as it would in a spreadsheet.
    return Body(file, headers, columns, np.arange(2, table.num_rows + 2, dtype=np.int32))


def _check_texts(file: str, table: pa.Table) -> None:
    size = 0
    for column in table.columns:
        if pa.types.is_dictionary(column.type):
            parts = [
                pc.binary_length(part.dictionary).take(part.indices).cast("int64") for part in column.chunks
            ]
            lengths = pa.chunked_array(parts, pa.int64())
            if (at := pc.index(pc.greater(lengths, limits.CELL_CHARACTERS), True).as_py()) >= 0:
                raise limits.long_cell(file, at + 2)
            size += pc.sum(lengths).as_py() or 0
    limits.check_unpacked(file, limits.UNPACKED_BYTES, size)


def _column(header: str, cells: pa.ChunkedArray) -> Column:
    kind = cells.type
    if pa.types.is_nested(kind):
        return Column(header, pa.chunked_array([pa.repeat("(a list)", len(cells))]))
    if pa.types.is_floating(kind):
        cells = pc.if_else(pc.is_nan(cells), None, cells)
    if pa.types.is_timestamp(kind):
        cells = cells.cast(pa.date32())
    numeric = pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    return Column(header, cells.cast(pa.string()), np.ones(len(cells), bool) if numeric else None)
