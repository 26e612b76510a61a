"""What the plan's JSON Schema allows at a key, and what is meant by the text typed there."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from valuation.api.schema import plan_schema
from valuation.inputs.documents import parse_value
from valuation.inputs.key_problems import Keys
from valuation.workbench.edits import as_toml, value_at

_NUMBER = re.compile(r"([-−]?)\$?((?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+) ?(%?)", re.ASCII)
_schema = cache(plan_schema)


@dataclass(frozen=True)
class Shape:
    """`ways` are the alternatives, with every reference followed."""

    ways: tuple[dict[str, Any], ...]
    description: str = ""
    default: Any = None
    only_for: str = ""
    """The one kind of plan that has this key."""

    @classmethod
    def of(cls, node: Any) -> "Shape":
        if not isinstance(node, dict):
            return cls(())
        ways = tuple(_ways(node))
        description = node.get("description") or (ways[0].get("description", "") if len(ways) == 1 else "")
        return cls(ways, " ".join(description.split()), node.get("default"), node.get("x-kind", ""))

    def suits(self, document: dict[str, Any]) -> bool:
        return self.only_for in ("", document.get("kind", "pension"))

    def way(self, kind: str) -> dict[str, Any] | None:
        return next((each for each in self.ways if each.get("type") == kind), None)

    def table(self, value: Any) -> dict[str, Any]:
        """Of the ways to write it as a table, the one that knows most of its keys."""
        tables = [each for each in self.ways if each.get("type") == "object"]
        keys = value.keys() if isinstance(value, dict) else set()
        return max(tables, key=lambda each: len(keys & each.get("properties", {}).keys()), default={})

    def inside(self, key: str | int, value: Any = None) -> "Shape":
        if isinstance(key, int):
            items = self.way("array") or {}
            each = items.get("prefixItems", [])
            return Shape.of(each[key] if key < len(each) else items.get("items"))
        table = self.table(value)
        return Shape.of(table.get("properties", {}).get(key, table.get("additionalProperties")))

    @property
    def is_list_of_tables(self) -> bool:
        return bool(self.way("array") and self.inside(0).way("object"))

    @property
    def takes_a_formula(self) -> bool:
        return any("=" in each.get("pattern", "") for each in self.ways)

    @property
    def takes_a_number(self) -> bool:
        return bool(self.way("number") or self.way("integer"))

    @property
    def takes_a_date(self) -> bool:
        return any(each.get("format") == "date" for each in self.ways)

    @property
    def takes_words(self) -> bool:
        """Any text at all, such as a name or a file's."""
        limits = {"pattern", "enum", "const", "format"}
        return any(each.get("type") == "string" and not limits & each.keys() for each in self.ways)

    @property
    def choices(self) -> list[Any]:
        found = [
            one for each in self.ways for one in each.get("enum", [each["const"]] if "const" in each else [])
        ]
        return found + [True, False] * bool(self.way("boolean"))

    @property
    def only_choices(self) -> bool:
        return bool(self.ways) and all(
            {"enum", "const"} & each.keys() or each.get("type") == "boolean" for each in self.ways
        )

    @property
    def is_plain(self) -> bool:
        """Whether it is usually written in one box."""
        listed = self.way("array") and not self.is_list_of_tables
        return bool(
            self.takes_a_number or self.takes_a_date or self.takes_words or self.choices or listed
        ) or not (self.way("object") or self.way("array"))

    def meant_by(self, text: str) -> Any:
        """As people write: 7%, $1,200 or 6/30/2025. Anything else is left for the plan's check to judge."""
        text = text.strip()
        if not text or text.startswith("="):
            return text or None
        if self.takes_a_number and (number := number_in(text)) is not None:
            return number
        if self.takes_a_date and (day := date_in(text)):
            return day
        for choice in self.choices:
            if text == as_typed(choice):
                return choice
        if text[0] in "[{" and (self.way("array") or self.way("object")):
            return parse_value(text)
        if self.way("array") and not self.takes_words and not self.is_list_of_tables:
            parts = enumerate(filter(str.strip, text.split(",")))
            return [self.inside(at).meant_by(part) for at, part in parts]
        return text if self.takes_words else parse_value(text)


def shape_at(keys: Keys, document: Any) -> Shape:
    shape = Shape.of(_schema())
    for depth, key in enumerate(keys):
        shape = shape.inside(key, value_at(document, keys[:depth]))
    return shape


def _ways(node: dict[str, Any]) -> list[dict[str, Any]]:
    if name := node.get("$ref", "").rpartition("/")[2]:
        # Any key may be written in these two ways, so they say nothing of what its form should offer.
        return [] if name in ("Removed", "Arithmetic") else _ways(_schema()["$defs"][name])
    if either := node.get("anyOf") or node.get("oneOf"):
        return [way for each in either for way in _ways(each)]
    return [node]


def number_in(text: str) -> int | float | None:
    if found := _NUMBER.fullmatch(text.strip()):
        number = Decimal(found[2].replace(",", "")) * (-1 if found[1] else 1)
        return float(number / 100) if found[3] else float(number) if "." in found[2] else int(number)
    value = parse_value(text.strip())
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def date_in(text: str) -> date | None:
    for form in ("%Y-%m-%d", "%m/%d/%Y", "%B %d, %Y", "%b %d, %Y"):
        with suppress(ValueError):
            return datetime.strptime(text.strip(), form).date()
    return None


def as_typed(value: Any) -> str:
    """The text that `meant_by` would turn back into it."""
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,}" if type(value) is int and value >= 10_000 else as_toml(value)
