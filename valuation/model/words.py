"""Counts, lists and sentences, as messages and reports word them."""

from collections.abc import Sequence
from datetime import date


def counted(count: float, noun: str) -> str:
    """To the nearest whole: "1 record", "1,200 records"."""
    return f"1 {noun}" if round(count) == 1 else f"{round(count):,} {noun}s"


def abridged(names: Sequence[str], most: int = 30) -> str:
    return ", ".join([*names[:most], "…"] if len(names) > most else names)


def listed(words: Sequence[str], joiner: str = "and") -> str:
    """ "a, b and c"."""
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def percent(rate: float) -> str:
    """A stated rate with the decimals it needs: "7%", "2.125%"."""
    return f"{round(rate * 100, 4) + 0.0:g}%".replace("-", "−")


def long_date(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def capital(words: str) -> str:
    """As a heading or a sentence begins. `str.capitalize` would spoil "OPEB"."""
    return words[:1].upper() + words[1:]


def in_a_sentence(words: str) -> str:
    """The reverse, for words that run on from others. "DROP" stays as it is."""
    return words if words[1:2].isupper() else words[:1].lower() + words[1:]


def sentences(*parts: object) -> str:
    """Each part that is text becomes a sentence; the rest are conditions that did not hold."""
    texts = [part for part in parts if isinstance(part, str) and part]
    return " ".join(f"{capital(text).removesuffix('.')}." for text in texts)


def clauses(*parts: object, joiner: str = ", ") -> str:
    return joiner.join(part for part in parts if isinstance(part, str) and part)


def name(key: str) -> str:
    """A group's, tier's or form's key as a report prints it."""
    words = key.replace("_", " ")
    if words[-2:-1] == " ":  # "Plan B"
        words = words[:-1] + words[-1].upper()
    return capital(words)
