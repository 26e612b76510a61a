"""The curves in the user's library, as a plan finds them."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from valuation.inputs.curves.federal_reserve import Kind
from valuation.inputs.curves.trading_days import weekdays_after
from valuation.inputs.library import About, Entry, shelved
from valuation.inputs.source import Source
from valuation.model.assumptions.curves import Curve
from valuation.model.assumptions.market import CurveSource
from valuation.model.warnings import curves as warnings


class Download(About, frozen=True):
    """One trading day's curves from one publisher, in treasury.csv and tips.csv."""

    shelf = "curves"

    source: CurveSource
    address: str
    day: date
    through: date
    """The latest date for which `day` is known to be the last trading day."""


def download_command(day: date | None, source: CurveSource | None) -> str:
    return f"valuation curves --download {day or 'DATE'}{' --source treasury' * (source == 'treasury')}"


def downloads(source: CurveSource | None, kinds: Collection[Kind] = ()) -> dict[date, Entry[Download]]:
    """Those that hold these curves, by day. Of one day's two, the Federal Reserve's, as the bundled ones are."""
    entries = sorted(shelved(Download), key=lambda entry: entry.about.source == "federal_reserve")
    return {
        entry.about.day: entry
        for entry in entries
        if source in (None, entry.about.source) and all(f"{kind}.csv" in entry.about.hashes for kind in kinds)
    }


def downloaded_curve(entry: Entry[Download], kind: Kind, source: Source) -> Curve:
    from valuation.inputs.curves.files import read_curve

    about = entry.about
    path = entry.use(f"{kind}.csv", source, download_command(about.day, about.source))
    curve = read_curve(path, kind, about.day)
    published = curve.description.removesuffix(f", from {path.name}")
    return replace(curve, description=f"{published}, downloaded on {about.added}")


def question_later_days(about: Download, wanted: date | None) -> None:
    """A valuation on the first of a month is commonly made at the close of the day before."""
    if wanted and weekdays_after(about.through, wanted) > (wanted.day == 1):
        fault = f"The downloaded curves are of {about.day}, and there may be later ones for {wanted}."
        cure = f"Run `{download_command(wanted, about.source)}`, or set market.date to {about.day}."
        warnings.DATE.warn("", "", fault, cure)
