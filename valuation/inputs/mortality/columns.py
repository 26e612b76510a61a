"""The series in a table that has a row for each age, and perhaps for each sex, role and year."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.census.columns import SEX_SPELLINGS
from valuation.inputs.mortality.series import Series, measure_named, role_named, sex_named, words
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.header import echoed
from valuation.inputs.tables.units import RATE, figures_of
from valuation.inputs.tables.unread import has_figures, unread_columns
from valuation.model.arrays import Floats, Mask
from valuation.model.assumptions.mortality import MortalityFile
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.tables import COLUMN_UNREAD

COLUMNS = {
    "age": ["x", "attained age"],
    "sex": ["gender"],
    "year": ["calendar year"],
    "role": ["status"],
    "rate": ["q", "qx", "mortality", "mortality rate"],
}
# The SOA heads its first and last rows and columns "≤ 20" and "2037+". End values hold in any case.
WHOLE = re.compile(r"(?:[≤≥]|<=|>=)?\s*(\d{1,4})(?:[.,]0+)?\s*\+?")


def series_in(
    table: Table, entry: MortalityFile, sex: int | None = None, base_year: int | None = None
) -> list[Series]:
    """One series for each column of rates, sex and role. Of several columns, each may have its own ages."""
    picking = set(map(fold, entry.where))
    others = [each for each in table.other_headers if each not in COLUMNS and fold(each) not in picking]
    scales = [header for header in others if "improvement" in words(header)]
    tables = _rate_headers(table, [header for header in others if header not in scales], entry.column, scales)
    if not tables and not scales:
        cure = "Head the rates `rate`, or `female` and `male`."
        raise InputError(Problem(table.file, "header", "There is no column of rates.", cure))
    if entry.column is None:
        _say_unread(table, [*tables, *scales], picking)
    ages, sexes = whole_numbers(table, "age"), sexes_in(table, sex)
    years = whole_numbers(table, "year") if "year" in table else None
    roles = np.array(table.text("role", required="role" in table))
    required = len(tables) + len(scales) == 1
    counts = [header for header in tables if measure_named(header) in ("lx", "ex")]
    read = {header: table.numbers(header, required=required) for header in counts}
    for alike in ([header for header in tables if header not in counts], scales):
        read |= dict(zip(alike, rates_in(table, alike, ages, required=required), strict=True))
    found = []
    for header, rates in read.items():
        title = table.column(header).header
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


def _rate_headers(table: Table, others: list[str], column: str | None, scales: list[str]) -> list[str]:
    if column and (named := [header for header in others if set(words(column)) <= set(words(header))]):
        return named
    if "rate" in table:
        return ["rate"]
    if column:
        return others
    plainest = [each for each in others if measure_named(each) == "qx" and has_figures(table.column(each))]
    return (
        [header for header in others if sex_named(header) is not None or role_named(header)]
        or (plainest if len(plainest) == 1 else [])
        or [header for header in others if measure_named(header) != "qx" or (len(others) == 1 and not scales)]
    )


def _say_unread(table: Table, read: Sequence[str], picking: set[str]) -> None:
    """A life table's other columns follow from its rates, and so could change nothing."""
    unread = [
        header
        for header, column in unread_columns(table).items()
        if header not in (*read, *COLUMNS)
        and fold(header) not in (*picking, "dx", "tx")
        and measure_named(header) == "qx"
        and has_figures(column)
    ]
    if unread:
        fault = f"The figures under {echoed(unread)} are not read."
        COLUMN_UNREAD.warn(table.file, "", fault, "Name the one to read with `column`, or remove the rest.")


def rates_in(table: Table, names: Sequence[str], ages: NDArray[np.int64], *, required: bool) -> list[Floats]:
    """As fractions, whatever unit the file states."""
    if not names:
        return []
    usual = (0.001, 0.99) if ages.max(initial=0) >= 90 else (0.00005, 0.1)
    return [each.values for each in figures_of(table, names, RATE, usual=usual, required=required)]


def sexes_in(table: Table, otherwise: int | None) -> dict[int | None, Mask]:
    if "sex" not in table:
        return {otherwise: np.ones(len(table), bool)}
    codes = table.choices("sex", SEX_SPELLINGS, required=True)
    return {0: codes == 0, 1: codes == 1}


def whole_numbers(table: Table, name: str) -> NDArray[np.int64]:
    matches = [WHOLE.fullmatch(text) for text in table.text(name, required=True)]
    wrong = np.array([match is None for match in matches], bool)
    table.flag(wrong, name, '"{value}" is not a whole number.', f"Give a row for each {name}.")
    return np.array([int(match[1]) if match else 0 for match in matches], np.int64)
