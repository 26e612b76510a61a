"""From a publisher's site to the user's library. Nothing is kept until it has been read as a curve."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from valuation.inputs.curves.downloaded import Download, download_command, downloads
from valuation.inputs.curves.federal_reserve import NAMES, Kind
from valuation.inputs.curves.fetch import Unreachable, WrongReply
from valuation.inputs.curves.files import read_curve
from valuation.inputs.curves.publishers import PUBLISHERS, Days, Publisher
from valuation.inputs.curves.trading_days import LONGEST_CLOSURE, last_trading_day, weekdays_after
from valuation.inputs.library import Entry, hashes_of, store
from valuation.model import progress
from valuation.model.assumptions.market import CurveSource
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.channel import collecting

LONGEST_LAG = 14
"""In days. By then each publisher has posted a day's rates, if the market was open."""
BY_HAND = "Or save its files from a browser, and name them as treasury and tips under [market]."


@dataclass(frozen=True)
class Stored:
    entry: Entry[Download]
    is_new: bool
    set_aside: tuple[Path, ...] = ()


def download(wanted: date, source: CurveSource, timeout: float, *, replace: bool) -> Stored:
    publisher = PUBLISHERS[source]
    kinds = [kind for kind, first in publisher.first_days.items() if first <= wanted]
    if wanted > date.today():
        raise _refusal(f"{wanted} is in the future.", "Give today's date or an earlier one.")
    if not kinds:
        fault = f"The curves of {publisher.name} start on {publisher.first_days['treasury']}."
        raise _refusal(fault, "For an earlier date, give the plan a curve file or flat rates.")
    published = {kind: _published(publisher, source, kind, wanted, timeout) for kind in kinds}
    day = _last_day(published, source, wanted)
    files = {f"{kind}.csv": _as_csv(day, days[day]) for kind, days in published.items()}
    _try_out(files, kinds, day, source)
    about = Download(
        added=date.today(),
        hashes=hashes_of(files),
        source=source,
        address=publisher.address,
        day=day,
        through=wanted,
    )
    return _keep(about, files, replace=replace)


def _published(publisher: Publisher, source: CurveSource, kind: Kind, wanted: date, timeout: float) -> Days:
    progress.say(f"Asking {publisher.name} for its {'real' if kind == 'tips' else 'nominal'} curve.")
    try:
        days = publisher.read(publisher.address, kind, wanted.year, timeout)
        earlier = (wanted - timedelta(LONGEST_CLOSURE)).year
        if publisher.by_year and earlier < wanted.year and last_trading_day(days, wanted) is None:
            days |= publisher.read(publisher.address, kind, earlier, timeout)
    except (Unreachable, WrongReply) as error:
        cure = (
            "Check the network and any proxy, allow longer with --timeout"
            if isinstance(error, Unreachable)
            else f"Try later, set {publisher.variable} if the site has moved"
        )
        fault = f"The {NAMES[kind]} curve could not be downloaded: {error}."
        raise InputError(
            Problem(publisher.address, "", fault, f"{cure}, or try {_other(source, wanted)}. {BY_HAND}")
        ) from None
    return days


def _last_day(published: dict[Kind, Days], source: CurveSource, wanted: date) -> date:
    """A day that is not yet published must not pass for a holiday."""
    publisher, shared = PUBLISHERS[source], set.intersection(*map(set, published.values()))
    day = last_trading_day(shared, wanted)
    recent = (date.today() - wanted).days < LONGEST_LAG
    # With no later row to show it, one weekday may still be a holiday: the last of a year's file.
    if day and (max(shared) > wanted or weekdays_after(day, wanted) <= (publisher.by_year and not recent)):
        return day
    # The market is never open on New Year's Day.
    if day and (wanted.month, wanted.day) == (1, 1) and not weekdays_after(day, wanted - timedelta(1)):
        return day
    latest = max((each for each in shared if each <= wanted), default=None)
    fault = f"There are no curves for {wanted} from {publisher.name}"
    fault += f": its last before that are of {latest}." if latest else "."
    cure = f"{publisher.lag} " * recent + f"Try again later, or try {_other(source, wanted)}."
    raise _refusal(fault, cure)


def _as_csv(day: date, figures: dict[str, str]) -> bytes:
    return f"Date,{','.join(figures)}\n{day},{','.join(figures.values())}\n".encode()


def _try_out(files: dict[str, bytes], kinds: list[Kind], day: date, source: CurveSource) -> None:
    """Warnings wait until the curves are read from the library, so that they name its files."""
    with TemporaryDirectory() as folder, collecting():
        for kind in kinds:
            path = Path(folder, f"{kind}.csv")
            path.write_bytes(files[path.name])
            try:
                read_curve(path, kind, day)
            except InputError as error:
                fault = f"The {NAMES[kind]} curve of {day} cannot be used. {error.problems[0].fault}"
                cure = f"Try again later, or try {_other(source, day)}."
                raise InputError(Problem(PUBLISHERS[source].address, "", fault, cure)) from None


def _keep(about: Download, files: dict[str, bytes], *, replace: bool) -> Stored:
    """Both publishers revise past days, and a signed valuation may rest on the rates first fetched."""
    held = downloads(about.source).get(about.day)
    if held and held.about.hashes == about.hashes and held.is_intact():
        return Stored(held.amended(through=max(about.through, held.about.through)), is_new=False)
    if held and held.about.hashes != about.hashes and not replace:
        fault = (
            f"The rates of {about.day} have been revised since they were downloaded on {held.about.added}."
        )
        cure = "Nothing has changed here. To use the new rates in every plan of that date, add --replace."
        raise InputError(Problem(str(held.folder), "", fault, cure))
    entry, aside = store(f"{about.day}-{about.source}", about, files, [held.folder] if held else [])
    return Stored(entry, is_new=True, set_aside=tuple(aside))


def _other(source: CurveSource, day: date) -> str:
    return f"`{download_command(day, next(each for each in PUBLISHERS if each != source))}`"


def _refusal(fault: str, cure: str) -> InputError:
    return InputError(Problem("", "", fault, cure))
