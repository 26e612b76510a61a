"""Checks the keys that `[changes]` and `[rationale]` name, and adds granted increases to the census."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from valuation.model.differences import OWN_MEASURES
from valuation.model.fiscal_year import anniversary
from valuation.model.key_classes import classes_of
from valuation.model.members.census import Census
from valuation.model.members.granted_colas import receives, with_colas
from valuation.model.plan import Plan
from valuation.model.problems import Problems, suggest
from valuation.model.rationale import EVERY_OTHER
from valuation.model.section import Section
from valuation.model.warnings.granted_colas import COLA_OF_AN_EARLIER_YEAR
from valuation.model.warnings.keys_with_no_effect import NO_EFFECT


def with_granted_colas(plan: Plan, file: Path) -> Census:
    """The plan's census, with the increases that it does not yet include."""
    problems = Problems()
    _check_names(plan, file, problems)
    since = plan.prior.valuation_date if plan.prior else None
    last = plan.prior.plan if plan.prior else None
    known = {each.granted_on for each in last.changes.granted_colas} if last else set()
    for number, cola in enumerate(plan.changes.granted_colas, 1):
        key = f"changes.granted_colas[{number}]"
        for tier in cola.tiers:
            if tier not in plan.tiers:
                problems.add(
                    file, f"{key}.tiers", f'The plan has no tier "{tier}".', suggest(tier, plan.tiers)
                )
        if cola.granted_on > anniversary(plan.valuation_date):
            fault = f"{cola.granted_on} is more than a year after the valuation date, {plan.valuation_date}."
            problems.add(file, f"{key}.granted_on", fault, "Give the day on which it was adopted.")
        these = receives(plan.census, cola)
        if cola.in_census and (plan.census.numbers("benefit")[these] <= cola.dollars).any():
            fault = f"Some pensions are no more than the {cola.dollars:,.0f} a year that they are to include."
            problems.add(file, f"{key}.dollars", fault, "Correct it, or set in_census = false.")
        earlier = since is not None and cola.granted_on <= since
        if not these.any():
            NO_EFFECT.warn(
                file, key, "No pension in the census receives it.", "Check its dates and statuses."
            )
        elif not cola.in_census and (earlier or cola.granted_on in known):
            fault = "It is from an earlier year, and is being added to the census's pensions once more."
            COLA_OF_AN_EARLIER_YEAR.warn(file, key, fault, "If they include it by now, remove it.")
        elif earlier and cola.granted_on not in known:
            fault = f"It is dated before the last valuation, of {since}, so it is not a change of this year."
            COLA_OF_AN_EARLIER_YEAR.warn(file, f"{key}.granted_on", fault)
    problems.refuse_if_any()
    return with_colas(plan.census, [cola for cola in plan.changes.granted_colas if not cola.in_census])


@cache
def _assumptions_and_methods(kind: type[Plan]) -> tuple[str, ...]:
    assumed = (key for key, each in classes_of(kind) if "." in key and each in ("assumption", "method"))
    return (EVERY_OTHER, *dict.fromkeys(key.rpartition(".")[2] for key in assumed))


def _check_names(plan: Plan, file: Path, problems: Problems) -> None:
    if plan.rationale:
        names = _assumptions_and_methods(type(plan))
        for key in plan.rationale:
            if key not in names:
                fault = f'There is no assumption or method "{key}".'
                problems.add(file, f"rationale.{key}", fault, suggest(key, names))
    if plan.prior and plan.changes.classes:
        last = plan.prior.plan
        keys = [key for each in (plan, last) if each for key in _keys(each, "")]
        for key in plan.changes.classes:
            if key not in keys:
                fault = f'The plan has no key "{key}" whose changes are measured.'
                problems.add(file, "changes.classes", fault, suggest(key, keys))


def _keys(table: Section | dict[str, Any], path: str) -> Iterator[str]:
    for key, value in dict(table).items():
        if path or key not in (*OWN_MEASURES, "prior", "prior_measurement"):
            yield f"{path}{key}"
            if isinstance(value, Section | dict):
                yield from _keys(value, f"{path}{key}.")
