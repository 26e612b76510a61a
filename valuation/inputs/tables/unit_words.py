"""The words in which tables state their units: "(in percent)", "per 1,000", "$000s", "monthly"."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from math import nan
from typing import Literal

Dimension = Literal["ratio", "size", "period", "length"]
HOURS_IN_A_YEAR = 2080
WORKING_DAYS_IN_A_YEAR = 260


@dataclass(frozen=True)
class Unit:
    """A figure times `factor` is a fraction, whole dollars, a yearly amount or years. `words` completes
    "The figures are …"."""

    dimension: Dimension
    words: str
    factor: float


FRACTION = Unit("ratio", "fractions", 1)
PERCENT = Unit("ratio", "in percent", 1e-2)
PER_1000 = Unit("ratio", "per 1,000", 1e-3)
PER_10000 = Unit("ratio", "per 10,000", 1e-4)
PER_100000 = Unit("ratio", "per 100,000", 1e-5)
BASIS_POINTS = Unit("ratio", "in basis points", 1e-4)
DOLLARS = Unit("size", "in whole dollars", 1)
THOUSANDS = Unit("size", "in thousands", 1e3)
MILLIONS = Unit("size", "in millions", 1e6)
YEARLY = Unit("period", "yearly", 1)
MONTHLY = Unit("period", "monthly", 12)
DAILY = Unit("period", "daily", WORKING_DAYS_IN_A_YEAR)
HOURLY = Unit("period", "hourly", HOURS_IN_A_YEAR)
PER_PAY_PERIOD = Unit("period", "per pay period", nan)
MONTHS = Unit("length", "in months", 1 / 12)


def _per(figure: str, words: str) -> str:
    """ "Per 1,000", "× 1,000" and the actuary's "1,000 qx" all mean the same."""
    number = rf"(?:{figure}(?![,.]?\d)|(?:one |a )?(?:{words})\b)"
    return (
        rf"(?:\b(?:per|out of|in every|times)|/|(?<![a-z])x|×) ?\$?{number}|(?<![\d,]){figure} ?[*x×]? ?qx?\b"
    )


def _every(period: str, adverbs: str) -> str:
    return rf"\b(?:{adverbs})\b|(?:\b(?:per|each|a) |/ ?)(?:{period})\b"


_PATTERNS = {
    # A longer phrase comes before any that it holds.
    Unit("ratio", "per million", 1e-6): _per("1,?000,?000", "million"),
    PER_100000: _per("100[, ]?000", "hundred thousand|100k"),
    PER_10000: _per("10[, ]?000", "ten thousand|10k"),
    PER_1000: _per("1[, .]?000", "thousand|mille?|mil|1k") + r"|‰|\bpermille?\b",
    BASIS_POINTS: r"\b(?:basis points?|bps?)\b|‱",
    PERCENT: _per("100", "hundred") + r"|%|\b(?:per ?cent(?:age)?s?(?: points)?|pct)\b",
    FRACTION: r"\b(?:decimal|fraction)s?\b(?! (?:place|point|mark|of a year))",
    Unit("size", "in billions", 1e9): r"\bbillions\b|\$ ?(?:bn?|billion)\b",
    MILLIONS: r"\bmillions\b|(?:\$|\busd) ?(?:mm?|mn|mil|million)\b|\(mm\)|(?<![\d,.])\$?000,000'?s?(?!,?\d)",
    THOUSANDS: (
        r"\b(?:thousands|thous)\b|(?:\$|\busd) ?(?:k|thousand)\b|\(k\)"
        r"|(?<![\d,.])(?:\$ ?)?'?000(?:'?s)?(?!,?\d)(?: omitted)?|\$?\b1,?000'?s\b|(?<=\()\$ ?1,?000(?=\))"
        r"|(?<=\bin )\$ ?1,?000(?!,?\d)"
    ),
    Unit("size", "in cents", 1e-2): r"(?<!and )\bcents\b|¢",
    DOLLARS: r"\b(?:whole|actual|in) dollars\b",
    PER_PAY_PERIOD: r"\bper (?:pay )?(?:period|check|paycheck)\b",
    Unit("period", "biweekly", 26): r"\b(?:bi[- ]?(?:weekly|wkly)|fortnightly|every (?:two|2) weeks)\b",
    Unit("period", "semimonthly", 24): r"\b(?:semi[- ]?monthly|twice (?:a month|monthly))\b",
    Unit("period", "semiannual", 2): r"\b(?:semi[- ]?annual(?:ly)?|half[- ]yearly)\b",
    YEARLY: _every("year|yr|annum", "annual(?:ly|i[sz]ed)?|yearly|(?:12|twelve)[- ]months?"),
    Unit("period", "quarterly", 4): _every("quarter|qtr", "quarterly"),
    MONTHLY: _every("month|mo|mth", "(?<!bi-)(?<!bi )monthly|mo?n?thly"),
    Unit("period", "weekly", 52): _every("week|wk", "weekly|wkly"),
    DAILY: _every("day|diem", "daily"),
    HOURLY: _every("hour|hr", "hourly|hrly"),
    MONTHS: r"\b(?:months|mos|mths)\b",
    Unit("length", "in days", 1 / 365.25): r"\bdays\b",
    Unit("length", "in years", 1): r"\b(?:years|yrs)\b",
}
_UNITS = list(_PATTERNS)
_ANY = re.compile("|".join(f"({pattern})" for pattern in _PATTERNS.values()))
_QUANTITY = re.compile(
    r"(?:[\d½]|\b(?:one|two|three|four|five|six|seven|eight|nine|ten|hundred|half"
    r"|(?:twen|thir|four|for|fif|six|seven|eigh|nine)(?:ty|teen)))[- ]?$"
)
"""Before a unit, a number makes it a quantity: "75 percent are duty related" states no unit."""
_LABEL = re.compile(r"(?:\b(?:tier|table|plan|group|class|exhibit|ages?|fy) ?[-\w.]*\d|\b(?:19|20)\d\d) $")
_DENIED = re.compile(
    r"\b(?:not|than|nearest|rounded to|paid|payable|compounded|credited|updated|converted from) (?:in |as )?$"
)
_FILLER = re.compile(
    r"\b(?:in|as|an?|of|all|are|is|the|shown|stated|expressed|units?|amounts?|figures|values|rates?|dollars"
    r"|usd?|lives|members|pay|salary|employees|exposed)\b|[\W_]"
)


