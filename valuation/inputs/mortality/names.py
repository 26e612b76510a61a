"""The many ways in which reports write one table's name."""

import re

ROLE_TITLES = {
    "employee": ("Employee",),
    "retiree": ("Retiree", "Annuitant"),
    "disabled": ("Disabled Retiree", "Disabled Annuitant", "Disabled"),
    "survivor": ("Contingent Survivor", "Survivor"),
}
"""What follows a family's name in that of one of its tables. The first is the SOA's own."""

_IDLE = ("", "scale", "healthy", "mortality", "table", "tables", "improvement")
_JOBS = {"ns": "non.?safety", "s": "(public )?safety", "t": "teachers?", "g": "general"}


def name_key(name: str) -> str:
    """Case, punctuation, the order of the words, and words such as "scale" and "table" make no difference."""
    text = re.sub(r"\s+\(", "(", _abbreviated(name.casefold()))
    words = (re.sub(r"\W", "", word) for word in text.split())
    return " ".join(sorted(word for word in words if word not in _IDLE))


def _abbreviated(text: str) -> str:
    """The SOA's PubT.H-2010(B), from "Pub-2010 Teachers, headcount-weighted, below median"."""

    def take(pattern: str) -> bool:
        nonlocal text
        text, count = re.subn(rf"\(?\b({pattern})\b\)?", " ", text, count=1)
        return count > 0

    if not (found := re.search(r"\bpub[- ]?(20\d\d)\b(?!\s*\([ab]\))", text)):
        return text
    take(found[0])
    job = next((letter for letter, words in _JOBS.items() if take(words)), "")
    weight = "" if take("(amount|benefit).weighted") else ".h" * take("head.?count(.weighted)?")
    income = next((f"({side[0]})" for side in ("above", "below") if take(f"{side}.median( income)?")), "")
    return f"pub{job}{weight}-{found[1]}{income} {text}"
