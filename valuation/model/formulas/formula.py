"""A formula of the plan file, and the kinds of key that take one."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

from pydantic import Field, GetCoreSchemaHandler, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from valuation.model.assumptions import rates
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.nodes import Node, walked
from valuation.model.formulas.vocabulary import FAMILIES, FUNCTIONS, NAMES, Use, Word
from valuation.model.section import (
    MOST_MONEY,
    Age,
    Count,
    Loaded,
    Money,
    Number,
    Share,
    YearlyRate,
    fraction_between,
    is_formula,
    refuse,
)


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """As written, and as a tree whose value must be from `low` to `high` wherever a member can reach it.

    In the tree, built-in names and functions are in lower case. A definition is a "definition" node over its own
    tree, a "table" or an "annuity"; a name of two parts is a "census", "group", "tier" or "account" node.
    """

    text: str
    tree: Node
    use: Use
    low: float = -inf
    high: float = inf

    @property
    def accrues(self) -> bool:
        """Whether it rests on anything that the cost method counts."""
        return any(word is not None and word.accrues for word in map(word_of, walked(self.tree)))

    def mentions(self, *words: str) -> bool:
        return any(each.op in ("name", "call") and each.value in words for each in walked(self.tree))

    def __repr__(self) -> str:
        return self.text


def word_of(part: Node) -> Word | None:
    if part.op in ("name", "call"):
        return (NAMES if part.op == "name" else FUNCTIONS)[part.value]
    return FAMILIES.get(part.op)


@dataclass(frozen=True)
class OrFormula(Loaded):
    """Marks a key that takes a formula in place of what is `written`. One that is the same for all members, at
    all times, is taken as that number. The names in `without` would make a circle in this key."""

    use: Use = Use.RATE
    low: float = -inf
    high: float = inf
    without: tuple[str, ...] = ()

    def __get_pydantic_core_schema__(self, target: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def load(entry: Any, check: Callable[[Any], Any], info: ValidationInfo) -> Any:
            if is_formula(entry):
                if info.context is None:
                    raise refuse("This formula has to be loaded.", "Read the plan with load_plan.")
                entry = info.context(self.kind, (entry, self.use, self.low, self.high, self.without))
            return entry if isinstance(entry, Formula) else check(entry)

        return core_schema.with_info_wrap_validator_function(load, handler.generate_schema(self.written))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        return {"anyOf": [handler(schema), {"type": "string", "pattern": "^\\s*="}]}


def formula_or(
    written: Any, use: Use, low: float = -inf, high: float = inf, without: tuple[str, ...] = ()
) -> OrFormula:
    return OrFormula("formula", written, use, low, high, without)


Tabled = RateTable | Formula
Stated = float | Formula

Probability = Annotated[Tabled, formula_or(rates.Probabilities, Use.RATE, 0, 1)]
PayIncrease = Annotated[Tabled, formula_or(rates.Increases, Use.RATE, -0.5, 0.5)]
Multiplier = Annotated[Tabled, formula_or(rates.Multipliers, Use.RATE, 0, 0.2)]
FormFactor = Annotated[Tabled, formula_or(rates.Factors, Use.RATE, 0, 60)]
AnnuityFactor = Annotated[Tabled, formula_or(rates.AnnuityFactors, Use.RATE, 0.1, 100)]

Amount = Annotated[Stated, formula_or(Money, Use.AMOUNT, 0, MOST_MONEY)]
PartOfPension = Annotated[
    Stated, formula_or(Money, Use.AMOUNT, 0, MOST_MONEY, ("accrued_pension", "reduced_pension", "pension_on"))
]
RecordAmount = Annotated[Stated, formula_or(Money, Use.RECORD, 0, MOST_MONEY)]
DollarRate = Annotated[Stated, formula_or(Money, Use.RATE, 0, MOST_MONEY)]
Portion = Annotated[Stated, formula_or(Share, Use.RATE, 0, 1)]
Load = Annotated[Stated, formula_or(Annotated[Number, fraction_between(0, 0.5)], Use.RATE, 0, 0.5)]
Multiple = Annotated[Stated, formula_or(Annotated[Number, Field(ge=0, le=20)], Use.RATE, 0, 20)]
Interest = Annotated[Stated, formula_or(YearlyRate, Use.YEARLY, -0.1, 0.3)]
WholeAge = Annotated[int | Formula, formula_or(Age, Use.RATE, 0, 120)]
WholeYears = Annotated[int | Formula, formula_or(Annotated[Count, Field(ge=1, le=50)], Use.RATE, 1, 120)]
