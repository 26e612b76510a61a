"""Ages and years of service in bands: "25-29", "<25", "Under 25", "65+"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf

_UNITS = re.compile(r"\b(ages?|(years?|yrs?)( of (service|age))?)\b\.?")
_N = r"([0-9]{1,3})(?:[.,]0+)?"
_THE_REST = re.compile(r"(and |& )?(thereafter|over|above)|ult(imate)?( rates?)?|(all )?later years")
_MARKS = re.compile(r"(?<=\S) ?(?:[*†‡¹²³]+|\([1-9a-z]\))$")
_FORMS = (
    (r"(-?[0-9]{1,3})(?:[.,]0+)?", lambda n: (n, n)),
    (rf"{_N} ?(?:-|–|—|‐|‑|−|to|through|thru) ?{_N}", lambda low, high: (low, high)),
    (
        rf"(?:at least )?{_N},? ?(?:-|–|to|but|and) ?(?:<|under|less than) ?{_N}",
        lambda low, high: (low, high - 1),
    ),
    (rf"{_N} ?(?:-|–|to) ?{_N}\.9+", lambda low, high: (low, high)),
    (rf"(?:<|under|below|before|(?:less|fewer|younger) than) ?{_N}", lambda n: (-inf, n - 1)),
    (rf"(?:<=|≤|up to) ?{_N}", lambda n: (-inf, n)),
    (rf"{_N} ?(?:and|or|&) ?(?:under|below|less|fewer|younger)", lambda n: (-inf, n)),
    (rf"(?:>|over|above|more than) ?{_N}", lambda n: (n + 1, inf)),
    (rf"(?:>=|≥|at least) ?{_N}", lambda n: (n, inf)),
    (
        rf"{_N} ?(?:\+|plus|(?:and|or|&) ?(?:over|above|more|older|up|later|after|greater|higher|beyond|thereafter))",
        lambda n: (n, inf),
    ),
)


@dataclass(frozen=True)
class Band:
    """The whole numbers from `low` to `high`, both included. An open end is infinite."""

    low: float
    high: float


def parse_band(text: str) -> Band | None:
    """A single whole number is a band too. None for anything else."""
    return _band(text[:100])


@lru_cache(maxsize=16_384)
def _band(text: str) -> Band | None:
    """A file of many tables is searched once for each of them, so the same cells come again and again."""
    text = " ".join(_UNITS.sub("", _MARKS.sub("", text.lower())).split())
    for form, ends in _FORMS:
        if found := re.fullmatch(form, text):
            low, high = ends(*map(int, found.groups()))
            return Band(low, high) if low <= high else None
    return None


def parse_bands(texts: Sequence[str], *, each_alone: bool = False) -> list[Band | None]:
    """A column's bands. Where they run 0-5, 5-10, 10-15, each stops short of its upper end, and "Thereafter"
    follows the highest. With `each_alone`, 4-5 stops short of 5-9 though 10-14 comes next."""
    bands = [parse_band(text) for text in texts]
    ranges = {band for band in bands if band and band.low < band.high}
    lows = sorted({band.low for band in ranges})
    closed = [band for band in ranges if -inf < band.low and band.high < inf]
    following = {band: next((low for low in lows if low > band.low), None) for band in closed}
    shared = {band for band in closed if following[band] == band.high}
    if shared and not any(following[band] == band.high + 1 for band in closed):
        shared = {*closed, *(band for band in ranges if band.low == -inf and band.high in lows)}
    elif not each_alone:
        shared = set()
    bands = [replace(band, high=band.high - 1) if band and band in shared else band for band in bands]
    highest = max((band.high for band in bands if band), default=inf)
    rest = Band(highest + 1, inf) if highest < inf else None
    return [rest if is_the_rest(text) else band for text, band in zip(texts, bands, strict=True)]


def is_the_rest(text: str) -> bool:
    return bool(_THE_REST.fullmatch(text[:100].strip(" *.").lower()))
