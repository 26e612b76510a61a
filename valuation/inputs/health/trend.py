"""A table of trend by calendar year."""

import re

import numpy as np

from valuation.inputs.bands import is_the_rest
from valuation.inputs.rates.columns import rate_columns
from valuation.inputs.rates.dense import filled_between, laid_out
from valuation.inputs.rates.figures import read_rates
from valuation.inputs.rates.spans import named
from valuation.inputs.source import Source
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import Body, distinct
from valuation.inputs.tables.header import Wanted
from valuation.inputs.tables.read import read_body
from valuation.inputs.tables.unread import warn_of_the_unseen
from valuation.model.assumptions.rates import RateReading, RateTable
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.health.coverage import HIGHEST_TREND, LOWEST_TREND, TrendFile
from valuation.model.problems import InputError, Problem
from valuation.model.section import fraction_between

HEADERS = {
    "year": ("years", "calendar year", "fiscal year", "plan year", "year beginning", "valuation year", "fy"),
    "rate": ("rates", "trend", "trend rate", "increase"),
}
_YEAR = re.compile(r"(?<![\d.,])(?:19|20|21)\d\d(?!\d|[.,]\d*[1-9])")


def load_trend(entry: float | str | TrendFile, source: Source) -> RateTable:
    if isinstance(entry, int | float):
        return RateTable.flat(fraction_between(LOWEST_TREND, HIGHEST_TREND).func(entry))  # type: ignore[call-arg]
    entry = TrendFile(file=entry) if isinstance(entry, str) else entry
    reading = RateReading.model_construct(**{key: value for key, value in entry if key != "shift"})
    chosen = {"rate": entry.column} if isinstance(entry.column, str) else {}
    body = read_body(source.path(entry.file), Wanted(HEADERS, (), {}, also=chosen, printed=True), reading)
    table = Table(body, {named(at): at for at in body.columns}, TableForms(), findings=list(body.findings))
    if not len(table):
        table.refuse_if_any()
    at = _column_of_years(body)
    column, *others = rate_columns(body, {at: "year"}, reading)
    if others:
        cure = 'Name one in the plan file, as in { file = "…", column = "…" }.'
        raise InputError(Problem(body.file, "header", "The table has several sets of rates.", cure))
    needed = np.ones((1, len(table)), bool)
    (rates,) = read_rates(table, [named(column.at)], needed, reading, LOWEST_TREND, HIGHEST_TREND)
    spans = _spans(table, named(at))
    table.refuse_if_any()
    warn_of_the_unseen(table)
    laid, earlier = laid_out({"year": spans + entry.shift}, np.nan_to_num(rates.values, nan=entry.empty or 0))
    table.flag(earlier >= 0, named(at), "Another row already covers {value}.", "Keep one.")
    table.refuse_if_any()
    values = filled_between(laid, {"year": entry.between} if entry.between else {})
    if np.isnan(values).any():
        fault = f"There is no rate for {laid.first[0] - entry.shift + np.isnan(values).argmax()}."
        cure = 'Add the row, or fill between rows with { file = "…", between = "linear" }.'
        raise InputError(Problem(body.file, "", fault, cure))
    picked = [entry.column] if isinstance(entry.column, str) else entry.column or []
    return RateTable(values, laid.axes, laid.first, ", ".join([entry.file, *picked]))


def _column_of_years(body: Body) -> int:
    for at, column in body.columns.items():
        texts = [text for text in distinct(column.cells)[0] if text]
        if texts and 2 * sum(bool(_YEAR.search(text)) for text in texts) >= len(texts):
            return at
    cure = "Give a column `year` with calendar years, such as 2025, and a column `rate`."
    raise InputError(Problem(body.file, "header", "There is no column of calendar years.", cure))


def _spans(table: Table, name: str) -> np.ndarray:
    """Each row's first and last year. "2025-2026" above "2026-2027" is one year's increase, and not two."""
    spans = np.full((len(table), 2), np.nan)
    for row, text in enumerate(table.text(name)):
        years = [int(each) for each in _YEAR.findall(text)]
        if short := re.search(r"(\d\d)\d\d ?[-–/] ?(\d\d)$", text):
            years += [int(short[1] + short[2])] * (int(short[1] + short[2]) > years[0] + 1 if years else 0)
        if years:
            spans[row] = min(years), max(years)
        elif row and is_the_rest(text):
            spans[row] = spans[row - 1, 1] + 1
            if row > 1 and spans[row - 2, 1] == spans[row - 1, 0]:
                spans[row] = spans[row - 1, 1]
    table.flag(
        np.isnan(spans[:, 0]), name, '"{value}" is not a calendar year.', "Write it as 2025, or 2040+."
    )
    meets_the_next = np.isin(spans[:, 1], spans[:, 0]) & (spans[:, 1] > spans[:, 0])
    spans[meets_the_next, 1] -= 1
    return spans
