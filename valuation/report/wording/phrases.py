"""Phrases that the descriptions of provisions and assumptions share."""

from collections import Counter
from collections.abc import Iterable, Mapping

from valuation.model.assumptions.rates import RateTable
from valuation.model.provisions.eligibility import Rule
from valuation.report.formats import CENTS, DOLLARS, listed, percent


def sentences(*parts: object) -> str:
    """Each part that is text becomes a sentence; the rest are conditions that did not hold."""
    texts = [part for part in parts if isinstance(part, str) and part]
    return " ".join(f"{text[0].upper()}{text[1:].removesuffix('.')}." for text in texts)


def clauses(*parts: object, joiner: str = ", ") -> str:
    return joiner.join(part for part in parts if isinstance(part, str) and part)


def years(count: float) -> str:
    return "1 year" if count == 1 else f"{count:g} years"


def dollars(amount: float) -> str:
    return (DOLLARS if amount == round(amount) else CENTS)(amount)


def name(key: str) -> str:
    """A group's, tier's or form's key as a report prints it."""
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def axes(table: RateTable) -> str:
    return listed([axis.replace("_", " ") for axis in table.axes])


def rate(table: RateTable, noun: str = "rates") -> str:
    """ "4%", or "rates by age and service (withdrawal.csv)"."""
    if table.axes:
        return f"{noun} by {axes(table)} ({table.source})"
    return percent(float(table.values))


def factor(table: RateTable) -> str:
    return rate(table, "factors") if table.axes else f"a factor of {float(table.values):g}"


def rule(parts: Rule) -> str:
    age = f"age {parts.age:g}" if parts.age else ""
    needs = clauses(
        parts.service and f"{years(parts.service)} of service",
        parts.points and f"age plus service of {parts.points:g}",
        joiner=" and ",
    )
    return f"{age or 'any age'} with {needs}" if needs else age or "any age"


def shared_and_own(
    entries: Mapping[str, Mapping[str, str]],
) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    """For three or more tiers or groups: the entries that most of them share, and how each departs."""
    shared = {}
    for label in next(iter(entries.values())) if len(entries) > 2 else ():
        counts = Counter(each.get(label, "") for each in entries.values())
        words, count = counts.most_common(1)[0]
        if "" not in counts and count > len(entries) / 2:
            shared[label] = words
    return shared, {
        key: {label: words for label, words in each.items() if shared.get(label) != words}
        for key, each in entries.items()
    }


def any_of(choices: Iterable[str]) -> str:
    return "; or ".join(choices)
