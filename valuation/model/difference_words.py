"""Changed keys and their values, as a report words them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.assumptions.rates import RateTable
from valuation.model.differences import ABSENT, Difference, Path, fraction_keys, same
from valuation.model.health.carried import GROWS_BY, LAYERS
from valuation.model.provisions.eligibility import Rule
from valuation.model.section import Section
from valuation.model.words import listed, long_date, name, percent

_PENSION = (
    *("multiplier", "dollars_per_year", "bands", "flat_pension", "pension", "other_formulas"),
    *("frozen_pension", "with_frozen", "cash_balance", "money_match", "accounts"),
)
GROUPS_POLICIES = "Cost groups’ own policies"
CLAIMS, TREND = HEALTH_COSTS = ("Claims and premiums", "Health care trend")
"""In the order in which they are priced, before any other assumption."""
_OF_COVER = {
    **dict.fromkeys(("claims", "age_factors", "further_claims", "premium"), CLAIMS),
    **dict.fromkeys(("trend", "premium_trend"), TREND),
    **dict.fromkeys(("election", "declined_at_a_loss"), "Participation"),
    "retiree_share": "Retirees’ share of premiums",
    **dict.fromkeys(("cap", "cap_trend", "stipend"), "Caps and stipends"),
    **dict.fromkeys(("eligibility", "disabled_eligibility"), "Eligibility for cover"),
}
TOPICS = {
    **dict.fromkeys(("participation", "disabled_participation", "deferred_participation"), "Participation"),
    **dict.fromkeys(("spouse_coverage", "retirees_covered", "spouses_covered", "lapse"), "Participation"),
    "never_medicare": "Share without Medicare",
    **dict.fromkeys(_PENSION, "Pension formula"),
    **dict.fromkeys(("includes", "excludes"), "Who belongs to each tier"),
    **dict.fromkeys(("vesting_years", "graded_vesting"), "Vesting"),
    **dict.fromkeys(("withdrawal", "select_withdrawal", "withdrawal_until"), "Withdrawal"),
    **dict.fromkeys(("retirement", "first_eligibility_bump"), "Retirement"),
    **dict.fromkeys(("disability", "disability_until"), "Disability"),
    **dict.fromkeys(("deferred_start_age", "leavers_start_at"), "Start of deferred pensions"),
    **dict.fromkeys(("married_share", "husband_older_by"), "Marriage"),
    **dict.fromkeys(("normal_form", "forms", "elections", "disability_elections"), "Forms of payment"),
    **dict.fromkeys(("pay_cap", "pay_cap_growth"), "Limit on pay"),
    "salary_increase": "Pay increases",
    "final_average_years": "Years in final average pay",
    "max_fraction_of_pay": "Limit on the pension’s share of pay",
    "member_contribution": "Member contributions",
    "credited_interest": "Interest on contributions",
    "cola": "Cost-of-living increases",
    "drop": "DROP",
    "drop_entry": "DROP entry",
    "death": "Death in service",
    "deferral": "Deferred pensions",
    "benefits": "Further benefits",
    "equivalence": "Actuarial equivalence",
    "frozen_on": "Freeze of benefits",
    "service_load": "Load on service",
    "final_pay_load": "Load on final pay",
    "refund_election": "Refunds taken",
    "decrement_timing": "Timing of exits",
    "payments": "Timing of payments",
    "funding": GROUPS_POLICIES,
    "smoothing": "Asset smoothing",
    "expense_rate": "Administrative expenses",
    "closed": "Closed to new members",
}
"""Keys of one topic and class are priced together, since one of them may make no sense without another."""
_EVIDENT = ("multiplier", "pension", "vesting_years", "withdrawal", "retirement", "disability", "pay_cap")
"""Keys that their topic names well enough."""


def topic_of(key: str) -> str:
    return TOPICS.get(key) or name(key)


def topic(difference: Difference) -> str:
    if difference.within[:1] == ("coverage",):
        return next((_OF_COVER[key] for key in difference.within[:1:-1] if key in _OF_COVER), "Coverage")
    return topic_of(difference.goes_with or (difference.within or difference.path)[0])


def less_restated(found: Iterable[Difference]) -> list[Difference]:
    """A coverage's terms are compared for every life. A spouse's that changed as the member's did goes unsaid."""
    kept: list[Difference] = []
    said: dict[Path, list[Difference]] = {}
    for each in found:
        of_cover = each.within[:1] == ("coverage",)
        alike = said.setdefault(tuple(key for key in each.path if not (of_cover and key in LAYERS)), [])
        if not any(same((one.before, one.after), (each.before, each.after)) for one in alike):
            alike.append(each)
            kept.append(each)
    return kept


