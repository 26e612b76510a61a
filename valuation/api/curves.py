"""Looking at the yield curves, and downloading them."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from valuation.inputs.curves.downloaded import downloaded_curve, downloads
from valuation.inputs.curves.federal_reserve import Kind, bundled_curves
from valuation.inputs.curves.load import load_market
from valuation.inputs.curves.plausibility import question_market
from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.library import library_folder
from valuation.market.rates import rate_table
from valuation.model.assumptions.market import CurveSource, Market, MarketSettings
from valuation.model.problems import InputError, Problem, reworded
from valuation.model.warnings.channel import InputWarning, collecting
from valuation.report.curves import curve_sources, rates_exhibit
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable

LONGEST_MATURITY = 100
TIMEOUT = 60.0
"""In seconds. The Treasury's site is reported to take 20 before its first byte."""
_HERE = Path("curves")


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Printable):
    """`rates` has a row for each maturity from 1 to 100 years."""

    rates: pd.DataFrame
    _market: Market
    warnings: tuple[InputWarning, ...] = ()

    def _shown(self) -> list[Exhibit | str]:
        dates = [f"Bundled dates: {', '.join(map(str, bundled_curves('treasury')))}."]
        if held := sorted(downloads(None)):
            dates.append(f"Downloaded to {library_folder()}: {', '.join(map(str, held))}.")
        return [*self._rates_shown(), *_told(self.warnings), "\n".join(dates)]

    def _rates_shown(self) -> list[Exhibit | str]:
        return ["\n".join([*curve_sources(self._market), *self._market.notes]), rates_exhibit(self.rates)]


@dataclass(frozen=True, eq=False, repr=False)
class DownloadedCurves(Printable):
    """`date` is the trading day, and `files` are in the library. `is_new` is false if they were there already.

    `curves` is None for a day before TIPS curves were published. `notes` say what else a user should know.
    """

    date: datetime.date
    source: str
    files: tuple[Path, ...]
    is_new: bool
    curves: Curves | None
    notes: tuple[str, ...]
    warnings: tuple[InputWarning, ...]

    def _shown(self) -> list[Exhibit | str]:
        done = "are now in your library" if self.is_new else "were already in your library, and are unchanged"
        lines = [f"The curves of {self.date} {done}: {self.files[0].parent}", *self.notes]
        return [*(self.curves._rates_shown() if self.curves else ()), *_told(self.warnings), "\n".join(lines)]


def load_curves(
    date: datetime.date | str | None = None,
    *,
    treasury: float | str | Path | None = None,
    tips: float | str | Path | None = None,
    source: str | None = None,
) -> Curves:
    """Zero, forward and break-even rates at a date, by default the latest there is.

    `treasury` and `tips` are each a file or a flat rate, as in a plan file; by default, the bundled or
    downloaded curve. `source` is "federal_reserve" or "treasury", to take only that publisher's.

    >>> round(float(load_curves("2008-03-31").rates["treasury_zero"][9]), 4)
    0.039
    """
    with reworded(_without_a_plan_file), collecting() as warnings:
        settings = _settings(date=date, treasury=treasury, tips=tips, source=source)
        market = load_market(settings.model_copy(update={"date": None}), Source(_HERE, settings.date))
    return _curves(market, warnings)


def download_curves(
    date: datetime.date | str, *, source: str | None = None, replace: bool = False, timeout: float = TIMEOUT
) -> DownloadedCurves:
    """Fetch the curves of the last trading day up to `date` into the user's library, where plans find them.

    `source` is "federal_reserve", the default, or "treasury". Rates that have been revised since an earlier
    download are refused unless `replace` is true. `timeout` is the seconds to wait for each reply.
    """
    from valuation.inputs.curves.download import download

    with reworded(_without_a_plan_file):
        settings = _settings(date=date, source=source)
    if settings.date is None:
        raise InputError(Problem("", "date", "No date is given.", "Give the valuation date, as YYYY-MM-DD."))
    if not 0 < timeout <= 3600:
        raise InputError(
            Problem("", "timeout", f"{timeout:g} is not a time to wait.", "Give 1 to 3600 seconds.")
        )
    stored = download(settings.date, settings.source or "federal_reserve", timeout, replace=replace)
    about, reader = stored.entry.about, Source(_HERE)
    kinds: list[Kind] = [kind for kind in ("treasury", "tips") if f"{kind}.csv" in about.hashes]
    with collecting() as warnings:
        read = [downloaded_curve(stored.entry, kind, reader) for kind in kinds]
        market = Market(read[0], read[1]) if "tips" in kinds else None
        if market:
            question_market(market, about.day)
    notes = [*_how_it_is_used(about.day, about.source, kinds)]
    notes += [f"The earlier files were moved to {folder}." for folder in stored.set_aside]
    return DownloadedCurves(
        about.day,
        about.source,
        tuple(reader.named.values()),
        stored.is_new,
        _curves(market, warnings) if market else None,
        tuple(notes),
        tuple(warnings),
    )


def _how_it_is_used(day: datetime.date, source: CurveSource, kinds: list[Kind]) -> Iterator[str]:
    bundled = day in bundled_curves("treasury")
    if source == "treasury" and (bundled or day in downloads("federal_reserve")):
        yield 'That day has the Federal Reserve\'s curves too. For these, set source = "treasury" under [market].'
    elif bundled:
        yield "That day's curves also come with this program, and plans go on using those."
    if "tips" not in kinds:
        yield "No TIPS curve was published then. Under [market], give tips a file or a flat rate."


def _curves(market: Market, warnings: list[InputWarning]) -> Curves:
    return Curves(rate_table(market, np.arange(1, LONGEST_MATURITY + 1)), market, tuple(warnings))


def _told(warnings: tuple[InputWarning, ...]) -> list[str]:
    return [f"Warning ({each.code}): {each.message}" for each in warnings]


def _settings(**given: object) -> MarketSettings:
    entry = {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}
    if isinstance(source := entry["source"], str):
        entry["source"] = source.casefold().replace("-", "_")
    return validate(MarketSettings, entry, Source(_HERE))


def _without_a_plan_file(problem: Problem) -> Problem:
    if problem.file not in ("", str(_HERE)):
        return problem
    return replace(problem, file="", cure=problem.cure.replace("the plan file", "the current folder"))
