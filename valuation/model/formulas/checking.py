"""A formula's names, looked up and checked for the key that it stands in."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from valuation.model.assumptions.rates import RateTable
from valuation.model.dates import decimal_year
from valuation.model.formulas.evaluation import constant_value
from valuation.model.formulas.formula import word_of
from valuation.model.formulas.nodes import Node, Place, lifted, node, walked
from valuation.model.formulas.parser import DEEPEST, fault_at, too_deep
from valuation.model.formulas.vocabulary import FAMILIES, FUNCTIONS, NAMES, NUMBERS_ONLY, Use
from valuation.model.problems import suggest
from valuation.model.words import counted

LARGEST = 10_000
"""Numbers, names and operations in a formula, with its definitions written out."""


@dataclass(frozen=True)
class Lexicon:
    """What a plan adds to the built-in names. `define` gives a definition's tree, given its name and its place."""

    definitions: Collection[str] = ()
    define: Callable[[str, Place], Node] | None = None
    families: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The names of the groups, tiers and accounts."""

    def defined(self, word: str) -> str | None:
        if word in self.definitions:
            return word
        return next((each for each in self.definitions if each.casefold() == word.casefold()), None)


def resolved(tree: Node, lexicon: Lexicon, whole: Place) -> Node:
    """A parsed tree with each name looked up, and each definition written out in its place."""
    tree = _resolved(tree, lexicon)
    depth, size = _extent(tree, {})
    if depth > DEEPEST:
        raise too_deep(whole)
    if size > LARGEST:
        fault = f"with its definitions written out it has more than {LARGEST:,} terms."
        raise fault_at(whole, fault, "Use a table in place of the longest ones.")
    return tree


def _extent(tree: Node, known: dict[Node, tuple[int, int]]) -> tuple[int, int]:
    if tree not in known:
        parts = [_extent(each, known) for each in tree.args]
        known[tree] = max((depth + 1 for depth, _ in parts), default=0), 1 + sum(size for _, size in parts)
    return known[tree]


def _resolved(tree: Node, lexicon: Lexicon) -> Node:
    args, place = [_resolved(each, lexicon) for each in tree.args], tree.source
    if tree.op not in ("name", "call") or place is None:
        return node(tree.op, *args, value=tree.value, source=place)
    word, called = tree.value.casefold(), tree.op == "call"
    if (own := lexicon.defined(tree.value)) and lexicon.define:
        meaning = lexicon.define(own, place)
        if meaning.op in ("table", "annuity") and (args or not called):
            _check_count(len(args) or 1, (1, _most_arguments(meaning)), place)
            looked_up = node(meaning.op, *args, value=meaning.value, source=place)
            return node("definition", looked_up, value=own, source=place)
        if not called:
            return node("definition", meaning, value=own, source=place)
    if called:
        return _call(word, args, place, lexicon)
    if "." in word:
        return _of_family(tree.value, place, lexicon)
    if word not in NAMES:
        cure = f"Give its arguments: {word}(…)." if word in FUNCTIONS else _nearest(word, NAMES, lexicon)
        raise fault_at(place, f'"{tree.value}" is not a known name.', cure)
    return node("name", value=word, source=place)


def _most_arguments(meaning: Node) -> int:
    return len(set(meaning.value.axes) - {"sex"}) or 1 if meaning.op == "table" else 2


def _nearest(word: str, built_in: Collection[str], lexicon: Lexicon) -> str:
    cure = suggest(word, [*lexicon.definitions, *built_in])
    if cure.startswith("Did") or built_in is FUNCTIONS:
        return cure
    return f"Add it to [definitions], or for a column of the census write census.{word}."


def _call(word: str, args: list[Node], place: Place, lexicon: Lexicon) -> Node:
    if word not in FUNCTIONS:
        is_name = word in NAMES or lexicon.defined(word)
        cure = "To multiply, write * before the bracket." if is_name else _nearest(word, FUNCTIONS, lexicon)
        raise fault_at(place, f'"{place.written}" is not a function.', cure)
    _check_count(len(args), FUNCTIONS[word].arguments or (0, 0), place)
    if word in NUMBERS_ONLY:
        for each in args:
            check_use(each, Use.NUMBER)
        numbers = [constant_value(each) for each in args]
        if (bounds := NUMBERS_ONLY[word]) is None:
            return lifted(_day(numbers, place))
        if not bounds[0] <= numbers[0] <= bounds[1] or (bounds[1] > 1 and numbers[0] % 1):
            wanted = f"Give a {'whole number' if bounds[1] > 1 else 'share'} from {bounds[0]} to {bounds[1]}."
            raise fault_at(place, f"{word} cannot take {numbers[0]:g}.", wanted)
        if not all(1900 < day < 2200 for day in numbers[1:]):
            raise fault_at(place, f"the second argument of {word} is not a date.", "Write it as 2011-07-01.")
        args = [lifted(number) for number in numbers]
    return node("call", *args, value=word, source=place)


def _day(parts: list[float], place: Place) -> float:
    try:
        return decimal_year(date(*(int(part) if part % 1 == 0 else 0 for part in parts)))
    except (ValueError, OverflowError):
        raise fault_at(place, "there is no such day.", "Give the year, the month and the day.") from None


def _check_count(count: int, wanted: tuple[int, int], place: Place) -> None:
    if not wanted[0] <= count <= wanted[1]:
        takes = counted(wanted[1], "argument")
        takes = takes if wanted[0] == wanted[1] else f"from {wanted[0]} to {takes}"
        cure = "Write if(test, then, else)." if place.written.casefold() == "if" else "Correct them."
        fault = f"{place.written} takes {takes}, and has {count}."
        raise fault_at(place, fault, f"{cure} Numbers have no commas in them.")


def _of_family(word: str, place: Place, lexicon: Lexicon) -> Node:
    first, _, member = word.partition(".")
    family = first.casefold()
    if family not in FAMILIES:
        raise fault_at(place, f'"{word}" is not a known name.', suggest(first, FAMILIES))
    if family != "census" and member not in (known := lexicon.families.get(family, ())):
        raise fault_at(place, f'the plan has no {family} "{member}".', suggest(member, known))
    return node(family, value=member, source=place)


def check_use(tree: Node, use: Use, without: Collection[str] = ()) -> None:
    """Refuses a name that has no meaning in this kind of key."""
    word, place = word_of(tree), tree.source
    if place and tree.op in ("name", "call") and tree.value in without:
        raise fault_at(
            place,
            f"{place.written} is worked out from this key, so it cannot be used in it.",
            "Write it out.",
        )
    if place and not (use in word.uses if word else _suits(tree, use)):
        known = [each for each, meaning in NAMES.items() if use in meaning.uses and each not in without]
        cure = (
            f"The names here are: {', '.join(known)}." if known else "Use numbers, and definitions of them."
        )
        raise fault_at(place, f'"{place.written}" has no meaning in {use.value}.', cure)
    for each in tree.args:
        check_use(each, Use.RULE if word and word.of_rule else use, without)


def _suits(tree: Node, use: Use) -> bool:
    if tree.op == "annuity":
        return use in FUNCTIONS["annuity"].uses
    if tree.op != "table":
        return True
    table: RateTable = tree.value
    needed = {"sex": "male", "entry_age": "service"}
    axes = [axis for axis in table.axes if axis != "sex"][len(tree.args) :]
    return all(use in NAMES[needed.get(axis, axis)].uses for axis in [*axes, *{"sex"} & set(table.axes)])


def is_constant(tree: Node) -> bool:
    words = ((each, word_of(each)) for each in walked(tree))
    return all(
        Use.NUMBER in word.uses if word else each.op not in ("table", "annuity") for each, word in words
    )


def service_tests(tree: Node) -> list[Place]:
    """Where an amount compares the service that the cost method counts, which is seldom what is meant."""

    def counts_service(side: Node) -> bool:
        if side.op == "name":
            return side.value == "service"
        linear = side.op in ("definition", "+", "-", "negative") or side.value in ("floor", "round")
        return linear and any(map(counts_service, side.args))

    word = word_of(tree)
    if word and word.of_rule:
        return []
    if tree.op in ("<", "<=", "=", ">=", ">", "<>") and tree.source and any(map(counts_service, tree.args)):
        return [tree.source]
    return [place for each in tree.args for place in service_tests(each)]
