"""A plan's own names for numbers, dates, tables, formulas and annuity factors."""

from dataclasses import dataclass, field
from datetime import date
from typing import Annotated

from pydantic import Field

from valuation.model.assumptions.rates import RateFile
from valuation.model.formulas.nodes import Node
from valuation.model.provisions.equivalence import AnnuityDefinition
from valuation.model.section import Loaded


@dataclass(frozen=True)
class Definitions:
    """Each one's tree, as a Formula has it."""

    trees: dict[str, Node] = field(default_factory=dict)


_Written = (
    Annotated[float, Field(strict=True)]
    | str
    | Annotated[date, Field(strict=True)]
    | RateFile
    | AnnuityDefinition
)
Defined = Annotated[Definitions, Loaded("definitions", dict[str, _Written])]
