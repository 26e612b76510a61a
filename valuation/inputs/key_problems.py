"""pydantic's errors as problems that name the key and the cure."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from valuation.model.plan import FORMAT
from valuation.model.problems import InputError, Problem, suggest
from valuation.model.section import Loaded

Keys = tuple[str | int, ...]

_SHAPES = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in [ ]",
    "tuple_type": "a list in [ ]",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
    "date_type": "a date, as YYYY-MM-DD",
}


def key_problems(
    error: ValidationError, section: type[BaseModel], document: Mapping[str, Any], file: Path
) -> list[Problem]:
    found = [(_keys(detail, document), detail) for detail in error.errors(include_url=False)]
    # A value that may take several shapes fails once for each. Only the shape that was meant matters.
    meant = [keys for keys, detail in found if not _wrong_shape(detail)]
    meant += [keys[:-1] for keys, detail in found if _wrong_shape(detail)]
    understood = {keys[:length] for keys in meant for length in range(len(keys) + 1)}
    problems: list[Problem] = []
    shapes: dict[Keys, list[ErrorDetails]] = {}
    for keys, detail in found:
        if not _wrong_shape(detail):
            problems += _explain(detail, keys, section, str(file))
        elif keys not in understood:
            shapes.setdefault(keys, []).append(detail)
    problems += [_wanted(details, key_path(keys), str(file)) for keys, details in shapes.items()]
    return problems


def key_path(keys: Keys) -> str:
    """`tiers.old.death[2].service`, counting a list's entries from 1."""
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")


def _wrong_shape(detail: ErrorDetails) -> bool:
    return detail["type"] in _SHAPES or detail["type"] == "literal_error"


def _keys(detail: ErrorDetails, document: Any) -> Keys:
    """The error's location, less the labels that pydantic gives the branches of a union."""
    keys: list[str | int] = []
    for position, key in enumerate(detail["loc"], 1):
        in_table = isinstance(document, Mapping) and key in document
        if in_table or (isinstance(document, list) and isinstance(key, int) and key < len(document)):
            keys.append(key)
            document = document[key]
        elif position == len(detail["loc"]) and (detail["type"] == "missing" or position == 1):
            keys.append(key)
    return tuple(keys)


def _explain(detail: ErrorDetails, keys: Keys, section: type[BaseModel], file: str) -> Iterator[Problem]:
    path = key_path(keys)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        for problem in cause.problems:
            place = ".".join(part for part in (path, problem.place) if part)
            yield problem if problem.file else Problem(file, place, problem.fault, problem.cure)
    elif detail["type"] == "extra_forbidden":
        yield Problem(
            file, path, "This key is not known.", suggest(str(keys[-1]), _known(section, keys[:-1]))
        )
    elif detail["type"] == "missing":
        yield Problem(file, path, "This key is missing.", "Add it.")
    elif detail["type"].startswith("date_"):
        yield Problem(file, path, f"{_shown(detail['input'])} is not a date.", "Write it as YYYY-MM-DD.")
    else:
        cure = detail["msg"].removeprefix("Value error, ").replace("Input should", "It should")
        cure = cure.replace(" after validation", "").rstrip(".")
        yield Problem(file, path, f"{_shown(detail['input'])} will not do.", f"{cure}.")


def _wanted(details: Sequence[ErrorDetails], path: str, file: str) -> Problem:
    wanted = [
        _SHAPES.get(detail["type"]) or detail["ctx"]["expected"].replace("'", '"') for detail in details
    ]
    cure = f"Give {', or '.join(dict.fromkeys(wanted))}."
    return Problem(file, path, f"{_shown(details[0]['input'])} will not do.", cure)


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list):
        return "This table" if isinstance(value, Mapping) else "This list"
    if isinstance(value, str):
        return f'"{value[:60]}"'
    return str(value).lower() if isinstance(value, bool) else str(value)[:60]


def _known(annotation: Any, keys: Keys) -> Iterator[str]:
    """The keys that the table at `keys` may have."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        written = [marker.written for marker in arguments if isinstance(marker, Loaded)]
        yield from _known(written[0] if written else arguments[0], keys)
    elif origin in (dict, list, tuple, Mapping, Sequence):
        if keys:
            for argument in arguments:
                yield from _known(argument, keys[1:])
    elif origin is not None:
        for argument in arguments:
            yield from _known(argument, keys)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not keys:
            yield from fields
        elif keys[0] in fields:
            yield from _known(fields[str(keys[0])].rebuild_annotation(), keys[1:])


def refuse_newer_format(document: Mapping[str, Any], file: Path) -> None:
    stated = document.get("format")
    if isinstance(stated, int) and stated > FORMAT:
        fault = f"This file is of format {stated}, and this version reads up to format {FORMAT}."
        raise InputError(Problem(str(file), "format", fault, "Upgrade pension-valuation."))
