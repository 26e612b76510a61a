"""What members who are yet to be hired will cost."""

from contextlib import suppress

import numpy as np
import pandas as pd

from valuation.engine.projection import PROJECTED, Projection, project
from valuation.model.members.census import Census
from valuation.model.plan import Plan
from valuation.model.problems import InputError

RECENT_SERVICE = 3


def new_hire_rates(projection: Projection) -> tuple[float, float]:
    """Their entry age normal cost and their own contributions, as shares of pay.

    They are taken to be like recent hires, or with none of those like all actives, in the tiers that are open.
    """
    plan, census = projection.plan, projection.plan.census
    earning = census.has_status("active") & (projection.expected_pay > 0)
    recent = earning & (census.numbers("service") < RECENT_SERVICE)
    rows = np.flatnonzero(recent if recent.any() else earning)
    if not rows.size:
        return 0.0, 0.0
    tiers, rates = census.codes("tier")[rows], projection.ean_rate[rows]
    own = projection.expected_contributions[rows] / projection.expected_pay[rows]
    joined = _tiers_joined(plan, np.flatnonzero(earning), rows)
    if (joined != tiers).any():
        records = census.select(rows).records.assign(tier=pd.Categorical.from_codes(joined, list(plan.tiers)))
        # A tier with no members yet may lack the rates that these would need. They then keep their own.
        with suppress(InputError):
            moved = project(
                plan.model_copy(update={"census": Census(records)}), projection.basis, [PROJECTED]
            )
            rates, own = moved.ean_rate, moved.expected_contributions / np.maximum(moved.expected_pay, 0.01)
    pay = projection.expected_pay[rows]
    return float(np.average(np.nan_to_num(rates), weights=pay)), float(np.average(own, weights=pay))


def _tiers_joined(plan: Plan, actives: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The tier that each of `rows` would join if hired in time to come."""
    census, names = plan.census, list(plan.tiers)
    stated = plan.forecast and plan.forecast.new_hires.tier
    if stated in names:
        return np.full(len(rows), names.index(stated))
    tiers, groups, service = census.codes("tier"), census.codes("group"), census.numbers("service")
    by_rule = [
        at
        for at, tier in enumerate(plan.tiers.values())
        if isinstance(tier.includes, list)
        and any(rule.hired_before is None and rule.on is None for rule in tier.includes)
    ]
    joined = tiers[rows].astype(int)
    for group in np.unique(groups[rows]):
        peers = actives[groups[actives] == group]
        newest = tiers[peers[service[peers] < service[peers].min() + 1]]
        ruled = any(plan.tiers[names[at]].includes for at in np.unique(newest))
        taking = np.array(by_rule if by_rule and ruled else np.unique(newest))
        commonest = taking[np.bincount(tiers[peers], minlength=len(names))[taking].argmax()]
        joined[(groups[rows] == group) & ~np.isin(joined, taking)] = commonest
    return joined
