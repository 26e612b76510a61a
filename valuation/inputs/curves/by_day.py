"""Files with a row for each day: the Treasury's par yields, and the Federal Reserve's parameters."""

import re
from datetime import date
from pathlib import Path

import numpy as np

from valuation.inputs.curves import labels, quotes
from valuation.inputs.curves.by_maturity import tenor
from valuation.inputs.curves.dated_rows import row_of
from valuation.inputs.curves.federal_reserve import FITTED_YEARS, NAMES, Kind, fitted_curve
from valuation.inputs.curves.quotes import HIGHEST_RATE, LONGEST_MATURITY, LOWEST_RATE, Quote, refusal
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.unit_words import units_in
from valuation.inputs.tables.units import PERCENT, RATE, figures_of
from valuation.model.assumptions.curves import Curve, Svensson

PARAMETERS = ("BETA0", "BETA1", "BETA2", "BETA3", "TAU1", "TAU2")
NO_PARAMETER = (-999, -999.99, -9999)
ZERO_YIELD_COLUMNS: dict[Kind, str] = {"treasury": "sveny", "tips": "tipsy"}
FRED_SERIES: dict[Kind, str] = {"treasury": "dgs", "tips": "dfii"}
FIRST_REAL_MATURITY = 5
IN_PERCENT = "Par yields are in percent, as published: 4.5 for 4.5%."


def tenor_columns(table: Table, kind: Kind) -> dict[str, float]:
    """The maturity in years of each column such as "3 Mo" or "10 YR", or of FRED's DGS10 or DFII10."""
    maturities: dict[str, float] = {}
    for header in table.other_headers:
        series = re.fullmatch(rf"{FRED_SERIES[kind]}(\d+)(mo)?", fold(header))
        years = tenor(f"{series[1]}{series[2] or 'y'}" if series else _without_unit(header))
        if years is None:
            continue
        if not 0 < years <= LONGEST_MATURITY or years in maturities.values():
            fault = f'The maturity of the column "{header}" is impossible, or is given twice.'
            raise refusal(table.file, "header", fault, "Correct or remove the column.")
        maturities[header] = years
    return maturities


def _without_unit(header: str) -> str:
    name, _, bracketed = header.partition("(")
    return name if any(unit.dimension == "ratio" for unit in units_in(bracketed)) else header


def daily_curve(
    table: Table,
    path: Path,
    title: str,
    dates: str,
    maturities: dict[str, float],
    kind: Kind,
    day: date | None,
) -> Curve:
    if labels.kind_named(title) != kind and not any(
        fold(each).startswith(FRED_SERIES[kind]) for each in maturities
    ):
        _check_kind(table, kind, "tips" if min(maturities.values()) >= FIRST_REAL_MATURITY else "treasury")
    label = labels.read_label(path, title, "", [], kind, "par")
    if label.measure == "discount":
        cure = 'Give them a row each, in the columns "Maturity" and "Discount factor".'
        raise refusal(table.file, "", "The title says that these are discount factors.", cure)
    quotes.say_unread(table, (dates, *maturities))
    columns = figures_of(table, list(maturities), RATE, usual=quotes.USUAL_RATES[kind], default=PERCENT)
    yields = np.array([column.values for column in columns]).T
    written = ~np.isnan(yields)
    for header, column in zip(maturities, yields.T, strict=True):
        column[quotes.stand_ins(table, header, column)] = np.nan
        quotes.flag_unlikely(table, header, column, IN_PERCENT)
    at, found = row_of(table, dates, yields, day)
    place = f"row {table.rows[at]}"
    given = [
        Quote(years, float(yields[at, n]), f"{place}, {header}", table.cells(header)[at].as_py())
        for n, (header, years) in enumerate(maturities.items())
        if written[at, n]
    ]
    kept = quotes.screened(table.file, given, label, kind)
    if kept[-1].years < FIRST_REAL_MATURITY:
        fault = f"There is no yield of five years or more for {found}."
        raise refusal(table.file, place, fault, "Download the file again.")
    # The lowest long Treasury yield on record is about half a percent.
    if kind == "treasury" and max(quote.rate for quote in kept) < 0.002:
        raise refusal(table.file, place, "These yields look like fractions.", IN_PERCENT)
    quotes.question_reach(table.file, kept[0].years, kept[-1].years, kind, found)
    shape = quotes.zero_rates(table.file, place, kept, label)
    if label.measure != "par":
        return Curve(shape, f"{quotes.described(label)} of {found} from {path.name}", found)
    series = "real par yields" if kind == "tips" else "par yields"
    return Curve(
        shape, f"The Treasury's {series} of {found}, bootstrapped, from {path.name}", found, shape.last
    )


def curve_from_parameters(table: Table, path: Path, dates: str, kind: Kind, day: date | None) -> Curve:
    columns = {each: _zero_yield_columns(table, each) for each in ZERO_YIELD_COLUMNS}
    if not columns[kind]:
        _check_kind(table, kind, next((each for each in columns if columns[each]), kind))
    parameters = np.array([table.numbers(name) for name in PARAMETERS]).T
    parameters[np.isin(parameters, NO_PARAMETER)] = np.nan
    zero_yields = {years: table.numbers(header, percent=True) for header, years in columns[kind].items()}
    at, found = row_of(table, dates, parameters, day)
    level, slope, hump, second_hump, tau, second_tau = parameters[at].tolist()
    file, place, cure = table.file, f"row {table.rows[at]}", "Use the file as downloaded, with every digit."
    # The earliest rows are Nelson-Siegel fits, which have no second hump.
    if not second_tau > 0 and not abs(second_hump) > 0:
        second_hump, second_tau = 0.0, 1.0
    if np.isnan([level, slope, hump, second_hump]).any() or not (tau > 0 and second_tau > 0):
        raise refusal(file, place, f"A parameter of {found} is missing, or a TAU is not above 0.", cure)

    published = {years: rates[at] for years, rates in zero_yields.items() if not np.isnan(rates[at])}
    first, last = FITTED_YEARS[kind]
    if published:
        first, last = max(first, min(published)), min(last, max(published))
    fit = Svensson((level, slope, hump, second_hump), (tau, second_tau), first, last)
    years = np.arange(first, last + 1)
    with np.errstate(all="ignore"):
        rates = fit.zero(years)
    if not (len(rates) and rates.min() >= LOWEST_RATE and rates.max() <= HIGHEST_RATE):
        raise refusal(file, place, f"The parameters of {found} give rates that no market has had.", cure)
    for term, rate in zip(years, rates, strict=True):
        if abs(rate - published.get(term, rate)) > 1e-4:
            fault = (
                f"The parameters of {found} give {rate:.4%} at {term:g} years, and the same row has "
                f"{published[term]:.4%}. Were they rounded, or does that stand for no rate?"
            )
            raise refusal(file, place, fault, cure)
    quotes.question_reach(file, first, last, kind, found)
    return fitted_curve(kind, fit, found, path.name)


def _zero_yield_columns(table: Table, kind: Kind) -> dict[str, float]:
    pattern = re.compile(rf"{ZERO_YIELD_COLUMNS[kind]}(\d\d)")
    return {
        header: float(found[1])
        for header in table.other_headers
        if (found := pattern.fullmatch(fold(header)))
    }


def _check_kind(table: Table, wanted: Kind, held: Kind) -> None:
    if held != wanted:
        fault = f"These are the columns of the {NAMES[held]} curve, but the file is named for {wanted}."
        cure = "Name the nominal file for treasury and the real one for tips."
        raise refusal(table.file, "header", fault, cure)
