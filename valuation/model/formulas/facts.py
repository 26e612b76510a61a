"""What expressions rest on, once a formula's names have been written out. Whoever works one out supplies these."""

from dataclasses import dataclass

from valuation.model.formulas.nodes import Node, floor, if_blank, name, node

# The same for every member who is valued on one set of assumptions.
MALE = name("male")
VALUATION_YEAR = name("valuation_year")
VALUATION_DATE = name("valuation_date")
INFLATION = name("inflation")
INVESTMENT_RETURN = name("investment_return")

# Where a member is in a career. A replay from entry can begin before the first day of service, at -1.
AGE = name("age")
WHOLE_YEARS = name("whole_years")

# From the census.
AGE_TODAY = name("age_today")
BIRTH_DATE = name("birth_date")
YEARS_RETIRED = name("years_retired")
DROP_YEARS_LEFT = name("drop_years_left")

# At the exit, or at the date that accruals run to if that is earlier.
SERVICE = name("service")
EARNED = name("earned")
EXIT_SERVICE = name("exit_service")
ACCRUING = name("accruing")
"""1, but 0 when a frozen pension is valued alone."""

TIME = AGE - AGE_TODAY

OF_THE_MEMBER = frozenset(
    {"birth_date", "years_retired", "drop_years_left", "census", "record", "status", "names"}
)
OF_THE_CAREER = frozenset({"age", "whole_years", "service", "earned", "exit_service", "pay", "account"})
PRICED = frozenset({"value_of", "growth", "cover"})
"""These depend on the basis."""
OVER_RULES = frozenset({"first_age", "years_until", "years_since"})
"""Each takes a rule, an age and whole years of service, and reads the rule at other ages."""


def record(column: str) -> Node:
    """One of the census's usual columns. A date is in years."""
    return node("record", value=column)


SERVICE_TODAY = record("service")
ODD_PART = if_blank(SERVICE_TODAY - floor(SERVICE_TODAY), 0)


@dataclass(frozen=True)
class PayAverage:
    """The mean pay of `years` years, the last of them `lag` years before the one just ended.

    From the whole year nearest to `until`, a date in years, it stays as it then was.
    """

    years: int
    lag: int = 0
    until: float | None = None


def is_members_own(part: Node) -> bool:
    """Whether it is the same all through a member's career, and not the same for all members."""
    own = part.uses & OF_THE_MEMBER or "age_today" in part.uses
    return bool(own) and not part.uses & (OF_THE_CAREER | PRICED)


def own_parts(root: Node, found: dict[Node, None]) -> dict[Node, None]:
    """Adds the largest parts of a tree that are the member's own."""
    seen: set[Node] = set()

    def visit(part: Node) -> None:
        if part in seen or not (part.uses & OF_THE_MEMBER or "age_today" in part.uses):
            return
        seen.add(part)
        if is_members_own(part):
            found[part] = None
        else:
            for each in part.args:
                visit(each)

    visit(root)
    return found