def detail(difference: Difference) -> str:
    """Which of its topic's keys it is; empty if that goes without saying."""
    first, *rest = difference.within or difference.path
    shared = first in TOPICS and list(TOPICS.values()).count(TOPICS[first]) > 1
    named = difference.goes_with or (shared and first not in _EVIDENT)
    return ", ".join(key.replace("_", " ") for key in ([first] if named else []) + rest)


def before_and_after(
    difference: Difference, then: Mapping[str, Any], now: Mapping[str, Any]
) -> tuple[str, str]:
    """`then` and `now` are the two plans' definitions, as written."""
    old, new = difference.before, difference.after
    if difference.within[:1] == ("coverage",) and difference.path[-1] in GROWS_BY:
        old, new = _to_the_dollar(old), _to_the_dollar(new)
    if isinstance(old, GroupMortality):
        before, after = _mortality(old, new), _mortality(new, old)
    else:
        before, after = (in_words(each, difference.is_fraction) for each in (old, new))
    if all(isinstance(each, RateTable) and each.axes for each in (old, new)):
        means = [_number(float(np.nanmean(each.values)), difference.is_fraction, 2) for each in (old, new)]
        if means[0] != means[1]:
            before, after = f"{before}, averaging {means[0]}", f"{after}, averaging {means[1]}"
    if before != after:
        return before, after
    used = _definitions(old) | _definitions(new)
    if moved := [key for key in now if key.lower() in used and key in then and then[key] != now[key]]:
        where = [listed([f"{key} = {in_words(each[key])}" for key in moved]) for each in (then, now)]
        return f"{before}, where {where[0]}", f"{after}, where {where[1]}"
    return before, f"{after}, as revised"


def _to_the_dollar(cost: Any) -> Any:
    if isinstance(cost, RateTable):
        return replace(cost, values=np.asarray(cost.values.round()))
    return round(cost) if isinstance(cost, float) else cost


def in_words(value: Any, is_fraction: bool = False) -> str:
    if value is None or value is ABSENT or (isinstance(value, list | tuple | dict) and not value):
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return _number(value, is_fraction)
    if isinstance(value, str):
        return value.replace("_", " ") if value.isidentifier() else value
    if isinstance(value, date):
        return long_date(value)
    if isinstance(value, RateTable):
        axes = listed([axis.replace("_", " ") for axis in value.axes])
        file = re.sub(r"^[^,]*[/\\]", "", value.source)  # each year's plan file reaches it by another path
        return f"by {axes} ({file})" if axes else _number(float(value.values), is_fraction)
    if isinstance(value, Section):
        fractions, stated = fraction_keys(value), [key for key, _ in value if key in value.model_fields_set]
        return (
            ", ".join(_entry(key, getattr(value, key), key in fractions) for key in stated) or "the default"
        )
    if isinstance(value, dict):
        return ", ".join(_entry(key, each, is_fraction) for key, each in value.items())
    if isinstance(value, list | tuple):
        parts = [in_words(each, is_fraction) for each in value]
        joiner = " to " if isinstance(value[0], float) else "; or " if isinstance(value[0], Rule) else "; "
        return joiner.join(parts)
    return repr(value)


def _entry(key: str, value: Any, is_fraction: bool) -> str:
    words = in_words(value, is_fraction)
    if key == "kind":
        return words
    return f"{key.replace('_', ' ')} {f'({words})' if isinstance(value, Section | list | dict) else words}"


def _number(value: float, is_fraction: bool, decimals: int = 6) -> str:
    return percent(round(value, decimals + 2)) if is_fraction else f"{round(value, decimals):,.12g}"


def _mortality(own: GroupMortality, other: GroupMortality) -> str:
    """Only the roles that differ; and of a family of tables, only the retirees'."""
    ours, theirs = own.describe(), other.describe()
    roles = [role for role in ours if ours[role] != theirs[role]] or list(ours)
    if len(roles) < len(ours):
        return "; ".join(f"{role}s: {ours[role]}".replace("disableds", "the disabled") for role in roles)
    return ours["retiree"] + ("" if len(set(ours.values())) == 1 else " (retirees; the others’ changed too)")


def _definitions(value: Any) -> set[str]:
    """Those that a formula uses, at any depth."""
    names, seen, waiting = set(), set(), [value.tree] if hasattr(value, "tree") else []
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            names |= {part.value.lower()} if part.op == "definition" else set()
            waiting += part.args
    return names
