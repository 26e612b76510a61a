"""The CSV and Excel exports of mort.soa.org: a preamble, then for each table its own, and its rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from valuation.inputs.tables import Grid, fold
from valuation.model.problems import InputError, Problem


@dataclass(frozen=True)
class ExportedTable:
    """`grid` holds this table's rows alone, each in its place. `at` is its header, whose corner says "age"."""

    description: str
    grid: Grid
    at: int


def is_export(grid: Grid) -> bool:
    return any(_label(row) == "rowcolumn" for row in grid.cells) and any(
        _label(row) in ("tablename", "tableidentity", "tableno") for row in grid.cells
    )


def exported_tables(file: str, grid: Grid) -> Iterator[ExportedTable]:
    labels, description = [_label(row) for row in grid.cells], ""
    for at, (label, row) in enumerate(zip(labels, grid.cells, strict=True)):
        value = ", ".join(filter(None, row[1:]))
        if label in ("tablename", "tabledescription"):
            description = value or description
        elif label == "scalingfactor" and value.strip("0.,"):
            cure = "Give the rates as fractions, in the columns age and rate."
            raise InputError(Problem(file, f"row {at + 1}", f"The scaling factor is {value}, not 0.", cure))
        elif label == "rowcolumn":
            ends = (n for n in range(at + 1, len(labels)) if labels[n] in ("tableno", "rowcolumn"))
            cells = [
                *([] for _ in range(at)),
                ["age", *row[1:]],
                *grid.cells[at + 1 : next(ends, len(labels))],
            ]
            yield ExportedTable(description, replace(grid, cells=cells), at)


def _label(row: list[str]) -> str:
    return fold(row[0]) if row else ""
