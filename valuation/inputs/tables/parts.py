"""One of several tables on a sheet or in a file, found by its title or its cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from valuation.inputs.bands import parse_band
from valuation.inputs.tables.cells import Body, Grid
from valuation.inputs.tables.header import Wanted, echoed, fold, is_figure
from valuation.inputs.tables.headings import heading_of, is_header, is_record, start
from valuation.inputs.tables.margins import is_marked_note
from valuation.inputs.tables.sheets import grid_body
from valuation.inputs.tables.unit_words import plain
from valuation.model.assumptions.table_forms import CELL_RANGE, TablePlace
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.tables import ROWS_UNREAD

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class _Block:
    """A table with its titles and notes: the rows from `top` and the columns from `left`, each up to its end."""

    top: int
    bottom: int
    left: int
    right: int

    def of(self, rows: Rows) -> list[list[str]]:
        """The sheet with nothing else on it, so that each row keeps its number."""
        return [[] for _ in rows[: self.top]] + [
            _trimmed(row[self.left : self.right]) for row in rows[self.top : self.bottom]
        ]


def part_body(file: str, grids: list[Grid], wanted: Wanted, place: TablePlace) -> Body:
    if place.title:
        grid, block = _titled(file, grids, place.title, wanted)
    else:
        visible = [grid for grid in grids if grid.cells and not grid.hidden] or grids
        if len(visible) != 1:
            fault = f"The cells could be on any of these sheets: {echoed([grid.name for grid in visible])}."
            raise InputError(Problem(file, "", fault, 'Name one with sheet = "…" in the plan file.'))
        grid, block = visible[0], _range(place.cells or "")
    label = f"{file}, sheet {grid.name}" if grid.name else file
    cells = block.of(grid.cells)
    if not (heading := heading_of(cells, wanted)):
        raise InputError(Problem(label, place.cells or "", "These cells are empty.", "Correct `cells`."))
    body = grid_body(label, replace(grid, cells=cells), heading)
    above, below = _general_lines(grid.cells)
    if place.cells:
        _check_edges(label, grid.cells, block, place.cells, wanted)
        above += _lines_beside(grid.cells, block, range(block.top - 1, -1, -1))[::-1]
        below += _lines_beside(grid.cells, block, range(block.bottom, len(grid.cells)), marked=True)
    return replace(body, titles=(*above, *body.titles), footnotes=tuple(below))


def titles_in(grid: Grid, wanted: Wanted) -> list[str]:
    """The title of each table on a sheet, or its first header if it has none."""
    return [lines[0] for block in _blocks(grid.cells, wanted) if (lines := _heading_cells(grid.cells, block))]


_PAGE = re.compile(r"\b(pages?|pp?)\b\.? *\d[\d\s,–-]*\)?\s*$", re.IGNORECASE)
"""Whoever types a table from a report often ends its title with the page."""


def _titled(file: str, grids: list[Grid], title: str, wanted: Wanted) -> tuple[Grid, _Block]:
    tables = [
        (grid, block, _heading_cells(grid.cells, block))
        for grid in grids
        for block in _blocks(grid.cells, wanted)
    ]
    words = _words(title)
    found = (
        [each for each in tables if any(fold(line) == fold(title) for line in each[2])]
        or [each for each in tables if any(fold(_PAGE.sub("", line)) == fold(title) for line in each[2])]
        or [each for each in tables if any(words in _words(line) for line in each[2])]
    )
    if len(found) == 1:
        return found[0][:2]
    fault = f'{"Several tables have" if found else "No table has"} the title "{title}".'
    titles = echoed([lines[0] for *_, lines in found or tables if lines])
    raise InputError(
        Problem(file, "", fault, f"Give one of these, or the table's `cells`: {titles or 'none'}.")
    )


def _words(text: str) -> str:
    return (
        " " + " ".join("".join(letter if letter.isalnum() else " " for letter in plain(text)).split()) + " "
    )


def _heading_cells(rows: Rows, block: _Block) -> list[str]:
    """The lines over a table's figures, the nearest title first."""
    lines: list[list[str]] = []
    for row in rows[block.top : block.bottom]:
        cells = [cell for cell in row[block.left : block.right] if cell]
        if is_record(cells):
            break
        lines += [cells] * bool(cells)
    titles = [cells[0] for cells in lines if len(cells) == 1 and not is_marked_note(cells[0])]
    return titles + [", ".join(cells) for cells in lines if len(cells) > 1]


def _blocks(rows: Rows, wanted: Wanted) -> list[_Block]:
    """Empty columns part tables that stand side by side, and a new title or header those that are stacked."""

    def split(block: _Block, depth: int) -> Iterator[_Block]:
        parts = _side_by_side(rows, block)
        if len(parts) == 1:
            parts = _stacked(rows, block, wanted)
        if len(parts) == 1 or depth == 4:
            yield block
        else:
            for part in parts:
                yield from split(part, depth + 1)

    whole = _Block(0, len(rows), 0, max(map(len, rows), default=0))
    return [block for block in split(whole, 0) if any(map(is_record, block.of(rows)))]


