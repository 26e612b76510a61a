"""How large a table may be. Each limit is far above any real plan, and is checked early."""

from valuation.model.problems import InputError, Problem

ROWS = 10_000_000
COLUMNS = 1_000
CELLS = 300_000_000
SHEET_CELLS = 50_000_000
"""Each row counts to its last cell that has a value or a format."""
CELL_CHARACTERS = 10_000
FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
PACKING_RATIO = 200
"""Real workbooks unpack to about ten times their size. Those under `SMALL_BYTES` unpacked are exempt."""
SMALL_BYTES = 20_000_000
HEADER_ROWS = 100
"""The header is looked for among this many rows that are not empty."""


def check_rows(file: str, rows: int) -> None:
    if rows > ROWS:
        fault = f"The file has more than {ROWS:,} rows, which is the limit."
        raise InputError(Problem(file, "", fault, "Split it into several files."))


def check_columns(file: str, columns: int) -> None:
    if columns > COLUMNS:
        fault = f"The file has more than {COLUMNS:,} columns, which is the limit."
        raise InputError(Problem(file, "", fault, "Remove the columns that the valuation does not use."))


def check_cells(file: str, cells: int, limit: int = CELLS) -> None:
    if cells > limit:
        fault = f"The table has more than {limit:,} cells, empty ones included, which is the limit."
        raise InputError(Problem(file, "", fault, "Delete the rows and columns that are not in use."))


def long_cell(file: str, row: int) -> InputError:
    fault = f"A cell is longer than {CELL_CHARACTERS:,} characters, which is the limit."
    return InputError(Problem(file, f"row {row}", fault, "Shorten it, or close its quotation mark."))


def check_unpacked(file: str, packed: int, unpacked: int) -> None:
    limit = min(UNPACKED_BYTES, max(SMALL_BYTES, PACKING_RATIO * packed))
    if unpacked > limit:
        fault = (
            f"The file unpacks to {unpacked / 1e6:,.0f} MB; the limit for its size is {limit / 1e6:,.0f} MB."
        )
        raise InputError(Problem(file, "", fault, "Save the table as CSV."))
