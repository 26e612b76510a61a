"""Finds the formulas in a section of the plan, and the key at which a value stands."""

from collections.abc import Iterator, Mapping
from typing import Any

from valuation.model.formulas.formula import Formula
from valuation.model.section import Section, is_formula


def entries(within: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every value at any depth, with its key: `death[2].service`, counting a list's entries from 1."""
    yield path, within
    if isinstance(within, Section | Mapping):
        for key, value in dict(within).items():
            yield from entries(value, f"{path}.{key}" if path else key)
    elif isinstance(within, list):
        for number, value in enumerate(within, 1):
            yield from entries(value, f"{path}[{number}]")


def formulas_in(within: Any, path: str = "") -> Iterator[tuple[str, Formula]]:
    return ((key, value) for key, value in entries(within, path) if isinstance(value, Formula))


def written_formulas(document: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Each formula of a plan file's keys, as it is written."""
    return ((key, value) for key, value in entries(document, path) if is_formula(value))
