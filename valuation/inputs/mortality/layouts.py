"""Finds the rates in a CSV file or a workbook: plain columns, or the SOA's layouts for tables and scales."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.census.columns import SEX_SPELLINGS
from valuation.inputs.mortality.series import MEASURES, Series, base_year_named, role_named, sex_named, words
from valuation.inputs.mortality.soa_export import ExportedTable, exported_tables, is_export
from valuation.inputs.tables import Grid, Table, fold, is_workbook, read_grids, read_table
from valuation.inputs.tables.cells import Body, columns_of, distinct
from valuation.model.assumptions.mortality import MortalityFile
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.problems import InputError, Problem, suggest

COLUMNS = {
    "age": ["x", "attained age"],
    "sex": ["gender"],
    "year": ["calendar year"],
    "role": ["status"],
    "rate": ["q", "qx", "mortality", "mortality rate", "improvement", "improvement rate"],
}
HEADER_ROWS = 30
# The SOA heads its first and last rows and columns "≤ 20" and "2037+". End values hold in any case.
_WHOLE = re.compile(r"(?:[≤≥]|<=|>=)?\s*(\d{1,4})(?:[.,]0+)?\s*\+?")


def read_series(path: Path, entry: MortalityFile) -> list[Series]:
    if path.suffix.casefold() == ".parquet":
        return _columns(_picked(read_table(path, COLUMNS, required=["age"]), entry), None, entry.column)
    grids, workbook = read_grids(path, entry.sheet), is_workbook(path)
    if entry.sheet is None and workbook:
        grids = _sheets_to_read(path, grids)
    found = []
    for grid in grids:
        file = f"{path}, sheet {grid.name}" if workbook else str(path)
        sex = sex_named(grid.name) if workbook else None
        if is_export(grid):
            found += [one for table in exported_tables(file, grid) for one in _exported(file, table, entry)]
        elif (at := _row_of_years(grid)) is not None:
            sex = sex_named(_titles(grid, at + 1)) if sex is None else sex
            found += _years_across(file, grid, at, sex, entry)
        elif (at := _second_header_row(grid)) is not None:
            found += _under_two_rows(file, grid, at, entry)
        else:
            sheet, chosen = grid.name if workbook else None, _age_header(grid)
            table = read_table(path, COLUMNS, required=["age"], sheet=sheet, chosen=chosen)
            base_year = base_year_named(_titles(grid, int(table.rows[0]) - 1)) if len(table) else None
            found += _columns(_picked(table, entry), sex, entry.column, base_year)
    return found


def _titles(grid: Grid, rows: int) -> str:
    return " ".join(cell for row in grid.cells[:rows] for cell in row)


def _age_header(grid: Grid) -> dict[str, str]:
    """A header such as "Age in 2015" or "Sample ages", where none is plainly "age"."""
    cells = [cell for row in grid.cells[:HEADER_ROWS] if len(row) > 1 for cell in row]
    if any(map(_is_age, cells)):
        return {}
    likely = [
        cell for cell in cells if re.fullmatch(r"age (in|at|on) \d+|(sample )?ages?", " ".join(words(cell)))
    ]
    return {"age": likely[0]} if len(likely) == 1 else {}


def _is_age(header: str) -> bool:
    return fold(header) in ("age", *map(fold, COLUMNS["age"]))


def shown(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _picked(table: Table, entry: MortalityFile) -> Table:
    """The rows that `where` asks for. A column that picks rows holds no rates."""
    for key, value in entry.where.items():
        held = [at for at, header in enumerate(table.body.headers) if header and fold(header) == fold(key)]
        if not held:
            fault = f'There is no column "{key}" to pick rows by.'
            raise InputError(Problem(table.file, "header", fault, suggest(key, table.headers)))
        texts, index = distinct(table.body.columns[held[0]].cells)
        same = np.array([fold(re.sub(r"\.0+$", "", text)) == fold(shown(value)) for text in texts])
        if not same[index].any():
            cure = suggest(shown(value), [texts[at] for at in np.unique(index) if texts[at]])
            raise InputError(Problem(table.file, key, f'No row has "{shown(value)}".', cure))
        table.drop(~same[index])
        if held[0] not in table.positions.values():
            table.positions[f"where {key}"] = held[0]
    return table


def _exported(file: str, table: ExportedTable, entry: MortalityFile) -> list[Series]:
    title, header = table.description, table.grid.cells[table.at]
    if len(header) == 2:
        found = _columns(_picked(_below(file, table.grid, table.at, ["age", "rate"]), entry), None, None)
    elif _year(header[-1]) is not None:
        found = _years_across(file, table.grid, table.at, None, entry)
    else:
        fault, cure = "The rates vary by duration as well as by age.", "Give the ultimate table alone."
        raise InputError(Problem(file, f"row {table.at + 1}", fault, cure))
    return [
        replace(one, heading=title, sex=sex_named(title), base_year=base_year_named(title)) for one in found
    ]


def _sheets_to_read(path: Path, grids: list[Grid]) -> list[Grid]:
    """The one sheet that holds a table, or the two that are named for the sexes."""
    tables = [grid for grid in grids if not grid.hidden and sum(len(row) > 1 for row in grid.cells) > 10]
    tables = tables or [grid for grid in grids if any(grid.cells)] or grids
    if len(tables) == 1 or (len(tables) == 2 and {sex_named(grid.name) for grid in tables} == {0, 1}):
        return tables
    fault = f"The workbook has several sheets: {', '.join(grid.name for grid in tables)}."
    cure = f'Name one, as in {{ file = "{path.name}", sheet = "{tables[0].name}" }}.'
    raise InputError(Problem(str(path), "", fault, cure))


def _year(heading: str) -> int | None:
    match = _WHOLE.fullmatch(heading.strip())
    return int(match[1]) if match and 1800 <= int(match[1]) <= 2300 else None


def _row_of_years(grid: Grid) -> int | None:
    for at, row in enumerate(grid.cells[:HEADER_ROWS]):
        if sum(_year(cell) is not None for cell in row) > 1:
            return at
        if len(row) > 1 and re.fullmatch(r"\d\d", row[0]):  # The rates have begun, and may be numbers living.
            break
    return None


def _second_header_row(grid: Grid) -> int | None:
    """Titles repeated under others: roles under "Females" and "Males", or the sexes under groups."""
    for at, row in enumerate(grid.cells[1:HEADER_ROWS], 1):
        above, sexes = grid.cells[at - 1], [sex_named(cell) for cell in row]
        if any(map(_is_age, row)) and {0, 1} <= set(map(sex_named, above)):
            return at
        if any(map(_is_age, [*row, *above])) and sum(map(bool, above)) > 1 and {0, 1} <= set(sexes):
            titles = list(filter(None, row))
            if len(set(titles)) < len(titles) or not any(map(_is_age, row)):
                return at
    return None


def _below(file: str, grid: Grid, at: int, headers: Sequence[str]) -> Table:
    """The rows under row `at`, less those that hold only a note."""
    named = [position for position, header in enumerate(headers) if header]
    kept = {
        number: row
        for number, row in enumerate(grid.cells[at + 1 :], at + 2)
        if sum(position < len(row) and bool(row[position].strip()) for position in named) > 1
    }
    if not kept:
        raise InputError(Problem(file, "", "There are no rows below the header.", "Give a row for each age."))
    columns = columns_of(headers, list(kept.values()), typed=True)
    return Table(Body(file, list(headers), columns, np.array(list(kept), np.int32)), {}, TableForms())


def _years_across(file: str, grid: Grid, at: int, sex: int | None, entry: MortalityFile) -> list[Series]:
    years = [_year(cell) for cell in grid.cells[at]]
    headers = ["" if year is None else str(year) for year in years]
    first = next(position for position, header in enumerate(headers) if header)
    labels = [fold(cell) for cell in grid.cells[at]]
    if not (first or "age" in labels) or len(set(filter(None, years))) < sum(map(bool, years)):
        cure = "Put the ages in the first column, and head one column with each year."
        raise InputError(
            Problem(file, f"row {at + 1}", "The ages and years are not laid out as a scale's.", cure)
        )
    headers[labels.index("age") if "age" in labels else first - 1] = "age"
    for position, label in enumerate(labels):
        if label in ("sex", "gender"):
            headers[position] = "sex"
        elif label in map(fold, entry.where) and not headers[position]:
            headers[position] = grid.cells[at][position]
    table = _picked(_below(file, grid, at, headers), entry)
    ages, sexes = _whole_numbers(table, "age"), _sexes(table, sex)
    calendar = np.array([year for year in years if year])
    rates = np.column_stack([table.numbers(str(year), required=True) for year in calendar])
    table.refuse_if_any()
    return [
        Series(
            file,
            "",
            one,
            ages[rows].repeat(len(calendar)),
            np.tile(calendar, rows.sum()),
            rates[rows].ravel(),
        )
        for one, rows in sexes.items()
        if rows.any()
    ]


def _under_two_rows(file: str, grid: Grid, at: int, entry: MortalityFile) -> list[Series]:
    headers, over = [], ""
    for upper, title in zip_longest(grid.cells[at - 1], grid.cells[at], fillvalue=""):
        over = upper or over
        is_age = _is_age(title) or (not title and _is_age(upper))
        headers.append("age" if is_age else "; ".join(filter(None, (over, title))) if title else "")
    if len(set(titles := [header for header in headers if header not in ("", "age")])) < len(titles):
        cure = "Put each title of the upper row over the first of its columns."
        raise InputError(Problem(file, f"row {at}", "Two columns have the same titles.", cure))
    stated = re.fullmatch(r"(?:Pub|Pri|RP)\S*-(\d{4}).*", grid.name)
    base_year = int(stated[1]) if stated else base_year_named(_titles(grid, at))
    return _columns(_picked(_below(file, grid, at, headers), entry), None, None, base_year)


def _columns(table: Table, sex: int | None, column: str | None, base_year: int | None = None) -> list[Series]:
    """One series for each column of rates, sex and role. Of several columns, each may have its own ages."""
    others = [header for header in table.other_headers if header not in COLUMNS]
    if column is not None:
        headers = [header for header in others if set(words(column)) <= set(words(header))]
    else:
        headers = [header for header in others if sex_named(header) is not None or role_named(header)]
        headers = headers or [header for header in others if fold(header) in MEASURES]
    if "rate" in table and not (column and headers):
        headers = ["rate"]
    if not (headers := headers or (others if len(others) == 1 or column else [])):
        cure = "Head the rates `rate`, or `female` and `male`."
        raise InputError(Problem(table.file, "header", "There is no column of rates.", cure))
    ages, sexes = _whole_numbers(table, "age"), _sexes(table, sex)
    years = _whole_numbers(table, "year") if "year" in table else None
    roles = np.array(table.text("role", required="role" in table))
    found = []
    for header in headers:
        rates, title = table.numbers(header, required=len(headers) == 1), table.column(header).header
        for role in dict.fromkeys(roles):
            for one, of_sex in sexes.items():
                if (rows := of_sex & (roles == role) & ~np.isnan(rates)).any():
                    named = sex_named(title) if one is None else one
                    points = ages[rows], None if years is None else years[rows], rates[rows]
                    found.append(Series(table.file, f"{role} {title}".strip(), named, *points, base_year))
    table.refuse_if_any()
    if not found:
        raise InputError(Problem(table.file, "", "The file holds no rates.", "Give a rate for each age."))
    return found


def _sexes(table: Table, otherwise: int | None) -> dict[int | None, NDArray[np.bool_]]:
    if "sex" not in table:
        return {otherwise: np.ones(len(table), bool)}
    codes = table.choices("sex", SEX_SPELLINGS, required=True)
    return {0: codes == 0, 1: codes == 1}


def _whole_numbers(table: Table, name: str) -> NDArray[np.int64]:
    matches = [_WHOLE.fullmatch(text) for text in table.text(name, required=True)]
    wrong = np.array([match is None for match in matches], bool)
    table.flag(wrong, name, '"{value}" is not a whole number.', f"Give a row for each {name}.")
    return np.array([int(match[1]) if match else 0 for match in matches], np.int64)
