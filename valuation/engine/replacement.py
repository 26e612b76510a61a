"""What a tier pays for a whole career."""

import numpy as np
import pandas as pd

from valuation.engine.explain import working_of_active
from valuation.model.census import SEXES, STATUSES, Census
from valuation.model.plan import Plan

_TYPICAL_PAY = 60_000.0


def replacement_rate(plan: Plan, group: str, tier: str, entry_age: int, service: int) -> float:
    """The first year's pension over the last year's pay, for one who leaves today after an unbroken career.

    Pay ends at the average of the plan's actives. The pension is in the normal form, reduced if early; if no
    rule of retirement is met, it is the deferred one. Where it differs by sex, it is the mean of the two.
    """
    active = plan.census.has_status("active")
    salary, weight = plan.census.numbers("salary")[active], plan.census.numbers("weight")[active]
    pay = float(np.average(salary, weights=weight)) if salary.any() else _TYPICAL_PAY
    born = pd.Timestamp(plan.valuation_date) - pd.DateOffset(years=entry_age + service)
    rates = []
    for sex in SEXES:
        records = pd.DataFrame(
            {
                "id": ["career"],
                "status": pd.Categorical(["active"], STATUSES),
                "sex": pd.Categorical([sex], SEXES),
                "group": pd.Categorical([group]),
                "tier": pd.Categorical([tier]),
                "birth_date": born,
                "service": float(service),
                "salary": pay,
                "weight": 1.0,
            }
        )
        today = working_of_active(plan.model_copy(update={"census": Census(records)})).today
        rates.append(today["pension"] / today["last_pay"])
    return float(np.mean(rates))
