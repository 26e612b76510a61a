"""Which of a workbook's sheets has the table, and its cells as a body."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import Body, Grid, columns_of
from valuation.inputs.tables.header import Wanted, check_titles, echoed
from valuation.inputs.tables.headings import heading_of
from valuation.inputs.tables.margins import with_titles
from valuation.model.problems import InputError, Problem


def sheet_body(file: str, grids: list[Grid], wanted: Wanted, *, named: bool) -> Body:
    headed = [(grid, heading) for grid in grids if (heading := heading_of(grid.cells, wanted))]
    headed = [(grid, heading) for grid, heading in headed if not grid.hidden] or headed
    if not headed:
        fault = f"The {'sheet' if named else 'workbook'} is empty."
        raise InputError(Problem(file, "", fault, "Give it a header and at least one row."))
    found = {grid.name: wanted.found_in(heading[-1]) for grid, heading in headed}
    most = max(map(len, found.values()))
    # Choosing between two sheets that both look like the table could leave half the records out.
    likely = [
        (grid, heading)
        for grid, heading in headed
        if len(found[grid.name]) >= min(most, 3) and found[grid.name] >= set(wanted.required)
    ]
    if len(likely) > 1:
        fault = f"Several sheets could hold the table: {', '.join(grid.name for grid, _ in likely)}."
        raise InputError(Problem(file, "", fault, 'Name the one to read with sheet = "…" in the plan file.'))
    grid, heading = likely[0] if likely else max(headed, key=lambda pair: len(found[pair[0].name]))
    body = grid_body(f"{file}, sheet {grid.name}" if named or len(grids) > 1 else file, grid, heading)
    unread = tuple(other for other in grids if other is not grid and other.cells)
    notes = (f"Only sheet {grid.name} was read, not {echoed([other.name for other in unread])}.",)
    return replace(body, notes=notes, other_sheets=unread) if unread else body


def grid_body(label: str, grid: Grid, heading: Sequence[Sequence[str]]) -> Body:
    """`heading` has the grid's rows down to its header."""
    start = len(heading)
    below = [row for row in grid.cells[start:] if row]
    headers = list(heading[-1])
    headers += [""] * (max(map(len, below), default=0) - len(headers))
    check_titles(label, heading, start - 1)
    limits.check_cells(label, len(below) * len(headers), limits.SHEET_CELLS)
    rows = np.array([number for number, row in enumerate(grid.cells[start:], start + 1) if row], np.int32)
    body = Body(
        label,
        headers,
        columns_of(headers, below, typed=True),
        rows,
        date_system=grid.date_system,
        sheet=grid.name,
        hidden_rows=grid.hidden_rows,
    )
    return with_titles(body, heading[:-1])
