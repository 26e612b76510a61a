"""A user's file of scenarios: a row for each scenario and year, or returns alone in a block."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from valuation.inputs.tables import Table, read_table
from valuation.inputs.tables.cells import matching
from valuation.inputs.tables.unit_words import without_units
from valuation.inputs.tables.units import RATE, figures_of
from valuation.inputs.tables.unread import has_figures, unread_columns, warn_of_the_unseen
from valuation.model.arrays import Floats
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.returns import HIGHEST_RETURN, LOWEST_RETURN
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.model.warnings.tables import COLUMN_UNREAD

_COLUMNS = {
    "scenario": ["path", "trial", "simulation", "run"],
    "year": [],
    "return": ["returns", "investment return", "portfolio return"],
    "inflation": ["cpi"],
    "rate_shift": [],
}
_RANGES = {"return": (LOWEST_RETURN, HIGHEST_RETURN), "inflation": (-0.1, 0.3), "rate_shift": (-0.15, 0.15)}
_USUAL = {"return": (0.005, 0.5), "inflation": (0.002, 0.2), "rate_shift": None}
"""The size of the middle figure, which tells fractions under a header that says percent."""
_SCENARIOS_NAMED = 5


def read_scenarios(path: Path, years: int, valuation_date: date | None) -> Draws:
    """The first `years` years of each scenario, in the file's order."""
    table = read_table(path, _COLUMNS, with_units=_RANGES)
    warn_of_the_unseen(table)
    if not len(table):
        raise InputError(Problem(table.file, "", "The scenario file has no rows.", "Add the returns."))
    for name, column in unread_columns(table).items():
        if not column.header and matching(column.cells, r"\d[.,%]").any():  # Whole numbers count the rows.
            COLUMN_UNREAD.warn(
                table.file, name, "These figures have no header, and are not read.", "Give one."
            )
    rows = _a_row_each(table) if "return" in table else _in_a_block(table)
    table.refuse_if_any()

    first = int(rows["year"].min())
    starts = [1, valuation_date.year, valuation_date.year + 1] if valuation_date else [1]
    if first not in starts:
        cure = "Number the years from 1" + (f", or from {starts[-1]}." if valuation_date else ".")
        raise InputError(Problem(table.file, "year", f"The first year is {first}.", cure))
    paths, names = pd.factorize(rows["scenario"])
    offsets = rows["year"].to_numpy().astype(np.int64) - first
    wanted = offsets < years
    counts = np.zeros((years, len(names)), np.int64)
    np.add.at(counts, (offsets[wanted], paths[wanted]), 1)
    _check_complete(table.file, counts, list(names), first)

    def by_year_and_path(column: str) -> Floats:
        values = np.empty(counts.shape)
        values[offsets[wanted], paths[wanted]] = rows[column].to_numpy()[wanted]
        return values

    return Draws(
        by_year_and_path("return")[None],
        by_year_and_path("rate_shift") if "rate_shift" in rows else None,
        by_year_and_path("inflation") if "inflation" in rows else None,
    )


def _a_row_each(table: Table) -> pd.DataFrame:
    problems = Problems()
    for header in table.other_headers:
        # Remarks do no harm, but figures may be a known column's under another name.
        if has_figures(table.column(header)):
            problems.add(table.file, header, "A scenario file has no such column.", suggest(header, _COLUMNS))
    if "year" not in table:
        problems.add(table.file, "year", "The column is missing.", "Add it, counting from 1.")
    problems.refuse_if_any()
    columns = {name: _rates(table, [name], name, required=True)[0] for name in _RANGES if name in table}
    scenarios = table.text("scenario", required=True) if "scenario" in table else "1"
    return pd.DataFrame({"scenario": scenarios, "year": _years(table), **columns})


def _in_a_block(table: Table) -> pd.DataFrame:
    """Years down and scenarios across, or the other way about. An empty cell is a missing year."""
    headers = table.other_headers
    parts: list[dict[str, object]]
    down = [name for name in _COLUMNS if name in table]
    if headers and down == ["year"]:
        years = _years(table)
        parts = [
            {"scenario": each, "year": years, "return": rates}
            for each, rates in zip(headers, _rates(table, headers), strict=True)
        ]
    elif headers and down == ["scenario"] and all(_number_in(each).isdecimal() for each in headers):
        names = table.text("scenario", required=True)
        parts = [
            {"scenario": names, "year": int(_number_in(each)), "return": rates}
            for each, rates in zip(headers, _rates(table, headers), strict=True)
        ]
    else:
        cure = "Give columns scenario, year and return; or year and a column for each scenario."
        raise InputError(Problem(table.file, "", "The returns cannot be found.", cure))
    rows = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
    # A scenario with no returns at all must still be found short.
    rows["year"] = rows["year"].mask(rows["return"].isna(), 10**6)
    return rows


def _number_in(header: str) -> str:
    return without_units(header).removeprefix("year").strip(" _")


def _years(table: Table) -> Floats:
    years = table.numbers("year", required=True)
    table.flag(
        (years % 1 > 0) | (np.abs(years) > 9999), "year", "{value} is not a year.", "Give a whole number."
    )
    return years


def _rates(table: Table, columns: list[str], kind: str = "return", *, required: bool = False) -> list[Floats]:
    read = [each.values for each in figures_of(table, columns, RATE, usual=_USUAL[kind], required=required)]
    low, high = _RANGES[kind]
    fault = f"{{value}} is outside {low:g} to {high:g}."
    for column, rates in zip(columns, read, strict=True):
        table.flag((rates < low) | (rates > high), column, fault, "Rates are fractions: write 0.07 or 7%.")
    return read


def _check_complete(file: str, counts: np.ndarray, names: list[str], first: int) -> None:
    faulty = np.flatnonzero((counts != 1).any(axis=0))
    problems = Problems()
    for path in faulty[:_SCENARIOS_NAMED]:
        found, place = counts[:, path], f'scenario "{names[path]}"'
        year = int((found != 1).argmax())
        if found[year] > 1:
            problems.add(file, place, f"Year {first + year} is given {found[year]} times.", "Keep one.")
        elif found[year:].any():
            problems.add(file, place, f"Year {first + year} is missing.", "Add it.")
        else:
            fault = f"It is shorter than the forecast: it covers {year} of {len(counts)} years."
            problems.add(file, place, fault, "Extend it, or lower forecast.years.")
    if len(faulty) > _SCENARIOS_NAMED:
        fault = f"{len(faulty) - _SCENARIOS_NAMED:,} more scenarios lack a year or repeat one."
        problems.add(file, "", fault, "Correct them likewise.")
    problems.refuse_if_any()
