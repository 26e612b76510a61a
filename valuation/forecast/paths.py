"""What happened on each path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valuation.funding.smoothing import Amount
from valuation.model.arrays import Floats


def ratio(part: Amount, whole: Amount, otherwise: float = np.nan) -> Amount:
    with np.errstate(divide="ignore", invalid="ignore"):
        if np.all(whole > 0):
            return np.divide(part, whole)
        return np.where(whole > 0, np.divide(part, whole), otherwise)


@dataclass(frozen=True, eq=False)
class Paths:
    """Arrays by time and path. As in `Liabilities`, a flow has one row fewer than a balance."""

    rated_years: int
    final_aal: Amount
    """At the horizon and at the assumed return, so that every policy's last deficit is measured alike."""
    aal: Floats
    abo: Floats
    mvl: Floats
    market_value_of_assets: Floats
    actuarial_value_of_assets: Floats
    side_account: Floats
    returns: Floats
    payroll: Floats
    normal_cost: Floats
    benefit_payments: Floats
    expenses: Floats
    member_contributions: Floats
    determined_contribution: Floats
    regular_contributions: Floats
    """What the policy asks of the employer, less what a side account pays."""
    supplementary_contributions: Floats
    pay_as_you_go_contributions: Floats
    lump_sums: Floats

    @cached_property
    def employer_contributions(self) -> Floats:
        """All but lump sums."""
        return (
            self.regular_contributions + self.supplementary_contributions + self.pay_as_you_go_contributions
        )

    @cached_property
    def funded_ratio(self) -> Floats:
        return ratio(self.actuarial_value_of_assets, self.aal)

    @property
    def north_ratio(self) -> Floats:
        return ratio(self.market_value_of_assets, self.mvl)

    @property
    def unfunded_liability(self) -> Floats:
        return self.aal - self.actuarial_value_of_assets

    @cached_property
    def employer_rate(self) -> Floats:
        return self.of_payroll(self.employer_contributions)

    @property
    def contribution_rate(self) -> Floats:
        return self.of_payroll(self.employer_contributions + self.member_contributions)

    @cached_property
    def depletion_year(self) -> Floats:
        """The first year, counting from 1, in which the fund cannot pay; infinite if there is none."""
        return _first(self.pay_as_you_go_contributions > 0) + 1

    @cached_property
    def years_to_full_funding(self) -> Floats:
        """Infinite if that is not within the horizon. A plan that owes nothing more is not counted."""
        return _first(self.funded_ratio >= 1 - 1e-9)

    def of_payroll(self, amounts: Floats) -> Floats:
        rates = np.full(self.payroll.shape, np.nan)
        rates[: self.rated_years] = amounts[: self.rated_years] / self.payroll[: self.rated_years]
        return rates


def _first(happens: np.ndarray) -> Floats:
    return np.where(happens.any(axis=0), happens.argmax(axis=0), np.inf)
