"""Keeping a few members' amounts out of the PDF, which is a public document. The workbook has them all.

Withholding a small cell is not enough when the totals give it back by subtraction. So more are withheld,
until every sum that a reader can work out covers at least `fewest` members.
"""

import heapq
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from valuation.report.cells import Cell, is_number
from valuation.report.exhibits import Exhibit, Row

MARK = "*"


def too_few(members: float, fewest: int) -> bool:
    # Weights that were split by sex add back up to a hair under the whole.
    return 0 < abs(members) < fewest - 1e-6 and fewest > 1


def withheld_parts(members: Sequence[float], fewest: int) -> list[bool]:
    """Which parts of a published total to withhold: the small ones, then the next smallest if need be."""
    hidden = [too_few(each, fewest) for each in members]
    if too_few(sum(each for each, gone in zip(members, hidden, strict=True) if gone), fewest):
        others = [at for at, each in enumerate(members) if each and not hidden[at]]
        if others:
            hidden[min(others, key=members.__getitem__)] = True
    return hidden


def withheld_cells(
    members: NDArray[np.float64], fewest: int, *, totals_only: bool = False, known: Sequence[int] = ()
) -> NDArray[np.bool_]:
    """The same for a two-way table. The answer has a last column and a last row for the totals.

    With `totals_only`, no inner cell is printed anyway. The totals of the `known` columns follow from other
    figures, so nothing is gained by withholding them.

    Take rows and columns as points, and each withheld cell as a link between its two. What a reader can work
    out is the sum over any set of links whose removal parts the points. So each small cell's row and column
    must be joined by links that together carry `fewest` members; the cheapest such are added.
    """
    counts = np.column_stack([members, members.sum(axis=1)])
    counts = np.vstack([counts, counts.sum(axis=0)])
    hidden = np.vectorize(too_few)(counts, fewest)
    # A total has no members of its own, so once withheld it can carry any number.
    room = np.pad(members, (0, 1), constant_values=np.inf)
    room[counts == 0] = 0
    # The grand total is printed elsewhere in the report, so withholding it would protect nobody.
    room[-1, -1] = 0
    room[-1, list(known)] = 0
    small = np.argwhere(hidden[:-1, :-1])
    hidden[:-1, :-1] |= totals_only
    for at, column in small:
        flow, needed = np.zeros(counts.shape), float(fewest)
        while needed > 1e-6 and (path := _cheapest_path(at, column, room, flow, counts * ~hidden)):
            more = min(needed, *(room[cell] - way * flow[cell] for cell, way in path))
            for cell, way in path:
                flow[cell] += way * more
                hidden[cell] = True
            needed -= more
    return hidden


def _cheapest_path(
    start: int, end: int, room: NDArray[np.float64], flow: NDArray[np.float64], costs: NDArray[np.float64]
) -> list[tuple[tuple[int, int], int]]:
    """Cells with room left from a row to a column, each with 1 if it is crossed that way and −1 if back."""
    rows, columns = room.shape
    queue: list[tuple[float, int, int, list[tuple[tuple[int, int], int]]]] = [(0.0, 1, start, [])]
    reached = set()
    while queue:
        cost, way, point, path = heapq.heappop(queue)
        if (way, point) == (-1, end):
            return path
        if (way, point) in reached:
            continue
        reached.add((way, point))
        for other in range(columns if way == 1 else rows):
            cell = (point, other) if way == 1 else (other, point)
            if room[cell] - way * flow[cell] > 1e-9:
                heapq.heappush(queue, (cost + costs[cell], -way, other, [*path, (cell, way)]))
    return []


def small_rows(rows: Sequence[Row], count: int, fewest: int) -> list[Row]:
    """`withheld_parts`, for rows that have their members in the column `count`."""
    hidden = withheld_parts([each[count].value or 0 for each in rows], fewest)
    return [each for each, gone in zip(rows, hidden, strict=True) if gone]


def withholding(exhibit: Exhibit, cells: Iterable[Cell], fewest: int) -> list[Exhibit]:
    """The exhibit; or, if there are figures to withhold, one without them for the PDF and it for the workbook."""
    hidden = set(filter(is_number, cells))
    if not hidden:
        return [exhibit]
    note = (
        f"{MARK} Withheld for privacy: the figure covers fewer than {fewest} members, or would reveal one "
        "that does."
    )
    rows = [_without(each, hidden) for each in exhibit.rows]
    public = replace(exhibit, rows=rows, notes=[*exhibit.notes, note], only="pdf")
    return [public] if exhibit.only == "pdf" else [public, replace(exhibit, only="workbook")]


def _without(line: Row, hidden: Collection[Cell]) -> Row:
    return replace(line, cells=tuple(Cell(MARK) if each in hidden else each for each in line.cells))
