"""The year between two measurement dates: what changed, what is deferred, and what is expensed."""

from dataclasses import dataclass

from valuation.funding.changes import Changes
from valuation.gasb import deferrals as deferred
from valuation.gasb.employers import Entry, Position
from valuation.gasb.expense import LiabilityChange, interest_on_liability, pension_expense, projected_earnings
from valuation.model.finance.assets import AssetYear, rounding
from valuation.model.finance.funding import StatedChanges
from valuation.model.finance.gasb import Gasb
from valuation.model.finance.prior_gasb import Deferral, PriorGasb
from valuation.model.fiscal_year import fiscal_year


@dataclass(frozen=True)
class AccountingYear:
    last: PriorGasb
    flows: AssetYear
    change: LiabilityChange
    changes: Changes
    expected_return: float
    projected_earnings: float
    service_life: float
    deferrals: tuple[Deferral, ...]
    """Every layer that entered this year's expense."""
    expense: dict[str, float]
    entry: Entry


def liability_change(
    gasb: Gasb, last: PriorGasb, flows: AssetYear, before: float, amended: float, closing: float
) -> LiabilityChange:
    """`before` and `amended` are today's liability at last year's rate, on its provisions and on today's."""
    cost, paid = last.next_service_cost, flows.benefit_payments
    interest = interest_on_liability(last.tpl, cost, paid, last.discount_rate, gasb.service_cost_interest)
    stated = gasb.stated_changes or StatedChanges()
    return LiabilityChange(
        opening=last.tpl,
        service_cost=cost,
        interest=interest,
        provisions=amended - before + stated.provisions,
        experience=before - stated.provisions - stated.assumptions - (last.tpl + cost + interest - paid),
        assumptions=closing - amended + stated.assumptions,
        benefit_payments=paid,
    )


def account(
    gasb: Gasb,
    last: PriorGasb,
    flows: AssetYear,
    change: LiabilityChange,
    changes: Changes,
    expected_return: float,
    service_life: float,
    npl: float,
) -> AccountingYear:
    ending = fiscal_year(last.measurement_date) + 1
    earnings = projected_earnings(flows.opening_market_value, flows.net_cash_flow, expected_return)
    shortfall = earnings - flows.investment_income if gasb.trust else 0.0
    new = (
        Deferral(source="experience", year=ending, amount=change.experience, years=service_life),
        Deferral(source="assumptions", year=ending, amount=change.assumptions, years=service_life),
        Deferral(source="investment", year=ending, amount=shortfall, years=deferred.INVESTMENT_YEARS),
    )
    layers = deferred.still_running((*last.deferrals, *new), ending - 1)
    expense = pension_expense(change, flows, earnings, layers, ending)
    before, after = deferred.balances(last.deferrals, ending - 1), deferred.balances(layers, ending)
    revenue = _paid_without_a_share(gasb, flows)
    entry = Entry(
        Position(last.npl, before.outflow, before.inflow),
        Position(npl, after.outflow, after.inflow),
        sum(expense.values()),
        flows.sponsor_contributions - revenue,
        last.paid_after_measurement,
        gasb.paid_after_measurement,
        revenue,
    )
    return AccountingYear(
        last, flows, change, changes, expected_return, earnings, service_life, layers, expense, entry
    )


def _paid_without_a_share(gasb: Gasb, flows: AssetYear) -> float:
    """Nonemployers' contributions outside a special funding situation."""
    if not gasb.employers:
        return flows.nonemployer_contributions
    rest = flows.nonemployer_contributions - gasb.employers.paid_by_nonemployers
    return rest if rest > rounding(len(gasb.employers.rows) + 1) else 0.0
