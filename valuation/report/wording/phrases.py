"""Phrases that the descriptions of provisions and assumptions share."""

from collections import Counter
from collections.abc import Mapping

from valuation.model.formulas.phrases import rate as rate
from valuation.model.formulas.phrases import years as years
from valuation.model.words import clauses as clauses
from valuation.model.words import name as name
from valuation.model.words import sentences as sentences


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
