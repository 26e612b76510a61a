"""The `[accepted]` section, and the codes that it may name."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from valuation.model import warnings
from valuation.model.problems import Problems, suggest
from valuation.model.section import Section
from valuation.model.warnings.channel import Code


@cache
def codes_by_subject() -> dict[ModuleType, tuple[Code, ...]]:
    """Each module of this package that declares codes, with them."""
    modules = (import_module(f"{warnings.__name__}.{each.name}") for each in iter_modules(warnings.__path__))
    found = {module: tuple(v for v in vars(module).values() if isinstance(v, Code)) for module in modules}
    return {module: codes for module, codes in found.items() if codes}


@cache
def codes_by_name() -> dict[str, Code]:
    return {code.name: code for codes in codes_by_subject().values() for code in codes}


def _checked(accepted: dict[str, str]) -> dict[str, str]:
    problems = Problems()
    for code, reason in accepted.items():
        if code not in codes_by_name():
            problems.add("", code, "No warning has this code.", suggest(code, sorted(codes_by_name())))
        elif not reason.strip():
            problems.add("", code, "No reason is given.", "Say why the input is right: the report shows it.")
    problems.refuse_if_any()
    return {code: " ".join(reason.split()) for code, reason in accepted.items()}


def _offer_codes(schema: dict[str, Any]) -> None:
    schema["propertyNames"] = {"enum": sorted(codes_by_name())}


Accepted = Annotated[
    dict[str, Annotated[str, Field(max_length=2_000)]],
    AfterValidator(_checked),
    Field(json_schema_extra=_offer_codes),
]


class AcceptedOnly(Section):
    """For a command that does not read the whole plan file."""

    accepted: Accepted
