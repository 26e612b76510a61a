"""What the words of a rate table's headers, banners and titles say of its axes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from valuation.inputs.axis_names import AXIS_NAME, axis_named, corner_axes, words_of
from valuation.inputs.bands import is_the_rest, parse_band
from valuation.inputs.census.columns import SEX_SPELLINGS
from valuation.inputs.tables.header import Wanted, fold
from valuation.inputs.tables.unit_words import without_units

COLUMNS = {
    "rate": ("rates", "probability", "factor", "value", "increase", "multiplier", "share", "percent", "qx"),
    "sex": ("gender",),
    "age": ("ages", "attained age", "age band", "age group", "age range", "age/service"),
    "service": ("years of service", "service years", "service band", "svc", "yos", "duration", "service/age"),
    "entry_age": ("age at entry", "age at hire", "hire age"),
    "years_to_retirement": ("years from retirement", "years to normal retirement", "years early"),
    "years_eligible": (),
    "female": ("f", "females", "women", "female rate", "rate female"),
    "male": ("m", "males", "men", "male rate", "rate male"),
}
SEXES = SEX_SPELLINGS | {
    "both": ("all", "any", "unisex", "u", "combined", "both sexes", "male & female", "male and female", "m&f")
}

_FEMALE, _MALE = r"\b(?:females?|wom[ae]n)\b|^f\b|\bf$", r"\b(?:males?|m[ae]n)\b|^m\b|\bm$"
_FILLER = re.compile(
    r"\b(?:rates?|probabilit(?:y|ies)|factors?|qx?|annual|assumed|of|for|with|members?|employees?|select"
    r"|retirements?|completed|credited)\b"
)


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
        named = AXIS_NAME.search(words_of(label))
        return Heading(band=label, axis=named.lastgroup or "" if named else "")
    if (axis := axis_named(label)) and axis != "sex":
        return Heading(axis=axis)
    text = " ".join(re.sub(r"[()\[\],:*†‡]", " ", without_units(label)).split())
    female, male = (bool(re.search(sex, text)) for sex in (_FEMALE, _MALE))
    sex = "both" if female == male and (male or "unisex" in text) else "F" * female + "M" * male
    text = re.sub(rf"{_FEMALE}|{_MALE}|\bunisex\b", " ", text)
    named = AXIS_NAME.search(text)
    rest = " ".join(_FILLER.sub(" ", AXIS_NAME.sub(" ", text)).split()).strip(" -–/")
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
