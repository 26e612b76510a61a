"""Whether each member's group and tier can value the member."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.model.arrays import Mask
from valuation.model.assumptions.group import Group
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import MOST_SERVICE
from valuation.model.formulas.members import for_members
from valuation.model.members.census import Census
from valuation.model.plan import Plan
from valuation.model.problems import Problems, suggest
from valuation.model.provisions.promise import scope_of
from valuation.model.provisions.tier import Tier

ROWS_NAMED = 8


def check_assumptions(plan: Plan, census: Census, file: Path, problems: Problems) -> None:
    groups, tiers = census.codes("group").astype(np.int64), census.codes("tier")
    pair = np.where((groups < 0) | (tiers < 0), -1, groups * len(plan.tiers) + tiers)
    with_actives, with_deferred = (set(pd.unique(pair[census.has_status(s)])) for s in ("active", "deferred"))
    for group_code, (group_name, group) in enumerate(plan.groups.items()):
        for name in group.tiers.keys() - plan.tiers.keys():
            place = f"groups.{group_name}.tiers.{name}"
            problems.add(file, place, "The plan has no such tier.", suggest(name, plan.tiers))
        for tier_code, (name, tier) in enumerate(plan.tiers.items()):
            code = group_code * len(plan.tiers) + tier_code
            if code in with_actives or code in with_deferred:
                for key, fault, cure in _lacking(group.in_tier(name), tier, name, code in with_actives):
                    problems.add(file, f"groups.{group_name}.{key}", fault, cure)


def _lacking(group: Group, tier: Tier, name: str, has_actives: bool) -> list[tuple[str, str, str]]:
    lacking = [
        (key, "A group with active members needs this key.", "Give a number or a table file.")
        for key in ("salary_increase", "retirement")
        if has_actives and getattr(group, key) is None
    ]
    for key in ("elections", "disability_elections"):
        for form in getattr(group, key).keys() - tier.forms.keys():
            cure = f"Add it to tiers.{name}.forms, or give this tier its own elections."
            lacking.append((f"{key}.{form}", f'Tier "{name}" offers no such form.', cure))
    if tier.pays_spouses and group.married_share is None:
        lacking.append(("married_share", f'Tier "{name}" pays spouses\' pensions.', "Add the share married."))
    return lacking


def check_records(plan: Plan, census: Census, problems: Problems) -> None:
    """What a record needs because of its tier."""
    pensioner = ~census.has_status("active", "refund_due")
    for code, (name, tier) in enumerate(plan.tiers.items()):
        here = pensioner & (census.codes("tier") == code)
        if tier.drop is None:
            fault = f"It is drop, but tiers.{name} has no DROP."
            add_rows(
                problems, census, here & census.has_status("drop"), "status", fault, f"Add tiers.{name}.drop."
            )
        if plan.kind != "pension":
            continue
        if tier.cola and tier.cola.service_before:
            fault = f"It is empty, and tiers.{name}.cola is prorated by service."
            unrated = here & np.isnan(census.numbers("cola_rate"))
            add_rows(problems, census, unrated, "cola_rate", fault, "Give the member's own rate.")
        rows = np.flatnonzero(here & census.has_status("deferred") & np.isnan(census.numbers("start_age")))
        fault = f"It is empty, and this member's service gives no unreduced age in tiers.{name}."
        unknown = rows[_start_is_unknown(plan, name, census, rows)] if len(rows) else rows
        add_rows(problems, census, unknown, "start_age", fault, "Give the start_age, or correct the service.")


def _start_is_unknown(plan: Plan, name: str, census: Census, rows: NDArray[np.intp]) -> Mask:
    """Without a record of service, it is known only if the least that is vested and the most give the same age."""
    tier, unknown = plan.tiers[name], np.zeros(len(rows), bool)
    service = census.numbers("service", rows)
    least = tier.vesting_years if isinstance(tier.vesting_years, int | float) else 0.0
    for code, (group_name, group) in enumerate(plan.groups.items()):
        if (here := census.codes("group")[rows] == code).any():
            start = tier.deferral.full_age(scope_of(group_name, name, group, tier, plan.method))
            if start.uses & {"annuity", "inflation", "investment_return"}:
                continue  # the engine says so, if it has no value
            soonest, latest = (
                for_members(
                    census,
                    rows[here],
                    plan.valuation_date,
                    {facts.AGE: 0, facts.SERVICE_TODAY: np.nan_to_num(service[here], nan=years)},
                )(start)
                for years in (MOST_SERVICE, least)
            )
            unknown[here] = soonest != latest
    return unknown


def add_rows(
    problems: Problems, census: Census, rows: NDArray[Any], field: str, fault: str, cure: str
) -> None:
    """One problem a file, which names the first few rows."""
    if rows.dtype == bool:
        rows = np.flatnonzero(rows)
    if not len(rows):
        return
    for file, numbers in census.records[["file", "row"]].iloc[rows].groupby("file", observed=True)["row"]:
        named = ", ".join(str(number) for number in numbers.iloc[:ROWS_NAMED])
        more = f" and {len(numbers) - ROWS_NAMED:,} more" if len(numbers) > ROWS_NAMED else ""
        noun = "rows" if len(numbers) > 1 else "row"
        problems.add(file, f"{noun} {named}{more}, {field}", fault, cure)
