"""A health plan's keys before they are checked: what it takes from a pension plan, and what all tiers share."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from valuation.model.assumptions.group import Group
from valuation.model.formulas.search import written_formulas
from valuation.model.health.group import PENSIONS_ASSUMPTIONS, HealthGroup
from valuation.model.health.tier import OF_A_HEALTH_PLAN
from valuation.model.problems import InputError, Problem
from valuation.model.provisions.disability import Disability
from valuation.model.provisions.retirement import EarlyRetirement
from valuation.model.provisions.tier import Tier
from valuation.model.warnings.keys_with_no_effect import NO_EFFECT
from valuation.model.words import listed

Document = dict[str, Any]

_SHARED = (
    "format",
    "valuation_date",
    "census",
    "economy",
    "method",
    "market",
    "groups",
    "tiers",
    "definitions",
)
_NOT_SHARED = ("benefits", "final_average_years", "pay_cap", "pay_cap_growth", "member_contribution")
"""Keys of a tier that a health plan may state, but that are the pension's own where the pension plan does."""
_KNOWN = {
    "": Tier.model_fields,
    "early_retirement": EarlyRetirement.model_fields,
    **dict.fromkeys(("disability", "duty"), Disability.model_fields),
}


def is_health(document: Mapping[str, Any]) -> bool:
    return document.get("kind") == "retiree_health"


def refuse_health_keys(document: Document, file: Path) -> None:
    """In a pension plan. Each of its pension's keys would otherwise be called missing, and these unknown."""
    of_groups = HealthGroup.model_fields.keys() - Group.model_fields.keys()
    found = ["coverage"] * ("coverage" in document)
    for section, keys in (("tiers", {"coverage"}), ("groups", of_groups)):
        tables = document.get(section)
        for name, table in tables.items() if isinstance(tables, dict) else ():
            found += (
                [f"{section}.{name}.{key}" for key in table if key in keys] if isinstance(table, dict) else []
            )
    if found and document.get("kind", "pension") == "pension":
        cure = 'Write kind = "retiree_health" at the top of the file. A pension plan has a file of its own.'
        raise InputError(Problem(str(file), found[0], "This key is a retiree health plan's.", cure))


def shared_with_health(pension: Document, health: Document) -> Document:
    """The members, the assumptions and the rules of retirement. The discount rate and the money are its own."""
    shared = {key: pension[key] for key in _SHARED if key in pension}
    for section, left_out in (("tiers", _NOT_SHARED), ("groups", ("married_share",))):
        if isinstance(shared.get(section), dict):
            shared[section] = {name: _without(keys, left_out) for name, keys in shared[section].items()}
    shared["economy"] = _without(shared.get("economy", {}), ("investment_return",))
    if "market" in shared:
        shared["market"] = _without(shared["market"], ("asset_mix",))
    shared = _without_pension(shared, [])
    if isinstance(definitions := shared.pop("definitions", None), dict):
        used = set(_definitions_used([shared, health], definitions))
        shared["definitions"] = {name: each for name, each in definitions.items() if name in used}
    return shared


def as_health(document: Document, file: Path) -> Document:
    """A pension's keys are left out, with a warning, so that a copy of the pension plan's file can be the start."""
    left_out: list[str] = []
    document = _without_pension(document, left_out)
    if left_out:
        others = f" Nor do {listed(left_out[1:9])}{' and others' * len(left_out[9:10])}." * len(left_out[1:2])
        NO_EFFECT.warn(
            file, left_out[0], f"A health plan pays no pension, so it has no effect.{others}", "Remove it."
        )
    return document


def _without(keys: Any, left_out: tuple[str, ...]) -> Any:
    return (
        {key: each for key, each in keys.items() if key not in left_out} if isinstance(keys, dict) else keys
    )


def _without_pension(document: Document, left_out: list[str]) -> Document:
    def tier(keys: Any, within: str, path: str) -> Any:
        if isinstance(keys, list):
            return [tier(each, within, path) for each in keys]
        if not isinstance(keys, dict) or within not in _KNOWN:
            return keys
        idle = tuple(key for key in keys if key in _KNOWN[within] and key not in OF_A_HEALTH_PLAN[within])
        left_out.extend(f"{path}.{key}" for key in idle)
        return {key: tier(each, key, f"{path}.{key}") for key, each in _without(keys, idle).items()}

    def group(keys: Any, path: str) -> Any:
        if not isinstance(keys, dict):
            return keys
        left_out.extend(f"{path}.{key}" for key in keys if key in PENSIONS_ASSUMPTIONS)
        kept = _without(keys, PENSIONS_ASSUMPTIONS)
        if isinstance(kept.get("tiers"), dict):
            kept["tiers"] = {
                name: group(each, f"{path}.tiers.{name}") for name, each in kept["tiers"].items()
            }
        return kept

    kept = dict(document)
    if isinstance(tiers := document.get("tiers"), dict):
        kept["tiers"] = {name: tier(keys, "", f"tiers.{name}") for name, keys in tiers.items()}
    if isinstance(groups := document.get("groups"), dict):
        kept["groups"] = {name: group(keys, f"groups.{name}") for name, keys in groups.items()}
    return kept


def _definitions_used(within: Any, definitions: Document) -> Iterator[str]:
    waiting, unused = [within], {name.casefold(): name for name in definitions}
    while waiting:
        for _, text in written_formulas(waiting.pop()):
            for word in unused.keys() & set(re.findall(r"\w+", text.casefold())):
                yield (name := unused.pop(word))
                waiting.append(definitions[name])
