"""What a tier pays to a member who leaves today after an unbroken career."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from valuation.engine.accrual import PROJECTED
from valuation.engine.actives import ActiveBatch, request_for, walk
from valuation.engine.cohorts import cohorts_of
from valuation.engine.made_up import made_up_actives
from valuation.engine.valuation import assumed_basis
from valuation.model.members.census import SEXES
from valuation.model.plan import Plan
from valuation.model.provisions.benefit import Exit, Kind

SAMPLE_LIVES = [(age, years) for age in range(45, 71, 5) for years in range(5, 41, 5) if age - years >= 20]
_TYPICAL_PAY = 60_000.0
_NO_CHOICES = {
    "refund_election": 0.0,
    "lump_sum_election": 0.0,
    "at_least_refund": [],
    "elections": {},
    "deferred_start_age": None,
    "leavers_start_at": None,
    "tiers": {},
}


def typical_pay(plan: Plan) -> float:
    active = plan.census.has_status("active")
    salary, weight = plan.census.numbers("salary")[active], plan.census.numbers("weight")[active]
    return float(np.average(salary, weights=weight)) if salary.any() else _TYPICAL_PAY


def replacement_rate(plan: Plan, group: str, tier: str, entry_age: int, service: int) -> float:
    """The first year's pension over the last year's pay, which is the average of the plan's actives."""
    pay = typical_pay(plan)
    return float(
        sample_pensions(plan, group, tier, [(entry_age + service, service)], pay)["pension"].iloc[0] / pay
    )


def largest_group(plan: Plan, tier: str) -> str | None:
    """Of those that can value an active: the one with the most of the tier's actives, then of all actives."""
    census = plan.census
    weights = census.numbers("weight") * census.has_status("active")
    weights = weights * (1e-9 + (census.records["tier"] == tier).to_numpy())
    sizes = dict(zip(plan.groups, np.bincount(census.codes("group"), weights, len(plan.groups)), strict=True))
    able = [name for name, group in plan.groups.items() if group.in_tier(tier).salary_increase is not None]
    return max(able, key=sizes.__getitem__, default=None)


def sample_benefits_of(plan: Plan, tiers: Sequence[str]) -> tuple[float, dict[str, pd.DataFrame]]:
    """A round figure for pay, and each tier's `sample_pensions` on it."""
    pay = max(round(typical_pay(plan), -4), 10_000.0) if tiers else 0.0
    groups = {tier: largest_group(plan, tier) for tier in tiers}
    return pay, {
        tier: sample_pensions(plan, group, tier, SAMPLE_LIVES, pay) for tier, group in groups.items() if group
    }


def sample_pensions(
    plan: Plan, group: str, tier: str, careers: Sequence[tuple[int, int]], pay: float
) -> pd.DataFrame:
    """For each age and service: the first year's `pension`, and whether it is `deferred`.

    `pay` is the last year's. The pension is in the normal form, reduced if early; if no rule of retirement is met,
    it is the deferred one. Where it differs by sex, it is the mean of the two.
    """
    ages, years = np.repeat(np.array(careers).T, len(SEXES), axis=1)
    census = made_up_actives(
        plan,
        id=[f"Sample life {age}/{service}" for age, service in zip(ages, years, strict=True)],
        sex=list(SEXES) * len(careers),
        group=group,
        tier=tier,
        birth_date=[pd.Timestamp(plan.valuation_date) - pd.DateOffset(years=int(age)) for age in ages],
        service=years.astype(float),
        salary=pay,
    )
    sample = plan.model_copy(
        update={
            "census": census,
            "method": plan.method.model_copy(update={"salary_year": "past", "months_to_pay_rise": None}),
            "groups": {group: plan.groups[group].in_tier(tier).model_copy(update=_NO_CHOICES)},
        }
    )
    pensions, deferred, basis = np.zeros(len(census)), np.zeros(len(census), bool), assumed_basis(plan)
    for batch in cohorts_of(sample).batches:
        assert isinstance(batch, ActiveBatch)
        program, benefits = batch.bound.program, batch.bound.compiled.benefits
        rows = np.column_stack(
            [program.benefits["share"], program.amounts["row"][program.benefits["amount"]]]
        )
        today = walk(
            batch, basis, request_for([PROJECTED], False, rows.ravel().tolist())
        ).results.first_year_rows[:, 0]
        for benefit, share, amount in zip(benefits, today[::2], today[1::2], strict=True):
            if benefit.kind == Kind.PENSION and Exit.RETIREMENT in benefit.exits:
                pension = np.where(share != 0, share * amount, 0.0)
                pensions[batch.rows] += pension
                deferred[batch.rows] |= (pension != 0) & (benefit.decrement == "withdrawal")
    by_sex = (len(careers), len(SEXES))
    found = {
        "pension": pensions.reshape(by_sex).mean(axis=1),
        "deferred": deferred.reshape(by_sex).any(axis=1),
    }
    return pd.DataFrame(careers, columns=["age", "service"]).assign(**found)
