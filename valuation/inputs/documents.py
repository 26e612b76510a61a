"""A plan file's keys before they are checked: what it extends, and what the user overrides."""

import tomllib
from collections.abc import Iterable, Mapping
from copy import deepcopy
from os.path import relpath
from pathlib import Path
from typing import Any

from valuation.inputs.health.document import is_health, shared_with_health
from valuation.inputs.source import Source
from valuation.inputs.toml_file import read_toml
from valuation.model.problems import InputError, Problem, Problems, reworded
from valuation.model.provisions.pension import SHORTHAND

Document = dict[str, Any]

TAKE_FALSE = {"improvement"}
DEEPEST_KEY = 30


def read_extended(source: Source, extended_by: tuple[Path, ...] = ()) -> Document:
    """The file's keys over those of the plan that it extends. Tables merge; lists and values replace."""
    file = source.file
    document = read_toml(file)
    source.plan_names.append(str(document.get("name", "")))
    name = document.get("extends")
    if not isinstance(name, str):
        return document
    with reworded(lambda each: Problem(str(file), "extends", each.fault, each.cure)):
        base = Source(source.path(name), plan_names=source.plan_names)
    if base.file.resolve() in (*extended_by, file.resolve()):
        raise InputError(Problem(str(file), "extends", "These plans extend each other.", "Break the circle."))
    inherited = read_extended(base, (*extended_by, file.resolve()))
    source.named.update({_seen_from(path, file.parent): path for path in base.named.values()})
    if is_health(document) and not is_health(inherited):
        inherited = shared_with_health(inherited, document)
    if (day := inherited.get("valuation_date")) and str(document.get("valuation_date", day)) != str(day):
        inherited = _without_their_figures(inherited, document.get("replication"))
    return merged(repointed(inherited, base.file.parent, file.parent), document)


def _without_their_figures(base: Document, own: Any) -> Document:
    """Another actuary's figures are for one date, so a later valuation is not set beside them."""
    theirs, rest = base.get("replication"), {key: base[key] for key in base if key != "replication"}
    if own is None:
        return rest
    if isinstance(theirs, dict) and isinstance(own, dict) and own.keys() & {"lines", "members"}:
        return rest | {"replication": {key: theirs[key] for key in theirs if key.endswith("tolerance")}}
    return base


def merged(base: Document, changes: Document, path: tuple[str, ...] = (), inherits: bool = False) -> Document:
    """`path` is where both stand in the file. Within a tier or group that still `inherits` from another, `false` is
    kept, since it may have that one's key to take out as well."""
    inherits = inherits or (len(path) == 2 and "extends" in {**base, **changes})
    whole = {key: value for key, value in base.items() if key not in _displaced(changes, path)}
    for key, value in changes.items():
        old = whole.get(key)
        if key == "census" and isinstance(old, str) and isinstance(value, dict) and "files" not in value:
            old = {"file": old}
        # Another kind of thing has other keys, so nothing of the old one carries over.
        if isinstance(old, dict) and isinstance(value, dict):
            same_kind = value.get("kind", old.get("kind")) == old.get("kind") and path != ("definitions",)
            whole[key] = merged(old, value, (*path, key), inherits) if same_kind else value
        elif _removes(key, value, whole) and not (inherits and key != "extends"):
            del whole[key]
        elif not (value is False and key in base and key not in whole):
            whole[key] = value
    return whole


def _displaced(changes: Mapping[str, Any], path: tuple[str, ...]) -> set[str]:
    """A pension is stated by a formula or by shorthand keys, and the later statement takes the other's place."""
    shorthands = {(): set(SHORTHAND), ("disability",): {"minimum"}, ("disability", "duty"): {"minimum"}}
    if path[:1] != ("tiers",) or len(path) < 2 or path[2:] not in shorthands:
        return set()
    given, shorthand = {key for key, value in changes.items() if value is not False}, shorthands[path[2:]]
    return (shorthand if "pension" in given else {"pension"} if given & shorthand else set()) - given


def _removes(key: str, value: Any, table: Document) -> bool:
    """`false` takes a key out, unless it is a value that the key can have."""
    return value is False and key in table and not isinstance(table[key], bool) and key not in TAKE_FALSE


def repointed(value: Any, written_in: Path, read_in: Path) -> Any:
    """The same keys with each file's name made relative to another folder."""
    if isinstance(value, dict):
        return {key: repointed(entry, written_in, read_in) for key, entry in value.items()}
    if isinstance(value, list):
        return [repointed(entry, written_in, read_in) for entry in value]
    if isinstance(value, str) and _is_file(path := written_in / value.replace("\\", "/")):
        return _seen_from(path, read_in)
    return value


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _seen_from(path: Path, folder: Path) -> str:
    try:
        return Path(relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` pairs. A value is TOML, or else text; the last for a key holds."""
    overrides = {}
    problems = Problems()
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            problems.add("--set", setting, "This is not KEY=VALUE.", "Try economy.investment_return=0.065.")
        overrides[key] = parse_value(text)
    problems.refuse_if_any()
    return overrides


def parse_grid(settings: Iterable[str]) -> dict[str, list[Any]]:
    """`KEY=VALUE,VALUE…` pairs. A key that stands again gains more values."""
    grid: dict[str, list[Any]] = {}
    for setting in settings:
        (key,) = parse_overrides([setting])
        text = setting.partition("=")[2]
        values = parse_value(f"[{text}]")
        if not isinstance(values, list):
            values = [parse_value(part.strip()) for part in _between_commas(text) if part.strip()]
        grid.setdefault(key, []).extend(values)
    return grid


def _between_commas(text: str) -> list[str]:
    """The commas inside a formula's brackets are its own."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += letter
    return parts


def parse_value(text: str) -> Any:
    written = f"0{text}" if text.startswith(".") and text[1:].isdigit() else text  # TOML refuses .07
    try:
        return tomllib.loads(f"value = {written}")["value"]
    except (ValueError, RecursionError):
        return text


def overridden(document: Document, overrides: Mapping[str, Any]) -> Document:
    """Each dotted key set to its value."""
    document = deepcopy(document)
    problems = Problems()
    for path, value in overrides.items():
        *tables, key = (part.strip('"') for part in path.split("."))
        if len(tables) >= DEEPEST_KEY:
            problems.add(
                "--set", f"{path[:60]}…", f"This key is more than {DEEPEST_KEY} tables deep.", "Correct it."
            )
            continue
        if tables[:1] == ["census"] and isinstance(document.get("census"), str):
            document["census"] = {"file": document["census"]}
        table: Any = document
        for name in tables:
            table = table.setdefault(name, {}) if isinstance(table, dict) else None
        if not isinstance(table, dict):
            problems.add("--set", path, "Part of this path is a value, not a table.", "Set the whole value.")
            continue
        inherits = (
            tables[0] in ("tiers", "groups") and "extends" in document[tables[0]][tables[1]]
            if tables[1:]
            else False
        )
        for displaced in _displaced({key: value}, tuple(tables)) & table.keys():
            del table[displaced]
        if _removes(key, value, table) and not (inherits and key != "extends"):
            del table[key]
        else:
            table[key] = deepcopy(value)
    problems.refuse_if_any()
    return document
