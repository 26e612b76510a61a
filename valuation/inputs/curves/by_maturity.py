"""A curve with a row for each maturity: zero rates, or whatever else the file says that they are."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from valuation.inputs.curves import labels, quotes
from valuation.inputs.curves.dated_rows import date_column, day_covered, readable_dates
from valuation.inputs.curves.federal_reserve import Kind
from valuation.inputs.curves.labels import Label, says
from valuation.inputs.curves.quotes import LONGEST_MATURITY, USUAL_RATES, Quote, refusal
from valuation.inputs.curves.trading_days import last_trading_day
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.header import echoed
from valuation.inputs.tables.units import RATE, YEARS, figures
from valuation.model.arrays import Floats
from valuation.model.assumptions.curves import Curve
from valuation.model.warnings import curves as warnings

TENOR = re.compile(r"(\d{1,3}(?:\.\d+)?)(?:(?P<months>mo|mos|month|months|m)|yr|yrs|year|years|y)")


def tenor(text: str) -> float | None:
    """The years in a label such as "3 Mo" or "10 YR"."""
    match = TENOR.fullmatch(fold(text))
    return float(match[1]) / (12 if match["months"] else 1) if match else None


def maturity_column(table: Table) -> str | None:
    if "maturity" in table:
        return "maturity"
    likely = [
        header
        for header in table.other_headers
        if says(header, "maturity|maturities|term|tenor|^months?$") and not says(header, "date|rate|yield")
    ]
    return likely[0] if len(likely) == 1 else None


def rate_column(table: Table, maturity: str, kind: Kind) -> str | None:
    """Of several, the one for this curve; and zero rates before anything that needs converting."""
    if "rate" in table:
        return "rate"
    ranks = {}
    for header in table.other_headers:
        named, measures = labels.curve_named(header), labels.measures_named(header)
        if header != maturity and (named or measures or says(header, "rates?|yields?")):
            order = list(labels.MEASURES).index(measures[0]) if measures else 2.5
            ranks[header] = (named not in (None, kind), order, named is None)
    best = [header for header, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        fault = f"Several columns could hold the curve: {echoed(best)}."
        raise refusal(table.file, "header", fault, 'Head the one to use "rate".')
    return best[0] if best else None


def curve_by_maturity(
    table: Table, path: Path, title: str, maturity: str, rate: str, kind: Kind, day: date | None
) -> Curve:
    column = table.column(rate)
    header = " ".join((column.header, column.caption, *column.above))
    label = labels.read_label(path, title, header, table.other_headers, kind, "zero")
    quotes.say_unread(table, (maturity, rate, date_column(table)))
    years = _maturities(table, maturity, title)
    dated, traded = _keep_one_day(table, years, path, title, day)
    years = _maturities(table, maturity, title) if len(table) < len(years) else years
    if label.measure == "discount":
        label = replace(label, compounding="annual")
        table.drop(years == 0)
        years = years[years != 0]
    _check_maturities(table, maturity, years)
    rates, texts = _rates(table, rate, years, label, kind), table.text(rate, required=True)
    table.refuse_if_any()
    found = [
        Quote(term, value, f"row {row}", text)
        for term, value, row, text in zip(years.tolist(), rates.tolist(), table.rows, texts, strict=True)
    ]
    kept = quotes.screened(table.file, found, label, kind)
    quotes.question_reach(table.file, kept[0].years, kept[-1].years, kind, dated)
    shape = quotes.zero_rates(table.file, "", kept, label)
    description = f"{quotes.described(label)}{f' of {dated}' if dated else ''} from {path.name}"
    return Curve(shape, description, traded, shape.last if label.measure == "par" else None)


def _maturities(table: Table, name: str, title: str) -> Floats:
    texts = table.text(name, required=True)
    if any(tenor(text) is not None for text in texts):
        years = np.array([tenor(text) or tenor(f"{text}y") or np.nan for text in texts])
        cure = "Write it as 10, 10 Yr or 6 Mo."
        table.flag(np.isnan(years), name, '"{value}" is not a maturity.', cure)
        return years
    stated, header = figures(table, name, YEARS, required=True), table.column(name).header
    years = stated.values
    if stated.unit:
        return years
    in_title = says(title, r"(maturity|maturities|terms?|tenors?) (are |is )?(in )?months")
    if says(header, "months?|mos?|mths?") or (in_title and not says(header, "years?|yrs?")):
        return years / 12
    long = years[years >= 12]
    if len(long) > 2 and long.max() >= 60 and (long % 6 == 0).all() and long.max() <= LONGEST_MATURITY:
        fault = f"The maturities run to {long.max():g} in steps of 6 or 12, as months would."
        warnings.MONTHS.warn(table.file, header, fault)
    return years


def _check_maturities(table: Table, name: str, years: Floats) -> None:
    cure = f"Give it in years, above 0 and at most {LONGEST_MATURITY}."
    if (years > 1900).all():
        cure = "Give the years from the valuation date to each maturity, not the calendar year."
    elif (years[years > LONGEST_MATURITY] % 6 == 0).any():
        cure = 'If these are months, head the column "Maturity (months)".'
    outside = (years < 1e-6) | (years > LONGEST_MATURITY)
    table.flag(outside, name, "{value} is not a maturity in years.", cure)
    repeated = ~np.isnan(years)
    repeated[np.unique(years, return_index=True)[1]] = False
    table.flag(repeated, name, "The maturity {value} is given twice.", "Keep one row for each.")


def _rates(table: Table, name: str, years: Floats, label: Label, kind: Kind) -> Floats:
    rates = figures(
        table, name, RATE, usual=None if label.measure == "discount" else USUAL_RATES[kind]
    ).values
    rates[quotes.stand_ins(table, name, rates)] = np.nan
    given = rates[np.argsort(years)]
    given = given[given > 0]
    cure = 'Rates are fractions: for 4.5%, write 0.045, or head the column "Rate (%)".'
    if label.measure == "discount":
        wrong = (rates < 0) | (rates > 2)
        table.flag(wrong, name, "{value} is not a discount factor.", "Give the price of 1: 0.96, not 96.")
        with np.errstate(all="ignore"):
            rates = np.where(rates > 0, rates ** (-1 / years) - 1, np.nan)
        cure = "That is the rate which this discount factor gives. Check it and its maturity."
    elif len(given) > 2 and 0.8 < given[0] < 1.1 and given[-1] < 0.9 * given[0] and given.max() < 1.2:
        cure = 'If these are discount factors, head the column "Discount factor".'
    quotes.flag_unlikely(table, name, rates, cure)
    return rates


def _keep_one_day(
    table: Table, years: Floats, path: Path, title: str, wanted: date | None
) -> tuple[date | None, date | None]:
    """The day that the file gives its curve, and the same if it stands for the day wanted."""
    name = date_column(table)
    days = readable_dates(table, name) if name else np.array([], "datetime64[D]")
    known = np.unique(days[~np.isnat(days)]).tolist()
    if len(known) > 1 and len(np.unique(years)) < len(years):
        table.flag(np.isnat(days), name or "", '"{value}" is not a date.', "Write it as YYYY-MM-DD.")
        table.refuse_if_any()
        found = day_covered(table.file, known, wanted)
        table.drop(days != np.datetime64(found))
        return found, found
    # A date of its own in each row is that of the payment.
    if not known or len(known) == len(table) > 2:
        labels.question_stated_day(path, title, wanted)
        return None, None
    if wanted and (stale := [day for day in known if last_trading_day([day], wanted) is None]):
        warnings.DATE.warn(table.file, name or "", f"The rates are dated {stale[0]}, not {wanted}.")
        return stale[0], None
    return known[-1], known[-1] if wanted else None
