"""How far each path's liabilities have moved from the projection, through inflation and conditional COLAs.

Two factors carry it. Pay, and all that is not yet in payment, follows the CPI's departure from the
assumption. Pensions in payment follow the COLAs that were granted, and take in each year's new pensions at
the level of pay. Each year's change is a gain or loss once, and rolls forward exactly from then on.
"""

from dataclasses import dataclass

import numpy as np

from valuation.forecast.liabilities import FutureService, Liabilities, accumulated
from valuation.funding.smoothing import Amount
from valuation.model.forecast.policy import ColaRule


@dataclass(frozen=True)
class Levels:
    pay: Amount = 1.0
    pensions: Amount = 1.0

    def scaled(self, whole: float, in_payment: float) -> Amount:
        return self.pay * whole + (self.pensions - self.pay) * in_payment


@dataclass(frozen=True)
class Owed:
    """The liabilities on one date."""

    aal: Amount
    abo: Amount
    mvl: Amount


@dataclass(frozen=True)
class Flows:
    """The year's amounts, as in `Liabilities`."""

    payroll: Amount
    normal_cost: Amount
    member_contributions: Amount
    payments: Amount
    payments_at_end: Amount
    future_service: FutureService | None
    cost_charged: float
    pay_earned: float


def owed(liabilities: Liabilities, t: int, levels: Levels) -> Owed:
    pensions = liabilities.pensions
    aal, mvl = (pensions.aal[t], pensions.mvl[t]) if pensions else (0.0, 0.0)
    return Owed(
        levels.scaled(liabilities.aal[t], aal),
        levels.scaled(liabilities.abo[t], aal),
        levels.scaled(liabilities.mvl[t], mvl),
    )


def flows(liabilities: Liabilities, t: int, levels: Levels) -> Flows:
    pensions, future = liabilities.pensions, liabilities.future_service
    paid, at_end = (pensions.payments[t], pensions.payments_at_end[t]) if pensions else (0.0, 0.0)
    return Flows(
        levels.pay * liabilities.payroll[t],
        levels.pay * liabilities.normal_cost[t],
        levels.pay * liabilities.member_contributions[t],
        levels.scaled(liabilities.payments[t], paid),
        levels.scaled(liabilities.payments_at_end[t], at_end),
        FutureService(*(levels.pay * each[t] for each in vars(future).values())) if future else None,
        1.0 if liabilities.cost_charged is None else liabilities.cost_charged[t],
        1.0 if liabilities.pay_earned is None else liabilities.pay_earned[t],
    )


def next_levels(
    liabilities: Liabilities,
    t: int,
    levels: Levels,
    inflation: Amount,
    assumed_inflation: float,
    rules: tuple[ColaRule, ...],
    funded_ratio: Amount,
) -> Levels:
    """The levels at t + 1, after year t's `inflation`. The funded ratio at t decides that year's COLA."""
    pay = levels.pay * ((1 + inflation) / (1 + assumed_inflation))
    pensions = liabilities.pensions
    if pensions is None or min(pensions.aal[t : t + 2]) <= 0:
        return Levels(pay, pay)

    def average_cola(rise: Amount) -> Amount:
        year = pensions.first_year + t
        return (
            sum(rule.rates(year, np.asarray(rise)) * part[t] for rule, part in pensions.colas)
            / pensions.aal[t]
        )

    earned = average_cola(inflation)
    granted = earned
    for rule in reversed(rules):
        low, high = (
            -np.inf if rule.above is None else rule.above,
            np.inf if rule.below is None else rule.below,
        )
        applies = (funded_ratio >= low) & (funded_ratio < high)
        # Withholding a COLA never cancels a decrease.
        granted = np.where(applies, np.minimum(earned * rule.share, earned) + rule.extra, granted)
    continuing = levels.pensions * ((1 + granted) / (1 + average_cola(assumed_inflation)))

    rate = liabilities.discount_rate
    paid = accumulated(pensions.payments[t], pensions.payments_at_end[t], rate)
    share_continuing = (pensions.aal[t] * (1 + rate) - paid) / pensions.aal[t + 1]
    return Levels(pay, pay + (continuing - pay) * share_continuing)
