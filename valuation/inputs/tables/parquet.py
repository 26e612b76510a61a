"""Parquet files, whose typed columns join the other formats as text."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import SPACES, Body, Column
from valuation.model.problems import InputError, Problem

PARQUET_MARK = b"PAR1"


def read_parquet(file: str, data: bytes) -> Body:
    import pyarrow.parquet

    try:
        parquet = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        shape = parquet.metadata
        limits.check_rows(file, shape.num_rows)
        limits.check_columns(file, shape.num_columns)
        unpacked = sum(shape.row_group(group).total_byte_size for group in range(shape.num_row_groups))
        limits.check_unpacked(file, len(data), unpacked)
        table = parquet.read()
        table.validate(full=True)
        headers = [name.strip(SPACES) for name in table.column_names]
        columns = {at: _column(header, table.column(at)) for at, header in enumerate(headers)}
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(Problem(file, "", "The Parquet file is damaged.", "Export it again.")) from error
    # The header counts as row 1, as it would in a spreadsheet.
    return Body(file, headers, columns, np.arange(2, table.num_rows + 2, dtype=np.int32))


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
