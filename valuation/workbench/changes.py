"""What a page asks for, as edits of the plan file."""

from collections.abc import Iterator, Mapping
from typing import Any

from valuation.inputs.documents import Document, merged
from valuation.inputs.key_problems import Keys
from valuation.model.section import refuse
from valuation.workbench.edits import Edit, value_at
from valuation.workbench.schema import Shape, shape_at

UNITS: dict[str, float] = {
    "Monthly": 12,
    "Twice a month": 24,
    "Every two weeks": 26,
    "Weekly": 52,
    "Hourly, 2,080 hours": 2080,
    "Yearly": 1,
    "Yearly, in thousands": 1000,
    "Yearly, in cents": 0.01,
}


def keys_in(asked: Mapping[str, Any]) -> Keys:
    keys = asked.get("keys")
    if not isinstance(keys, list) or len(keys) > 30 or not all(type(key) in (str, int) for key in keys):
        raise refuse("The request names no key.", "Reload the page.")
    return tuple(keys)


def edits_for(asked: Mapping[str, Any], document: Document, own: Document) -> list[Edit]:
    """`document` is the plan over any that it extends, and `own` its file alone."""
    keys, text = keys_in(asked), str(asked.get("text", ""))
    shape, value = shape_at(keys, document), value_at(document, keys)
    edits: list[Edit]
    match asked.get("do"):
        case "set" if keys:
            edits = [(keys, shape.meant_by(text))]
        case "remove" if keys:
            edits = [(keys, None)]
        case "add" if keys:
            edits = [_added(keys, shape, value, text.strip())]
        case "formula" if keys:
            edits = [(keys, "= ")]
        case "column":
            edits = list(_column(keys, document, str(asked.get("header")), str(asked.get("was", "")), text))
        case "unit":
            edits = list(_unit(keys, document, str(asked.get("was")), text))
        case _:
            raise refuse("The request is not understood.", "Reload the page.")
    return in_own_file(edits, document, own)


def in_own_file(edits: list[Edit], document: Document, own: Document) -> list[Edit]:
    """With whatever else they take to have their effect."""
    first: list[Edit] = []
    then: list[Edit] = []
    for keys, value in edits:
        if keys[0] == "census" and keys[1:] and isinstance(document.get("census"), str):
            first.append((("census",), {"file": document["census"]}))
        # A list takes the place of an inherited one as a whole.
        outer = next((keys[:at] for at, key in enumerate(keys) if isinstance(key, int)), None)
        if outer and value_at(own, outer) is None and value_at(document, outer) is not None:
            first.append((outer, value_at(document, outer)))
        if value is None and not outer and value_at(own, keys) is None:
            value = None if value_at(document, keys) is None else False
        elif value is not None and not outer:
            # A formula takes the place of its shorthand, and the other way round.
            tables = tuple(map(str, keys[:-1]))
            if isinstance(table := value_at(own, tables), dict):
                left = {keys[-1], *merged(table, {str(keys[-1]): value}, tables)}
                then += [((*tables, key), None) for key in table if key not in left]
        then.append((keys, value))
    return first + then


def _added(keys: Keys, shape: Shape, value: Any, name: str) -> Edit:
    if isinstance(value, list):
        return (*keys, len(value)), _empty(shape.inside(len(value)))
    if name:
        if value_at(value, (name,)) is not None:
            raise refuse(f'There is a "{name}" already.', "Choose another name.")
        if keys in (("tiers",), ("groups",)) and value:
            return (*keys, name), {"extends": next(iter(value))}
        return (*keys, name), _empty(shape.inside(name))
    if isinstance(value, dict):
        raise refuse("No name is given.", "Type one first.")
    if isinstance(value, str) and not value.startswith("="):
        # A name that stood for the whole table becomes one of its keys.
        known = shape.table(None).get("properties", {})
        return keys, next(({key: value} for key in ("table", "file") if key in known), {})
    return keys, {} if shape.way("object") else [{}]


def _empty(shape: Shape) -> Any:
    return "" if shape.is_plain else {} if shape.way("object") else [{}]


def _column(part: Keys, document: Document, header: str, was: str, now: str) -> Iterator[Edit]:
    """Read the column with this header as `now`, or not at all."""
    stated = value_at(document, (*part, "columns")) or {}
    for name in sorted({was, *(name for name in stated if stated[name] == header)} - {"", now}):
        yield (*part, "columns", name), None
        yield (*part, "codes", name), None
        yield from _unit(part, document, name, "")
    if now:
        yield (*part, "columns", now), header
        yield (*part, "values", now), None
        if now == "service" and value_at(document, ("census", "fill", "service")) == "hire_date":
            yield ("census", "fill", "service"), None
    unused = [each for each in _setting(part, document, "unused") if each != header]
    yield (*part, "unused"), unused + [header] * (not now) or None


def _unit(part: Keys, document: Document, name: str, unit: str) -> Iterator[Edit]:
    monthly = [each for each in _setting(part, document, "monthly") if each != name] + [name] * (
        unit == "Monthly"
    )
    shared = len(part) > 1 and value_at(document, ("census", "monthly"))
    yield (*part, "monthly"), monthly if monthly or shared else None
    yield (*part, "multiply", name), None if unit == "Monthly" else UNITS.get(unit)


def _setting(part: Keys, document: Document, key: str) -> list[str]:
    """One file's list, or else that of them all."""
    found = (value_at(document, (*each, key)) for each in (part, ("census",)))
    return next((each for each in found if isinstance(each, list)), [])
