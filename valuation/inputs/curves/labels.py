"""What a curve file says of itself, in its header, its title and its name."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Literal

from valuation.inputs.curves.federal_reserve import NAMES, Kind
from valuation.inputs.curves.trading_days import LONGEST_CLOSURE, last_trading_day
from valuation.model.warnings import curves as warnings

Measure = Literal["zero", "discount", "par", "forward"]
Compounding = Literal["annual", "semiannual", "continuous"]

MEASURES: dict[Measure, tuple[str, str]] = {
    "zero": ("zero rates", r"zeros?|spot|strips|bootstrapped"),
    "discount": ("discount factors", r"discount (factors?|functions?)|df"),
    "par": ("par yields", r"par|constant maturity|cmt"),
    "forward": ("forward rates", r"forwards?|fwd"),
}
"""Each one's name and the words for it. Of several columns, the first of these is used."""
_COMPOUNDING: dict[Compounding, str] = {
    "continuous": r"continuous(ly)?",
    "semiannual": r"semi ?annual(ly)?|(bond|coupon) equivalent|bey",
    "annual": r"(?<!semi )annual(ly)?",
}
_KINDS: dict[Kind, str] = {"tips": r"tips|real|inflation (indexed|protected|linked)", "treasury": r"nominal"}
_OTHER_BONDS = (
    r"corporate|municipal|muni|swaps?|libor|sofr|hqm|break ?even|ftse|citi(group)?|pension discount|aaa?|"
    r"segment|canada|canadian|gilts?|bunds?|euro"
)
_NOT_THE_MARKETS = r"spread|stress(ed)?|shock(ed)?|shifted|scenario|smoothed|(month|year|moving) average"
_DERIVED = r"from|not|based on|using|implied by"
_DAY_FORMS = {
    r"\d{4} \d\d? \d\d?": ("%Y %m %d",),
    r"\d\d? \d\d? \d{4}": ("%m %d %Y", "%d %m %Y"),
    r"\d{8}": ("%Y%m%d", "%m%d%Y"),
    r"[a-z]{3,9} \d\d? \d{4}": ("%B %d %Y", "%b %d %Y"),
    r"\d\d? [a-z]{3,9} \d{4}": ("%d %B %Y", "%d %b %Y"),
}
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")
_CITATION = re.compile(r"\(\d{4}\)")
_MADE_ON = re.compile(
    r"(download|retriev|access|print|creat|prepar|updat|export|extract|generat|\brun\b)\D*$"
)


@dataclass(frozen=True)
class Label:
    measure: Measure
    compounding: Compounding


def plain(text: str) -> str:
    return " ".join(re.findall(r"[a-z]+|\d+", text.casefold()))


def says(text: str, pattern: str) -> re.Match[str] | None:
    return re.search(rf"\b({pattern})\b", plain(text))


def measures_named(text: str) -> list[Measure]:
    """In the order in which the text names them."""
    found = {each: match.start() for each, (_, words) in MEASURES.items() if (match := says(text, words))}
    return sorted(found, key=found.__getitem__)


def kind_named(text: str) -> Kind | None:
    found = [kind for kind, words in _KINDS.items() if says(text, words)]
    return found[0] if len(found) == 1 else None


def curve_named(text: str) -> Kind | None:
    """Beside a column or sheet for TIPS, "Treasury" means the nominal curve. In a title it may mean either."""
    return kind_named(text) or ("treasury" if says(text, "treasury|treasuries") else None)


def read_label(
    path: Path, title: str, header: str, others: Sequence[str], kind: Kind, otherwise: Measure
) -> Label:
    """The header outranks the title. A file's name settles nothing, but may raise a doubt."""
    headed, titled, named = measures_named(header), measures_named(title), measures_named(path.stem)
    measure = (headed or titled or [otherwise])[0]
    read_as = f"The rates are read as {MEASURES[measure][0]}"
    if headed:
        beside = {each for other in others for each in measures_named(other)}
        doubts = [] if measure in titled else [each for each in titled if each not in beside]
    else:
        doubts = [] if says(title, _DERIVED) else titled[1:]
    if doubts:
        warnings.KIND.warn(path, "", f"{read_as}, but the title speaks of {MEASURES[doubts[0]][0]}.")
    elif named and not (headed or titled) and measure not in named:
        warnings.KIND.warn(path, "", f"{read_as}, but the file's name speaks of {MEASURES[named[0]][0]}.")
    elif measure == "forward":
        fault = f"{read_as}, each for the whole time since the maturity before it."
        warnings.KIND.warn(path, "", fault, "If they are for other periods, give zero rates.")

    if (held := kind_named(header) or kind_named(title)) not in (None, kind):
        fault = f"The file says that it holds the {NAMES[held or kind]} curve, but it is named for {kind}."
        warnings.KIND.warn(path, "", fault, "Name the nominal file for treasury and the real one for tips.")
    elif other := says(f"{header} {title}", _OTHER_BONDS):
        fault = f'The file speaks of "{other[0]}" rates, and is used as the {NAMES[kind]} curve.'
        warnings.KIND.warn(path, "", fault, f"Give the {NAMES[kind]} curve itself.")
    elif other := says(f"{header} {title}", _NOT_THE_MARKETS):
        fault = f'The file says "{other[0]}", so its rates may not be those of the market on one day.'
        warnings.KIND.warn(path, "", fault, f"Give the {NAMES[kind]} curve as it was published.")

    # The title of a sheet of par yields and their zeros gives the compounding of the par yields.
    texts = (header, title) if not titled or titled[0] == measure else (header,)
    stated = [each for text in texts for each, words in _COMPOUNDING.items() if says(text, words)]
    return Label(measure, stated[0] if stated else "annual")


def question_stated_day(path: Path, title: str, wanted: date | None) -> None:
    """For a file with no column of dates."""
    if wanted is None:
        return
    for source, text in (("title", title), ("file's name", path.stem)):
        named = list(_days_named(plain(text)))
        if days := [day for day, made in named if not made]:
            if last_trading_day(days, wanted) is None:
                warnings.DATE.warn(path, "", f"The {source} dates the curve {days[0]}, not {wanted}.")
            return
        # A file may be made at any time after its curve's day, but not before.
        if named and (wanted - (latest := max(named)[0])).days > LONGEST_CLOSURE:
            warnings.DATE.warn(path, "", f"The {source} says that it was made on {latest}, before {wanted}.")
            return
    # A fiscal year goes by the year in which it ends, and January's curve may be December's.
    for source, text in (("title", title), ("file's name", path.stem)):
        if years := [int(year) for year in _YEAR.findall(plain(_CITATION.sub("", text)))]:
            if not any(wanted.year - (wanted.month == 1) <= year <= wanted.year + 1 for year in years):
                warnings.DATE.warn(path, "", f"The {source} dates the curve in {years[0]}, not on {wanted}.")
            return


def _days_named(text: str) -> Iterator[tuple[date, bool]]:
    """Each with whether it is the day on which the file was made."""
    for pattern, forms in _DAY_FORMS.items():
        for found in re.finditer(rf"\b{pattern}\b", text):
            for form in forms:
                with suppress(ValueError):
                    if 1900 < (day := datetime.strptime(found[0], form).date()).year < 2200:
                        yield day, bool(_MADE_ON.search(text[: found.start()]))
