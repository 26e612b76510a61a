"""The public interface as a list of facts. `python -m tests.promises.interface` adds today's to interface.json."""

import dataclasses
import inspect
import json
import typing
from pathlib import Path

import typer.main

import valuation
from valuation.cli.main import app

FILE = Path(__file__).with_name("interface.json")


def signature_facts(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    required = [
        each.name for each in parameters if each.default is each.empty and each.kind != each.VAR_POSITIONAL
    ]
    yield f"{name} requires ({', '.join(required)})"
    for position, each in enumerate(parameters):
        place = "by name" if each.kind == each.KEYWORD_ONLY else f"at {position}"
        yield f"{name} takes {each.name} {place}"


def result_facts(name, result):
    fields = [field.name for field in dataclasses.fields(result)] if dataclasses.is_dataclass(result) else []
    for attribute in sorted({*fields, *vars(result)}):
        if not attribute.startswith("_"):
            yield f"{name}() has {attribute}"
            if inspect.isfunction(vars(result).get(attribute)):
                yield from signature_facts(f"{name}().{attribute}", vars(result)[attribute])


def python_facts():
    for name in valuation.__all__:
        public = getattr(valuation, name)
        yield f"valuation has {name}"
        if inspect.isfunction(public):
            yield from signature_facts(name, public)
            result = typing.get_type_hints(public)["return"]
            if inspect.isclass(result) and result.__module__.startswith("valuation.api"):
                yield from result_facts(name, result)


def command_facts():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"valuation {name} requires {sum(each.required for each in command.params)} arguments"
        for each in command.params:
            yield from (f"valuation {name} takes {flag}" for flag in each.opts if flag.startswith("-"))


def key_facts(schema, definitions, path=""):
    if "$ref" in schema:
        yield from key_facts(definitions[schema["$ref"].rpartition("/")[2]], definitions, path)
    for choice in schema.get("enum", ()):
        yield f"key {path} may be {choice}"
    for shape in (*schema.get("anyOf", ()), schema.get("items")):
        if shape:
            yield from key_facts(shape, definitions, path)
    if isinstance(schema.get("additionalProperties"), dict):
        yield from key_facts(schema["additionalProperties"], definitions, f"{path}.*")
    for key, value in schema.get("properties", {}).items():
        yield f"key {path}.{key}"
        # Mortality repeats its keys by role and by sex, and rate files wherever a rate is.
        if "mortality" not in path.split(".")[:-1] and "file" not in schema["properties"]:
            yield from key_facts(value, definitions, f"{path}.{key}")


def facts():
    schema = valuation.plan_schema()
    return {*python_facts(), *command_facts(), *key_facts(schema, schema["$defs"])}


if __name__ == "__main__":
    promised = json.loads(FILE.read_text()) if FILE.exists() else []
    FILE.write_text(json.dumps(sorted({*promised, *facts()}), indent=0) + "\n")
