"""How much of each benefit counts."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Accrual:
    """All of it ("projected"); the part in proportion to service up to `year`, on projected pay ("prorated": projected
    unit credit); or what service and pay up to `year` have earned ("accrued": unit credit)."""

    kind: Literal["projected", "prorated", "accrued"]
    year: int = 0


PROJECTED = Accrual("projected")
PRORATED = Accrual("prorated")
ACCRUED = Accrual("accrued")
PRORATED_NEXT_YEAR = Accrual("prorated", 1)
ACCRUED_NEXT_YEAR = Accrual("accrued", 1)
STANDARD = (PROJECTED, PRORATED, PRORATED_NEXT_YEAR, ACCRUED, ACCRUED_NEXT_YEAR)


def in_walking_order(accruals: tuple[Accrual, ...]) -> list[Accrual]:
    """The loop cuts a member's projected facts back in place, so accrued values come last, latest first."""
    kinds = ("projected", "prorated", "accrued")
    return sorted(set(accruals), key=lambda accrual: (kinds.index(accrual.kind), -accrual.year))
