"""From last year's unfunded liability and amortization bases to this year's."""

import numpy as np

from valuation.funding.amortization import Bases, amortize, payment_per_dollar
from valuation.funding.assets import AssetValues, last_paid_at
from valuation.funding.changes import Changes
from valuation.model.finance.funding import Amortization
from valuation.model.finance.prior_year import PriorYear, UnfundedChange


def roll_bases(settings: Amortization, prior: PriorYear, payroll_growth: float) -> tuple[Bases, float]:
    """Last year's bases after a year's payments, and those payments with interest to the year's end.

    A payment that is not given is the level one.
    """
    rate, bases = prior.investment_return, prior.bases
    settings = settings.paying_at(last_paid_at(settings, prior))
    growth = payroll_growth if prior.payroll_growth is None else prior.payroll_growth
    balances = np.array([base.balance for base in bases], dtype=float)
    years = np.array([base.years_left for base in bases], dtype=int)
    level_percent = np.array([(base.method or settings.method) == "level_percent" for base in bases], bool)
    ramps = {at: base.ramp for at, base in enumerate(bases) if base.ramp}
    last = Bases(tuple(base.name for base in bases), balances, years, level_percent, ramps=ramps)
    paid = _stated(
        [base.payment for base in bases], balances * payment_per_dollar(settings, last, rate, growth)
    )
    later = [(base.next_payment, *base.later_payments) for base in bases]
    year = amortize(settings, last.with_payments_set([paid]), rate, growth)
    payments_set = [paid]
    for t in range(max(settings.wait, *(len(each) for each in later if each[0] is not None), 0)):
        otherwise = year.by_year[min(t + 1, settings.wait)]
        payments_set.append(_stated([each[t] if t < len(each) else None for each in later], otherwise))
    following = year.following.with_payments_set([payments[years > 1] for payments in payments_set[1:]])
    return following, float(paid.sum() * (1 + rate) ** (1 - settings.paid_at))


def new_closed_period(settings: Amortization, prior: PriorYear) -> bool:
    """Whether the plan file asks for another closed period than the one that last year's bases count down."""
    if settings.period != "closed":
        return False
    if last := prior.amortization:
        return (last.period, last.years) != (settings.period, settings.years)
    left = prior.years_left
    return left is None or (
        "years" in settings.model_fields_set and left - 1 - settings.wait > settings.years
    )


def _stated(amounts: list[float | None], otherwise: np.ndarray) -> np.ndarray:
    stated = np.array(amounts, dtype=float)
    return np.where(np.isnan(stated), otherwise, stated)


def net_contributions(assets: AssetValues) -> tuple[float, float]:
    """The year's contributions less expenses, and the interest assumed on them."""
    assert assets.year and assets.interest
    return assets.year.net_cash_flow + assets.year.benefit_payments, assets.interest.on_contributions


def reconcile(
    prior: PriorYear,
    assets: AssetValues,
    aal: float,
    changes: Changes,
    scheduled: float | None,
    unpaid: float,
    added_for_minimum: float,
) -> UnfundedChange | None:
    """Each loss is measured on its own.

    With nothing `scheduled`, what was paid and the part of the determined contribution left `unpaid` stand in.
    """
    if not (assets.year and assets.opening and assets.interest):
        return None
    rate, year, opening_assets = prior.investment_return, assets.year, assets.opening.actuarial_value
    paid = sum(net_contributions(assets))
    to_year_end = 1 + assets.interest.per_employer_dollar
    added = added_for_minimum * to_year_end
    if scheduled is None:
        scheduled = paid + unpaid * to_year_end - added
    expected_assets = opening_assets * (1 + rate) + year.net_cash_flow + assets.interest.net
    paid_out = year.benefit_payments + assets.interest.on_benefit_payments
    expected_aal = (prior.aal + prior.normal_cost) * (1 + rate) - paid_out
    opening = prior.aal - opening_assets
    change = UnfundedChange(
        opening=opening,
        normal_cost=prior.normal_cost,
        interest=rate * (opening + prior.normal_cost),
        scheduled_contributions=scheduled,
        added_for_minimum=added,
        contribution_loss=scheduled + added - paid,
        investment_loss=expected_assets - assets.actuarial_value,
        liability_loss=aal - changes.provisions - changes.assumptions - expected_aal,
        provisions=changes.provisions,
        assumptions=changes.assumptions,
    )
    first = prior.unfunded_change if prior.rolled_forward else None
    return first.followed_by(change, rate) if first else change
