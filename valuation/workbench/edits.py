"""Setting and removing a plan file's keys, with its comments and layout kept."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, Table

from valuation.inputs.key_problems import Keys
from valuation.model.problems import InputError, Problem

Edit = tuple[Keys, Any]
"""A key and its value, or None to remove it. A list's next index adds to it."""

EXAMPLE = "(example)"
"""Starts the comment on a made-up value of a new plan, until it is changed or confirmed."""
_NAMED_TABLES = ("tiers", "groups")


def value_at(document: Any, keys: Keys) -> Any:
    for key in keys:
        if isinstance(document, Mapping):
            document = document.get(key)
        elif isinstance(document, list) and isinstance(key, int) and 0 <= key < len(document):
            document = document[key]
        else:
            return None
    return document


def applied(document: Mapping[str, Any], edits: Iterable[Edit]) -> dict[str, Any]:
    changed = deepcopy(dict(document))
    for keys, value in edits:
        _apply(changed, keys, deepcopy(value), lambda plain, *_: plain)
    return changed


def edited(text: str, edits: list[Edit]) -> str:
    """The result is read back, so that no layout, however odd, can come to mean something else."""
    try:
        wanted, document = applied(tomllib.loads(text), edits), tomlkit.parse(text)
        for keys, value in edits:
            _unmark_along(document, keys)
            _apply(document, keys, value, _item)
        if _without_empty(tomllib.loads(result := tomlkit.dumps(document))) == _without_empty(wanted):
            return result
    except (TOMLKitError, ValueError, TypeError, LookupError, AttributeError):
        pass
    fault = "This change cannot be made from a form, the way that the file is written."
    raise InputError(Problem("", "", fault, "Make it under “The file as text”."))


def _without_empty(value: Any) -> Any:
    """A table of dotted keys goes with its last key."""
    if not isinstance(value, dict):
        return value
    return {key: kept for key, each in value.items() if (kept := _without_empty(each)) != {}}


def _apply(document: Any, keys: Keys, value: Any, made: Any) -> None:
    if value is None and value_at(document, keys) is None:
        return
    table = document
    for depth, key in enumerate(keys, 1):
        there = value_at(table, (key,))
        if depth < len(keys) and isinstance(there, Mapping | list):
            table = there
            continue
        if value is None:
            del table[key]
            return
        for inner in reversed(keys[depth:]):
            value = [value] if isinstance(inner, int) else {inner: value}
        new = made(value, keys[:depth], table, there)
        if isinstance(table, list) and key == len(table):
            table.append(new)
        else:
            table[key] = new
        return


def _item(value: Any, keys: Keys, table: Any, there: Any) -> Any:
    is_section = len(keys) == 1 or (len(keys) == 2 and keys[0] in _NAMED_TABLES)
    under_a_header = is_section and there is None and not isinstance(table, InlineTable)
    if isinstance(value, dict) and (under_a_header or isinstance(table, AoT) or isinstance(there, Table)):
        section = tomlkit.table()
        for key, each in value.items():
            section[key] = _item(each, (*keys, key), section, None)
        return section
    return tomlkit.value(as_toml(value))


def as_toml(value: Any) -> str:
    """On one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {as_toml(each)}" for key, each in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return tomlkit.item(value).as_string()


def marked_as_examples(text: str, keys: Iterable[Keys]) -> str:
    document = tomlkit.parse(text)
    for each in keys:
        if isinstance(item := value_at(document, each), Item):
            item.trivia.comment = f"# {EXAMPLE} {item.trivia.comment.lstrip('# ')}".rstrip()
            item.trivia.comment_ws = "  "
    return tomlkit.dumps(document)


def examples(text: str) -> list[Keys]:
    if EXAMPLE not in text:
        return []
    try:
        return [keys for keys, _ in _marked(tomlkit.parse(text), ())]
    except TOMLKitError:
        return []


def confirmed(text: str, sections: list[Keys]) -> str:
    document = tomlkit.parse(text)
    for keys, item in list(_marked(document, ())):
        if any(keys[: len(each)] == each for each in sections):
            _unmark(item)
    return tomlkit.dumps(document)


def _marked(table: Mapping[str, Any], keys: Keys) -> Iterator[tuple[Keys, Item]]:
    for key, item in table.items():
        if _is_marked(item):
            yield (*keys, key), item
        elif isinstance(item, Mapping):
            yield from _marked(item, (*keys, key))


def _is_marked(item: Any) -> bool:
    return isinstance(item, Item) and item.trivia.comment.startswith(f"# {EXAMPLE}")


def _unmark_along(document: Any, keys: Keys) -> None:
    for depth in range(1, len(keys) + 1):
        if _is_marked(item := value_at(document, keys[:depth])):
            _unmark(item)


def _unmark(item: Item) -> None:
    rest = item.trivia.comment.removeprefix(f"# {EXAMPLE}").strip()
    item.trivia.comment, item.trivia.comment_ws = (f"# {rest}", "  ") if rest else ("", "")
