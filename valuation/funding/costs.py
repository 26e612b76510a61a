"""The normal cost, members' contributions and expenses of each year to come."""

from dataclasses import replace

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.funding.contribution import YearsCost
from valuation.funding.new_hires import new_hire_rates
from valuation.funding.outlook import HORIZON
from valuation.model.finance.funding import Funding
from valuation.model.finance.funding_rules import MemberRate


def level_costs(valuation: Valuation, settings: Funding, normal_cost: float, replaced: bool) -> YearsCost:
    """The coming year's costs, moving with payroll. If leavers are `replaced`, they are on all of it."""
    workforce, payroll = valuation.assumed.workforce, valuation.totals["payroll"]
    pay, members = (workforce[name].to_numpy()[:HORIZON] for name in ("expected_pay", "member_contributions"))
    grown = (1 + (valuation.plan.economy.payroll_growth or 0.0)) ** np.arange(HORIZON)
    index = workforce["payroll"].to_numpy()[:HORIZON] / payroll if settings.closed and payroll else grown
    charged = index
    if pay[0] and settings.closed:
        charged = pay / pay[0]
    elif pay[0] and replaced:
        charged = index * payroll / pay[0]
    expenses = settings.expenses * grown + settings.expense_rate * payroll * index
    return YearsCost(payroll * index, normal_cost * charged, members[0] * charged, expenses)


def turning_over(
    valuation: Valuation, settings: Funding, level: YearsCost, from_next_year: bool = False
) -> YearsCost:
    """Level costs, as they move when today's members leave and new hires earn the rest of the payroll.

    Entry age rates give the movement, whatever the cost method. With `from_next_year`, the coming year's costs
    stay as the valuation found them.
    """
    workforce = valuation.assumed.workforce
    pay = workforce["expected_pay"].to_numpy()[:HORIZON]
    if settings.future_normal_cost == "level" or not pay[0] > 0:
        return level
    theirs = np.ones(HORIZON) if settings.closed else np.minimum(pay / level.payroll, 1.0)
    new_cost, new_members = (0.0, 0.0) if settings.closed else new_hire_rates(valuation.assumed)

    def rates(column: str, new: float) -> tuple[np.ndarray, float]:
        """By year, and the one that the level amounts stand for."""
        own = np.divide(workforce[column].to_numpy()[:HORIZON], pay, out=np.zeros(HORIZON), where=pay > 0)
        blended = theirs * own + (1 - theirs) * new
        if from_next_year:
            blended[0] = own[0]
        return blended, own[0]

    (cost, cost_today), (members, members_today) = (
        rates("normal_cost", new_cost),
        rates("member_contributions", new_members),
    )
    return replace(
        level,
        normal_cost=level.normal_cost * (cost / cost_today if cost_today > 0 else 1.0),
        member_contributions=members
        * (level.member_contributions / members_today if members_today else level.payroll),
    )


def with_member_rate(costs: YearsCost, trend: MemberRate, first_year: int) -> YearsCost:
    if not costs.payroll[0]:
        return costs
    today, years = costs.member_contributions[0] / costs.payroll[0], max(trend.in_year - first_year, 1)
    rates = np.interp(np.arange(HORIZON), [0, years], [today, trend.reaches])
    return replace(costs, member_contributions=rates * costs.payroll)
