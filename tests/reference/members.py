"""A slow, plain valuation, one member at a time, of docs/method.md and docs/provisions.md.

It shares nothing with the engine but the loaded plan: its tables, death rates and curves.
"""

from dataclasses import dataclass
from datetime import timedelta
from math import inf

import pandas as pd

from tests.reference.basics import Life, age_nearest, flat_basis, market_basis
from tests.reference.benefits import Exit
from tests.reference.career import Career
from tests.reference.equivalence import Factors
from tests.reference.out_of_service import value_out_of_service
from tests.reference.pensions import Pensions

DECREMENTS = ("retirement", "withdrawal", "disability", "death")
BY_DECREMENT = ("pvfb", "ean_aal", "ean_nc", "puc_aal", "puc_nc", "tuc_aal", "tuc_nc", "mvl", "mv_delta_ab")
COLUMNS = (*BY_DECREMENT, "pvfs", "vbo", "ean_rate")


@dataclass(frozen=True)
class Member:
    """`record` has the census's columns that are not empty."""

    plan: object
    record: dict
    group: object
    tier: object
    life: Life
    spouse: Life
    factors: Factors

    @property
    def payments(self):
        return self.plan.method.payments

    @property
    def own_cola(self):
        return None if self.record["status"] == "active" else self.record.get("cola_rate")


def members_of(plan):
    year, factors = (plan.valuation_date + timedelta(days=1)).year, {}
    for row in plan.census.records.to_dict("records"):
        record = {column: value for column, value in row.items() if not pd.isna(value)}
        group, tier = plan.groups[record["group"]].in_tier(record["tier"]), plan.tiers[record["tier"]]
        sex = "FM".index(record["sex"])
        life = Life(group.mortality, sex, age_nearest(record["birth_date"], plan.valuation_date), year)
        key = (record["group"], record["tier"], sex)
        if key not in factors:
            factors[key] = Factors(plan, group, tier, sex, year)
        yield Member(plan, record, group, tier, life, life.spouse(group.husband_older_by), factors[key])


def present_value_of(yearly, earners, basis, method):
    all_at_start = all(timing == "beginning" for _, timing in method.timings)
    discount = basis.discount if all_at_start else basis.mid_year
    return sum(yearly(t) * chance * discount[t] for t, chance in earners.items())


def decrement_of(career, t, cause):
    if cause == "quitting":
        return "withdrawal" if career.may_withdraw(t) else "retirement"
    if cause not in ("leaving", "drop"):
        return cause.removeprefix("duty_")
    return "retirement" if career.may_retire(t) else "withdrawal"


def value_active(member, assumed, market):
    """The member's columns, and those of each decrement."""
    career, method = Career(member), member.plan.method
    at_return, at_market = Pensions(member, assumed), Pensions(member, market)
    values = {decrement: dict.fromkeys(BY_DECREMENT, 0.0) for decrement in DECREMENTS}
    leavers, earners = career.walk()
    for (t, cause), chance in leavers.items():
        own = values[decrement_of(career, t, cause)]
        projected = chance * getattr(Exit(career, at_return, t, inf), cause)()
        own["pvfb"] += projected
        own["puc_aal"] += projected * (career.service(0) / career.service(t) if t else 1)
        own["puc_nc"] += projected / career.service(t) if t else 0
        for pensions, liability, cost in (
            (at_return, "tuc_aal", "tuc_nc"),
            (at_market, "mvl", "mv_delta_ab"),
        ):
            today, next_year = (chance * getattr(Exit(career, pensions, t, year), cause)() for year in (0, 1))
            own[liability] += today
            own[cost] += next_year - today

    # Entry age: the same career from entry, and the level cost that would have paid for it.
    replay = Career(member, replay=True)
    past_leavers, past_earners = replay.walk()
    at_entry = dict.fromkeys(DECREMENTS, 0.0)
    for (t, cause), chance in past_leavers.items():
        at_entry[decrement_of(replay, t, cause)] += chance * getattr(Exit(replay, at_return, t), cause)()
    in_dollars = method.entry_age_cost == "level_dollar"
    base = (lambda t: 1.0) if in_dollars else career.pay
    spread_over = present_value_of(base, past_earners, assumed, method)
    rate = 0.0
    for decrement, own in values.items():
        cost = at_entry[decrement] / spread_over if spread_over else 0.0
        own["ean_nc"] = cost * present_value_of(base, {0: earners[0]}, assumed, method)
        own["ean_aal"] = own["pvfb"] - cost * present_value_of(base, earners, assumed, method)
        rate += cost

    columns = {column: sum(own[column] for own in values.values()) for column in BY_DECREMENT}
    columns["pvfs"] = present_value_of(career.pay, earners, assumed, method)
    columns["vbo"] = Exit(career, at_return, 0).leaving()
    columns["ean_rate"] = (rate / career.pay(0) if career.pay(0) else 0.0) if in_dollars else rate
    return columns, values


def value_plainly(plan):
    """The columns of members.csv by member, and the actives' totals by decrement."""
    assumed = flat_basis(plan.economy.investment_return, plan.economy.inflation)
    market = market_basis(plan.market)
    rows, by_decrement = {}, pd.DataFrame(0.0, DECREMENTS, BY_DECREMENT)
    for member in members_of(plan):
        weight = member.record["weight"]
        if member.record["status"] == "active":
            columns, values = value_active(member, assumed, market)
            by_decrement += weight * pd.DataFrame(values).T
        else:
            columns = dict.fromkeys(COLUMNS, 0.0) | {"mvl": value_out_of_service(member, market)}
            liabilities = ("pvfb", "ean_aal", "puc_aal", "tuc_aal", "vbo")
            columns |= dict.fromkeys(liabilities, value_out_of_service(member, assumed))
        rows[member.record["id"]] = {
            column: columns[column] * (1 if column == "ean_rate" else weight) for column in COLUMNS
        }
    return pd.DataFrame.from_dict(rows, orient="index"), by_decrement
