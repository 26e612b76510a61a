"""One day's rates by maturity, in whatever layout they came: screened, and made into zero rates."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from math import isnan, log

import numpy as np

from valuation.inputs.curves.federal_reserve import NAMES, Kind
from valuation.inputs.curves.labels import Label, curve_named, measures_named, says
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import matching
from valuation.inputs.tables.unread import has_figures, unread_columns
from valuation.model.arrays import Floats, Mask
from valuation.model.assumptions.curves import Points, bootstrap
from valuation.model.problems import InputError, Problem
from valuation.model.warnings import curves as warnings
from valuation.model.warnings.tables import COLUMN_UNREAD
from valuation.model.words import abridged

LOWEST_RATE, HIGHEST_RATE = -0.1, 0.3
LONGEST_MATURITY = 160
LONG_BOND = 20
LONG_BONDS_SINCE = {"treasury": date(1981, 7, 2), "tips": date(2004, 7, 27)}
"""Published curves stop short of 20 years before these days."""
USUAL_RATES = {"treasury": (0.002, 0.2), "tips": (0.0003, 0.045)}
"""The size of a curve's middle rate, by which a stated unit is checked."""
_NINES = r"^[-−]?(9{2,}([.,]9*0*)?|9[.,]99+)%?$"


@dataclass(frozen=True)
class Quote:
    """`rate` is NaN where the cell holds a stand-in. `place` and `text` are for messages."""

    years: float
    rate: float
    place: str
    text: str


def stand_ins(table: Table, name: str, rates: Floats) -> Mask:
    """Cells such as -999 and 99.99, unless their unit makes rates of them."""
    impossible = (rates < LOWEST_RATE + 0.001) | (rates > HIGHEST_RATE)
    return impossible & matching(table.cells(name), _NINES) if impossible.any() else impossible


def flag_unlikely(table: Table, name: str, rates: Floats, cure: str) -> None:
    fault = f"{{value}} is not a rate from {LOWEST_RATE:.0%} to {HIGHEST_RATE:.0%}."
    table.flag((rates < LOWEST_RATE) | (rates > HIGHEST_RATE), name, fault, cure)


def say_unread(table: Table, read: Collection[str | None]) -> None:
    """Other measures of the curve, and the other curve, may stand beside the rates unsaid."""
    unread = [
        header
        for header, column in unread_columns(table).items()
        if header not in read
        and has_figures(column)
        and not (measures_named(header) or curve_named(header) or says(header, "dgs|dfii|date"))
    ]
    if unread:
        fault = f"The figures under {abridged(unread)} are not read."
        COLUMN_UNREAD.warn(table.file, "", fault, "Say in the header what they are, or remove them.")


def screened(file: str, quotes: list[Quote], label: Label, kind: Kind) -> list[Quote]:
    """By maturity and without stand-ins, with a warning of those and of any spike."""
    quotes = sorted(quotes, key=lambda quote: quote.years)
    sure = [quote for quote in quotes if not isnan(quote.rate) and quote.rate != 0]
    missing = [
        quote for quote in quotes if isnan(quote.rate) or (quote.rate == 0 and _is_no_rate(quote, sure, kind))
    ]
    kept = [quote for quote in quotes if quote not in missing]
    if not kept:
        raise refusal(file, "", "The file holds no rates.", "Give a rate for each maturity.")
    if missing:
        cells = abridged([f"{quote.text} ({quote.place})" for quote in missing], 6)
        warnings.PLACEHOLDER.warn(file, "", f"Taken to stand for no rate, and passed over: {cells}.")
    if label.measure != "forward" and (odd := _spike(kept, kind, label)):
        steps = ", then ".join(f"{quote.rate:.2%} at {quote.years:.3g} years" for quote in odd)
        warnings.SPIKE.warn(file, odd[1].place, f"No {NAMES[kind]} curve has gone {steps}.")
    for before, after in pairwise(kept if label.measure != "forward" else ()):
        if after.years - before.years > LONG_BOND > before.years and abs(after.rate - before.rate) > 0.005:
            fault = (
                f"The {NAMES[kind]} curve has no rate between {before.years:.3g} and {after.years:.3g} years."
            )
            warnings.SHORT.warn(file, after.place, fault)
    return kept


