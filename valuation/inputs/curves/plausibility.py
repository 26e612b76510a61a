"""Whether the two curves, from whatever source, are such as the market has shown."""

from datetime import date

import numpy as np

from valuation.inputs.curves.federal_reserve import NAMES, Kind, bundled_curves
from valuation.inputs.curves.trading_days import last_trading_day
from valuation.model.assumptions.market import Market
from valuation.model.warnings import curves as warnings

LONG_YEARS = np.array([20.0, 30.0, 10.0])
LONG_RATES: dict[Kind, tuple[float, float]] = {"treasury": (0.004, 0.1), "tips": (-0.016, 0.047)}
"""From 10 to 30 years, Treasuries have paid 0.5% (2020) to 9.2% (1990), and TIPS -1.2% (2021) to 4.4% (2000)."""
HIGH_RATES_ENDED, HIGHEST_EARLIER = date(1990, 1, 1), 0.18
FIRST_TIPS = date(1997, 1, 1)
BREAK_EVENS = {20: (0.004, 0.04), 30: (0.004, 0.04), 10: (-0.005, 0.045), 60: (0.0, 0.05)}
"""By maturity. At 10 years it fell to about 0 in late 2008, and reached 3% in 2022."""
FURTHEST_FROM_PUBLISHED = 0.015
"""Two publishers' curves of one day have been half a point apart."""


def question_market(market: Market, day: date | None) -> None:
    odd = [_question_level(market, kind, day) for kind in LONG_RATES]
    if not any(odd) and not _question_break_even(market, day):
        for kind in LONG_RATES:
            _question_beside_bundled(market, kind, day)


def _question_beside_bundled(market: Market, kind: Kind, day: date | None) -> None:
    """This finds an old curve that nothing in its file dates. A flat rate is a deliberate choice."""
    curve = getattr(market, kind)
    found = day and last_trading_day(bundled_curves(kind), curve.date or day)
    if found and isinstance(getattr(market.settings, kind), str):
        ours, published = (np.expm1(each.zero(LONG_YEARS)) for each in (curve, bundled_curves(kind)[found]))
        if abs(ours - published).min() > FURTHEST_FROM_PUBLISHED:
            fault = (
                f"{curve.description}: {ours[0]:.2%} at {LONG_YEARS[0]:g} years, where the Federal Reserve's "
                f"{NAMES[kind]} curve of {found} has {published[0]:.2%}."
            )
            warnings.LEVEL.warn("", kind, fault, "Check the file's date, and that its rates are yearly.")


def _question_level(market: Market, kind: Kind, day: date | None) -> bool:
    curve, (low, high) = getattr(market, kind), LONG_RATES[kind]
    day = curve.date or day
    if day and day < HIGH_RATES_ENDED:
        high = HIGHEST_EARLIER
    rates = np.expm1(curve.zero(LONG_YEARS))
    if kind == "tips" and curve.shape.first < curve.shape.last and 0 < abs(rates).max() < 0.0005:
        fault = f"{curve.description}: every long rate is within 0.05% of 0. Were fractions read as percents?"
        warnings.LEVEL.warn("", kind, fault)
        return True
    swapped = market.price_index(20.0) <= 1 and rates.min() > -0.016 and rates.max() < 0.1
    if swapped or low <= rates.min() <= rates.max() <= high:
        return False
    at = int(np.argmax((rates < low) | (rates > high)))
    fault = (
        f"{curve.description}: {rates[at]:.2%} at {LONG_YEARS[at]:g} years is outside {low:.1%} to "
        f"{high:.1%}, and no {NAMES[kind]} market of the period has paid that."
    )
    warnings.LEVEL.warn("", kind, fault)
    return True


def _question_break_even(market: Market, day: date | None) -> bool:
    day = market.treasury.date or day
    for years, (low, high) in BREAK_EVENS.items():
        inflation = float(market.price_index(float(years))) ** (1 / years) - 1
        if inflation < low or (inflation > high and not (day and day < FIRST_TIPS)):
            guess = "Are they swapped?" if inflation < 0 else ""
            fault = (
                f"The treasury and tips curves break even at {inflation:z.2%} inflation over {years} years; "
                f"the market has stayed within {low:.1%} to {high:.1%}. "
                f"{'Are they the same curve?' if abs(inflation) < 1e-4 else guess}"
            )
            warnings.BREAK_EVEN.warn("", "", fault.strip())
            return True
    return False
