"""A plan's keys as forms, made from the schema, so that a new key appears by itself."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from valuation.inputs.documents import Document
from valuation.inputs.key_problems import Keys, key_path
from valuation.model.words import capital
from valuation.workbench.edits import value_at
from valuation.workbench.schema import Shape, as_typed, shape_at

_BASICS = ("name", "valuation_date", "economy", "assets")
_FIRST = {"tiers": "Provisions", "groups": "Assumptions"}
LAST_STEPS = ("coverage", "funding", "report")
"""The further sections that a new plan is led through."""
_CAPITALS = re.compile(r"\b(cola|gasb|drop|tips|aal|mvl|cpi|opeb|id)(s?)\b")
_FILE_KEYS = re.compile(r"file$|^(census|prior|prior_measurement|logo|treasury|tips|exits|employers|events)$")
_USUAL = {
    "tiers": ("multiplier", "pension", "final_average_years", "vesting_years", "member_contribution", "cola"),
    "groups": ("mortality", "salary_increase", "withdrawal", "retirement"),
    "assets": ("market_value",),
    "funding": ("amortization",),
    "report": ("prepared_for", "actuary", "date", "logo"),
}
"""Shown first, even when they are not set. All the others are a click away."""


@dataclass
class Field:
    """`kind` is "box", "choice", "table", "list", or "absent" for a table or a list that is not there yet."""

    keys: Keys
    kind: str
    label: str
    shape: Shape
    value: Any = None
    fields: list["Field"] = field(default_factory=list)
    more: list["Field"] = field(default_factory=list)
    takes_names: bool = False
    """Whether the user names its keys."""
    example: bool = False
    inherited: bool = False
    file: str = ""
    """The file that its value names."""

    @property
    def key(self) -> str:
        return key_path(self.keys)

    @property
    def text(self) -> str:
        return as_typed(self.value)

    @property
    def is_short(self) -> bool:
        """An entry of a list whose few numbers fit on one line."""
        numbers = all(
            each.kind == "box" and each.shape.takes_a_number and not each.takes_a_file for each in self.fields
        )
        return isinstance(self.keys[-1], int) and numbers and not self.more

    @property
    def takes_a_file(self) -> bool:
        named = _FILE_KEYS.search(str(self.keys[-1])) or "file" in self.shape.table(None).get(
            "properties", {}
        )
        return self.shape.takes_words and bool(named or self.file)


@dataclass(frozen=True)
class Section:
    heading: str
    title: str
    keys: Keys

    @property
    def key(self) -> str:
        return key_path(self.keys)


def label_of(key: str) -> str:
    words = _CAPITALS.sub(lambda found: found[1].upper() + found[2], key.replace("_", " "))
    return capital(words)


def sections(document: Document) -> list[Section]:
    found = [Section("", "Basics", ())]
    for key, heading in _FIRST.items():
        names = document[key] if isinstance(document.get(key), dict) else ()
        found += [Section(heading, label_of(name), (key, name)) for name in names]
        found.append(Section(heading, f"Add a {key[:-1]}", (key,)))
    others = [
        key
        for key in shape_at((), document).table(None)["properties"]
        if not _is_basic(key) and key not in _FIRST
    ]
    for key in sorted(others, key=lambda key: (key not in LAST_STEPS, key not in document)):
        if key in document or shape_at((key,), document).suits(document):
            found.append(Section("Further sections", label_of(key), (key,)))
    return found


def section_of(key: str, document: Document) -> Section:
    holding = [each for each in sections(document) if re.match(rf"{re.escape(each.key)}($|[.\[ ])", key)]
    return max(holding, key=lambda each: len(each.key), default=sections(document)[0])


def _is_basic(key: str) -> bool:
    return key in _BASICS or (key != "census" and shape_at((key,), {}).is_plain)


@dataclass(frozen=True)
class Forms:
    """`document` is the plan over any that it extends, and `own` its file alone."""

    document: Document
    own: Document
    examples: list[Keys]
    folder: Path

    def of(self, section: Section) -> Field:
        keys = section.keys
        shape, value = shape_at(keys, self.document), value_at(self.document, keys)
        if keys and not isinstance(value, dict | None):
            return Field(
                keys, "table", section.title, Shape(()), {}, [self._field(keys, shape, section.title)]
            )
        form = self._table(Field(keys, "table", section.title, shape, value))
        if not keys:
            known = shape.table(None)["properties"]
            every = {each.keys[0]: each for each in (*form.fields, *form.more) if each.keys[0] != "format"}
            basic = [each for key, each in every.items() if key not in known or _is_basic(str(key))]
            shown = [each for each in basic if each.value is not None or each.keys[0] in _BASICS]
            form.fields = sorted(shown, key=lambda each: each.kind in ("table", "absent"))
            form.more = [each for each in basic if each not in shown]
        return form

    def _field(self, keys: Keys, shape: Shape, label: str) -> Field:
        value = value_at(self.document, keys)
        made = Field(keys, "box", label, shape, value, example=keys in self.examples)
        made.inherited = value is not None and value_at(self.own, keys) is None
        if isinstance(value, dict):
            made.kind = "table"
            return self._table(made)
        if isinstance(value, list) and shape.is_list_of_tables:
            made.kind = "list"
            made.fields = [
                self._field((*keys, at), shape.inside(at), f"{label} {at + 1}") for at in range(len(value))
            ]
        elif value is None and not shape.is_plain:
            made.kind = "absent"
        elif shape.only_choices and (value is None or value in shape.choices):
            made.kind = "choice"
        elif isinstance(value, str) and os.path.isfile(file := self.folder / value):  # noqa: PTH113
            made.file = os.path.normpath(file)
        return made

    def _table(self, table: Field) -> Field:
        stated, way = table.value or {}, table.shape.table(table.value)
        known = [
            key for key in way.get("properties", ()) if table.shape.inside(key, stated).suits(self.document)
        ]
        table.takes_names = bool(way.get("additionalProperties"))
        is_section = len(table.keys) == 1 + (table.keys[:1] in (("tiers",), ("groups",)))
        usual = _USUAL.get(str(table.keys[0]), ()) if is_section else ()
        for key in dict.fromkeys([*(key for key in usual if key in known), *known, *stated]):
            label = key if table.takes_names else label_of(key)
            made = self._field((*table.keys, key), table.shape.inside(key, stated), label)
            in_view = (
                key in stated
                or key in usual
                or len(known) <= 3
                or (not (stated or usual) and len(table.fields) < 6)
            )
            (table.fields if in_view else table.more).append(made)
        table.fields.sort(key=lambda each: each.kind in ("table", "list"))
        return table
