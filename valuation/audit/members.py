"""A census record, with the plan's keys that apply to it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any

import pandas as pd

from valuation.audit.factors import Factors
from valuation.audit.interpreter import NoValue
from valuation.audit.lives import Life
from valuation.audit.rounding import age_nearest, end_of, start_of
from valuation.model.assumptions.group import Group
from valuation.model.plan import Plan
from valuation.model.provisions.equivalence import Equivalence
from valuation.model.provisions.tier import Tier


@dataclass(frozen=True, eq=False)
class Member:
    """`record` has the census's columns that are not empty. `today` is the valuation date, in years."""

    plan: Plan
    record: dict[str, Any]
    group: Group
    tier: Tier
    life: Life
    spouse: Life
    today: float
    factors_on: Callable[[Equivalence], Factors]
    factors: Factors

    def column(self, name: str) -> float:
        """A date is given in years."""
        if name not in self.record:
            raise NoValue(f"the census has no {name.removeprefix('own.')}")
        value = self.record[name]
        return start_of(value) if isinstance(value, date) else float(value)

    @property
    def hire_date(self) -> float:
        return self.column("hire_date") if "hire_date" in self.record else self.today - self.column("service")

    def service_on(self, day: float) -> float:
        """Service is taken to be unbroken up to today. It is negative before the member's hire."""
        return self.column("service") + day - self.today


def first_year(plan: Plan) -> int:
    return (plan.valuation_date + timedelta(days=1)).year


def _in_tier(group: Group, tier_name: str) -> Group:
    if (own := group.tiers.get(tier_name)) is None:
        return group
    keys = {key: getattr(own, key) for key in own.model_fields_set}
    if keys.keys() & {"deferred_start_age", "leavers_start_at"}:
        keys = {"deferred_start_age": None, "leavers_start_at": None} | keys
    return group.model_copy(update=keys)


def members_of(plan: Plan, rows: Sequence[int]) -> Iterator[Member]:
    year = first_year(plan)
    known: dict[tuple[str, str, int, int], Factors] = {}

    def factors(group_name: str, tier_name: str, sex: int, terms: Equivalence) -> Factors:
        if (key := (group_name, tier_name, sex, id(terms))) not in known:
            known[key] = Factors(plan, plan.groups[group_name], plan.tiers[tier_name], terms, sex, year)
        return known[key]

    for row in plan.census.records.take(rows).to_dict("records"):
        record = {str(column): value for column, value in row.items() if not pd.isna(value)}
        group, tier = _in_tier(plan.groups[record["group"]], record["tier"]), plan.tiers[record["tier"]]
        sex = "FM".index(record["sex"])
        life = Life(group.mortality, sex, age_nearest(record["birth_date"], plan.valuation_date), year)
        factors_on = partial(factors, record["group"], record["tier"], sex)
        spouse, today = life.spouse(group.husband_older_by), end_of(plan.valuation_date)
        yield Member(plan, record, group, tier, life, spouse, today, factors_on, factors_on(tier.equivalence))
