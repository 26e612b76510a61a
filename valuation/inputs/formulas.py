"""Reads a plan's definitions, and each formula against them."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from graphlib import CycleError, TopologicalSorter
from typing import Any

from valuation.model.dates import decimal_year
from valuation.model.formulas import checking
from valuation.model.formulas.checking import Lexicon
from valuation.model.formulas.evaluation import constant_value
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import Node, Place, lifted, node, walked
from valuation.model.formulas.parser import fault_at, parse
from valuation.model.formulas.search import written_formulas
from valuation.model.formulas.vocabulary import FAMILIES, FUNCTIONS, NAMES, Use
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.provisions.definitions import Definitions
from valuation.model.provisions.equivalence import AnnuityDefinition
from valuation.model.provisions.increases import check_every_year
from valuation.model.section import is_formula, refuse
from valuation.model.warnings.channel import collecting
from valuation.model.warnings.formulas import DEFINITION_HIDES_NAME, SERVICE_TESTED

MOST_DEFINITIONS = 2_000
_COLUMN = re.compile(r"(?i)(?<![\w.])census\.(\w+)")


def _table(document: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return value if isinstance(value := document.get(key), Mapping) else {}


@dataclass
class FormulaReader:
    document: Mapping[str, Any] = field(default_factory=dict)
    trees: dict[str, Node] = field(default_factory=dict)
    """The definitions that have been read."""

    @property
    def lexicon(self) -> Lexicon:
        tiers = _table(self.document, "tiers")
        accounts = [key for name in tiers for key in _table(_table(tiers, name), "accounts")]
        families = {"group": _table(self.document, "groups"), "tier": tiers, "account": accounts}
        return Lexicon(_table(self.document, "definitions"), self._define, families)

    @contextmanager
    def naming_columns(self) -> Iterator[list[str]]:
        """The census columns that formulas read. A refusal for the lack of one gains the key and place that read it."""
        columns: dict[str, str] = {}
        sections = {key: self.document.get(key) for key in ("definitions", "groups", "tiers")}
        for key, text in written_formulas(sections):
            for found in _COLUMN.finditer(text):
                columns.setdefault(found[1], f"See {key}. {Place(text, found.start(), found.end())}.")

        def located(problem: Problem) -> Problem:
            read_at = [where for name, where in columns.items() if problem.fault.endswith(f" census.{name}.")]
            return replace(problem, fault=" ".join([problem.fault, *read_at]))

        try:
            yield list(columns)
        except InputError as error:
            raise InputError(map(located, error.problems)) from None

    def _define(self, name: str, place: Place) -> Node:
        if name not in self.trees:
            raise fault_at(place, f"definitions.{name} could not be read.", "Correct that first.")
        return self.trees[name]

    def definitions(self, entries: Mapping[str, Any], load_table: Callable[[Any], Any]) -> Definitions:
        if len(entries) > MOST_DEFINITIONS:
            raise refuse(f"There are more than {MOST_DEFINITIONS:,}.", "Put long lists of values in tables.")
        problems, parsed = Problems(), dict[str, Node]()

        def attempt(name: str, work: Callable[..., Node], *arguments: Any) -> Node | None:
            try:
                return work(*arguments)
            except InputError as error:
                problems.extend(each if each.file else replace(each, place=name) for each in error.problems)
                return None

        for name, entry in entries.items():
            if tree := attempt(name, _definition, name, entry, load_table):
                (parsed if is_formula(entry) else self.trees)[name] = tree
        for name in self._in_order(parsed):
            whole = Place(entries[name], 0, 1, name)
            if tree := attempt(name, checking.resolved, parsed[name], self.lexicon, whole):
                self.trees[name] = tree
        problems.refuse_if_any()
        return Definitions({name: self.trees[name] for name in entries})

    def _in_order(self, parsed: Mapping[str, Node]) -> list[str]:
        """Each after those that it uses."""
        lexicon = self.lexicon
        uses = {
            name: {
                own: part
                for part in walked(tree)
                if part.op == "name" and (own := lexicon.defined(part.value))
            }
            for name, tree in parsed.items()
        }
        try:
            return [name for name in TopologicalSorter(uses).static_order() if name in parsed]
        except CycleError as error:
            circle = error.args[1][::-1]
            fault = f"{uses[circle[0]][circle[1]].source}: these definitions make a circle: {' → '.join(circle[:12])}."
            raise refuse(fault, "Write one of them without the others.", circle[0]) from None

    def formula(
        self, text: str, use: Use, low: float, high: float, without: tuple[str, ...]
    ) -> Formula | float:
        tree = self._tree(text, use, without)
        if use != Use.RULE and (low, high) != (-float("inf"), float("inf")) and checking.is_constant(tree):
            return _in_range(text, _number(tree), low, high)
        formula = Formula(text, tree, use, low, high)
        if use in (Use.YEARLY, Use.INDEXED):
            check_every_year(formula)
        for place in checking.service_tests(tree) if use == Use.AMOUNT else ():
            SERVICE_TESTED.warn("", "", f"{place}: this tests `service`, which unit credit holds at today's.")
        return formula

    def number(self, text: str) -> float:
        return _number(self._tree(text, Use.NUMBER))

    def _tree(self, text: str, use: Use, without: tuple[str, ...] = ()) -> Node:
        tree = checking.resolved(parse(text), self.lexicon, Place(text, 0, 1))
        try:
            checking.check_use(tree, use, without)
        except InputError as error:
            (problem,) = error.problems
            if problem.fault.startswith("In definitions."):
                raise refuse(f'"{text[:140]}" uses a definition. {problem.fault}', problem.cure) from None
            raise
        return tree


def reader_of_numbers(document: Mapping[str, Any]) -> FormulaReader:
    """For one section read apart from its plan. It opens no table, and leaves faults to the plan's own reading."""
    reader = FormulaReader(document)
    with collecting(), suppress(InputError):
        reader.definitions(_table(document, "definitions"), lambda _: None)
    return reader


def _definition(name: str, entry: Any, load_table: Callable[[Any], Any]) -> Node:
    if not re.fullmatch(r"[^\W\d]\w*", name) or name.casefold() in ("and", "or", "not"):
        raise refuse(
            "A formula could not use this name.", "Use letters, digits and _, beginning with a letter."
        )
    if name.casefold() in {*NAMES, *FUNCTIONS} - FAMILIES.keys() | {"account"}:
        DEFINITION_HIDES_NAME.warn("", name, f'It hides the built-in "{name.casefold()}".')
    if is_formula(entry):
        return parse(entry, name)
    if isinstance(entry, int | float | date):
        return lifted(decimal_year(entry) if isinstance(entry, date) else entry)
    if isinstance(entry, AnnuityDefinition):
        return node("annuity", value=entry.annuity)
    return node("table", value=load_table(entry))


def _number(tree: Node) -> float:
    """A whole one is an int, for the keys that take nothing else."""
    value = constant_value(tree)
    return round(value) if abs(value - round(value)) < 1e-12 and abs(value) < 1e15 else value


def _in_range(text: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        wanted = "cannot be negative" if value < 0 == low else f"must be from {low:g} to {high:g}"
        cure = "Rates are fractions: write 5% or 0.05." if low <= value / 100 <= high <= 2 else "Correct it."
        raise refuse(f'"{text[:140]}" is {value:g}, and this key {wanted}.', cure)
    return value
