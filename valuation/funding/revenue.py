"""Money from outside the plan and its employers, set against the determined contribution."""

from collections.abc import Mapping
from dataclasses import dataclass

from valuation.model.finance.funding_rules import Revenue


@dataclass(frozen=True)
class Credit:
    name: str
    expected: float
    credited: float
    """With anything drawn from the reserve."""
    reserve: float
    """On the valuation date."""

    @property
    def reserve_after(self) -> float:
        return self.reserve + self.expected - self.credited


def credits(revenue: Mapping[str, Revenue], contribution: float) -> tuple[Credit, ...]:
    """In the plan file's order, until the contribution is met. What is not used joins the reserve."""
    taken, left = [], contribution
    for name, source in revenue.items():
        limit = source.amount if source.credited_up_to is None else min(source.amount, source.credited_up_to)
        usable = limit + source.share_of_excess * (source.amount - limit) + source.from_reserve
        taken.append(Credit(name, source.amount, min(usable, left), source.reserve))
        left -= taken[-1].credited
    return tuple(taken)
