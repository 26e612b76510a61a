"""Writes valuation/plan.schema.json, or the file named, from the plan's model."""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from valuation.api.schema import FILE
from valuation.model.section import Section


class ForToml(GenerateJsonSchema):
    """TOML has no null, and a file that extends another may leave out any key."""

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Any:
        plain = isinstance(schema.get("default"), str | int | float)
        return super().default_schema(schema) if plain else self.generate_inner(schema["schema"])


def of_both_kinds(pension: dict[str, Any], health: dict[str, Any]) -> dict[str, Any]:
    """One schema, in which a key that only one kind of plan uses has that kind as its `x-kind`."""
    from valuation.model.health.group import PENSIONS_ASSUMPTIONS
    from valuation.model.health.tier import OF_A_HEALTH_PLAN

    tables, others = pension["$defs"], health["$defs"]
    del others["EarlyCover"]
    heirs = {"Tier": "HealthTier", "Group": "HealthGroup", "InService": "Participation"}
    for base, heir in [
        (pension, health),
        *((tables[name], others.pop(heir)) for name, heir in heirs.items()),
    ]:
        for key, value in heir["properties"].items():
            base["properties"].setdefault(key, value | {"x-kind": "retiree_health"})
    within = {
        "Tier": "",
        "EarlyRetirement": "early_retirement",
        "Disability": "disability",
        "DisabilityTerms": "duty",
    }
    unused = {name: tables[name]["properties"].keys() - OF_A_HEALTH_PLAN[key] for name, key in within.items()}
    for name, keys in (unused | dict.fromkeys(("Group", "InService"), PENSIONS_ASSUMPTIONS)).items():
        for key in keys:
            tables[name]["properties"][key]["x-kind"] = "pension"
    return pension | {"$defs": dict(sorted((others | tables).items()))}


ANYWHERE = {
    "Removed": {"const": False, "description": "Takes out a key that would be inherited."},
    "Arithmetic": {"type": "string", "pattern": r"^\s*=", "description": "A formula of numbers."},
}
LIMITS = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
NOTES = ("description", "default", "x-kind")


def as_files_have_it(node: Any, removable: bool = False) -> Any:
    """Any number may be a formula of numbers, and any key may be `false`.

    pydantic misnames a limit that follows a check of our own.
    """
    if isinstance(node, list):
        return [as_files_have_it(each) for each in node]
    if not isinstance(node, dict):
        return node
    own = {LIMITS.get(key, key): value for key, value in node.items()}
    for key in own.keys() & {"anyOf", "items", "prefixItems", "additionalProperties"}:
        own[key] = as_files_have_it(own[key], key == "additionalProperties")
    for key in own.keys() & {"properties", "$defs"}:
        own[key] = {name: as_files_have_it(each, key == "properties") for name, each in own[key].items()}
    also = ["Arithmetic"] * (own.get("type") in ("number", "integer")) + ["Removed"] * removable
    if not also or own.get("type") == "boolean":
        return own
    notes = {key: own.pop(key) for key in NOTES if key in own}
    ways = own["anyOf"] if own.keys() == {"anyOf"} else [own]
    return {"anyOf": [*ways, *({"$ref": f"#/$defs/{name}"} for name in also)], **notes}


def schema() -> dict[str, Any]:
    # Reading fields' docstrings is too slow for every run, so it is switched on here, before the model loads.
    Section.model_config["use_attribute_docstrings"] = True
    from valuation.model.health.plan import HealthPlan
    from valuation.model.plan import Plan

    required = [name for name, field in Plan.model_fields.items() if field.is_required()]
    pension, health = (kind.model_json_schema(schema_generator=ForToml) for kind in (Plan, HealthPlan))
    whole = as_files_have_it(of_both_kinds(pension, health))
    return {
        "$schema": ForToml.schema_dialect,
        **whole,
        "$defs": whole["$defs"] | ANYWHERE,
        "if": {"not": {"required": ["extends"]}},
        "then": {"required": required},
    }


if __name__ == "__main__":
    Path(sys.argv[1] if sys.argv[1:] else FILE).write_text(json.dumps(schema(), indent=1) + "\n", "ascii")
