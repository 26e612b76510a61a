"""From last year's market value of liabilities to this year's."""

from dataclasses import dataclass, replace

import numpy as np

from valuation.engine.basis import Basis
from valuation.engine.projection import ACCRUED, Projection, project
from valuation.engine.valuation import Valuation
from valuation.funding.changes import Changes
from valuation.market.conversion.accrual import estimate_mv_delta_ab
from valuation.model.plan import PriorValuation


@dataclass(frozen=True)
class MvlChange:
    """From `opening`, the figures up to `assumptions` add up to `closing`."""

    opening: float
    mv_delta_ab: float
    interest: float
    """At last year's one-year Treasury rate, on the two above less the payments."""
    benefit_payments: float
    """Negative."""
    experience: float
    curves: float
    """From the forward rates that last year's curves implied for today, to today's curves."""
    provisions: float
    assumptions: float
    closing: float
    liability_return: float
    """The year's interest and the move of the curves, as a rate."""
    mv_delta_ab_at_end: float
    """MVΔAB with that return, which is what Gold and Latter's formula estimates."""
    estimated_mv_delta_ab: float


def reconcile_mvl(
    valuation: Valuation, prior: PriorValuation, changes: Changes, paid: float, paid_at_start: float
) -> MvlChange | None:
    """`paid_at_start` is the share of the benefits `paid` that is counted at the year's start."""
    opening, earned = prior.totals.get("mvl"), prior.totals.get("mv_delta_ab")
    if prior.plan is None or opening is None or earned is None:
        return None
    if valuation.market is None or not prior.plan.market.measured:
        return None
    then, today, closing = Basis.on_curves(prior.plan.market), valuation.market.basis, valuation.totals["mvl"]

    def mvl(terms: Projection, basis: Basis) -> float:
        if terms.cohorts is valuation.assumed.cohorts and basis is today:
            return closing
        return float(project(terms.plan, basis, [ACCRUED], entry_age=False).values[ACCRUED].sum())

    foreseen, before = mvl(changes.before, _a_year_on(then)), mvl(changes.before, today)
    amended = before if changes.amended is changes.before else mvl(changes.amended, today)
    rate = float(1 / then.discount[1] - 1)
    interest = rate * (opening + earned - paid * paid_at_start)
    liability_return = (1 + rate) * (before / foreseen if foreseen else 1.0) - 1
    return MvlChange(
        opening=opening,
        mv_delta_ab=earned,
        interest=interest,
        benefit_payments=-paid,
        experience=foreseen - (opening + earned + interest - paid),
        curves=before - foreseen,
        provisions=amended - before,
        assumptions=closing - amended,
        closing=closing,
        liability_return=liability_return,
        mv_delta_ab_at_end=earned * (1 + liability_return),
        estimated_mv_delta_ab=estimate_mv_delta_ab(closing, opening, paid, liability_return),
    )


def _a_year_on(basis: Basis) -> Basis:
    """The forward rates from a year ahead. The last year's are held for one more."""
    discount, mid_year = (
        np.append(factors[1:], factors[-1] ** 2 / factors[-2]) / basis.discount[1]
        for factors in (basis.discount, basis.mid_year)
    )
    inflation = np.append(basis.inflation[1:], basis.inflation[-1])
    return replace(basis, discount=discount, mid_year=mid_year, inflation=inflation)
