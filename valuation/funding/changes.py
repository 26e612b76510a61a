"""What this year's changes of benefits, assumptions and methods did to the liability, on today's census."""

from collections.abc import Sequence
from dataclasses import dataclass

from valuation.engine.projection import Projection, project
from valuation.engine.valuation import Valuation, assumed_basis
from valuation.funding.gain_loss.liability import liabilities
from valuation.funding.years_changes import Change, Earlier, list_changes
from valuation.model.finance.funding import StatedChanges
from valuation.model.plan import PriorValuation


@dataclass(frozen=True)
class Changes:
    """Benefits change first, on last year's assumptions. A step that changes nothing is not rerun."""

    before: Projection
    """Today's members on last year's provisions, assumptions and methods."""
    amended: Projection
    """The same with this year's provisions."""
    provisions: float
    assumptions: float
    """Methods included."""
    measured: bool
    """False without last year's plan file. Only what the prior year's figures record is then known to differ,
    and other changes are as the plan file states them."""
    earlier: Earlier | None = None
    """None for a year that had no valuation."""

    @property
    def listed(self) -> tuple[Change, ...]:
        return self.earlier.changes if self.earlier else ()

    @property
    def renamed(self) -> tuple[str, ...]:
        """Groups and tiers that are new this year, and hold long-standing members whom last year's census
        does not have. Their move is not measured."""
        return self.earlier.unmatched if self.earlier else ()


def measure_changes(valuation: Valuation, prior: PriorValuation) -> Changes:
    plan, today, earlier = valuation.plan, valuation.assumed, list_changes(valuation.plan, prior)
    later = [change for change in earlier.changes if change.key_class != "benefit"]
    amended = revalued(earlier, later, today, [])
    before = revalued(earlier, earlier.changes, amended, later)
    stated = (plan.funding and plan.funding.stated_changes) or StatedChanges()
    provisions = aal_of(amended) - aal_of(before) + stated.provisions
    assumptions = aal_of(today) - aal_of(amended) + stated.assumptions
    return Changes(before, amended, provisions, assumptions, prior.plan is not None, earlier)


def revalued(
    earlier: Earlier, undone: Sequence[Change], known: Projection, undone_there: Sequence[Change]
) -> Projection:
    """Today's members without the changes `undone`. That is `known`, if no other change moves a liability."""
    moving = [change for change in undone if change.moves_liability]
    if set(moving) == {change for change in undone_there if change.moves_liability}:
        return known
    plan = earlier.plan_without(moving)
    return project(plan, assumed_basis(plan))


def aal_of(projection: Projection) -> float:
    return float(liabilities(projection).sum())
