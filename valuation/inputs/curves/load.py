"""The `[market]` section's curves."""

from datetime import date

from valuation.inputs.curves.federal_reserve import Kind, bundled_curves
from valuation.inputs.curves.plausibility import question_market
from valuation.inputs.curves.trading_days import LONGEST_CLOSURE, last_trading_day
from valuation.inputs.source import Source
from valuation.model.assumptions.curves import Curve, flat_curve
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.problems import InputError, Problem, Problems


def load_market(entry: MarketSettings, source: Source) -> Market:
    """With no date at all, the curves are the latest that the files, or else the package, have."""
    if not entry.measure:
        return Market.unmeasured(entry)
    day = entry.date or source.valuation_date
    named: dict[Kind, float | str | None] = {"treasury": entry.treasury, "tips": entry.tips}
    bundled = [kind for kind, name in named.items() if name is None]
    curves: dict[Kind, Curve] = {}
    problems = Problems()
    for kind, name in named.items():
        if name is not None:
            with problems.gathering():
                curves[kind] = _named_curve(kind, name, day, source)
                day = day or curves[kind].date
    if bundled:
        if found := last_trading_day(bundled_curves("treasury"), day):
            curves |= {kind: bundled_curves(kind)[found] for kind in bundled}
        else:
            problems.append(_none_bundled(bundled, day))
    problems.refuse_if_any()
    notes = _notes(curves, bundled, entry.date, source.valuation_date)
    market = Market(curves["treasury"], curves["tips"], entry, notes)
    if len(bundled) < len(named):
        question_market(market, day)
    return market


def _named_curve(kind: Kind, name: float | str, day: date | None, source: Source) -> Curve:
    if not isinstance(name, str):
        return flat_curve(name)
    from valuation.inputs.curves.files import read_curve

    try:
        path = source.path(name)
    except InputError as error:
        raise InputError(Problem("", kind, each.fault, each.cure) for each in error.problems) from None
    return read_curve(path, kind, day)


def _none_bundled(kinds: list[Kind], day: date | None) -> Problem:
    dates = ", ".join(map(str, bundled_curves("treasury")))
    return Problem(
        "",
        "",
        f"No bundled curve falls in the week up to {day}.",
        f"Give {' and '.join(kinds)} a downloaded file or a flat rate, or set date to one of: {dates}. "
        "`valuation curves --help` says where to download. For a valuation with no market view, set "
        "measure = false under [market].",
    )


def _notes(
    curves: dict[Kind, Curve], bundled: list[Kind], chosen: date | None, valuation_date: date | None
) -> tuple[str, ...]:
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
    if len(bundled) == 1:
        notes.append("Only one curve is the bundled one, so break-even inflation rests on two sources.")
    return tuple(notes)
