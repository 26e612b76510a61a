"""Saying what a table's file holds that is not read, or is read though it is out of sight."""

import re
from collections.abc import Callable

import numpy as np

from valuation.inputs.tables.cells import Column, Grid, matching
from valuation.inputs.tables.header import echoed
from valuation.inputs.tables.headings import is_record
from valuation.inputs.tables.table import Table
from valuation.model.warnings.tables import COLUMN_UNREAD, ROWS_HIDDEN, SHEET_UNREAD

FIGURE = r"^[^\pL]*\d[^\pL]*([eE][-+]?\d+)?$"


def has_figures(column: Column) -> bool:
    # The class of all letters takes longer to compile than a table of rates does to read.
    likely = column.cells.filter(matching(column.cells, FIGURE.replace(r"\pL", "A-Za-z")))
    return bool(len(likely) and (likely[0].as_py().isascii() or matching(likely, FIGURE).any()))


def unread_columns(table: Table) -> dict[str, Column]:
    """Those with something in them, each by its header or else its letter."""
    known = set(table.positions.values())
    headers = {table.body.columns[at].header for at in known if at >= len(table.body.headers)}
    return {
        column.header or f"column {column_letters(at)}": column
        for at, column in table.body.columns.items()
        if at not in known
        and at < len(table.body.headers)
        and column.header not in headers - {""}
        and matching(column.cells, r"\S").any()
    }


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def has_records(grid: Grid) -> bool:
    return sum(map(is_record, grid.cells[:1000])) > 1


def warn_of_the_unseen(table: Table, belongs: Callable[[Grid], bool] = has_records) -> None:
    """Hidden rows that are read, and sheets that are not. `belongs` tells a sheet that may be part of the table."""
    if sheets := [grid.name for grid in table.body.other_sheets if not grid.hidden and belongs(grid)]:
        fault = f"The workbook also has figures on {echoed(sheets)}, which {'are' if sheets[1:] else 'is'} not read."
        SHEET_UNREAD.warn(table.file, "", fault)
    if table.body.hidden_rows and len(rows := np.intersect1d(table.rows, list(table.body.hidden_rows))):
        place = f"row{'s' * (len(rows) > 1)} {echoed([str(row) for row in rows[:31]])}"
        ROWS_HIDDEN.warn(
            table.file, place, f"Rows that are hidden or filtered out of sight are read: {len(rows):,}."
        )


def warn_of_unread_figures(table: Table, harmless: str) -> None:
    """Columns of figures that were not asked for, except those whose headers match `harmless`."""
    unread = [
        header
        for header, column in unread_columns(table).items()
        if has_figures(column) and not re.search(harmless, header, re.IGNORECASE)
    ]
    if unread:
        fault = f"The figures under {echoed(unread)} are not read."
        COLUMN_UNREAD.warn(table.file, "header", fault, "If they are needed, give the column its usual name.")
