"""The words of each pair of GASB statements. The accounts are the same whatever the benefit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Vocabulary:
    benefit: str
    """As in "pension expense"."""
    benefits: str
    """As in "related to pensions"."""
    statements: tuple[int, ...]
    abbreviation: str
    """Of the liability that an employer books."""
    trust: bool = True

    @property
    def title(self) -> str:
        return f"GASB {' and '.join(map(str, self.statements))}"

    @property
    def total_liability(self) -> str:
        return f"total {self.benefit} liability"

    @property
    def net_liability(self) -> str:
        """What an employer books. Without a trust there is nothing to net."""
        return f"net {self.benefit} liability" if self.trust else self.total_liability

    @property
    def expense(self) -> str:
        return f"{self.benefit} expense"

    @property
    def payroll(self) -> str:
        return "covered payroll" if self.trust else "covered-employee payroll"


VOCABULARIES = {
    ("pension", True): Vocabulary("pension", "pensions", (67, 68), "NPL"),
    ("pension", False): Vocabulary("pension", "pensions", (73,), "TPL", trust=False),
    ("retiree_health", True): Vocabulary("OPEB", "OPEB", (74, 75), "NOL"),
    ("retiree_health", False): Vocabulary("OPEB", "OPEB", (75,), "TOL", trust=False),
}
"""By the kind of plan, and whether it has a trust."""


def capital(words: str) -> str:
    """As a heading begins. `str.capitalize` would spoil "OPEB"."""
    return words[:1].upper() + words[1:]
