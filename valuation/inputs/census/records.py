"""One file's cells as typed census columns, in yearly dollars."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from valuation.inputs.census.amounts import in_census_units
from valuation.inputs.census.columns import SEX_SPELLINGS, STATUS_SPELLINGS
from valuation.inputs.census.files import same_code
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import distinct
from valuation.inputs.tables.table import Years
from valuation.model.arrays import Floats, Mask
from valuation.model.members.census import COVER_COLUMNS, DATE_COLUMNS, DAY, MONTH, TEXT_COLUMNS
from valuation.model.members.mapping import NUMBERS, CensusFile

Dates = NDArray[np.datetime64]
NO_DATE = np.datetime64("NaT", "D")
ZERO_IS_EMPTY = (
    *("original_benefit", "pop_up_benefit", "certain_years", "payment_years", "refund_guarantee"),
    *("supplement", "supplement_end_age", *(name for name in NUMBERS if name.startswith("pay_"))),
)
"""Systems write 0 in these for the members to whom they do not apply."""
ZERO_IS_NOT_EMPTY = ("contribution_balance", "account_balance", "cola_rate", "weight")
"""In these, 0 and an empty cell are both allowed and give different values."""
NO_NAME = ("null", "(null)", "n/a", "<na>", "\\n")
"""Of the words for no value, those that would not be a group's or a tier's name."""
PLACEHOLDERS = np.array(
    ["1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01"], "datetime64[D]"
)
OLDEST_AGE = 115
"""A two-digit year that would make someone older is in the later century."""
YOUNGEST_MEMBER = 14
"""One that would make a member younger is in the earlier century."""
REAL_DATES = np.array(["1880-01-01", "2199-12-31"], "datetime64[D]")


def typed_columns(table: Table, part: CensusFile, today: date | None, notes: list[str]) -> dict[str, Any]:
    present = table.positions
    columns: dict[str, Any] = {
        name: as_strings(table.cells(name)) for name in TEXT_COLUMNS if name in present
    }
    columns["status"] = _coded(table, "status", STATUS_SPELLINGS, part.codes.get("status", {}))
    for name in ("sex", "beneficiary_sex"):
        if name in present or name == "sex":
            columns[name] = _coded(
                table, name, SEX_SPELLINGS, part.codes.get(name, part.codes.get("sex", {}))
            )
    for name in ("group", "tier", "cost_group", *COVER_COLUMNS):
        if name in present:
            columns[name] = _named(table, name, part.codes.get(name, {}))
    for name in NUMBERS:
        if name in present:
            columns[name] = _numbers(table, name, part)
    if "service_months" in present:
        columns["service"] = _with_months(table, columns.get("service"))
    children = _may_be_children(table, columns["status"])
    for name in DATE_COLUMNS:
        if name in present or name == "birth_date":
            columns[name] = _dates(table, name, today, children)
    for age, name in (("age", "birth_date"), ("beneficiary_age", "beneficiary_birth_date")):
        # Where the file has both, the ages are often those of another day.
        has_dates = name in present and table.column(name).header in table.headers
        if age in present and (not has_dates or age in part.columns or part.grid) and today:
            born = columns.get(name, np.full(len(table), NO_DATE))
            from_age = born_at(_ages(table, age), today)
            columns[name] = np.where(np.isnat(born), from_age, born)
            if (count := (np.isnat(born) & ~np.isnat(from_age)).sum()) and not part.grid:
                notes.append(f"Records in {part.file} whose {name} was worked out from an age: {count:,}.")
    for name in columns.keys() & set(DATE_COLUMNS):
        columns[name] = columns[name].astype("datetime64[s]")
    if part.monthly and (monthly := [name for name in part.monthly if name in present]):
        notes.append(f"Monthly amounts in {part.file} were multiplied by 12: {', '.join(monthly)}.")
    return columns


def as_strings(cells: pa.ChunkedArray) -> pd.api.extensions.ExtensionArray:
    return pd.arrays.ArrowStringArray(cells.cast(pa.large_string()))


def born_at(ages: Floats, today: date) -> Dates:
    """The birth dates of people of these ages today, to the completed month."""
    months = np.floor(np.nan_to_num(ages) * 12 + 1e-6).astype(np.int64)
    month = np.datetime64(today, "M") - months * MONTH
    born = np.minimum(
        month.astype("datetime64[D]") + (today.day - 1) * DAY, (month + MONTH).astype("datetime64[D]") - DAY
    )
    return np.where(np.isnan(ages), NO_DATE, born)


def _coded(table: Table, name: str, usual: dict[str, tuple[str, ...]], own: dict[str, str]) -> pd.Categorical:
    codes = {
        text: meaning
        for text in _texts(table, name, own)
        for code, meaning in own.items()
        if same_code(text, code)
    }
    cure = f"Use one of: {', '.join(usual)}; or say what it stands for in census.codes.{name}."
    return pd.Categorical.from_codes(table.choices(name, usual, codes=codes, cure=cure), list(usual))


def _texts(table: Table, name: str, own: dict[str, str]) -> list[str]:
    return distinct(table.column(name).cells)[0] if own else []


def _named(table: Table, name: str, own: dict[str, str]) -> pd.Categorical:
    texts, index = distinct(table.column(name).cells)
    if any(text.startswith(("#", "=")) for text in texts):  # A spreadsheet's errors, which `cells` refuses.
        texts, index = distinct(table.cells(name))
    usual = ["" if text.lower() in NO_NAME else text for text in texts]
    names = [
        next((meaning for code, meaning in own.items() if same_code(text, code)), name)
        for text, name in zip(texts, usual, strict=True)
    ]
    positions = {name: at for at, name in enumerate(dict.fromkeys(filter(None, names)))}
    codes = np.array([positions.get(name, -1) for name in names], np.int32)[index]
    return pd.Categorical.from_codes(codes, pd.Index(list(positions), dtype=object))


def _numbers(table: Table, name: str, part: CensusFile) -> Floats:
    dash = 0.0 if part.grid else None if name in ZERO_IS_NOT_EMPTY else np.nan
    numbers = in_census_units(table, name, part, dash)
    if name in ZERO_IS_EMPTY:
        numbers[numbers == 0] = np.nan
    return numbers


def _with_months(table: Table, years: Floats | None) -> Floats:
    months = table.numbers("service_months")
    table.flag(months < 0, "service_months", "{value} is negative.", "Correct it.")
    if years is None:
        return months / 12
    cure = "If the column repeats the service in months, list it in census.unused."
    table.flag(months > 12, "service_months", "{value} months is more than a year.", cure)
    with np.errstate(invalid="ignore"):
        fraction = (years % 1 > 0) & (months > 0)
    table.flag(fraction, "service_months", "The years of service already have a fraction.", cure)
    return years + np.where(table.faulty("service_months"), 0, np.nan_to_num(months)) / 12


def _ages(table: Table, name: str) -> Floats:
    ages = table.numbers(name)
    impossible = (ages < 0) | (ages > 120)
    table.flag(impossible, name, "An age of {value} is outside 0 to 120.", "Correct it.")
    return np.where(impossible, np.nan, ages)


def _may_be_children(table: Table, statuses: pd.Categorical) -> Mask:
    """Only a survivor could as well be a child as a centenarian, but a file given one status may hide some."""
    own_column = table.column("status").header in table.headers
    kinds = ["survivor"] if own_column else ["survivor", "retired", "disabled"]
    return np.append(statuses.categories.isin(kinds), False)[statuses.codes]


def _possible_years(name: str, year: int, children: Mask) -> tuple[Years, Years | None]:
    """The latest year that two digits can stand for; and the earliest, if it is over a century before."""
    if name == "drop_end_date":
        return year + 50, None
    if name in ("hire_date", "retirement_date"):
        return year + 1, None
    if name == "beneficiary_birth_date":
        return year, year - OLDEST_AGE
    latest = np.where(children, np.int16(year), np.int16(year - YOUNGEST_MEMBER))
    return latest, np.where(children, np.int16(year - OLDEST_AGE), np.int16(year))


def _dates(table: Table, name: str, today: date | None, children: Mask) -> Dates:
    latest, earliest = _possible_years(name, (today or date.today()).year, children)
    days = table.dates(name, century_ends=latest, earliest=earliest)
    placeholder = (days <= PLACEHOLDERS[-1]) | (days > REAL_DATES[1])
    if placeholder.any():
        suspects = days[placeholder]
        placeholder[placeholder.copy()] = (
            np.isin(suspects, PLACEHOLDERS) | (suspects < REAL_DATES[0]) | (suspects > REAL_DATES[1])
        )
        cure = f"Give the real date. If it stands for no date, list it in census.blanks.{name}."
        table.flag(placeholder, name, '"{value}" is a placeholder, not a real date.', cure)
        days = np.where(placeholder, NO_DATE, days)
    return days
