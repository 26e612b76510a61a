"""Curve files: a user's zero rates, the Treasury's par yields, and the Federal Reserve's parameters."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.curves.federal_reserve import FITTED_YEARS, NAMES, Kind, fitted_curve
from valuation.inputs.curves.trading_days import last_trading_day
from valuation.inputs.tables import Table, fold, read_table
from valuation.inputs.tables.header import listed
from valuation.model.assumptions.curves import Curve, Floats, Svensson, annual_zeros, bootstrap
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.problems import InputError, Problem

LOWEST_RATE, HIGHEST_RATE = -0.1, 0.3
LONGEST_MATURITY = 160
PARAMETERS = ("BETA0", "BETA1", "BETA2", "BETA3", "TAU1", "TAU2")
COLUMNS: dict[str, tuple[str, ...]] = {
    "maturity": ("term", "tenor", "years", "year", "years to maturity", "maturity years"),
    "rate": ("zero rate", "spot rate", "zero", "spot", "zero yield", "yield"),
    "date": (),
    **dict.fromkeys(PARAMETERS, ()),
}
ZERO_YIELD_COLUMNS: dict[Kind, str] = {"treasury": "sveny", "tips": "tipsy"}
PAR_COLUMN = re.compile(r"(\d{1,3}(?:\.\d+)?)(?:(?P<months>mo|mos|month|months|m)|yr|yrs|year|years|y)")
FIRST_REAL_MATURITY = 5
# The Federal Reserve's series start in 1961.
CENTURY_ENDS = 2060


def read_curve(path: Path, kind: Kind, day: date | None) -> Curve:
    """The file's curve; from a daily file, that of the last trading day up to `day`, or else its latest."""
    table = read_table(path, COLUMNS)
    if "maturity" in table and "rate" in table:
        return Curve(annual_zeros(_zero_rates(table)), f"Zero rates from {path.name}")
    if "date" in table and all(name in table for name in PARAMETERS):
        return fitted_curve(kind, *_fit(table, kind, day), path.name)
    if "date" in table and (maturities := _par_columns(table)):
        return _par_curve(table, maturities, kind, day, path.name)
    cure = (
        "Give it the columns maturity and rate, or use the Treasury's daily par yield file or the "
        "Federal Reserve's file as downloaded."
    )
    raise _refusal(table, "header", f"These are not a yield curve's columns: {listed(table.headers)}.", cure)


def _zero_rates(table: Table) -> dict[float, float]:
    maturities, rates = table.numbers("maturity", required=True), table.numbers("rate", required=True)
    outside = (maturities <= 0) | (maturities > LONGEST_MATURITY)
    cure = f"Give it in years, above 0 and at most {LONGEST_MATURITY}."
    table.flag(outside, "maturity", "{value} is not a maturity in years.", cure)
    repeated = ~np.isnan(maturities)
    repeated[np.unique(maturities, return_index=True)[1]] = False
    table.flag(repeated, "maturity", "The maturity {value} is given twice.", "Keep one row for each.")
    _flag_unlikely(table, "rate", rates, "Rates are fractions: for 4.5%, write 0.045.")
    table.refuse_if_any()
    return dict(zip(maturities.tolist(), rates.tolist(), strict=True))


def _par_columns(table: Table) -> dict[str, float]:
    """The maturity in years of each column such as "3 Mo" or "10 YR"."""
    maturities: dict[str, float] = {}
    for header in table.other_headers:
        if not (match := PAR_COLUMN.fullmatch(fold(header))):
            continue
        years = float(match[1]) / (12 if match["months"] else 1)
        if not 0 < years <= LONGEST_MATURITY or years in maturities.values():
            fault = f'The maturity of the column "{header}" is impossible, or is given twice.'
            raise _refusal(table, "header", fault, "Correct or remove the column.")
        maturities[header] = years
    return maturities


def _par_curve(table: Table, maturities: dict[str, float], kind: Kind, day: date | None, name: str) -> Curve:
    _check_kind(table, kind, "tips" if min(maturities.values()) >= FIRST_REAL_MATURITY else "treasury")
    yields = np.array([table.numbers(header, percent=True) for header in maturities]).T
    for header, column in zip(maturities, yields.T, strict=True):
        _flag_unlikely(table, header, column, "Par yields are in percent, as published: 4.5 for 4.5%.")
    at, found = _row_of(table, yields, day)
    par = {
        years: float(y) for years, y in zip(maturities.values(), yields[at], strict=True) if not np.isnan(y)
    }
    place, cure = f"row {table.rows[at]}", "Download the file again."
    if max(par) < FIRST_REAL_MATURITY:
        raise _refusal(table, place, f"There is no yield of five years or more for {found}.", cure)
    # The lowest long Treasury yield on record is about half a percent.
    if kind == "treasury" and max(par.values()) < 0.002:
        fault = "These yields look like fractions."
        raise _refusal(table, place, fault, "Par yields are in percent, as published: 4.5 for 4.5%.")
    try:
        zeros = bootstrap(par)
    except ArithmeticError as error:
        raise _refusal(
            table, place, f"No bonds could have these yields: they leave {error}.", cure
        ) from error
    series = "real par yields" if kind == "tips" else "par yields"
    return Curve(zeros, f"The Treasury's {series} of {found}, bootstrapped, from {name}", found)


