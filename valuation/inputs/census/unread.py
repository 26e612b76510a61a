"""What a census's file holds that is not read."""

import re
from collections.abc import Sequence

from valuation.inputs.census.guesses import guess_columns
from valuation.inputs.tables import Grid, Table, fold
from valuation.inputs.tables.header import echoed, is_figure
from valuation.inputs.tables.unread import warn_of_the_unseen
from valuation.model.members.mapping import CensusFile
from valuation.model.warnings.tables import COLUMN_UNREAD

NOT_VALUED = "Columns not valued:"
_OPTIONAL = ("contribution_balance", "survivor_share")
"""A census runs without these, and gives other results. Any other that a header suggests is asked for."""
_NOT_MEMBERS = re.compile(
    r"(?i)summary|totals?|notes?|codes?|read ?me|layout|dictionary|legend|cover|control"
)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")


def warn_of_the_unread(table: Table, part: CensusFile, parts: Sequence[CensusFile]) -> None:
    own = [each for each in parts if each.file == part.file]
    named = [sheet for each in own for sheet in (each.sheet, each.grid and each.grid.salary_sheet) if sheet]
    warn_of_the_unseen(table, lambda grid: fold(grid.name) not in map(fold, named) and _has_members(grid))
    if part.grid:
        return
    unread = [header for header in table.other_headers if fold(header) not in map(fold, part.unused)]
    if unread:
        table.note(f"{NOT_VALUED} {echoed(unread)}.")
    for name, headers in guess_columns(unread).items():
        if name in _OPTIONAL and name not in table.positions and name not in part.values:
            fault = f'The column "{headers[0]}" is not read, and looks like {name}, which the file otherwise lacks.'
            cure = f"Name it as census.columns.{name}, or list it in census.unused."
            COLUMN_UNREAD.warn(table.file, "header", fault, cure)


def _has_members(grid: Grid) -> bool:
    rows = [row for row in grid.cells[:1000] if sum(map(bool, row)) > 2 and any(map(is_figure, row))]
    dated = any(_DATE.match(cell) for row in rows for cell in row)
    return dated or (len(rows) > 1 and not _NOT_MEMBERS.search(grid.name))
