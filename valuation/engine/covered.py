"""Who in a retiree health plan's census has cover, or may come to have it."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.model.arrays import Floats
from valuation.model.formulas.members import for_members
from valuation.model.formulas.nodes import Node
from valuation.model.health.benefits import Covered
from valuation.model.health.plan import HealthPlan
from valuation.model.members.census import PENSIONERS
from valuation.model.provisions.promise import scope_of


@dataclass(frozen=True)
class CoveredLives:
    """For each record, times its weight. A record that names no coverage counts for its group's assumed share."""

    members: Floats
    """Retirees with cover now or to come, leavers whose cover has a value, and those at work in a tier with any."""
    spouses: Floats
    """Retirees' spouses."""
    by_coverage: dict[str, tuple[float, float]]
    """The retirees and the spouses that each coverage has."""


def covered_lives(valuation: Valuation) -> CoveredLives | None:
    """None for a pension plan, all of whose records count."""
    plan, census = valuation.plan, valuation.plan.census
    if not isinstance(plan, HealthPlan):
        return None
    weights, tiers = census.numbers("weight"), census.codes("tier")
    has_value = valuation.members["pvfb"].to_numpy() != 0
    provides = np.array([bool(tier.coverage or tier.benefits) for tier in plan.tiers.values()])
    members, spouses = (
        np.where(census.has_status("active"), provides[tiers], has_value) * weights,
        0 * weights,
    )
    by_coverage: dict[str, Floats] = {}
    for tier_code, (name, tier) in enumerate(plan.tiers.items()):
        for group_code, (group_name, group) in enumerate(plan.groups.items()):
            here = (
                (tiers == tier_code) & (census.codes("group") == group_code) & census.has_status(*PENSIONERS)
            )
            if not (tier.coverage and len(rows := np.flatnonzero(here & has_value))):
                continue
            scope, value = (
                scope_of(group_name, name, group, tier, plan.method),
                for_members(census, rows, plan.valuation_date, {}),
            )
            ages, widowed = census.ages(plan.valuation_date, rows=rows), census.has_status("survivor")[rows]
            shares = np.zeros((len(tier.coverage), 2, len(rows)))
            for lives, (key, coverage) in zip(shares, tier.coverage.items(), strict=True):
                own, spouse = _shares(Covered(scope, key, coverage))
                lives[0] = value(own) * (coverage.has_spouses | ~widowed)
                lives[0] *= coverage.end_age is None or ages < coverage.end_age
                lives[1] = value(spouse) * (coverage.has_spouses & ~widowed)
                by_coverage[key] = by_coverage.get(key, 0.0) + lives @ weights[rows]
            # A mix of plans divides those who have cover, so an assumed share counts whole.
            named = (census.names("coverage") | census.names("spouse_coverage"))[rows]
            assumed = [value(each) for each in _assumed(Covered(scope, key, coverage))]
            for counts, lives, share in zip((members, spouses), shares.max(axis=0), assumed, strict=True):
                counts[rows] = np.where(named, lives, share * (lives > 0)) * weights[rows]
    return CoveredLives(members, spouses, {key: (each[0], each[1]) for key, each in by_coverage.items()})


def _assumed(covered: Covered) -> tuple[Node, Node]:
    own = covered.scope.read(covered.group.retirees_covered)
    return own, own * covered.scope.read(covered.group.spouses_covered)


def _shares(covered: Covered) -> tuple[Node, Node]:
    own, spouse = _assumed(covered)
    return covered.in_census("coverage", own), covered.in_census("spouse_coverage", spouse)
