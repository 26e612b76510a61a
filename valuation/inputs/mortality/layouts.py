"""Finds the rates in a CSV file or a workbook: plain columns, or the SOA's layouts for tables and scales."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import numpy as np

from valuation.inputs.mortality.columns import COLUMNS, WHOLE, rates_in, series_in, sexes_in, whole_numbers
from valuation.inputs.mortality.series import Series, base_year_named, sex_named, words
from valuation.inputs.mortality.soa_export import ExportedTable, exported_tables, is_export
from valuation.inputs.tables import Grid, Table, fold, is_workbook, read_grids
from valuation.inputs.tables.cells import Body, columns_of
from valuation.inputs.tables.header import Wanted, echoed, is_figure, match_columns
from valuation.inputs.tables.margins import records_only
from valuation.inputs.tables.picking import picked
from valuation.inputs.tables.read import read_body
from valuation.inputs.tables.unread import has_records, warn_of_the_unseen
from valuation.model.assumptions.mortality import MortalityFile
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.tables import COLUMN_UNREAD, ROWS_UNREAD, SHEET_UNREAD

HEADER_ROWS = 30
REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "source")


def read_series(path: Path, entry: MortalityFile) -> list[Series]:
    if path.suffix.casefold() == ".parquet" or entry.title or entry.cells:
        return _plain(path, entry, None, {})
    grids, workbook = read_grids(path, entry.sheet), is_workbook(path)
    if entry.sheet is None and workbook:
        grids = _sheets_to_read(path, grids)
    found = []
    for grid in grids:
        file = f"{path}, sheet {grid.name}" if workbook else str(path)
        sheet = grid.name if workbook else None
        sex = sex_named(sheet or "")
        if is_export(grid):
            found += [one for table in exported_tables(file, grid) for one in _exported(file, table, entry)]
        elif (at := _row_of_years(grid)) is not None:
            sex = sex_named(_titles(grid, at + 1)) if sex is None else sex
            found += _years_across(file, grid, at, sex, entry)
        elif rows := _two_header_rows(grid):
            found += _under_two_rows(file, grid, *rows, entry)
        else:
            found += _plain(path, entry.model_copy(update={"sheet": sheet}), sex, _age_header(grid))
    return found


def _plain(path: Path, entry: MortalityFile, sex: int | None, chosen: dict[str, str]) -> list[Series]:
    in_part = bool(entry.title or entry.cells)
    wanted = Wanted(COLUMNS, ["age"], chosen, loosely={"rate": ()}, printed=in_part)
    body = _under_banners(read_body(path, wanted, entry))
    table = Table(
        body, match_columns(body.file, body.headers, wanted), TableForms(), None, list(body.findings)
    )
    warn_of_the_unseen(table)
    return series_in(table, entry, sex, base_year_named(" ".join(body.titles)))


def _under_banners(body: Body) -> Body:
    """A header that stands twice is told apart by the banner over it."""
    columns = {
        at: replace(column, header="; ".join([*(column.above or column.spanned)[:1], column.header]))
        for at, column in body.columns.items()
        if column.header and body.headers.count(column.header) > 1
    }
    headers = [columns[at].header if at in columns else header for at, header in enumerate(body.headers)]
    if twice := [header for header in dict.fromkeys(headers) if header and headers.count(header) > 1]:
        fault = f"More than one column is headed {echoed(twice)}, and only one of each is read."
        COLUMN_UNREAD.warn(body.file, "header", fault, "Put the sex or the group in each header.")
    return replace(body, headers=headers, columns=body.columns | columns)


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


def _exported(file: str, table: ExportedTable, entry: MortalityFile) -> list[Series]:
    title, header = table.description, table.grid.cells[table.at]
    if len(header) == 2:
        found = series_in(_below(file, table.grid, table.at, ["age", "rate"], entry), entry)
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
        if unread := [
            grid.name for grid in grids if grid not in tables and not grid.hidden and has_records(grid)
        ]:
            SHEET_UNREAD.warn(
                path, "", f"The workbook also has figures on {echoed(unread)}, which go unread."
            )
        return tables
    fault = f"The workbook has several sheets: {', '.join(grid.name for grid in tables)}."
    cure = f'Name one, as in {{ file = "{path.name}", sheet = "{tables[0].name}" }}.'
    raise InputError(Problem(str(path), "", fault, cure))


def _year(heading: str) -> int | None:
    match = WHOLE.fullmatch(heading.strip())
    return int(match[1]) if match and 1800 <= int(match[1]) <= 2300 else None


def _row_of_years(grid: Grid) -> int | None:
    for at, row in enumerate(grid.cells[:HEADER_ROWS]):
        if sum(_year(cell) is not None for cell in row) > 1:
            return at
        if len(row) > 1 and re.fullmatch(r"\d\d", row[0]):  # The rates have begun, and may be numbers living.
            break
    return None


def _two_header_rows(grid: Grid) -> tuple[int, int] | None:
    """Titles repeated under others: roles under "Females" and "Males", or the sexes under groups."""
    for at, row in enumerate(grid.cells[1:HEADER_ROWS], 1):
        # Blank rows and one-cell notes may stand between the two.
        upper = next((n for n in reversed(range(at)) if sum(map(bool, grid.cells[n])) > 1), at - 1)
        above, sexes = grid.cells[upper], [sex_named(cell) for cell in row]
        if any(map(_is_age, row)) and {0, 1} <= set(map(sex_named, above)):
            return upper, at
        if any(map(_is_age, [*row, *above])) and sum(map(bool, above)) > 1 and {0, 1} <= set(sexes):
            titles = list(filter(None, row))
            if len(set(titles)) < len(titles) or not any(map(_is_age, row)):
                return upper, at
    return None


def _below(file: str, grid: Grid, at: int, headers: Sequence[str], entry: MortalityFile) -> Table:
    """The rows under row `at`, less those that hold only a note or an age."""
    named = [position for position, header in enumerate(headers) if header]
    kept, notes = {}, []
    for number, row in enumerate(grid.cells[at + 1 :], at + 2):
        filled = [position for position in named if position < len(row) and row[position].strip()]
        if len(filled) > 1:
            kept[number] = row
        elif filled and headers[filled[0]] != "age" and is_figure(row[filled[0]]):
            ROWS_UNREAD.warn(file, f"row {number}", "This rate has no age, and is not read.")
        elif any(row):
            notes.append(" ".join(filter(None, row)))
    if not kept:
        raise InputError(Problem(file, "", "There are no rows below the header.", "Give a row for each age."))
    body = Body(
        file,
        list(headers),
        columns_of(headers, list(kept.values()), typed=True),
        np.array(list(kept), np.int32),
        titles=tuple(", ".join(filter(None, row)) for row in grid.cells[:at] if any(row)),
        footnotes=tuple(notes),
        sheet=grid.name,
        hidden_rows=grid.hidden_rows,
    )
    table = Table(picked(records_only(body), entry.where, repeats_blank=False), {}, TableForms())
    warn_of_the_unseen(table)
    return table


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
    table = _below(file, grid, at, headers, entry)
    ages, sexes = whole_numbers(table, "age"), sexes_in(table, sex)
    calendar = np.array([year for year in years if year])
    rates = np.column_stack(rates_in(table, list(map(str, calendar)), ages, required=True))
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


def _under_two_rows(file: str, grid: Grid, first: int, at: int, entry: MortalityFile) -> list[Series]:
    headers, over = [], ""
    for upper, title in zip_longest(grid.cells[first], grid.cells[at], fillvalue=""):
        over, title = upper or over, "" if fold(title) in REMARKS else title
        is_age = _is_age(title) or (not title and _is_age(upper))
        headers.append("age" if is_age else "; ".join(filter(None, (over, title))) if title else "")
    if len(set(titles := [header for header in headers if header not in ("", "age")])) < len(titles):
        cure = "Put each title of the upper row over the first of its columns."
        raise InputError(Problem(file, f"row {first + 1}", "Two columns have the same titles.", cure))
    stated = re.fullmatch(r"(?:Pub|Pri|RP)\S*-(\d{4}).*", grid.name)
    base_year = int(stated[1]) if stated else base_year_named(_titles(grid, at))
    return series_in(_below(file, grid, at, headers, entry), entry, None, base_year)
