"""What employers have really paid, and so what the depletion test may count on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valuation.funding.commitments import determined_for
from valuation.model.finance.prior_gasb import GasbYear
from valuation.model.members.census import PENSIONERS
from valuation.model.plan import Plan

YEARS_JUDGED = 5
SHORTFALL_FLAGGED = 0.05
MATERIAL_RATE = 0.001
"""A tenth of a point on the discount rate is about 1% of a liability."""
_POLICY = {
    "amortization",
    "schedule",
    "statutory_employer_rate",
    "minimum_employer_rate",
    "overriding_minimum",
}
"""The keys of [funding] that say how the unfunded liability will be paid."""
_THIN_YEARS = 5
"""A fund that holds fewer years' benefits than this, and only passes money through, is no sign of prefunding."""


@dataclass(frozen=True)
class PaymentRecord:
    """Over those of the last five years for which both amounts are known."""

    years: int
    asked: float
    paid: float
    statutory: bool

    @property
    def share(self) -> float:
        return self.paid / self.asked

    def falls_short_of(self, share_paid: float) -> bool:
        return self.share < share_paid - SHORTFALL_FLAGGED


def years_on_record(plan: Plan) -> list[GasbYear]:
    """The flows of the latest measurement years, from the plan's files alone: this year's has no liability."""
    assert plan.gasb
    last = plan.last_measured and plan.last_measured.gasb
    years = list(last.years) if last else []
    now = plan.gasb.measured(plan.valuation_date, plan.assets)
    if now.year:
        flows = {key: amount for key, amount in now.year if key in GasbYear.model_fields}
        if now.year.determined_contribution is None:
            flows["determined_contribution"] = determined_for(plan, now.date)
        years.append(GasbYear(measurement_date=now.date, tpl=0.0, fiduciary_net_position=now.assets, **flows))
    return [year for year in years[-YEARS_JUDGED:] if year.employer_contributions is not None]


def payment_record(plan: Plan, years: Sequence[GasbYear]) -> PaymentRecord | None:
    """A statutory rate is today's, on each year's covered payroll, since today's is what the test counts on."""
    rate = plan.funding.statutory_employer_rate if plan.funding else None
    known = []
    for year in years[-YEARS_JUDGED:]:
        asked, payroll = year.determined_contribution, year.covered_payroll
        if rate is not None:
            if payroll is None and year is years[-1]:
                payroll = _census_sum(plan, "salary", "active") / (1 + (plan.economy.payroll_growth or 0.0))
            asked = None if payroll is None else rate * payroll
        if asked is not None and year.employer_contributions is not None:
            known.append((asked, year.sponsor_contributions))
    asked = sum(amount for amount, _ in known)
    return (
        PaymentRecord(len(known), asked, sum(paid for _, paid in known), rate is not None) if asked else None
    )


def pays_as_it_goes(plan: Plan) -> bool:
    """Without a policy, only the record can support contributions beyond the benefits (GASB 67 ¶42)."""
    gasb = plan.gasb
    assert gasb
    if not gasb.trust or gasb.pay_as_you_go is not None:
        return not gasb.trust or bool(gasb.pay_as_you_go)
    if not plan.funding:
        return True
    stated = plan.funding.model_fields_set & _POLICY or "share_paid" in gasb.model_fields_set
    return not stated and shows_no_prefunding(plan)


def shows_no_prefunding(plan: Plan) -> bool:
    """Whether the fund is next to empty, and contributions have done no more than meet its payments."""
    assert plan.gasb
    years = years_on_record(plan)
    record = payment_record(plan, years)
    if record and not record.falls_short_of(1.0):
        return False
    assets = plan.gasb.measured(plan.valuation_date, plan.assets).assets
    if not years:
        return assets <= _census_sum(plan, "benefit", *PENSIONERS)
    paid_in = sum(year.sponsor_contributions + (year.member_contributions or 0.0) for year in years)
    paid_out = sum((year.benefit_payments or 0.0) + (year.administrative_expenses or 0.0) for year in years)
    margin, yearly = SHORTFALL_FLAGGED * paid_out, paid_out / len(years)
    passing_through = abs(paid_in - paid_out) <= margin and assets <= _THIN_YEARS * yearly
    return passing_through or (paid_in <= paid_out and assets <= yearly)


def _census_sum(plan: Plan, column: str, *statuses: str) -> float:
    census = plan.census
    return float(np.nansum((census.numbers(column) * census.numbers("weight"))[census.has_status(*statuses)]))
