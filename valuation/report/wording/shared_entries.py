"""Saying once what most tiers or groups have in common."""

from collections import Counter
from collections.abc import Mapping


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
