"""What earlier valuations and budgets have already decided that employers will pay."""

from datetime import date

from valuation.funding.amortization import Bases
from valuation.funding.year import Standing
from valuation.model.finance.funding import Amortization, Funding
from valuation.model.finance.prior_year import FundingYear
from valuation.model.fiscal_year import year_end
from valuation.model.plan import Plan


def valuation_that_set(plan: Plan, ending: date, today: FundingYear | None = None) -> FundingYear | None:
    """The latest one to set the contribution for the plan year that ends then."""
    policy = plan.funding.amortization if plan.funding else Amortization()
    years = [*plan.prior.history, plan.prior] if plan.prior else []
    months = {day.replace(day=1) for day in (policy.contribution_year_end(ending, -1), year_end(ending))}
    for year in sorted(
        [*years, today] if today else years, key=lambda year: year.valuation_date, reverse=True
    ):
        ends = year.determined_for or policy.contribution_year_end(year.valuation_date, policy.years_ahead)
        if year_end(ends).replace(day=1) in months and year.determined_contribution is not None:
            return year
    return None


def determined_for(plan: Plan, ending: date, today: FundingYear | None = None) -> float | None:
    """The contribution for the plan year that ends then: as a valuation set it, or as a schedule had it."""
    if year := valuation_that_set(plan, ending, today):
        return year.determined_contribution
    if plan.funding is None:
        return None
    paid_in = plan.funding.amortization.contribution_year_end(ending, -1).year
    budgeted = plan.funding.schedule.budgeted if plan.funding.schedule else ()
    scheduled = plan.prior.appropriations if plan.prior else ()
    return next((each.amount for each in (*budgeted, *scheduled) if each.year == paid_in), None)


def opening_standing(plan: Plan, settings: Funding, bases: Bases | None) -> Standing:
    """Only a schedule or a projected contribution sets whole amounts ahead. Otherwise the bases carry them."""
    policy, today = settings.amortization, plan.valuation_date
    first = policy.contribution_year_end(today).year
    if not settings.schedule and policy.lag_method == "deferred":
        return Standing(bases, first)
    budgeted = {each.year: each.amount for each in settings.schedule.budgeted} if settings.schedule else {}

    def decided(t: int) -> float | None:
        return budgeted.get(first + t, determined_for(plan, year_end(today, t + 1)))

    set_ahead: list[float] = []
    while len(set_ahead) < policy.years_ahead and (amount := decided(len(set_ahead))) is not None:
        set_ahead.append(amount)
    last, flows = decided(-1), plan.assets and plan.assets.year
    if flows and flows.determined_contribution is not None and first - 1 not in budgeted:
        last = flows.determined_contribution
    return Standing(bases, first, tuple(set_ahead), last)