@dataclass(frozen=True)
class Mention:
    unit: Unit
    before: str
    text: str
    after: str


def plain(text: str) -> str:
    """In lower case, with the words of `MonthlyBenefit` and `rate_per_1000` apart."""
    text = unicodedata.normalize("NFKC", text[:500]).replace("’", "'").replace("_", " ")
    return " ".join(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[Pp]er)(?=\d)", " ", text).casefold().split())


@lru_cache(maxsize=4096)
def mentions(text: str) -> tuple[Mention, ...]:
    """The units that a text names, in order."""
    text, found = plain(text), []
    for match in _ANY.finditer(text):
        unit, before = _UNITS[(match.lastindex or 1) - 1], text[: match.start()]
        counted = unit.dimension != "period" and _QUANTITY.search(before) and not _LABEL.search(before)
        if not counted and not _DENIED.search(before):
            found.append(Mention(unit, before, match[0], text[match.end() :]))
    if any(each.text.startswith("annuali") for each in found):  # "Monthly pay, annualized"
        found = [each for each in found if each.unit == YEARLY or each.unit.dimension != "period"]
    return tuple(found)


def units_in(text: str) -> list[Unit]:
    return list(dict.fromkeys(each.unit for each in mentions(text)))


def without_units(text: str) -> str:
    """What a header names: "Benefit ($000s, monthly)" and "Monthly benefit" both name "benefit"."""
    rest = plain(text)
    for each in reversed(mentions(text)):
        before = re.sub(r"\b(?:in|as)(?: an?)? \$? ?$", "", each.before)
        after = re.sub(
            r"^ (?:of(?: dollars| pay\b)?|lives|members)\b", "", rest[len(each.before + each.text) :]
        )
        rest = before.ljust(len(each.before)) + " " + after
    return " ".join(re.sub(r"[(\[][\W_]*[)\]]", " ", rest).split()).strip(" ,$")


def is_only_units(text: str) -> bool:
    """Whether a cell states a unit and nothing else, as those in a row of units do."""
    if not mentions(text):
        return bool(
            re.fullmatch(r"[(\[]?(us ?\$|\$|usd|dollars|[mdy]{1,4}([-/.][mdy]{1,4}){2})[)\]]?", plain(text))
        )
    return not _FILLER.sub("", without_units(text))
