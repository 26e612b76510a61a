"""ASC 960's statement of changes in accumulated plan benefits."""

from dataclasses import dataclass

from valuation.engine.projection import ACCRUED, Projection
from valuation.engine.valuation import Valuation
from valuation.funding.changes import Changes
from valuation.model.fiscal_year import years_apart


@dataclass(frozen=True)
class AccumulatedChange:
    """The figures from `opening` on add up to today's accumulated benefits."""

    opening: float
    accumulated: float
    """Benefits earned since the last valuation, with the gains and losses of members' experience."""
    interest: float
    benefit_payments: float
    """Negative."""
    provisions: float
    assumptions: float


def reconcile_accumulated(valuation: Valuation, changes: Changes) -> AccumulatedChange | None:
    """None unless the last valuation's figure, and the benefits paid in each year since, are known."""
    plan, prior = valuation.plan, valuation.plan.prior
    if not (prior and plan.assets) or (opening := prior.totals.get("tuc_aal")) is None:
        return None
    paid = [year.benefit_payments for year in (plan.assets.year_before, plan.assets.year) if year]
    if len(paid) != years_apart(prior.valuation_date, plan.valuation_date):
        return None
    expected = opening
    for amount in paid:
        expected += prior.investment_return * (expected - amount / 2) - amount
    before, amended = _accumulated(changes.before), _accumulated(changes.amended)
    return AccumulatedChange(
        opening=opening,
        accumulated=before - expected,
        interest=expected - opening + sum(paid),
        benefit_payments=-sum(paid),
        provisions=amended - before,
        assumptions=_accumulated(valuation.assumed) - amended,
    )


def _accumulated(projection: Projection) -> float:
    return float(projection.values[ACCRUED].sum())
