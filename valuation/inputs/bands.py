"""Ages and years of service in bands: "25-29", "<25", "Under 25", "65+"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

_UNITS = re.compile(r"\b(ages?|years?|yrs?)\b\.?")
_N = r"([0-9]{1,3})(?:[.,]0+)?"
_FORMS = (
    (r"(-?[0-9]{1,3})(?:[.,]0+)?", lambda n: (n, n)),
    (rf"{_N} ?(?:-|–|—|to|through|thru) ?{_N}", lambda low, high: (low, high)),
    (rf"{_N} ?(?:-|–|to) ?(?:<|under|less than) ?{_N}", lambda low, high: (low, high - 1)),
    (rf"(?:<|under|below|less than) ?{_N}", lambda n: (-inf, n - 1)),
    (rf"(?:<=|≤|up to) ?{_N}", lambda n: (-inf, n)),
    (rf"{_N} ?(?:and|or|&) ?(?:under|below|less|fewer|younger)", lambda n: (-inf, n)),
    (rf"(?:>|over|above|more than) ?{_N}", lambda n: (n + 1, inf)),
    (rf"(?:>=|≥) ?{_N}", lambda n: (n, inf)),
    (rf"{_N} ?(?:\+|plus|(?:and|or|&) ?(?:over|above|more|older|up))", lambda n: (n, inf)),
)


@dataclass(frozen=True)
class Band:
    """The whole numbers from `low` to `high`, both included. An open end is infinite."""

    low: float
    high: float


def parse_band(text: str) -> Band | None:
    """A single whole number is a band too. None for anything else."""
    text = " ".join(_UNITS.sub("", text[:100].lower()).split())
    for form, ends in _FORMS:
        if found := re.fullmatch(form, text):
            low, high = ends(*map(int, found.groups()))
            return Band(low, high) if low <= high else None
    return None


def parse_bands(texts: Sequence[str]) -> list[Band | None]:
    """A column's bands. Where they run 0-5, 5-10, 10-15, each stops short of its upper end."""
    bands = [parse_band(text) for text in texts]
    lows = {band.low for band in bands if band and band.low < band.high}
    highs = {band.high for band in bands if band and -inf < band.low < band.high < inf}
    if not highs & lows or any(high + 1 in lows for high in highs):
        return bands

    def stops_short(band: Band) -> bool:
        return band.high in lows if band.low == -inf else band.low < band.high

    return [replace(band, high=band.high - 1) if band and stops_short(band) else band for band in bands]
