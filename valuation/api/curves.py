"""Looking at the yield curves."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from valuation.inputs.curves.federal_reserve import bundled_curves
from valuation.inputs.curves.load import load_market
from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.market.rates import rate_table
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.problems import InputError
from valuation.model.warnings.channel import InputWarning, collecting
from valuation.report.curves import curve_sources, rates_exhibit
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable

LONGEST_MATURITY = 100


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Printable):
    """`rates` has a row for each maturity from 1 to 100 years."""

    rates: pd.DataFrame
    _market: Market
    warnings: tuple[InputWarning, ...] = ()

    def _shown(self) -> list[Exhibit | str]:
        dates = ", ".join(map(str, bundled_curves("treasury")))
        sources = "\n".join([*curve_sources(self._market), *self._market.notes])
        doubts = [f"Warning ({each.code}): {each.message}" for each in self.warnings]
        return [sources, rates_exhibit(self.rates), *doubts, f"Bundled dates: {dates}."]


def load_curves(
    date: datetime.date | str | None = None,
    *,
    treasury: float | str | Path | None = None,
    tips: float | str | Path | None = None,
) -> Curves:
    """Zero, forward and break-even rates at a date, by default the latest there is.

    `treasury` and `tips` are each a file or a flat rate, as in a plan file; by default, the bundled curve.

    >>> round(float(load_curves("2008-03-31").rates["treasury_zero"][9]), 4)
    0.039
    """
    given = {"date": date, "treasury": treasury, "tips": tips}
    entry = {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}
    here = Path("curves")
    try:
        settings = validate(MarketSettings, entry, Source(here))
        with collecting() as warnings:
            market = load_market(settings.model_copy(update={"date": None}), Source(here, settings.date))
    except InputError as error:
        # There is no plan file to name.
        raise InputError(
            replace(each, file="", cure=each.cure.replace("the plan file", "the current folder"))
            if each.file in ("", str(here))
            else each
            for each in error.problems
        ) from None
    return Curves(rate_table(market, np.arange(1, LONGEST_MATURITY + 1)), market, tuple(warnings))