def _fit(table: Table, kind: Kind, day: date | None) -> tuple[Svensson, date]:
    columns = {each: _zero_yield_columns(table, each) for each in ZERO_YIELD_COLUMNS}
    if not columns[kind]:
        _check_kind(table, kind, next((each for each in columns if columns[each]), kind))
    parameters = np.array([table.numbers(name) for name in PARAMETERS]).T
    zero_yields = {years: table.numbers(header, percent=True) for header, years in columns[kind].items()}
    at, found = _row_of(table, parameters, day)
    level, slope, hump, second_hump, tau, second_tau = parameters[at].tolist()
    place, cure = f"row {table.rows[at]}", "Use the file as downloaded, with every digit."
    # The earliest rows are Nelson-Siegel fits, which have no second hump.
    if not second_tau > 0 and not abs(second_hump) > 0:
        second_hump, second_tau = 0.0, 1.0
    if np.isnan([level, slope, hump, second_hump]).any() or not (tau > 0 and second_tau > 0):
        raise _refusal(table, place, f"A parameter of {found} is missing, or a TAU is not above 0.", cure)

    published = {years: rates[at] for years, rates in zero_yields.items() if not np.isnan(rates[at])}
    first, last = FITTED_YEARS[kind]
    if published:
        first, last = max(first, min(published)), min(last, max(published))
    fit = Svensson((level, slope, hump, second_hump), (tau, second_tau), first, last)
    years = np.arange(first, last + 1)
    rates = fit.zero(years)
    if not (len(rates) and rates.min() >= LOWEST_RATE and rates.max() <= HIGHEST_RATE):
        raise _refusal(table, place, f"The parameters of {found} give rates that no market has had.", cure)
    if any(abs(rate - published.get(term, rate)) > 1e-4 for term, rate in zip(years, rates, strict=True)):
        fault = f"The parameters of {found} do not give the zero yields in the same row. Were they rounded?"
        raise _refusal(table, place, fault, cure)
    return fit, found


def _zero_yield_columns(table: Table, kind: Kind) -> dict[str, float]:
    pattern = re.compile(rf"{ZERO_YIELD_COLUMNS[kind]}(\d\d)")
    return {
        header: float(found[1])
        for header in table.other_headers
        if (found := pattern.fullmatch(fold(header)))
    }


def _row_of(table: Table, figures: Floats, wanted: date | None) -> tuple[int, date]:
    """The position and date of the last trading day. A row with no figures is a holiday."""
    days = _dates(table)
    table.refuse_if_any()
    traded = ~np.isnan(figures).all(axis=1)
    known = days[traded].tolist()
    found = last_trading_day(known, wanted)
    if found is None:
        if not known:
            raise _refusal(table, "", "The file holds no rates.", "Download it again.")
        span = f"is for {known[0]}" if len(known) == 1 else f"runs from {min(known)} to {max(known)}"
        fault = f"There is no curve in the week up to {wanted}: the file {span}."
        raise _refusal(table, "", fault, "Download a file that covers that date, or choose another date.")
    first, *repeats = np.flatnonzero(traded & (days == np.datetime64(found)))
    for at in repeats:
        if not np.array_equal(figures[first], figures[at], equal_nan=True):
            fault = f"{found} is also in row {table.rows[first]}, with other rates."
            raise _refusal(table, f"row {table.rows[at]}", fault, "Keep one of the two rows.")
    return int(first), found


def _dates(table: Table) -> NDArray[np.datetime64]:
    """As the column shows them, in case a spreadsheet has rewritten it; else month first, as published."""
    trial = Table(table.body, table.positions, table.forms)
    days = trial.dates("date", required=True, century_ends=CENTURY_ENDS)
    if not trial.findings:
        return days
    american = replace(table, forms=TableForms(date_order="month_first"))
    return american.dates("date", required=True, century_ends=CENTURY_ENDS)


def _flag_unlikely(table: Table, name: str, rates: Floats, cure: str) -> None:
    fault = f"{{value}} is not a rate from {LOWEST_RATE:.0%} to {HIGHEST_RATE:.0%}."
    table.flag((rates < LOWEST_RATE) | (rates > HIGHEST_RATE), name, fault, cure)


def _check_kind(table: Table, wanted: Kind, held: Kind) -> None:
    if held != wanted:
        fault = f"These are the columns of the {NAMES[held]} curve, but the file is named for {wanted}."
        raise _refusal(
            table, "header", fault, "Name the nominal file for treasury and the real one for tips."
        )


def _refusal(table: Table, place: str, fault: str, cure: str) -> InputError:
    return InputError(Problem(table.file, place, fault, cure))
