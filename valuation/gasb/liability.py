"""The total liability: entry age normal, level percent of pay, whatever the plan funds on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valuation.engine.basis import Basis
from valuation.engine.projection import PROJECTED, Projection, project
from valuation.gasb.expense import interest_on_liability
from valuation.gasb.parts import from_the_whole
from valuation.model.health.plan import HealthPlan
from valuation.model.plan import Plan


@dataclass(frozen=True)
class RollForward:
    """From the valuation date to a measurement date `years` later, which may be 0."""

    years: float
    at_valuation: float
    service_cost: float
    interest: float
    benefit_payments: float
    next_service_cost: float
    """For the year after the measurement date, valued at its start."""

    @property
    def tpl(self) -> float:
        return self.at_valuation + self.service_cost + self.interest - self.benefit_payments


def has_unpaid(plan: Plan) -> bool:
    """Inflation stands in for the pay increases of such members (GASB 67 ¶46, GASB 68 ¶32)."""
    return bool((plan.census.has_status("active") & ~(plan.census.numbers("salary") > 0)).any())


def entry_age_projection(assumed: Projection, rate: float) -> Projection:
    """A full revaluation at `rate`: entry age rates, and members' choices by value, move with it."""
    plan = assumed.plan
    if (
        not has_unpaid(plan)
        and plan.method.entry_age_cost == "level_percent"
        and rate == plan.economy.investment_return
    ):
        return assumed
    return _revalued(plan, rate)


def _revalued(plan: Plan, rate: float) -> Projection:
    notional = plan.economy.inflation if has_unpaid(plan) else None
    method = plan.method.model_copy(update={"entry_age_cost": "level_percent"})
    basis = Basis.flat(rate, plan.economy.inflation)
    return project(plan.model_copy(update={"method": method}), basis, (PROJECTED,), notional_growth=notional)


def total_pension_liability(
    assumed: Projection, rate: float, years: float, paid: Sequence[float]
) -> RollForward:
    growth = assumed.plan.economy.payroll_growth or 0.0
    if years <= 1 and (shared := from_the_whole(assumed, rate, entry_age_projection)):
        return roll_forward(*shared, rate, growth, years, np.zeros(1), paid)
    return _rolled(entry_age_projection(assumed, rate), rate, years, paid)


def liability_on_trend(
    plan: Plan, shift: float, rate: float, years: float, paid: Sequence[float]
) -> float | None:
    """With every year's trend moved by `shift`. None for a plan that has no trend."""
    if not isinstance(plan, HealthPlan):
        return None
    return _rolled(_revalued(plan.with_trend(shift), rate), rate, years, paid).tpl


def _rolled(projection: Projection, rate: float, years: float, paid: Sequence[float]) -> RollForward:
    growth = projection.plan.economy.payroll_growth or 0.0
    expected = projection.payments(PROJECTED).total if years > 1 else np.zeros(1)
    liability, service_cost = float(projection.ean_aal.sum()), float(projection.ean_nc.sum())
    return roll_forward(liability, service_cost, rate, growth, years, expected, paid)


def roll_forward(
    liability: float,
    service_cost: float,
    rate: float,
    growth: float,
    years: float,
    expected: np.ndarray,
    paid: Sequence[float],
) -> RollForward:
    """`paid` is the benefits of the year to the measurement date, then of those before it. Where they stop,
    `expected` ones stand in.

    Service cost is valued at the start of each year and grows with payroll. A part year takes its share.
    """
    ends = [years - back for back in range(int(np.ceil(years - 1e-9)))][::-1]
    expected_by = np.append(0.0, np.cumsum(expected))
    cost = interest = benefits = 0.0
    for start, end in zip([0.0, *ends], ends, strict=False):
        accrued = service_cost * (1 + growth) ** start * (end - start)
        if (back := round(years - end)) < len(paid):
            out = paid[back] * (end - start)
        else:
            out = float(np.diff(np.interp([start, end], np.arange(len(expected_by)), expected_by))[0])
        opening = liability + cost + interest - benefits
        interest += interest_on_liability(opening, accrued, out, rate * (end - start), "full_year")
        cost, benefits = cost + accrued, benefits + out
    return RollForward(years, liability, cost, interest, benefits, service_cost * (1 + growth) ** years)
