"""Puts each member in a group and a tier."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.inputs.member_needs import add_rows, check_assumptions, check_records
from valuation.model.arrays import Floats, Mask
from valuation.model.dates import years_until
from valuation.model.formulas import facts
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.members import for_members
from valuation.model.formulas.vocabulary import Use
from valuation.model.members.census import DAY, Census, completed_months
from valuation.model.plan import Plan
from valuation.model.problems import Problems, suggest
from valuation.model.provisions.membership import Membership
from valuation.model.provisions.out_of_service import scope_of_record
from valuation.model.provisions.promise import scope_of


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
        add_rows(
            problems, census, no_group, "group", "It is empty.", f"Give one of: {', '.join(plan.groups)}."
        )
    if any(tier.includes for tier in plan.tiers.values()):
        tiers[no_tier] = _tiers_by_rule(census.select(no_tier), groups[no_tier], plan, file, problems)
    elif len(plan.tiers) == 1:
        tiers[no_tier] = 0
    else:
        cure = f"Give one of: {', '.join(plan.tiers)}; or give the tiers `includes` rules."
        add_rows(problems, census, no_tier, "tier", "It is empty.", cure)
    records = census.records.copy(deep=False)
    records["group"] = pd.Categorical.from_codes(groups, list(plan.groups))
    records["tier"] = pd.Categorical.from_codes(tiers, list(plan.tiers))
    placed = Census(records, census.notes)
    check_assumptions(plan, placed, file, problems)
    check_records(plan, placed, problems)
    problems.refuse_if_any()
    return placed


def check_names(census: Census, document: Mapping[str, Any], problems: Problems) -> None:
    for column in ("group", "tier"):
        known = document.get(f"{column}s")
        if column in census.records and isinstance(known, Mapping):
            for code, name in enumerate(census.records[column].cat.categories[:200]):
                if _position(name, list(known)) < 0:
                    fault = f'The plan has no {column} "{name}".'
                    add_rows(
                        problems, census, census.codes(column) == code, column, fault, suggest(name, known)
                    )


def _position(name: object, known: list[str]) -> int:
    if name in known:
        return known.index(name)
    alike = [place for place, other in enumerate(known) if other.casefold() == str(name).casefold()]
    return alike[0] if len(alike) == 1 else -1


def _positions(census: Census, column: str, known: list[str]) -> tuple[NDArray[np.int16], Mask]:
    names = census.records[column].cat.categories if column in census.records else []
    codes = census.codes(column)
    return np.array([*(_position(name, known) for name in names), -1], np.int16)[codes], codes < 0


def _tiers_by_rule(
    census: Census, groups: NDArray[np.integer], plan: Plan, file: Path, problems: Problems
) -> NDArray[np.integer]:
    def meets(tier: str, key: str) -> Mask:
        met, rules = np.zeros(len(census), bool), getattr(plan.tiers[tier], key)
        if isinstance(rules, Formula):
            values = _by_formula(rules, census, groups, plan, tier)
            fault = f"tiers.{tier}.{key} has no value for this member: a column that it reads is empty."
            add_rows(
                problems, census, np.isnan(values) & ~undated, "tier", fault, "Fill it in, or give the tier."
            )
            return values > 0
        for rule in rules:
            met |= _meets(rule, census, plan.valuation_date)
        return met

    # A leaver's service does not say when it was earned.
    undated = np.isnat(census.dates("hire_date")) & ~census.has_status("active")
    rules = [each for tier in plan.tiers.values() for each in (tier.includes, tier.excludes) if each]
    undated &= any(not isinstance(each, Formula) or each.mentions("hire_date") for each in rules)
    fault = "It is empty, and the tiers' rules cannot place a member out of service who has no hire_date."
    # With one tier that has no rule, the others are most likely new, and for future hires.
    old = [name for name, tier in plan.tiers.items() if not tier.includes]
    all_in_one = (
        f' If all of today\'s members are in {old[0]}, set values.tier = "{old[0]}" under [census].'
        if len(old) == 1 and "tier" not in census.records
        else ""
    )
    add_rows(problems, census, undated, "tier", fault, f"Give the tier or the hire_date.{all_in_one}")
    inside = np.array([meets(tier, "includes") & ~meets(tier, "excludes") for tier in plan.tiers])
    fault = f"No tier's rules include this member (tiers.*.includes in {file.name})."
    cure = f"Widen a rule, or give the tier.{all_in_one}"
    add_rows(problems, census, ~inside.any(axis=0) & ~undated, "tier", fault, cure)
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


def _by_formula(rule: Formula, census: Census, groups: NDArray[np.integer], plan: Plan, tier: str) -> Floats:
    values, economy = np.zeros(len(census)), plan.economy
    known = {facts.INFLATION: economy.inflation, facts.INVESTMENT_RETURN: economy.investment_return}
    for code, (name, group) in enumerate(plan.groups.items()):
        scope = scope_of_record(
            scope_of(name, tier, group, plan.tiers[tier], plan.method), plan.tiers[tier], ""
        )
        rows = np.flatnonzero(groups == code)
        values[rows] = for_members(census, rows, plan.valuation_date, known)(scope.test(rule, Use.RECORD))
    return values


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
        since_hire = np.fmin(service, completed_months(hire_date - DAY, rule.on) / 12)
        served = np.where(
            census.has_status("active"), service + years_until(rule.on, today, end=True), since_hire
        )
        joined = np.where(dated, hire_date <= np.datetime64(rule.on), served > 0)
        met &= joined & rule.met(age, np.maximum(served, 0))
    return met
