"""The members whom a plan provides with benefits, in GASB's three classes."""

from valuation.engine.covered import covered_lives
from valuation.engine.projection import PROJECTED, project
from valuation.engine.valuation import Valuation
from valuation.model.members.census import PENSIONERS, PENSIONERS_AND_DROP


def members_provided_for(valuation: Valuation) -> tuple[dict[str, float], float]:
    """Their number in each class, and the years that the active ones are expected to work.

    A health plan often shares the pension's census, in which many have no cover. Spouses are not members.
    """
    plan, census, covered = valuation.plan, valuation.plan.census, covered_lives(valuation)
    weights = covered.members if covered else census.numbers("weight")
    # A pension is paid into a DROP, but cover waits for its end.
    classes = {
        "receiving": PENSIONERS if covered else PENSIONERS_AND_DROP,
        "entitled": ("deferred", "refund_due"),
        "active": ("active", "drop") if covered else ("active",),
    }
    counts = {name: float(weights[census.has_status(*statuses)].sum()) for name, statuses in classes.items()}
    projection, active = valuation.assumed, census.has_status("active")
    if covered and not weights[active].all():
        if not weights[active].any():
            return counts, 0.0
        provided = plan.model_copy(update={"census": census.select(active & (weights > 0))})
        projection = project(provided, projection.basis, (PROJECTED,))
    return counts, projection.future_service
