"""A formula's text as a tree. Nothing that a user writes is handed to Python.

The tree's operations are "number", "name", "call", "negative", "not", "and", "or" and the operators as written.
A date is a number: its year, with the fraction of the year that has passed at its start.
"""

import math
import re
from datetime import date
from functools import cache
from typing import Any

from valuation.model.dates import decimal_year
from valuation.model.formulas.nodes import Node, Place, node
from valuation.model.problems import InputError
from valuation.model.section import refuse

LONGEST = 4_000
"""Characters."""
DEEPEST = 100
"""Operations within one another, with the definitions written out. A sum of ten terms is nine deep."""

_GRAMMAR = r"""
?start: "=" either
?either: both | either OR both -> binary
?both: denial | both AND denial -> binary
?denial: comparison | NOT denial -> denial
?comparison: sum | sum COMPARES sum -> binary
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | (PLUS | MINUS) signed -> signed
?power: atom | atom POWER signed -> binary
?atom: NUMBER -> number | DATE -> date | NAME -> name | "(" either ")"
     | NAME "(" (either ("," either)*)? ")" -> call

OR.2: /or(?![\w.])/i
AND.2: /and(?![\w.])/i
NOT.2: /not(?![\w.])/i
COMPARES: /<=|>=|<>|<|>|=/
PLUS: "+"
MINUS: /[-−]/
TIMES: /[*\/×]/
POWER: "^"
DATE.3: /([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}\/[0-9]{1,2}\/(19|20)[0-9]{2})(?![0-9.%])/
NUMBER: /([0-9]+(_[0-9]{3})*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?(\s*%)?/
NAME: /[^\W\d]\w*(\.\w+)?/
%ignore /\s+/
"""
_HINTS = {
    r"\*\*": "Write a power with ^.",
    r"==": "Test equality with one =.",
    r"!=": "Write <> for not equal.",
    r"=>|=<": "Write >= or <=.",
    r"&|\|": "Write and, or and not as words.",
    r"\$": "Write amounts with no dollar sign.",
    r";": "Separate a function's arguments with commas.",
    r"[\"'“”‘’]": "A formula holds no text: name a table in [definitions], and write a date as 2011-07-01.",
    r"(?i)^=\s*(and|or)\s*\(|[(,]\s*(and|or)\s*\(": "Write and and or between the tests: age >= 55 and service >= 5.",
    r"\d,\d{3}": "Write numbers with no commas.",
}
_THOUSANDS = re.compile(r"(?<![\w.])\d{1,3},0\d\d(?!\d)")


def fault_at(place: Place, fault: str, cure: str) -> InputError:
    return refuse(f"{place}: {fault}", cure)


def parse(text: str, definition: str = "") -> Node:
    """`text` begins with =."""
    from lark import UnexpectedCharacters, UnexpectedToken

    if len(text) > LONGEST:
        fault = f"This formula has {len(text):,} characters, and the limit is {LONGEST:,}."
        raise refuse(fault, "Move parts of it to [definitions].")
    if found := _THOUSANDS.search(text):
        # Inside min or max it would otherwise be read as two numbers.
        place = Place(text, found.start(), found.end(), definition)
        raise fault_at(place, f"{found[0]} has a comma in it.", "Write numbers with no commas.")
    try:
        return _Builder(text, definition).built(_parser().parse(text), 0)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        token = getattr(error, "token", None)
        ended = token is not None and token.type == "$END"
        start = len(text) if ended else error.pos_in_stream or 0
        met = "" if ended else str(token or text[start])
        fault = (
            "it ends too soon." if ended else f'"{met if met.isprintable() else ascii(met)}" is not expected.'
        )
        raise fault_at(Place(text, start, start + len(met), definition), fault, _cure(text, met)) from None


def _cure(text: str, met: str) -> str:
    for pattern, hint in _HINTS.items():
        if re.search(pattern, text):
            return hint
    if text.count("(") != text.count(")"):
        return "Close each bracket once."
    if met in ("<", "<=", ">", ">=", "=", "<>"):
        return "Compare two things at a time: 55 <= age and age < 62."
    return "Put one operator, such as * or +, between each two terms."


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr")


class _Builder:
    def __init__(self, text: str, definition: str) -> None:
        self.text, self.definition = text, definition

    def built(self, tree: Any, depth: int) -> Node:
        token = tree.children[tree.data == "binary"]
        place = Place(self.text, token.start_pos, token.end_pos, self.definition)
        if depth > DEEPEST:
            raise too_deep(place)
        args = [self.built(child, depth + 1) for child in tree.children if child is not token]
        word = str(token)
        match tree.data:
            case "number":
                return node("number", value=_number(word, place))
            case "date":
                return node("number", value=_date(word, place))
            case "name" | "call":
                return node(str(tree.data), *args, value=word, source=place)
            case "signed":
                return args[0] if word == "+" else node("negative", *args)
        return node({"−": "-", "×": "*"}.get(word, word.lower()), *args, source=place)


def too_deep(place: Place) -> InputError:
    fault = f"more than {DEEPEST} operations stand within one another."
    return fault_at(place, fault, "Put long lists of values in a table, and name it in [definitions].")


def _number(word: str, place: Place) -> float:
    value = float(word.rstrip("%")) / (100 if word.endswith("%") else 1)
    if not math.isfinite(value):
        raise fault_at(place, "this number is too large.", "Correct it.")
    return value


def _date(word: str, place: Place) -> float:
    try:
        return decimal_year(date.fromisoformat(word))
    except ValueError:
        raise fault_at(place, f"{word} is not a date as YYYY-MM-DD.", "Write it so: 2011-07-01.") from None
