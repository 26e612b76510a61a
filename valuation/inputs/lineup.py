"""The plans of a comparison: loaded, named apart, and each paired with the one that it amends."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from valuation.inputs.documents import parse_overrides
from valuation.inputs.plan_file import find_plan, read_plan
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, Problems

Overrides = Mapping[str, Any]

# A semicolon inside a value is not followed by a key.
_BETWEEN_SETTINGS = re.compile(r';(?=\s*(?:[\w."-][\w." -]*=|$))')


@dataclass(frozen=True, eq=False)
class Contender:
    name: str
    plan: Plan
    base: str | None = None


def parse_variants(texts: Iterable[str]) -> dict[str, Overrides]:
    """Each text is `NAME: KEY=VALUE; KEY=VALUE`. Without a name, the changes are the name."""
    variants: dict[str, Overrides] = {}
    problems = Problems()
    for text in texts:
        name, _, changes = text.partition(":") if ":" in text.partition("=")[0] else ("", "", text)
        name = name.strip() or changes.strip()
        if name in variants:
            problems.add("--variant", name, "Two variants have this name.", "Name each differently.")
        try:
            variants[name] = parse_overrides(filter(None, map(str.strip, _BETWEEN_SETTINGS.split(changes))))
        except InputError as error:
            problems.extend(replace(problem, file="--variant") for problem in error.problems)
    problems.refuse_if_any()
    return variants


def line_up(
    plans: Sequence[Plan | str | Path], variants: Mapping[str, Overrides], overrides: Overrides
) -> list[Contender]:
    """Each plan, followed by its variants. A lone plan that extends another is set beside that one."""
    if (variants or overrides) and any(isinstance(plan, Plan) for plan in plans):
        raise TypeError("variants and overrides apply when a plan is loaded: name the plan's file instead.")
    problems = Problems()
    for name in (name for name, changes in variants.items() if not changes):
        problems.add("--variant", name, "It changes nothing.", 'Write it as "NAME: KEY=VALUE; KEY=VALUE".')
    loaded = []
    for plan in plans:
        with problems.gathering():
            loaded.append(plan if isinstance(plan, Plan) else read_plan(find_plan(plan), None, overrides))
    if len(plans) == len(loaded) == 1 and not variants and loaded[0].origin.base:
        with problems.gathering():
            loaded.insert(0, read_plan(loaded[0].origin.base, None, overrides))
    elif len(plans) < (1 if variants else 2) and not problems:
        cure = "Name two plans, or one with a --variant, or one that extends another."
        problems.add("", "", "There is nothing to compare with.", cure)

    contenders = []
    names = _told_apart(loaded)
    # A health plan that extends a pension plan is no amendment of it.
    by_file = {
        (plan.origin.file.resolve(), plan.kind): name for plan, name in zip(loaded, names, strict=True)
    }
    for plan, name in zip(loaded, names, strict=True):
        base = plan.origin.base
        contenders.append(Contender(name, plan, by_file.get((base.resolve(), plan.kind)) if base else None))
        for variant, changes in variants.items():
            label = variant if len(loaded) == 1 and variant != name else f"{name}: {variant}"
            try:
                contenders.append(
                    Contender(label, read_plan(plan.origin.file, None, {**overrides, **changes}), name)
                )
            except InputError as error:
                problems.extend(_in_variant(problem, variant) for problem in error.problems)
    problems.refuse_if_any()
    return contenders


def _told_apart(plans: list[Plan]) -> list[str]:
    """Plans of one name gain their dates, else their files' names, else their places in the list."""
    counts = Counter(plan.name for plan in plans)
    for marks in ([plan.valuation_date for plan in plans], [plan.origin.slug for plan in plans]):
        marked = zip(plans, marks, strict=True)
        names = [plan.name if counts[plan.name] == 1 else f"{plan.name} ({mark})" for plan, mark in marked]
        if len(set(names)) == len(names):
            return names
    return [f"{plan.name} ({place})" for place, plan in enumerate(plans, 1)]


def _in_variant(problem: Problem, variant: str) -> Problem:
    option = f'--variant "{variant}"'
    return replace(problem, file=option if problem.file in ("", "--set") else f"{option}, {problem.file}")
