"""What the words of a rate table's headers, banners and titles say of its axes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from valuation.inputs.bands import is_the_rest, parse_band
from valuation.inputs.census.columns import SEX_SPELLINGS
from valuation.inputs.tables.header import Wanted, fold
from valuation.inputs.tables.unit_words import plain, without_units

COLUMNS = {
    "rate": ("rates", "probability", "factor", "value", "increase", "multiplier", "share", "percent", "qx"),
    "sex": ("gender",),
    "age": ("ages", "attained age", "age band", "age group", "age range", "age/service"),
    "service": ("years of service", "service years", "service band", "svc", "yos", "duration", "service/age"),
    "entry_age": ("age at entry", "age at hire", "hire age"),
    "years_to_retirement": ("years from retirement", "years to normal retirement", "years early"),
    "female": ("f", "females", "women", "female rate", "rate female"),
    "male": ("m", "males", "men", "male rate", "rate male"),
}
SEXES = SEX_SPELLINGS | {
    "both": ("all", "any", "unisex", "u", "combined", "both sexes", "male & female", "male and female", "m&f")
}

_RETIREMENT = (
    r"(?:(?:first|normal|unreduced|full) )*(?:retirement(?: age| date| eligibility)?|eligib\w+|nr[ad]?)"
)
_NAMES = {
    "years_to_retirement": rf"(?:years?|yrs) (?:(?:to|from|until|before|prior to) {_RETIREMENT}|early)",
    "entry_age": r"(?:entry|hire|hiring|issue) ages?|ages? (?:at |of |on )?(?:entry|hire|hired|employment)",
    "service": r"service|svc|yos|duration|tenure|(?:years?|yrs) (?:of employment|employed|since (?:hire|entry))",
    "age": r"ages?",
    "sex": r"sex|gender",
}
_ANY_NAME = re.compile("|".join(rf"\b(?P<{axis}>{name})\b" for axis, name in _NAMES.items()))
_BESIDE_A_NAME = re.compile(
    r"\b(?:years?|yrs?|of|at|in|on|the|by|bands?|groups?|ranges?|samples?|selected|attained|current|nearest"
    r"|birthday|completed?|credited|creditable|credit|continuous|vesting|member|s|employee|number|no"
    r"|retirement|termination|exit|disability|disablement|(?:19|20)\d\d)\b"
)
_NOT_AN_AXIS = re.compile(r"\b(?:service[- ](?:retire|connected|related)\w*|(?:in|non)[- ]service)\b")
_FEMALE, _MALE = r"\b(?:females?|wom[ae]n)\b|^f\b|\bf$", r"\b(?:males?|m[ae]n)\b|^m\b|\bm$"
_FILLER = re.compile(
    r"\b(?:rates?|probabilit(?:y|ies)|factors?|qx?|annual|assumed|of|for|with|members?|employees?|select"
    r"|retirements?|completed|credited)\b"
)


def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


@lru_cache(maxsize=4096)
def axis_named(header: str) -> str | None:
    """The axis that a header names and says nothing more of: "Completed years of service"."""
    text = words_of(re.sub(r"\([^)]*\)$", "", header.strip()))
    found = list(_ANY_NAME.finditer(text))
    if len(found) != 1 or _BESIDE_A_NAME.sub("", _ANY_NAME.sub("", text)).strip():
        return None
    return None if _NOT_AN_AXIS.search(text) else found[0].lastgroup


def corner_axes(header: str) -> tuple[str, ...]:
    """Those that a header names: one, or the two of a corner such as "Age/YOS", the rows' first."""
    if axis := axis_named(header):
        return (axis,)
    halves = re.split(r"[/\\|\n]| (?:by|x|vs\.?|and|&|-) ", header[:200].lower())
    axes = tuple(axis for half in halves if (axis := axis_named(half)))
    return axes if len(set(axes)) == len(halves) == 2 else ()


def axes_in(lines: Sequence[str]) -> dict[str, str]:
    """The axes of years that titles speak of, in order, each with "down" or "across" if they say which."""
    axes: dict[str, str] = {}
    for line in lines:
        text = words_of(_NOT_AN_AXIS.sub("", plain(line)))
        for found in _ANY_NAME.finditer(text):
            way = re.match(
                r" (?:\w+ ){0,2}?(?:(down|rows?|side)|(across|columns?|top))\b", text[found.end() :]
            )
            if found.lastgroup and found.lastgroup != "sex" and not axes.get(found.lastgroup):
                axes[found.lastgroup] = ("down" if way[1] else "across") if way else ""
    return axes


def sex_named(text: str) -> str | None:
    return next((sex for sex, others in SEXES.items() if fold(text) in map(fold, (sex, *others))), None)


@dataclass(frozen=True)
class Heading:
    """What a header or a banner says of the rates under it. `name` is the rest: "teachers", "tier 1"."""

    sex: str = ""
    band: str = ""
    axis: str = ""
    name: str = ""


@lru_cache(maxsize=4096)
def heading(label: str) -> Heading:
    if parse_band(label) or is_the_rest(label):
        named = _ANY_NAME.search(words_of(label))
        return Heading(band=label, axis=named.lastgroup or "" if named else "")
    if (axis := axis_named(label)) and axis != "sex":
        return Heading(axis=axis)
    text = " ".join(re.sub(r"[()\[\],:*†‡]", " ", without_units(label)).split())
    female, male = (bool(re.search(sex, text)) for sex in (_FEMALE, _MALE))
    sex = "both" if female == male and (male or "unisex" in text) else "F" * female + "M" * male
    text = re.sub(rf"{_FEMALE}|{_MALE}|\bunisex\b", " ", text)
    named = _ANY_NAME.search(text)
    rest = " ".join(_FILLER.sub(" ", _ANY_NAME.sub(" ", text)).split()).strip(" -–/")
    band = parse_band(rest)
    # A bare number is as likely a tier's or a year's: "Rate 2".
    if is_the_rest(rest) or (band and (band.low < band.high or named or sex or not rest.isdecimal())):
        return Heading(sex, rest, named.lastgroup or "" if named else "")
    name = words_of(_FILLER.sub(" ", text))
    return Heading(sex, name="" if sex and name == "and" else name)


@dataclass(frozen=True)
class RateHeaders(Wanted):
    """Knows a rate table's header by any name for an axis."""

    def found_in(self, row: Sequence[str]) -> set[str]:
        return super().found_in(row) | {axes[0] for cell in row if cell and (axes := corner_axes(cell))}
