"""The `[market]` section's curves."""

from datetime import date

from valuation.inputs.curves.downloaded import (
    download_command,
    downloaded_curve,
    downloads,
    question_later_days,
)
from valuation.inputs.curves.federal_reserve import Kind, bundled_curves
from valuation.inputs.curves.plausibility import question_market
from valuation.inputs.curves.trading_days import LONGEST_CLOSURE, last_trading_day
from valuation.inputs.source import Source
from valuation.model.assumptions.curves import Curve, flat_curve
from valuation.model.assumptions.market import CurveSource, Market, MarketSettings
from valuation.model.problems import InputError, Problem, Problems, reworded


def load_market(entry: MarketSettings, source: Source) -> Market:
    """With no date at all, the curves are the latest that the files, or else the package and library, have."""
    if not entry.measure:
        return Market.unmeasured(entry)
    day = entry.date or source.valuation_date
    named: dict[Kind, float | str | None] = {"treasury": entry.treasury, "tips": entry.tips}
    unnamed = [kind for kind, name in named.items() if name is None]
    curves: dict[Kind, Curve] = {}
    problems, origin = Problems(), "bundled"
    for kind, name in named.items():
        if name is not None:
            with problems.gathering():
                curves[kind] = _named_curve(kind, name, day, source)
                day = day or curves[kind].date
    if unnamed:
        with problems.gathering():
            published, origin = _published(unnamed, day, entry.source, source)
            curves |= published
    problems.refuse_if_any()
    notes = _notes(curves, entry.date, source.valuation_date)
    if len(unnamed) == 1:
        notes += (f"Only one curve is the {origin} one, so break-even inflation rests on two sources.",)
    if entry.source and not unnamed:
        notes += ("The curves are the plan's own, so the market source has no effect.",)
    market = Market(curves["treasury"], curves["tips"], entry, notes)
    if len(unnamed) < len(named) or origin != "bundled":
        question_market(market, day)
    return market


def _published(
    kinds: list[Kind], day: date | None, publisher: CurveSource | None, source: Source
) -> tuple[dict[Kind, Curve], str]:
    """The latest in the week, and where they were. A bundled day is the same on every machine, so it wins."""
    bundled = {} if publisher == "treasury" else bundled_curves("treasury")
    held = {} if day in bundled else downloads(publisher, kinds)
    found = last_trading_day([*bundled, *held], day)
    if found is None:
        raise InputError(_none_found(kinds, day, publisher))
    if found in bundled:
        return {kind: bundled_curves(kind)[found] for kind in kinds}, "bundled"
    question_later_days(held[found].about, day)
    return {kind: downloaded_curve(held[found], kind, source) for kind in kinds}, "downloaded"


def _named_curve(kind: Kind, name: float | str, day: date | None, source: Source) -> Curve:
    if not isinstance(name, str):
        return flat_curve(name)
    from valuation.inputs.curves.files import read_curve

    with reworded(lambda each: Problem("", kind, each.fault, each.cure)):
        path = source.path(name)
    return read_curve(path, kind, day)


def _none_found(kinds: list[Kind], day: date | None, publisher: CurveSource | None) -> Problem:
    command, own = download_command(day, publisher), f"{' and '.join(kinds)} a file or a flat rate"
    if day and (nominal := last_trading_day(downloads(publisher, ["treasury"]), day)):
        fault = f"No TIPS curve was published with the Treasury curve of {nominal}."
        return Problem("", "", fault, "Give tips a file or a flat rate.")
    if publisher == "treasury":
        fault = (
            f"Your library has no par yields of the Treasury{f' for the week up to {day}' if day else ''}."
        )
        return Problem("", "", fault, f"Run `{command}`, or give {own}.")
    dates = ", ".join(map(str, sorted({*bundled_curves("treasury"), *downloads(publisher, kinds)})))
    fault = f"No bundled curve falls in the week up to {day}, and your library has none."
    first = "Once they are published, run" if day and day > date.today() else "Run"
    cure = (
        f"{first} `{command}`. Or give {own}, or set date to one of: {dates}. Only if you are valuing a "
        "census, and need no market view, set measure = false under [market]."
    )
    return Problem("", "", fault, cure)


def _notes(curves: dict[Kind, Curve], chosen: date | None, valuation_date: date | None) -> tuple[str, ...]:
    days = sorted({curve.date for curve in curves.values() if curve.date})
    notes = []
    if chosen and not days:
        notes.append(f"The curves are the plan's own, so the market date of {chosen} has no effect.")
    if valuation_date and days and not 0 <= (valuation_date - days[-1]).days <= LONGEST_CLOSURE:
        notes.append(
            f"Market values use the published rates of {days[-1]}, not those of the valuation date, "
            f"{valuation_date}."
        )
    if len(days) > 1:
        notes.append(
            f"The Treasury curve is of {curves['treasury'].date} and the TIPS curve of {curves['tips'].date}."
        )
    return tuple(notes)
