"""The plan file's JSON Schema. scripts/write_schema.py makes it from the model."""

import json
from pathlib import Path
from typing import Any

FILE = Path(__file__).parents[1] / "plan.schema.json"


def schema_text() -> str:
    return FILE.read_text(encoding="ascii")


def plan_schema() -> dict[str, Any]:
    """The JSON Schema of a plan file."""
    return json.loads(schema_text())
