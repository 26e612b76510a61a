"""Each member's liability and normal cost by the method that a plan funds on."""

from valuation.engine.accrual import (
    ACCRUED,
    ACCRUED_NEXT_YEAR,
    PROJECTED,
    PRORATED,
    PRORATED_NEXT_YEAR,
    Accrual,
)
from valuation.engine.basis import Floats
from valuation.engine.projection import Projection
from valuation.engine.valuation import method_prefix
from valuation.model.plan import Plan

_ACCRUALS = {"ean": (PROJECTED,), "puc": (PRORATED, PRORATED_NEXT_YEAR), "tuc": (ACCRUED, ACCRUED_NEXT_YEAR)}


def accruals_of(plan: Plan) -> tuple[Accrual, ...]:
    """That of the liability and, for unit credit, that of the liability with the normal cost."""
    return _ACCRUALS[method_prefix(plan)]


def liabilities(projection: Projection) -> Floats:
    accrual = accruals_of(projection.plan)[0]
    return projection.ean_aal if accrual == PROJECTED else projection.values[accrual]


def with_normal_cost(projection: Projection) -> Floats:
    accrual = accruals_of(projection.plan)[-1]
    return projection.ean_aal + projection.ean_nc if accrual == PROJECTED else projection.values[accrual]
