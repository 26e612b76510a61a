"""Columns of the user's own, which formulas read as `census.NAME`."""

import re
from collections.abc import Sequence
from datetime import date

import pandas as pd

from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.cells import distinct
from valuation.inputs.tables.dates import interpret
from valuation.model.arrays import Floats
from valuation.model.members.census import DATE_COLUMNS, OWN, decimal_years
from valuation.model.members.mapping import NUMBERS
from valuation.model.problems import Problems, suggest

_USUAL = {fold(name): name for name in (*NUMBERS, *DATE_COLUMNS)}
"""A formula that names one of these gets it as the valuation does: mapped, filled and in yearly dollars."""
_SAMPLE = 200
_YEARS_AHEAD = 20
"""A two-digit year is taken to be at most this far after the valuation date."""


def own_headers(own: Sequence[str]) -> dict[str, str]:
    return {OWN + name: name for name in own if fold(name) not in _USUAL}


def own_numbers(table: Table, own: Sequence[str], today: date | None) -> dict[str, Floats]:
    latest = (today or date.today()).year + _YEARS_AHEAD
    return {
        name: decimal_years(table.dates(name, century_ends=latest))
        if _holds_dates(table, name)
        else table.numbers(name, dash=0.0)
        for name in own_headers(own)
        if name in table.positions
    }


def _holds_dates(table: Table, name: str) -> bool:
    """Figures alone, such as 20120701 or Excel's 41091, are dates only under a header that says so."""
    column = table.column(name)
    texts = [text for text in distinct(column.cells[:_SAMPLE].drop_null())[0] if text]
    texts = texts or [text for text in distinct(column.cells)[0][:_SAMPLE] if text]
    says_date = re.search(r"(?<![a-z])(?<!to.)(date|dt)(?![a-z])", column.header.casefold())
    figures = r"[\d.,]{1,4}" if says_date else r"\d*[.,]?\d*"
    dates = sum(not re.fullmatch(figures, text) and interpret(text, 1900) is not None for text in texts)
    return 2 * dates > len(texts)


def check_own_columns(
    own: Sequence[str], records: pd.DataFrame, tables: Sequence[Table], problems: Problems
) -> None:
    """One file with the column is enough: the records of the others have no value in it."""
    for name in own:
        if _USUAL.get(fold(name), OWN + name) not in records:
            headers = [header for table in tables for header in table.headers]
            known = [re.sub(r"\W+", "_", header.casefold()).strip("_") for header in headers]
            fault = f'There is no column "{name}", which a formula reads as census.{name}.'
            problems.add(tables[0].file, "header", fault, suggest(name, known))


def copy_usual_columns(own: Sequence[str], records: pd.DataFrame) -> None:
    for name in own:
        if (usual := _USUAL.get(fold(name), "")) in records:
            values = records[usual].to_numpy()
            records[OWN + name] = decimal_years(values) if usual in DATE_COLUMNS else values
