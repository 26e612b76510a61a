"""The measures of GASB Statements 25 and 27, and the solvency test."""

from collections.abc import Sequence
from dataclasses import dataclass


def solvency_test(assets: float, liabilities: Sequence[float]) -> list[float | None]:
    """The part of each liability that the assets cover, taken in order. None where there is none to cover."""
    covered: list[float | None] = []
    for liability in liabilities:
        covered.append(min(max(assets / liability, 0.0), 1.0) if liability > 0 else None)
        assets -= liability
    return covered


@dataclass(frozen=True)
class PensionCost:
    """GASB 27, for the year that ends on the valuation date."""

    required_contribution: float
    opening_obligation: float
    rate: float
    amortization_factor: float
    """The ARC already pays off past shortfalls at this pace, so the cost must not count them again."""
    contributions: float

    @property
    def interest(self) -> float:
        return self.rate * self.opening_obligation

    @property
    def adjustment(self) -> float:
        return -self.opening_obligation / self.amortization_factor

    @property
    def annual_pension_cost(self) -> float:
        return self.required_contribution + self.interest + self.adjustment

    @property
    def net_pension_obligation(self) -> float:
        return self.opening_obligation + self.annual_pension_cost - self.contributions
