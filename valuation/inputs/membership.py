"""Puts each member in a group and a tier, and checks that those can value the member."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.model.census import Census, completed_months, years_until
from valuation.model.eligibility import Membership
from valuation.model.group import Group
from valuation.model.plan import Plan
from valuation.model.problems import Problems, suggest
from valuation.model.tier import Tier

Mask = NDArray[np.bool_]
ROWS_NAMED = 8


def place_members(plan: Plan, file: Path) -> Census:
    """The census with `group` and `tier` filled, over the plan's names in the plan's order."""
    census = plan.census
    problems = Problems()
    check_names(census, {"groups": plan.groups, "tiers": plan.tiers}, problems)
    groups, no_group = _positions(census, "group", list(plan.groups))
    tiers, no_tier = _positions(census, "tier", list(plan.tiers))
    if len(plan.groups) == 1:
        groups[no_group] = 0
    else:
        _add(problems, census, no_group, "group", "It is empty.", f"Give one of: {', '.join(plan.groups)}.")
    if any(tier.includes for tier in plan.tiers.values()):
        tiers[no_tier] = _tiers_by_rule(census.select(no_tier), plan, file, problems)
    elif len(plan.tiers) == 1:
        tiers[no_tier] = 0
    else:
        cure = f"Give one of: {', '.join(plan.tiers)}; or give the tiers `includes` rules."
        _add(problems, census, no_tier, "tier", "It is empty.", cure)
    records = census.records.copy(deep=False)
    records["group"] = pd.Categorical.from_codes(groups, list(plan.groups))
    records["tier"] = pd.Categorical.from_codes(tiers, list(plan.tiers))
    placed = Census(records, census.notes)
    _check_assumptions(plan, placed, file, problems)
    _check_records(plan, placed, problems)
    problems.refuse_if_any()
    return placed


def check_names(census: Census, document: Mapping[str, Any], problems: Problems) -> None:
    for column in ("group", "tier"):
        known = document.get(f"{column}s")
        if column in census.records and isinstance(known, Mapping):
            for code, name in enumerate(census.records[column].cat.categories[:200]):
                if _position(name, list(known)) < 0:
                    fault = f'The plan has no {column} "{name}".'
                    _add(problems, census, census.codes(column) == code, column, fault, suggest(name, known))


def _position(name: object, known: list[str]) -> int:
    if name in known:
        return known.index(name)
    alike = [place for place, other in enumerate(known) if other.casefold() == str(name).casefold()]
    return alike[0] if len(alike) == 1 else -1


def _positions(census: Census, column: str, known: list[str]) -> tuple[NDArray[np.int16], Mask]:
    names = census.records[column].cat.categories if column in census.records else []
    codes = census.codes(column)
    return np.array([*(_position(name, known) for name in names), -1], np.int16)[codes], codes < 0


def _tiers_by_rule(census: Census, plan: Plan, file: Path, problems: Problems) -> NDArray[np.integer]:
    def meets(rules: list[Membership]) -> Mask:
        met = np.zeros(len(census), bool)
        for rule in rules:
            met |= _meets(rule, census, plan.valuation_date)
        return met

    # A leaver's service does not say when it was earned.
    undated = np.isnat(census.dates("hire_date")) & ~census.has_status("active")
    fault = "It is empty, and the tiers' rules cannot place a member out of service who has no hire_date."
    _add(problems, census, undated, "tier", fault, "Give the tier or the hire_date.")
    inside = np.array([meets(tier.includes) & ~meets(tier.excludes) for tier in plan.tiers.values()])
    fault = f"No tier's rules include this member (tiers.*.includes in {file.name})."
    _add(problems, census, ~inside.any(axis=0) & ~undated, "tier", fault, "Widen a rule, or give the tier.")
    names = list(plan.tiers)
    for second in range(len(names)):
        for first in range(second):
            if (both := inside[first] & inside[second] & ~undated).any():
                problems.add(
                    file,
                    f"tiers.{names[second]}.includes",
                    f"It overlaps tiers.{names[first]}.includes: both take {int(both.sum()):,} of the records, "
                    f"such as {census.records['id'].iloc[both.argmax()]}.",
                    "Narrow one of them, or add `excludes`.",
                )
    return np.where((inside.sum(axis=0) == 1) & ~undated, inside.argmax(axis=0), -1)


def _meets(rule: Membership, census: Census, today: date) -> Mask:
    hire_date, service = census.dates("hire_date"), census.numbers("service")
    dated = ~np.isnat(hire_date)

    def hired_before(day: date) -> Mask:
        return np.where(dated, hire_date < np.datetime64(day), service > -years_until(day, today) + 1e-9)

    met = np.ones(len(census), bool)
    if rule.hired_before:
        met &= hired_before(rule.hired_before)
    if rule.hired_from:
        met &= ~hired_before(rule.hired_from)
    if rule.on:
        age = completed_months(census.dates("birth_date"), rule.on) // 12
        since_hire = np.fmin(service, completed_months(hire_date - 1, rule.on) / 12)
        served = np.where(
            census.has_status("active"), service + years_until(rule.on, today, end=True), since_hire
        )
        joined = np.where(dated, hire_date <= np.datetime64(rule.on), served > 0)
        met &= joined & rule.met(age, np.maximum(served, 0))
    return met


def _check_assumptions(plan: Plan, census: Census, file: Path, problems: Problems) -> None:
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
    spouse_benefits = (
        tier.normal_form.survivor_share
        or (tier.deferral and tier.deferral.survivor_share)
        or any(benefit.is_pension and not benefit.payment_years for benefit in tier.death)
    )
    if spouse_benefits and group.married_share is None:
        lacking.append(("married_share", f'Tier "{name}" pays spouses\' pensions.', "Add the share married."))
    return lacking


def _check_records(plan: Plan, census: Census, problems: Problems) -> None:
    """What a record needs because of its tier."""
    pensioner = ~census.has_status("active", "refund_due")
    for code, (name, tier) in enumerate(plan.tiers.items()):
        here = pensioner & (census.codes("tier") == code)
        if tier.drop is None:
            fault = f"It is drop, but tiers.{name} has no DROP."
            _add(
                problems, census, here & census.has_status("drop"), "status", fault, f"Add tiers.{name}.drop."
            )
        if tier.cola and tier.cola.service_before:
            fault = f"It is empty, and tiers.{name}.cola is prorated by service."
            unrated = here & np.isnan(census.numbers("cola_rate"))
            _add(problems, census, unrated, "cola_rate", fault, "Give the member's own rate.")
        rows = np.flatnonzero(here & census.has_status("deferred") & np.isnan(census.numbers("start_age")))
        service = census.numbers("service")[rows]
        soonest, latest = (
            tier.unreduced_age(0, np.nan_to_num(service, nan=s)) for s in (120, tier.vesting_years)
        )
        fault = f"It is empty, and this member's service gives no unreduced age in tiers.{name}."
        unknown = rows[(soonest != latest) | (latest > 120)]
        _add(problems, census, unknown, "start_age", fault, "Give the start_age, or correct the service.")


def _add(problems: Problems, census: Census, rows: NDArray[Any], field: str, fault: str, cure: str) -> None:
    """One problem a file, which names the first few rows."""
    if rows.dtype == bool:
        rows = np.flatnonzero(rows)
    if not len(rows):
        return
    for file, numbers in census.records[["file", "row"]].iloc[rows].groupby("file", observed=True)["row"]:
        named = ", ".join(str(number) for number in numbers.iloc[:ROWS_NAMED])
        more = f" and {len(numbers) - ROWS_NAMED:,} more" if len(numbers) > ROWS_NAMED else ""
        problems.add(file, f"row{'s' * (len(numbers) > 1)} {named}{more}, {field}", fault, cure)
