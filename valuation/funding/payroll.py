"""How pay has grown: the payroll over several years, and members' raises in the last."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.by_member import by_member, salary_increase
from valuation.funding.gain_loss.matching import match
from valuation.model.finance.funding_rules import GrowthLimit
from valuation.model.fiscal_year import fiscal_year, years_apart
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem


@dataclass(frozen=True)
class PayrollGrowth:
    years: int
    earlier_payroll: float
    payroll: float
    assumed: float

    @property
    def average(self) -> float:
        """To a hundredth of a point, as it is published and used."""
        return round(float((self.payroll / self.earlier_payroll) ** (1 / self.years) - 1), 4)

    @property
    def allowed(self) -> float:
        return min(self.assumed, max(self.average, 0.0))


def limited_growth(plan: Plan, limit: GrowthLimit, payroll: float, assumed: float) -> PayrollGrowth:
    earlier = [*plan.prior.history, plan.prior] if plan.prior else []
    known = (
        year.payroll
        for year in earlier
        if years_apart(year.valuation_date, plan.valuation_date) == limit.years
    )
    then = limit.earlier_payroll or next(known, None)
    if not then:
        fault = f"The payroll of {fiscal_year(plan.valuation_date, -limit.years)} is not in the prior year's history."
        key = "funding.amortization.growth_limit"
        raise InputError(Problem(str(plan.origin.file), key, fault, "Give it as earlier_payroll."))
    return PayrollGrowth(limit.years, then, payroll if limit.payroll is None else limit.payroll, assumed)


def raises(plan: Plan) -> tuple[float, float] | None:
    """The actual and the assumed rise in pay, a year, of those who were active at both valuations."""
    last = plan.prior.plan if plan.prior else None
    if last is None or last.method.salary_year != plan.method.salary_year:
        return None
    years = years_apart(last.valuation_date, plan.valuation_date) or 1
    matching, now, then = match(last.census, plan.census), plan.census, last.census
    rows = np.flatnonzero(matching.was("active") & now.has_status("active") & (now.numbers("salary") > 0))
    rows = rows[then.numbers("salary")[matching.origin[rows]] > 0]
    earlier, weights = matching.origin[rows], now.numbers("weight", rows)
    pay = weights * then.numbers("salary", earlier)
    if not pay.sum() > 0:
        return None
    back = int(last.method.salary_year == "past")
    expected = pay.copy()
    for t in range(years):
        expected *= 1 + by_member(last, salary_increase, "active", years_on=t - back)[earlier]
    actual, assumed = (
        float((total / pay.sum()) ** (1 / years) - 1)
        for total in (weights @ now.numbers("salary", rows), expected.sum())
    )
    return (actual, assumed) if np.isfinite(assumed) else None
