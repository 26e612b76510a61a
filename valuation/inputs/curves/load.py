"""The `[market]` section's curves."""

import csv

from valuation.inputs.curves.federal_reserve import Kind, bundled_curves
from valuation.inputs.source import Source
from valuation.model.curves import Curve, annual_zeros, flat_curve
from valuation.model.market import Market, MarketSettings
from valuation.model.problems import InputError, Problem


def load_market(entry: MarketSettings, source: Source) -> Market:
    return Market(_curve("treasury", entry, source), _curve("tips", entry, source), entry)


def _curve(kind: Kind, settings: MarketSettings, source: Source) -> Curve:
    entry, day = getattr(settings, kind), settings.date or source.valuation_date
    if isinstance(entry, str):
        rows = csv.DictReader(source.path(entry).read_text().splitlines())
        return Curve(annual_zeros({float(row["maturity"]): float(row["rate"]) for row in rows}), entry)
    if entry is not None:
        return flat_curve(entry)
    for curve_date, curve in bundled_curves(kind).items():
        if day is None or 0 <= (day - curve_date).days <= 7:
            return curve
    raise InputError(Problem("", "", f"No bundled curve falls in the week up to {day}.", "Name curve files."))
