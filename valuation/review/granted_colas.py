"""Pensions that rose since the last valuation, though nothing in the plan file raises them."""

from collections.abc import Iterator

import numpy as np

from valuation.funding.gain_loss.matching import match
from valuation.model.members.census import PENSIONERS
from valuation.model.members.granted_colas import receives
from valuation.model.plan import Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.granted_colas import COLA_NOT_STATED

LEAST_RISE = 0.002
FEWEST = 2
"""One pension that rose may only have been corrected."""


def review_pension_rises(plan: Plan) -> Iterator[InputWarning]:
    last, census = plan.prior.plan if plan.prior else None, plan.census
    level = [name for name, tier in plan.tiers.items() if not tier.cola]
    if last is None or not (
        level := [name for name in level if name in last.tiers and not last.tiers[name].cola]
    ):
        return
    matching = match(last.census, census)
    was = last.census.numbers("benefit")[matching.origin]
    kept = matching.was(*PENSIONERS) & census.has_status(*PENSIONERS) & ~matching.bereaved & (was > 0)
    kept &= ~(census.numbers("cola_rate") > 0)
    for cola in plan.changes.granted_colas:
        if cola.granted_on > last.valuation_date:
            kept &= ~receives(census, cola)
    for name in level:
        these = kept & (census.records["tier"] == name).to_numpy()
        rises = census.numbers("benefit")[these] / was[these] - 1
        if len(rises) >= FEWEST and (rises > LEAST_RISE).mean() > 0.5:
            fault = f"It has no COLA, yet most of its pensions rose, typically by {np.median(rises):.1%}."
            yield COLA_NOT_STATED.at("", f"tiers.{name}", fault)
