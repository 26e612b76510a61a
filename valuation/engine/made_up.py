"""Members who are not in the census: new hires, and sample lives."""

from typing import Any

import numpy as np
import pandas as pd

from valuation.model.members.census import OWN, SEXES, STATUSES, Census
from valuation.model.plan import Plan


def made_up_actives(plan: Plan, **columns: Any) -> Census:
    """`columns` has id, sex, group, tier, birth_date, service and salary, and any others of the census.

    A column of the user's own is that of the tier's newest active, or of the plan's newest if the tier has none.
    """
    records = pd.DataFrame({"status": "active", "weight": 1.0} | columns)
    choices = {"status": STATUSES, "sex": SEXES, "group": list(plan.groups), "tier": list(plan.tiers)}
    records = records.assign(
        **{name: pd.Categorical(records[name], list(of)) for name, of in choices.items()}
    )
    census, own = plan.census, [name for name in plan.census.records if name.startswith(OWN)]
    if own:
        service = np.where(census.has_status("active"), census.numbers("service"), np.inf)
        in_tier = census.records["tier"].to_numpy()
        newest = {tier: np.argmin(service + 1000 * (in_tier != tier)) for tier in records["tier"].unique()}
        rows = [newest[tier] for tier in records["tier"]]
        records = records.assign(**{name: census.numbers(name)[rows] for name in own})
    return Census(records)
