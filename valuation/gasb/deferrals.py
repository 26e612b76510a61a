"""Deferred outflows and inflows of resources: straight line, starting in the year they arise."""

from collections.abc import Iterable
from dataclasses import dataclass

from valuation.model.finance.prior_gasb import Deferral

INVESTMENT_YEARS = 5.0
YEARS_LISTED = 5


def average_service_life(future_service: float, members: float) -> float:
    """Active members' expected years of service, over all members, and at least one year."""
    return max(future_service / members, 1.0) if members else 1.0


def balance(deferral: Deferral, year: int) -> float:
    """What is still deferred at the end of measurement year `year`."""
    return deferral.amount * max(1 - (year - deferral.year + 1) / deferral.years, 0.0)


def recognized(deferral: Deferral, year: int) -> float:
    return balance(deferral, year - 1) - balance(deferral, year) if year >= deferral.year else 0.0


def still_running(deferrals: Iterable[Deferral], year: int) -> tuple[Deferral, ...]:
    return tuple(each for each in deferrals if balance(each, year))


@dataclass(frozen=True)
class Balances:
    """By source, each as a positive amount."""

    outflows: dict[str, float]
    inflows: dict[str, float]

    @property
    def outflow(self) -> float:
        return sum(self.outflows.values())

    @property
    def inflow(self) -> float:
        return sum(self.inflows.values())

    @property
    def net(self) -> float:
        return self.outflow - self.inflow


def balances(deferrals: Iterable[Deferral], year: int) -> Balances:
    """Investment layers are netted against each other. No others are."""
    left: dict[str, list[float]] = {"experience": [], "assumptions": [], "investment": []}
    for each in deferrals:
        left.setdefault(each.source, []).append(balance(each, year))
    left["investment"] = [sum(left["investment"])]
    return Balances(
        {source: sum((amount for amount in layers if amount > 0), 0.0) for source, layers in left.items()},
        {source: sum((-amount for amount in layers if amount < 0), 0.0) for source, layers in left.items()},
    )


def run_off(deferrals: Iterable[Deferral], year: int) -> list[float]:
    """The net amount that enters expense in each of the next five years, then thereafter."""
    layers = list(deferrals)
    listed = [sum((recognized(each, year + n + 1) for each in layers), 0.0) for n in range(YEARS_LISTED)]
    return [*listed, sum((balance(each, year + YEARS_LISTED) for each in layers), 0.0)]
