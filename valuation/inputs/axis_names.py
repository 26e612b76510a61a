"""What a grid's headers and titles call its ages and years, and whether its labels could be those."""

import re
from collections.abc import Sequence
from functools import lru_cache
from math import isfinite

from valuation.inputs.bands import parse_band
from valuation.inputs.tables.unit_words import plain

AGES = ("age", "entry_age")
YOUNGEST = 15
LONGEST_SERVICE = 50
"""Labels below the one are not ages, and labels above the other are not service."""
_RETIREMENT = (
    r"(?:(?:first|normal|unreduced|full) )*(?:retirement(?: age| date| eligibility)?|eligib\w+|nr[ad]?)"
)
_NAMES = {
    "years_to_retirement": rf"(?:years?|yrs) (?:(?:to|from|until|before|prior to) {_RETIREMENT}|early)",
    "years_eligible": rf"(?:years?|yrs) (?:(?:since|after|past|beyond) {_RETIREMENT}|eligible|of eligibility)",
    "entry_age": r"(?:entry|hire|hiring|issue) ages?|ages? (?:at |of |on )?(?:entry|hire|hired|employment)",
    "service": r"service|svc|yos|duration|tenure|(?:years?|yrs) (?:of employment|employed|since (?:hire|entry))",
    "age": r"ages?",
    "sex": r"sex|gender",
}
AXIS_NAME = re.compile("|".join(rf"\b(?P<{axis}>{name})\b" for axis, name in _NAMES.items()))
_BESIDE_A_NAME = re.compile(
    r"\b(?:years?|yrs?|of|at|in|on|the|by|bands?|groups?|ranges?|samples?|selected|attained|current|nearest"
    r"|birthday|completed?|credited|creditable|credit|continuous|vesting|member|s|employee|number|no"
    r"|retirement|termination|exit|disability|disablement|(?:19|20)\d\d)\b"
)
_NOT_AN_AXIS = re.compile(r"\b(?:service[- ](?:retire|connected|related)\w*|(?:in|non)[- ]service)\b")


def words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


@lru_cache(maxsize=4096)
def axis_named(header: str) -> str | None:
    """The axis that a header names and says nothing more of: "Completed years of service"."""
    text = words_of(re.sub(r"\([^)]*\)$", "", header.strip()))
    found = list(AXIS_NAME.finditer(text))
    if len(found) != 1 or _BESIDE_A_NAME.sub("", AXIS_NAME.sub("", text)).strip():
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
        for found in AXIS_NAME.finditer(text):
            way = re.match(
                r" (?:\w+ ){0,2}?(?:(down|rows?|side)|(across|columns?|top))\b", text[found.end() :]
            )
            if found.lastgroup and found.lastgroup != "sex" and not axes.get(found.lastgroup):
                axes[found.lastgroup] = ("down" if way[1] else "across") if way else ""
    return axes


def could_be(texts: Sequence[str], axis: str) -> bool:
    """Whether labels could be an axis's. A table of factors or costs may run from birth to old age."""
    ends = [end for band in map(parse_band, texts) if band for end in (band.low, band.high) if isfinite(end)]
    if axis in AGES:
        return not ends or min(ends) >= YOUNGEST or max(ends) > LONGEST_SERVICE
    return not ends or max(ends) <= LONGEST_SERVICE or min(ends) < YOUNGEST