def _side_by_side(rows: Rows, block: _Block) -> list[_Block]:
    """An empty column parts two tables only if the second has labels of its own, and a title or a header."""
    cells = [row[block.left : block.right] for row in rows[block.top : block.bottom]]
    used = {at for row in cells if is_record(row) for at, cell in enumerate(row) if cell}
    edges = [0]
    for at in sorted(used)[1:]:
        if at - 1 in used or at + 1 not in used:
            continue
        column = [row[at] for row in cells if at < len(row) and row[at]]
        labels = [cell for cell in column if parse_band(cell) or not is_figure(cell)]
        if len(labels) == len(column) and not all(is_figure(cell) for cell in column[:1]):
            edges.append(at)
    ends = [*edges[1:], block.right - block.left]
    return [
        replace(block, left=block.left + left, right=block.left + right)
        for left, right in zip(edges, ends, strict=True)
    ]


def _stacked(rows: Rows, block: _Block, wanted: Wanted) -> list[_Block]:
    cells = {
        at: row for at in range(block.top, block.bottom) if any(row := rows[at][block.left : block.right])
    }
    order, edges = list(cells), [block.top]
    last_record, pending = None, list[int]()
    for at, following in zip(order, [*order[1:], None], strict=False):
        row = cells[at]
        below = cells[following] if following else ()
        # Straight under a record, figures with no label belong to it, as pay does to its counts.
        goes_on = last_record == at - 1 and start(row) > start(below) and row[-1].isdigit()
        heads = not goes_on and is_header(row, below, wanted)
        if not heads and is_record(row):
            if pending and last_record is not None and _starts_anew([cells[each] for each in pending]):
                edges.append(_first_title(cells, last_record, pending))
            last_record, pending = at, []
        elif heads or not parse_band(row[start(row)]):
            pending.append(at)
    ends = [*edges[1:], block.bottom]
    return [replace(block, top=top, bottom=bottom) for top, bottom in zip(edges, ends, strict=True)]


def _starts_anew(lines: list[Sequence[str]]) -> bool:
    return any(sum(map(bool, line)) > 1 for line in lines)


def _first_title(cells: dict[int, Sequence[str]], last_record: int, between: list[int]) -> int:
    """Of the lines between two tables, the notes and whatever is set close under the first belong to it."""
    gap = next((at for at in between if at - 1 not in cells), None)
    set_close = (
        between[0] == last_record + 1
        and gap is not None
        and _starts_anew([cells[at] for at in between if at >= gap])
    )
    for at in between:
        if not (set_close and at < (gap or 0)) and not is_marked_note(cells[at][start(cells[at])]):
            return at
    return between[-1]


def _general_lines(rows: Rows) -> tuple[list[str], list[str]]:
    """The lines above the first table and below the last that speak of every table on the sheet."""
    records = [at for at, row in enumerate(rows) if is_record(row)] or [0]
    gaps = [at for at, row in enumerate(rows[: records[0]]) if not row]
    titled = [at for at in gaps if sum(bool(row) for row in rows[at : records[0]]) > 1]
    above = [(at < max(titled, default=0), row) for at, row in enumerate(rows[: records[0]])]
    below = [(False, row) for row in rows[records[-1] + 1 :]]

    def general(lines: list[tuple[bool, Sequence[str]]]) -> list[str]:
        texts = [(apart, ", ".join(filter(None, row))) for apart, row in lines if row]
        return [text for apart, text in texts if apart or " all " in _words(text)]

    return general(above), general(below)


def _range(text: str) -> _Block:
    corners = CELL_RANGE.fullmatch(text.upper())
    assert corners
    top, bottom = sorted(map(int, corners.group(2, 4)))
    left, right = sorted(
        sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
        for letters in corners.group(1, 3)
    )
    return _Block(top - 1, bottom, left - 1, right)


def _lines_beside(rows: Rows, block: _Block, order: range, *, marked: bool = False) -> list[str]:
    """The lines of words next to a range, up to an empty row or another table's figures."""
    lines: list[str] = []
    for at in order:
        cells = [cell for cell in (rows[at] if at < len(rows) else ())[block.left : block.right] if cell]
        if is_record(cells) or (lines and not cells):
            break
        # Next to the range, a marked line is a note under the table before it, and any other a title.
        if cells and (
            is_marked_note(cells[0])
            if marked
            else at == 0 or not is_record(rows[at - 1]) or not is_marked_note(cells[0])
        ):
            lines.append(", ".join(cells))
        elif cells:
            break
    return lines


def _check_edges(label: str, rows: Rows, block: _Block, name: str, wanted: Wanted) -> None:
    """A table that has grown since its range was written would be cut short."""
    under = [row[block.left : block.right] for row in rows[block.bottom : block.bottom + 2]]
    if under and is_record(under[0]) and not is_header(under[0], under[-1], wanted):
        fault = f"The table goes on below {name}."
        ROWS_UNREAD.warn(label, f"row {block.bottom + 1}", fault, "Extend `cells`, or leave an empty row.")


def _trimmed(row: Sequence[str]) -> list[str]:
    return list(row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)])
