"""A curve file, whose layout is known from its header."""

from datetime import date
from pathlib import Path

from valuation.inputs.curves.by_day import PARAMETERS, curve_from_parameters, daily_curve, tenor_columns
from valuation.inputs.curves.by_maturity import curve_by_maturity, maturity_column, rate_column
from valuation.inputs.curves.dated_rows import date_column
from valuation.inputs.curves.federal_reserve import Kind
from valuation.inputs.curves.quotes import refusal
from valuation.inputs.tables import read_table
from valuation.inputs.tables.header import listed
from valuation.model.assumptions.curves import Curve

COLUMNS: dict[str, tuple[str, ...]] = {
    "maturity": ("term", "tenor", "years", "year", "years to maturity", "maturity years"),
    "rate": ("zero rate", "spot rate", "zero", "spot", "zero yield", "yield"),
    "date": (),
    **dict.fromkeys(PARAMETERS, ()),
}


def read_curve(path: Path, kind: Kind, day: date | None) -> Curve:
    """The file's curve; from a daily file, that of the last trading day up to `day`, or else its latest."""
    table = read_table(path, COLUMNS)
    title = ""
    if (maturity := maturity_column(table)) and (rate := rate_column(table, maturity, kind)):
        return curve_by_maturity(table, path, title, maturity, rate, kind, day)
    if dates := date_column(table):
        if all(name in table for name in PARAMETERS):
            return curve_from_parameters(table, path, dates, kind, day)
        if maturities := tenor_columns(table, kind):
            return daily_curve(table, path, title, dates, maturities, kind, day)
    cure = (
        "Give it the columns maturity and rate, or use the Treasury's daily par yield file or the "
        "Federal Reserve's file as downloaded."
    )
    raise refusal(
        table.file, "header", f"These are not a yield curve's columns: {listed(table.headers)}.", cure
    )
