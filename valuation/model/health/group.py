"""What a group assumes of who takes cover."""

from typing import Annotated

from valuation.model.assumptions.group import Group, InService
from valuation.model.formulas.formula import Portion, Probability, Stated, formula_or
from valuation.model.formulas.vocabulary import Use
from valuation.model.section import Share

PENSIONS_ASSUMPTIONS = (
    *("deferred_start_age", "leavers_start_at", "refund_election", "at_least_refund", "lump_sum_election"),
    *("elections", "disability_elections"),
)
"""The keys of a group that mean nothing without a pension."""
ShareOfRecords = Annotated[Stated, formula_or(Share, Use.RECORD, 0, 1)]


class Participation(InService):
    """A group's assumptions, which may differ by tier."""

    participation: Probability | None = None
    """The share of those eligible who take cover, read at the exit."""
    disabled_participation: Probability | None = None
    """Left out, `participation`."""
    deferred_participation: Probability | None = None
    """Of leavers with deferred cover, the share who take it up. Left out, `participation`."""
    spouse_coverage: Probability | None = None
    """The share of those who take cover who also cover a spouse."""
    never_medicare: Portion = 0.0
    """The share who do not qualify for Medicare, and keep the earlier terms for life."""
    lapse: Annotated[Stated, formula_or(Share, Use.RATE, 0, 1)] = 0.0
    """The share of covered lives who drop their cover each year."""
    retirees_covered: ShareOfRecords | None = None
    """The share of pensioners who have cover, where the census names none."""
    spouses_covered: ShareOfRecords = 0.0
    """The share of those who also cover a spouse."""


class HealthGroup(Group, Participation):
    """Assumptions. Mortality and spouses' ages hold for every tier."""

    tiers: dict[str, Participation] = {}  # type: ignore[assignment]
    """Assumptions that differ for the members of a tier."""