def _is_no_rate(zero: Quote, sure: list[Quote], kind: Kind) -> bool:
    """Bills have yielded 0.00, and so have TIPS of every maturity, but never beside much higher rates."""
    beside = [quote for quote in sure if quote.years < zero.years][-1:]
    beside += [quote for quote in sure if quote.years > zero.years][:1]
    if len(sure) < 2 or beside[0].rate * beside[-1].rate < 0:
        return False
    nearest = min(beside, key=lambda quote: abs(quote.rate))
    if kind == "treasury":
        return nearest.rate > (0.005 if zero.years < 2 else 0.001)
    if len(beside) == 2:
        return abs(nearest.rate) > 0.003
    # A real curve often rises through 0, and seldom falls to it.
    if nearest.rate * (nearest.years - zero.years) > 0:
        return abs(nearest.rate) > 0.005 + 0.015 * abs(log(nearest.years / zero.years))
    return abs(nearest.rate) > (0.0025 if zero.years > 10 else 0.01)


def _spike(quotes: list[Quote], kind: Kind, label: Label) -> tuple[Quote, ...]:
    """The bounds lie above the most in the Treasury's par yields of 1990 to 2022.

    Short TIPS get twice the room, for late 2008, and all get more where rates are high, for 1980.
    Bootstrapping doubles the hump that the 20-year bond has at times shown, so long zeros get more too.
    """
    high = max(1.0, float(np.median([quote.rate for quote in quotes])) / 0.06)

    def room(quote: Quote) -> float:
        if quote.years >= LONG_BOND and kind == "treasury" and label.measure != "par":
            return high * 1.5
        return high * (2 if quote.years < (10 if kind == "tips" else 1) else 1)

    for before, quote, after in zip(quotes, quotes[1:], quotes[2:], strict=False):
        up, down = quote.rate - before.rate, quote.rate - after.rate
        if up * down > 0 and min(abs(up), abs(down)) > 0.0075 * room(quote):
            return before, quote, after
    for before, after in pairwise(quotes):
        span, change = log(after.years / before.years), after.rate - before.rate
        usual = 0.02 + 0.01 * span if before.years < 2 else 0.004 + (0.025 if change > 0 else 0.012) * span
        if abs(change) > usual * (room(before) if before.years >= 1 else high):
            return before, after
    return ()


def question_reach(file: str, first: float, last: float, kind: Kind, day: date | None) -> None:
    if last < LONG_BOND and (day is None or day >= LONG_BONDS_SINCE[kind]):
        fault = f"The {NAMES[kind]} curve stops at {last:.3g} years, and later payments are valued from that."
        warnings.SHORT.warn(file, "", fault)
    elif 10 < first < last:
        warnings.SHORT.warn(file, "", f"The {NAMES[kind]} curve starts at {first:.3g} years.")


def zero_rates(file: str, place: str, quotes: list[Quote], label: Label) -> Points:
    """Discount factors come here as annual zero rates."""
    years, rates = np.array([(quote.years, quote.rate) for quote in quotes]).T
    if label.measure == "par":
        if years[-1] < 0.5:
            raise refusal(file, place, "There is no yield of six months or more.", "Give the whole curve.")
        try:
            return bootstrap(dict(zip(years.tolist(), rates.tolist(), strict=True)))
        except ArithmeticError as error:
            fault = f"No bonds could have these yields: they leave {error}."
            raise refusal(file, place, fault, "Check them, or download the file again.") from error
    if label.compounding != "continuous":
        payments = 2 if label.compounding == "semiannual" else 1
        rates = payments * np.log1p(rates / payments)
    if label.measure == "forward":
        rates = np.cumsum(rates * np.diff(years, prepend=0)) / years
    return Points(tuple(years.tolist()), tuple(rates.tolist()))


def described(label: Label) -> str:
    """As in "Zero rates from curve.csv"."""
    if label.measure in ("par", "discount"):
        return "Par yields, bootstrapped," if label.measure == "par" else "Discount factors"
    how = {
        "annual": "",
        "semiannual": ", compounded semiannually,",
        "continuous": ", compounded continuously,",
    }
    return f"{label.measure.capitalize()} rates{how[label.compounding]}"


def refusal(file: str, place: str, fault: str, cure: str) -> InputError:
    return InputError(Problem(file, place, fault, cure))
