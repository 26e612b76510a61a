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


def schema() -> dict[str, Any]:
    # Reading fields' docstrings is too slow for every run, so it is switched on here, before the model loads.
    Section.model_config["use_attribute_docstrings"] = True
    from valuation.model.plan import Plan

    required = [name for name, field in Plan.model_fields.items() if field.is_required()]
    return {
        "$schema": ForToml.schema_dialect,
        **Plan.model_json_schema(schema_generator=ForToml),
        "if": {"not": {"required": ["extends"]}},
        "then": {"required": required},
    }


if __name__ == "__main__":
    Path(sys.argv[1] if sys.argv[1:] else FILE).write_text(json.dumps(schema(), indent=1) + "\n", "ascii")
