"""`extends` on a tier, a group or a coverage: it takes another's keys wherever it is silent."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from valuation.inputs.documents import TAKE_FALSE, Document, merged
from valuation.inputs.health.document import is_health
from valuation.model.problems import Problem, Problems, suggest

_SECTIONS = ("groups", "tiers")
_NOT_INHERITED = ("extends", "includes", "excludes")
"""Who belongs to a tier is its own affair: two tiers cannot include the same members."""
_FLAGS = {
    *("actuarial", "additional", "bank", "cash_refund", "compound", "deferred", "eligible_to_retire"),
    *("future_service", "include_cola", "increased", "pop_up", "reduced", "refund_at_death"),
    *("covers_spouses", "declined_at_a_loss", "spouse_continues"),
}
"""The keys for which `false` is a value."""


def with_inherited(document: Document, file: Path) -> Document:
    """Each tier and group with all of its keys."""
    problems = Problems()
    document = _with_shared_coverage(_with_whole_coverages(document, "", file, problems))
    if isinstance(tiers := document.get("tiers"), dict):
        tiers = {
            name: _with_whole_coverages(keys, f"tiers.{name}.", file, problems)
            for name, keys in tiers.items()
        }
        document = document | {"tiers": tiers}
    whole = dict(document)
    for section in _SECTIONS:
        if isinstance(stated := document.get(section), dict):
            whole[section] = {name: _inherited(section, name, stated, file, problems) for name in stated}
    Problems(dict.fromkeys(problems)).refuse_if_any()
    return whole


def _with_whole_coverages(keys: Any, within: str, file: Path, problems: Problems) -> Any:
    """`extends` is dropped once it is met, so that a tier that takes the coverage does not meet it again."""
    if not (isinstance(keys, dict) and isinstance(stated := keys.get("coverage"), dict)):
        return keys
    whole = {name: _inherited(f"{within}coverage", name, stated, file, problems) for name in stated}
    for name, own in whole.items():
        if own is not stated[name]:
            del own["extends"]
    return keys | {"coverage": whole}


def _with_shared_coverage(document: Document) -> Document:
    """A health plan's own `coverage` lies beneath that of each tier that extends no other."""
    shared, tiers = document.get("coverage"), document.get("tiers")
    if not (isinstance(shared, dict) and isinstance(tiers, dict) and is_health(document)):
        return document
    base = {"coverage": shared}
    return document | {
        "tiers": {
            name: merged(base, keys, ("tiers", name))
            if isinstance(keys, dict) and "extends" not in keys
            else keys
            for name, keys in tiers.items()
        }
    }


def _inherited(section: str, name: str, stated: Document, file: Path, problems: Problems) -> Any:
    line = [name]
    while isinstance(own := stated[line[-1]], dict) and isinstance(base := own.get("extends"), str):
        place = f"{section}.{line[-1]}.extends"
        if base not in stated:
            kind = section.rpartition(".")[2].removesuffix("s")
            problems.add(file, place, f'The plan has no {kind} "{base}".', suggest(base, stated))
        elif base in line:
            circle = " → ".join([*line[line.index(base) :], base][:12])
            problems.add(file, place, f"These extend each other: {circle}.", "Break the circle.")
        if base not in stated or base in line:
            return own
        line.append(base)
    if len(line) == 1 or not isinstance(whole := stated[line.pop()], dict):
        return stated[name]
    for heir in reversed(line):
        base = {key: value for key, value in whole.items() if key not in _NOT_INHERITED}
        whole = _without_false(merged(base, stated[heir], (section, heir)))
    return whole


def _without_false(keys: Any, within: str = "") -> Any:
    if not isinstance(keys, dict):
        return keys
    kept = TAKE_FALSE | _FLAGS - ({"bank"} if within == "in_payment" else set())
    return {
        key: _without_false(value, key) for key, value in keys.items() if value is not False or key in kept
    }


def not_inherited(problems: Iterable[Problem], document: Mapping[str, Any]) -> list[Problem]:
    """A mistake is told once, where it is written, and not again for each tier or group that inherits it."""
    problems = list(problems)
    told = {(each.place, each.fault) for each in problems}

    def is_repeated(problem: Problem) -> bool:
        section, name, key = [*problem.place.split(".", 2), "", ""][:3]
        stated = document.get(section) if section in _SECTIONS else None
        if section == "tiers" and (key, problem.fault) in told and key.startswith("coverage."):
            return True
        own = stated.get(name) if isinstance(stated, dict) else None
        return isinstance(own, dict) and (f"{section}.{own.get('extends')}.{key}", problem.fault) in told

    return [each for each in problems if not is_repeated(each)]
