"""What a tier pays for a whole career."""

import numpy as np
import pandas as pd

from valuation.engine.cohorts import ActiveBatch, cohorts_of
from valuation.engine.explain import leaving_today
from valuation.engine.valuation import assumed_basis
from valuation.model.members.census import SEXES, STATUSES, Census
from valuation.model.plan import Plan

_TYPICAL_PAY = 60_000.0
_NO_CHOICES = {
    "refund_election": 0.0,
    "lump_sum_election": 0.0,
    "elections": {},
    "deferred_start_age": None,
    "tiers": {},
}


def replacement_rate(plan: Plan, group: str, tier: str, entry_age: int, service: int) -> float:
    """The first year's pension over the last year's pay, for one who leaves today after an unbroken career.

    Pay ends at the average of the plan's actives. The pension is in the normal form, reduced if early; if no
    rule of retirement is met, it is the deferred one. Where it differs by sex, it is the mean of the two.
    """
    active = plan.census.has_status("active")
    salary, weight = plan.census.numbers("salary")[active], plan.census.numbers("weight")[active]
    pay = float(np.average(salary, weights=weight)) if salary.any() else _TYPICAL_PAY
    records = pd.DataFrame(
        {
            "id": SEXES,
            "status": pd.Categorical(["active"] * 2, STATUSES),
            "sex": pd.Categorical(SEXES, SEXES),
            "group": pd.Categorical([group] * 2),
            "tier": pd.Categorical([tier] * 2),
            "birth_date": pd.Timestamp(plan.valuation_date) - pd.DateOffset(years=entry_age + service),
            "service": float(service),
            "salary": pay,
            "weight": 1.0,
        }
    )
    career = plan.model_copy(
        update={
            "census": Census(records),
            "method": plan.method.model_copy(update={"salary_year": "past"}),
            "groups": {group: plan.groups[group].in_tier(tier).model_copy(update=_NO_CHOICES)},
        }
    )
    batches = [batch for batch in cohorts_of(career).batches if isinstance(batch, ActiveBatch)]
    taken = pd.concat(leaving_today(batch, assumed_basis(plan)) for batch in batches)
    pensions = taken[taken["benefit"].str.startswith(("Retirement pension", "Deferred pension"))]
    return float((pensions["share"] * pensions["amount"]).sum() / len(SEXES) / pay)
