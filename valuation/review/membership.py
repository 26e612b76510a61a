"""Who is in each tier and group, and whether their records fit its terms."""

from collections.abc import Iterator, Mapping

import numpy as np

from valuation.model.dates import years_until
from valuation.model.plan import Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_provisions import CENSUS_AT_ODDS, EMPTY_GROUP, EMPTY_TIER
from valuation.review.bounds import FEWEST, judge
from valuation.review.keys import is_number

NEWLY_OPENED = 1.0
"""The years for which a tier may stand empty whoever has been hired, since members often join after a wait."""
YOUNG_HIRE = 25
FEWEST_COUPLES = 5


def tiers_in_service(plan: Plan) -> dict[str, list[str]]:
    """For each group, the tiers that its active members are in."""
    census, tiers = plan.census, list(plan.tiers)
    pairs = census.codes("group").astype(np.int64) * len(tiers) + census.codes("tier")
    counts = np.bincount(pairs[census.has_status("active")], minlength=len(plan.groups) * len(tiers))
    return {
        group: [tiers[code] for code in np.flatnonzero(in_tier)]
        for group, in_tier in zip(plan.groups, counts.reshape(-1, len(tiers)), strict=True)
    }


def review_membership(plan: Plan) -> Iterator[InputWarning]:
    for name in _empty(plan, "tier"):
        if not _for_future_hires(plan, name):
            yield EMPTY_TIER.at("", f"tiers.{name}", "No member of the census is in this tier.")
    hired_into = {each.group for each in plan.forecast.new_hires.profile} if plan.forecast else set()
    for name in _empty(plan, "group"):
        if name not in hired_into:
            yield EMPTY_GROUP.at("", f"groups.{name}", "No member of the census is in this group.")
    for name, tier in plan.tiers.items():
        yield from _first_unreduced_age(tier.normal_retirement, f"tiers.{name}.normal_retirement")
    yield from _columns_beside_the_plan(plan)


def _columns_beside_the_plan(plan: Plan) -> Iterator[InputWarning]:
    census = plan.census
    active = census.has_status("active") & (census.numbers("weight") == 1)
    salary, service = census.numbers("salary"), census.numbers("service")
    for code, (name, tier) in enumerate(plan.tiers.items()):
        if tier.member_contribution:
            paying = active & (census.codes("tier") == code) & (service >= 2) & (salary > 0)
            if paying.sum() >= FEWEST and (census.numbers("contribution_balance")[paying] == 0).all():
                fault = "Members contribute, but every active member's contribution_balance is 0."
                cure = "Give the balances, or leave the cells empty to have them built up from entry."
                yield CENSUS_AT_ODDS.at("", f"tiers.{name}.member_contribution", fault, cure)
    if "beneficiary_birth_date" in census.records:
        theirs = census.dates("beneficiary_birth_date")
        named = ~np.isnat(theirs) & (census.numbers("weight") == 1) & ~census.has_status("survivor")
        if named.sum() >= FEWEST_COUPLES and (theirs == census.dates("birth_date"))[named].all():
            fault = "Every beneficiary has the member's own birth date."
            cure = "Give their dates, or leave the cells empty to have husband_older_by used."
            yield CENSUS_AT_ODDS.at("", "census", fault, cure)
    for code, (name, group) in enumerate(plan.groups.items()):
        if "service" in getattr(group.salary_increase, "axes", ()) and "fill" not in _census_keys(plan):
            own = active & (census.codes("group") == code)
            if (
                own.sum() >= FEWEST
                and salary[own].min() == salary[own].max() > 0
                and np.ptp(service[own]) > 5
            ):
                fault = "It varies with service, but every active member has the same salary."
                cure = "Check that one member's pay was not filled down the census's column."
                yield CENSUS_AT_ODDS.at("", f"groups.{name}.salary_increase", fault, cure)


def _census_keys(plan: Plan) -> Mapping[str, object]:
    stated = plan.origin.document.get("census")
    return stated if isinstance(stated, Mapping) else {}


def _empty(plan: Plan, column: str) -> list[str]:
    """Less those that the plan file states only for others to extend."""
    names = list(getattr(plan, f"{column}s"))
    stated = plan.origin.document.get(f"{column}s", {}).values()
    extended = [each.get("extends") for each in stated if isinstance(each, dict)]
    counts = np.bincount(plan.census.codes(column), minlength=len(names))
    return [name for name, count in zip(names, counts, strict=True) if not count and name not in extended]


def _for_future_hires(plan: Plan, name: str) -> bool:
    if plan.forecast and plan.forecast.new_hires.tier == name:
        return True
    includes = plan.tiers[name].includes
    if not isinstance(includes, list):
        return includes.mentions("hire_date")
    days = [rule.hired_from for rule in includes if not rule.hired_before]
    if not days or None in days:
        return False
    open_for = -years_until(min(filter(None, days)), plan.valuation_date)
    hired_since = plan.census.numbers("service")[plan.census.has_status("active")] < open_for
    return open_for <= NEWLY_OPENED or not hired_since.any()


def _first_unreduced_age(rules: object, place: str) -> Iterator[InputWarning]:
    parts = ("age", "service", "points")
    if isinstance(rules, list) and all(
        is_number(getattr(rule, part, None)) for rule in rules for part in parts
    ):
        age = min(max(rule.age, YOUNG_HIRE + rule.service, (rule.points + YOUNG_HIRE) / 2) for rule in rules)
        fault = f"A member hired at {YOUNG_HIRE} could first retire unreduced at {{}}."
        yield from judge("first_unreduced_age", age, place, fault)
