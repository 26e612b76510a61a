"""A published grid of members by age and service, as one weighted record a cell."""

from math import inf
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from valuation.inputs.bands import Band, parse_band, parse_bands
from valuation.inputs.census.files import TOTAL, open_file
from valuation.inputs.source import Source
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import Body, Column, distinct, matching, where
from valuation.model.members.mapping import CensusFile, CensusGrid
from valuation.model.problems import InputError, Problem


def grid_cells(table: Table, part: CensusFile, grid: CensusGrid, source: Source) -> Table:
    """A row for each cell that has members, with single ages and service, and average amounts."""
    if "age" not in table.positions:
        cure = "Name the column of age bands as census.columns.age."
        raise InputError(Problem(table.file, "header", 'There is no column "age".', cure))
    if "service" not in table.positions and any(map(parse_band, table.other_headers)):
        table = _unfolded(table, "weight")
        if grid.salary_file or grid.salary_sheet:
            update = {"file": grid.salary_file or part.file, "sheet": grid.salary_sheet}
            _add_salaries(table, _unfolded(open_file(part.model_copy(update=update), source), "salary"))
    if "weight" not in table.positions:
        cure = "Name the column of head counts as census.columns.weight."
        raise InputError(Problem(table.file, "header", 'There is no column "count".', cure))
    counts = np.nan_to_num(table.numbers("weight", dash=0))
    totals = matching(table.cells("age"), TOTAL) | matching(table.cells("service"), TOTAL)
    _check_total(table, counts, totals)
    amounts = [table.numbers(name, dash=0) > 0 for name in ("salary", "benefit")]
    uncounted = (counts == 0) & ~totals & np.any(amounts, axis=0)
    table.flag(uncounted, "weight", "The cell has an amount and no members.", "Give the count.")
    table.drop(totals | (counts == 0))
    counts = counts[~totals & (counts != 0)]

    if "id" not in table.positions:
        labels = zip(table.rows, table.text("age"), table.text("service"), strict=True)
        name = part.sheet or part.file
        ids = [f"{name}:{row}:{age}/{service}".removesuffix("/") for row, age, service in labels]
        table.put("id", Column("id", pa.chunked_array([pa.array(ids, pa.string())])))
    for name in grid.totals:
        if name in table.positions:
            _put_numbers(table, name, table.numbers(name, dash=0) / counts)
    _put_numbers(table, "age", _points(table, "age", grid.ages, "ages"))
    if "service" in table.positions:
        _put_numbers(table, "service", _points(table, "service", grid.service, "service"))
    return table


def _unfolded(table: Table, name: str) -> Table:
    """A grid with service across the top, as a row a cell. Its figures become the column `name`."""
    across = [header for header in table.other_headers if parse_band(header) or _is_total(header)]
    for header in table.other_headers:
        if header not in across and any(letter.isdigit() for letter in header):
            fault = f'"{header}" stands among the service bands, and is not one.'
            raise InputError(Problem(table.file, "header", fault, "Write it as 5-9, <5 or 30+."))
    if not across or len(set(across)) < len(across) or "age" not in table.positions:
        fault = "The header should have the age, then each band of service once."
        raise InputError(Problem(table.file, "header", fault, "Correct it."))
    source = np.repeat(np.arange(len(table)), len(across))
    columns = {
        known: Column(table.column(known).header, table.column(known).cells.take(source))
        for known in table.positions.keys() & {"age", "sex", "status", "group", "tier"}
    }
    columns["service"] = Column("service", pa.chunked_array([pa.array(across * len(table), pa.string())]))
    figures = np.column_stack([table.numbers(header, dash=0) for header in across]).ravel()
    body = Body(
        table.file,
        [column.header for column in columns.values()],
        dict(enumerate(columns.values())),
        table.rows[source],
    )
    unfolded = Table(
        body, {known: at for at, known in enumerate(columns)}, table.forms, table.settings, table.findings
    )
    _put_numbers(unfolded, name, figures)
    return unfolded


def _is_total(header: str) -> bool:
    return bool(matching(pa.array([header]), TOTAL)[0])


def _add_salaries(counts: Table, salaries: Table) -> None:
    keys = [
        name for name in ("age", "service", "sex", "status", "group", "tier") if name in salaries.positions
    ]
    cells = list(zip(*(salaries.text(name) for name in keys), strict=True))
    pay = dict(zip(cells, salaries.numbers("salary"), strict=True))
    repeated = np.array([cells.index(cell) != at for at, cell in enumerate(cells)])
    salaries.flag(repeated, "age", 'The band "{value}" is on more than one row.', "Keep one.")
    salaries.refuse_if_any()
    wanted = zip(*(counts.text(name) for name in keys), strict=True)
    _put_numbers(counts, "salary", np.array([pay.get(cell, np.nan) for cell in wanted]))


def _check_total(table: Table, counts: NDArray[Any], totals: NDArray[Any]) -> None:
    """A grid's printed total is a check on its typing."""
    of_all = matching(table.cells("age"), TOTAL)
    if "service" in table.positions:
        of_all &= matching(table.cells("service"), TOTAL) | where(table.cells("service").is_null())
    if of_all.sum() == 1 and abs(counts[of_all][0] - counts[~totals].sum()) > 0.5:
        fault = f"The total is {{value}}, and the cells add up to {counts[~totals].sum():,.0f}."
        table.flag(of_all, "weight", fault, "Find the cell that was mistyped.")


def _points(table: Table, name: str, stated: dict[str, float], key: str) -> NDArray[Any]:
    texts, index = distinct(table.cells(name))
    given = {" ".join(label.casefold().split()): point for label, point in stated.items()}
    points = np.array(
        [
            given.get(" ".join(text.casefold().split()), _middle(band, name))
            for text, band in zip(texts, parse_bands(texts), strict=True)
        ]
    )
    for at in np.flatnonzero(np.isnan(points[:-1])):
        try:
            points[at] = float(texts[at])
        except ValueError:
            cure = (
                f'Say what to use for it: under [census.grid.{key}], "{texts[at][:40]}" = a number of years.'
            )
            table.flag_column(index == at, name, '"{value}" is not a band with a middle.', cure)
    return points[index]


def _middle(band: Band | None, name: str) -> float:
    """Ages 25-29 are 27 at the nearest birthday. Service of 5-9 completed years is 7.5."""
    if band is None or band.high == inf or (band.low == -inf and name == "age"):
        return np.nan
    if band.low == band.high or name == "age":
        return (band.low + band.high) / 2
    return (max(band.low, 0) + band.high + 1) / 2


def _put_numbers(table: Table, name: str, numbers: NDArray[Any]) -> None:
    cells = pa.chunked_array([pa.array(numbers, from_pandas=True).cast(pa.string())])
    table.put(name, Column(table.column(name).header, cells, np.ones(len(table), bool)))
