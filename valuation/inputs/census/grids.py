"""A published grid of members by age and service, as one weighted record a cell."""

from math import inf
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from valuation.inputs.bands import Band, parse_band, parse_bands
from valuation.inputs.census.files import TOTAL, open_file
from valuation.inputs.census.grid_amounts import add_salaries, put_numbers, to_averages
from valuation.inputs.census.grid_layouts import a_row_a_cell
from valuation.inputs.source import Source
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import Column, distinct, matching, where
from valuation.model.members.mapping import AMOUNTS, CensusFile, CensusGrid
from valuation.model.problems import InputError, Problem


def grid_cells(table: Table, part: CensusFile, grid: CensusGrid, source: Source) -> Table:
    """A row for each cell that has members, with single ages and service, and average amounts."""
    table = a_row_a_cell(table, part, grid)
    if table.positions.keys() & {"service", "salary"} == {"service"} and (
        grid.salary_file or grid.salary_sheet
    ):
        update = {"file": grid.salary_file or part.file, "sheet": grid.salary_sheet}
        update |= {"title": None, "cells": None}
        pay = a_row_a_cell(open_file(part.model_copy(update=update), source), part, grid, figures="salary")
        add_salaries(table, pay, part, grid)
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
    for name in AMOUNTS:
        if name in table.positions and not table.column(name).converted:
            to_averages(table, name, counts, part, grid)
    put_numbers(table, "age", _points(table, "age", grid.ages, "ages"))
    if "service" in table.positions:
        put_numbers(table, "service", _points(table, "service", grid.service, "service"))
    return table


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
            given.get(" ".join(text.casefold().split()), _middle(band, name, parse_band(text)))
            for text, band in zip(texts, parse_bands(texts, each_alone=name == "service"), strict=True)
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


def _middle(band: Band | None, name: str, written: Band | None) -> float:
    """Ages 25-29 are 27 at the nearest birthday. Service of 5-9 completed years is 7.5, and so is 5-10."""
    if band is None or band.high == inf or (band.low == -inf and name == "age"):
        return np.nan
    if (written and written.low == written.high) or name == "age":
        return (band.low + band.high) / 2
    return (max(band.low, 0) + band.high + 1) / 2
