"""The annual pension cost and net pension obligation of GASB Statement 27."""

from dataclasses import dataclass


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
