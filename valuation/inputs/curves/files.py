"""A curve file, whose layout is known from its header."""

from datetime import date
from pathlib import Path

from valuation.inputs.curves.by_day import PARAMETERS, curve_from_parameters, daily_curve, tenor_columns
from valuation.inputs.curves.by_maturity import curve_by_maturity, maturity_column, rate_column
from valuation.inputs.curves.dated_rows import date_column
from valuation.inputs.curves.federal_reserve import Kind
from valuation.inputs.curves.labels import curve_named
from valuation.inputs.curves.quotes import refusal
from valuation.inputs.tables import is_workbook, read_grids, read_table
from valuation.inputs.tables.header import echoed
from valuation.inputs.tables.unread import warn_of_the_unseen
from valuation.model.assumptions.curves import Curve

COLUMNS: dict[str, tuple[str, ...]] = {
    "maturity": ("term", "tenor", "years", "year", "years to maturity", "maturity years"),
    "rate": ("zero rate", "spot rate", "zero", "spot", "zero yield", "yield"),
    "date": (),
    **dict.fromkeys(PARAMETERS, ()),
}


def read_curve(path: Path, kind: Kind, day: date | None) -> Curve:
    """The file's curve; from a daily file, that of the last trading day up to `day`, or else its latest."""
    table = read_table(path, COLUMNS, sheet=_sheet_for(path, kind))
    warn_of_the_unseen(table)
    title = ". ".join(filter(None, (*table.body.titles, *table.body.footnotes, table.body.sheet)))
    if (maturity := maturity_column(table)) and (rate := rate_column(table, maturity, kind)):
        return curve_by_maturity(table, path, title, maturity, rate, kind, day)
    if dates := date_column(table):
        if not (missing := [name for name in PARAMETERS if name not in table]):
            return curve_from_parameters(table, path, dates, kind, day)
        if maturities := tenor_columns(table, kind):
            return daily_curve(table, path, title, dates, maturities, kind, day)
        if len(missing) < len(PARAMETERS):
            fault = f"The fitted curve's parameters lack {echoed(missing)}."
            raise refusal(table.file, "header", fault, "Use the Federal Reserve's file as downloaded.")
    cure = (
        "Give it the columns maturity and rate, or use the Treasury's daily par yield file or the "
        "Federal Reserve's file as downloaded."
    )
    raise refusal(
        table.file, "header", f"These are not a yield curve's columns: {echoed(table.headers)}.", cure
    )


def _sheet_for(path: Path, kind: Kind) -> str | None:
    """In a workbook with one sheet named for each curve."""
    names = [grid.name for grid in read_grids(path) if grid.cells] if is_workbook(path) else []
    kinds = [curve_named(name) for name in names]
    return names[kinds.index(kind)] if kinds.count("treasury") == kinds.count("tips") == 1 else None
