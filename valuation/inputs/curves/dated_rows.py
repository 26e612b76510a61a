"""Finding one day's rates in a file of many."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.curves.labels import says
from valuation.inputs.curves.quotes import refusal
from valuation.inputs.curves.trading_days import last_trading_day
from valuation.inputs.tables import Table
from valuation.model.arrays import Floats
from valuation.model.assumptions.table_forms import TableForms

# The Federal Reserve's series start in 1961.
CENTURY_ENDS = 2060
_DATE_HEADER = r"^(as ?of|as at)( date)?$|^(curve|observation|valuation|effective|trade|quote|market) date$"


def date_column(table: Table) -> str | None:
    if "date" in table:
        return "date"
    return next((header for header in table.other_headers if says(header, _DATE_HEADER)), None)


def row_of(table: Table, name: str, figures: Floats, wanted: date | None) -> tuple[int, date]:
    """The position and date of the last trading day. A row with no figures, or only zeros, is a holiday."""
    days = _dates(table, name)
    table.refuse_if_any()
    traded = np.nan_to_num(figures).any(axis=1)
    found = day_covered(table.file, days[traded].tolist(), wanted)
    first, *repeats = np.flatnonzero(traded & (days == np.datetime64(found)))
    for at in repeats:
        if not np.array_equal(figures[first], figures[at], equal_nan=True):
            fault = f"{found} is also in row {table.rows[first]}, with other rates."
            raise refusal(table.file, f"row {table.rows[at]}", fault, "Keep one of the two rows.")
    return int(first), found


def day_covered(file: str, known: list[date], wanted: date | None) -> date:
    if found := last_trading_day(known, wanted):
        return found
    if not known:
        raise refusal(file, "", "The file holds no rates.", "Download it again.")
    span = f"is for {known[0]}" if len(known) == 1 else f"runs from {min(known)} to {max(known)}"
    fault = f"There is no curve in the week up to {wanted}: the file {span}."
    raise refusal(file, "", fault, "Download a file that covers that date, or choose another date.")


def readable_dates(table: Table, name: str) -> NDArray[np.datetime64]:
    """NaT where a cell is no date, with nothing held against the table."""
    return _dates(Table(table.body, table.positions, table.forms), name)


def _dates(table: Table, name: str) -> NDArray[np.datetime64]:
    """As the column shows them, in case a spreadsheet has rewritten it; else month first, as published."""
    trial = Table(table.body, table.positions, table.forms)
    days = trial.dates(name, required=True, century_ends=CENTURY_ENDS)
    if not trial.findings:
        return days
    american = replace(table, forms=TableForms(date_order="month_first"))
    return american.dates(name, required=True, century_ends=CENTURY_ENDS)
