"""The Federal Reserve's and the Treasury's sites: their addresses, and their replies as rows by day."""

import csv
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from urllib.parse import urlsplit
from xml.etree import ElementTree

from valuation.inputs.curves.by_day import PARAMETERS, ZERO_YIELD_COLUMNS
from valuation.inputs.curves.by_maturity import tenor
from valuation.inputs.curves.federal_reserve import Kind
from valuation.inputs.curves.fetch import WrongReply, fetch
from valuation.model.assumptions.market import CurveSource
from valuation.model.problems import InputError, Problem

Days = dict[date, dict[str, str]]
"""Each day's figures, by column. They are spelled one way, so equal rates are stored as equal files."""

FED_FILES: dict[Kind, str] = {"treasury": "feds200628.csv", "tips": "feds200805.csv"}
PAR_SERIES: dict[Kind, str] = {
    "treasury": "daily_treasury_yield_curve",
    "tips": "daily_treasury_real_yield_curve",
}
_NO_FIGURE = ("", "NA", "N/A", "ND")


@dataclass(frozen=True)
class Publisher:
    name: str
    usual_address: str
    variable: str
    """The environment variable that gives another address, for when the site moves."""
    first_days: Mapping[Kind, date]
    lag: str
    read: Callable[[str, Kind, int, float], Days]
    """From the address, the curve, a year and the time-out."""
    by_year: bool

    @property
    def address(self) -> str:
        address = os.environ.get(self.variable) or self.usual_address
        try:
            parts = urlsplit(address)
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not (sound and re.fullmatch(r"[!-~]+", address)):
            fault, cure = (
                f'"{address}" is not a web address.',
                f"Unset it, or give one like {self.usual_address}.",
            )
            raise InputError(Problem("", self.variable, fault, cure))
        return address.rstrip("/")


def _fitted_curves(address: str, kind: Kind, _year: int, timeout: float) -> Days:
    wanted = re.compile("|".join([*PARAMETERS, rf"{ZERO_YIELD_COLUMNS[kind].upper()}\d\d"]))
    content = fetch(f"{address}/{FED_FILES[kind]}", timeout)
    return _csv_days(content, lambda header: header.upper() if wanted.fullmatch(header.upper()) else None)


def _par_yields(address: str, kind: Kind, year: int, timeout: float) -> Days:
    """The CSV file is the smaller. The XML feed is the one that the Treasury documents."""
    asked = f"{PAR_SERIES[kind]}&field_tdr_date_value={year}"
    try:
        content = fetch(
            f"{address}/daily-treasury-rates.csv/{year}/all?type={asked}&page&_format=csv", timeout
        )
        return _csv_days(content, _maturity) if content.decode("utf-8-sig", "replace").strip() else {}
    except WrongReply as first:
        try:
            return _feed_days(fetch(f"{address}/pages/xml?data={asked}", timeout))
        except WrongReply:
            raise first from None


def _maturity(header: str) -> str | None:
    if not (years := tenor(header)):
        return None
    return f"{years:g} Yr" if years >= 1 else f"{12 * years:g} Mo"


def _csv_days(content: bytes, column_named: Callable[[str], str | None]) -> Days:
    try:
        rows = csv.reader(content.decode("utf-8-sig", "replace").splitlines())
        header = next((row for row in rows if row and row[0].strip().casefold() == "date"), [])
        columns = {at: name for at, each in enumerate(header) if (name := column_named(each.strip()))}
        if not columns:
            raise _not_the_file(content)
        days: Days = {}
        for row in filter(any, rows):
            if len(row) != len(header):
                raise WrongReply("a row of the reply is cut short or damaged")
            _enter(days, row[0], ((name, row[at]) for at, name in columns.items()))
    except csv.Error:
        raise _not_the_file(content) from None
    return days


def _feed_days(content: bytes) -> Days:
    """BC_30YEARDISPLAY, a stand-in of 0.00 before 2011, is not the name of a maturity."""
    try:
        feed = ElementTree.fromstring(content)
    except (ElementTree.ParseError, LookupError, ValueError):
        raise _not_the_file(content) from None
    if not feed.tag.endswith("}feed"):
        raise _not_the_file(content)
    days: Days = {}
    for entry in feed.iterfind(".//{*}properties"):
        cells = {cell.tag.rpartition("}")[2]: cell.text or "" for cell in entry}
        names = {tag: _maturity(tag[3:].replace("_", ".")) for tag in cells if tag[:3] in ("BC_", "TC_")}
        _enter(
            days, cells.get("NEW_DATE", "")[:10], ((name, cells[tag]) for tag, name in names.items() if name)
        )
    return days


def _enter(days: Days, written: str, cells: Iterable[tuple[str, str]]) -> None:
    try:
        written = written.strip()
        day = datetime.strptime(written, "%m/%d/%Y").date() if "/" in written else date.fromisoformat(written)
        figures = {name: float(cell) for name, cell in cells if cell.strip() not in _NO_FIGURE}
    except ValueError:
        raise WrongReply("the reply has text where a date or a rate should be") from None
    # Both have published empty rows, or rows of zeros, for holidays.
    if any(figures.values()):
        order = sorted(figures, key=lambda name: (tenor(name) or 0, name))
        days[day] = {name: repr(figures[name]) for name in order}


def _not_the_file(content: bytes) -> WrongReply:
    what = "a web page" if b"<html" in content[:2000].lower() else "something else" if content else "nothing"
    return WrongReply(f"it sent {what} in place of the rates")


PUBLISHERS: dict[CurveSource, Publisher] = {
    "federal_reserve": Publisher(
        "the Federal Reserve",
        "https://www.federalreserve.gov/data/yield-curve-tables",
        "VALUATION_FEDERAL_RESERVE_URL",
        {"treasury": date(1961, 6, 14), "tips": date(1999, 1, 4)},
        "It publishes once a week, up to 11 days behind.",
        _fitted_curves,
        by_year=False,
    ),
    "treasury": Publisher(
        "the Treasury",
        "https://home.treasury.gov/resource-center/data-chart-center/interest-rates",
        "VALUATION_TREASURY_URL",
        {"treasury": date(1990, 1, 2), "tips": date(2003, 1, 2)},
        "It publishes each day's rates that evening.",
        _par_yields,
        by_year=True,
    ),
}
