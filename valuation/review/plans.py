"""The whole review of a plan."""

from collections.abc import Iterable

from valuation.engine.valuation import Valuation
from valuation.model.forecast.ratios import RatioPlan
from valuation.model.health.plan import HealthPlan
from valuation.model.plan import Origin, Plan
from valuation.model.warnings.channel import InputWarning
from valuation.review.assumptions import review_economy, review_groups
from valuation.review.finances import review_finances
from valuation.review.granted_colas import review_pension_rises
from valuation.review.health import review_health, review_health_results, where_stated
from valuation.review.keys import review_colas, review_keys
from valuation.review.last_year import review_last_year, review_left_over
from valuation.review.membership import review_membership
from valuation.review.results import review_results


def review_plan(plan: Plan, valuation: Valuation | None) -> list[InputWarning]:
    """Inputs come first, since they are the causes. Without a valuation they are all that is judged."""
    has_assets = bool(plan.assets and plan.assets.market_value)
    found = [
        *review_keys(plan),
        *review_colas(plan),
        *review_economy(plan.economy, has_assets=has_assets),
        *review_groups(plan),
        *review_membership(plan),
        *review_left_over(plan),
        *(review_health(plan) if isinstance(plan, HealthPlan) else review_pension_rises(plan)),
    ]
    if valuation:
        results = review_results if plan.kind == "pension" else review_health_results
        found += [*results(valuation), *review_finances(valuation)]
        if plan.prior:
            found += review_last_year(valuation, plan.prior)
    return _one_for_each_key(found, plan.origin)


def review_ratios(plan: RatioPlan) -> list[InputWarning]:
    return _one_for_each_key(
        [*review_keys(plan), *review_economy(plan.economy, has_assets=True)], plan.origin
    )


def _one_for_each_key(found: Iterable[InputWarning], origin: Origin) -> list[InputWarning]:
    """One slip often breaks several bounds, and the first says it best."""
    first: dict[tuple[str, str], InputWarning] = {}
    for warning in (where_stated(each, origin.document) for each in found):
        first.setdefault((warning.code, warning.place), warning.placed(origin.file))
    return list(first.values())
