"""A yearly rate of increase or of interest, year by year on any path of inflation."""

import math
from statistics import NormalDist
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import model_validator

from valuation.model.arrays import Floats
from valuation.model.formulas import phrases
from valuation.model.formulas.evaluation import SLACK, Evaluator, arithmetic_fault, culprit
from valuation.model.formulas.formula import Formula, Interest, Stated, formula_or
from valuation.model.formulas.nodes import Node, name, node
from valuation.model.formulas.operators import lowered
from valuation.model.formulas.vocabulary import Use
from valuation.model.section import Number, Section, YearlyRate, fraction_between, refuse
from valuation.model.words import clauses

IndexedRate = Annotated[Stated, formula_or(YearlyRate, Use.INDEXED, -0.1, 0.3)]
ShareOfInflation = Annotated[Stated, formula_or(Annotated[Number, fraction_between(0, 2)], Use.YEARLY, 0, 2)]
YEARS_CHECKED = np.arange(1900.0, 2300)
_QUANTILES = 200


class Increase(Section):
    """A yearly increase: `rate`, or `share` × inflation held between `floor` and `cap`."""

    kind: Literal["fixed", "cpi", "none"]
    rate: IndexedRate | None = None
    share: ShareOfInflation = 1.0
    floor: Interest | None = None
    cap: Interest | None = None

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.kind == "fixed" and self.rate is None:
            raise refuse("A fixed increase needs its rate.", "Add one, as in rate = 0.02.", "rate")
        suited = {"fixed": {"rate"}, "cpi": {"share", "floor", "cap"}, "none": set()}[self.kind]
        for key in sorted(self.model_fields_set & {"rate", "share", "floor", "cap"} - suited):
            raise refuse(f'It does not apply when kind is "{self.kind}".', "Remove it, or change kind.", key)
        bounded = self.floor is not None and self.cap is not None
        if bounded and np.any(by_year(self.floor, YEARS_CHECKED) > by_year(self.cap, YEARS_CHECKED)):
            raise refuse("The floor is above the cap.", "Swap or correct them.", "floor")
        return self

    @property
    def follows_inflation(self) -> bool:
        return self.kind == "cpi" or (isinstance(self.rate, Formula) and self.rate.mentions("inflation"))

    @property
    def is_bounded(self) -> bool:
        """Whether it may follow inflation only so far, which gives it an option value."""
        return self.follows_inflation and (self.kind != "cpi" or (self.cap, self.floor) != (None, None))

    def rates(self, years: Any, inflation: Floats, volatility: float = 0.0) -> Floats:
        """The expected increase at the end of each of these years, given its inflation."""
        rates = np.zeros(np.shape(inflation))
        if self.kind == "fixed" and volatility and self.follows_inflation:
            scores = [NormalDist().inv_cdf((step + 0.5) / _QUANTILES) for step in range(_QUANTILES)]
            return np.mean([by_year(self.rate, years, inflation + volatility * z) for z in scores], axis=0)
        if self.kind == "fixed":
            rates += by_year(self.rate, years, inflation)
        elif self.kind == "cpi":
            share = by_year(self.share, years)
            indexed, spread = share * inflation, share * volatility
            rates += indexed
            if self.floor is not None:
                rates += _expected_excess(by_year(self.floor, years) - indexed, spread)
            if self.cap is not None:
                rates -= _expected_excess(indexed - by_year(self.cap, years), spread)
        return rates

    def to_bank(self, years: Any, inflation: Floats) -> Floats:
        """Each year's inflation above the cap or, as a negative, the room between the increase and the cap."""
        if self.cap is None:
            return np.zeros(np.shape(inflation))
        least = -np.inf if self.floor is None else by_year(self.floor, years)
        return np.maximum(by_year(self.share, years) * inflation, least) - by_year(self.cap, years)

    def words(self) -> str:
        if self.kind != "cpi":
            return f"{phrases.rate(self.rate)} a year" if self.rate else "no automatic increase"
        return clauses(
            "the year’s change in the CPI"
            if self.share == 1
            else f"{phrases.rate(self.share)} of the change in the CPI",
            "with no floor" if self.floor is None else f"at least {phrases.rate(self.floor)}",
            "with no cap" if self.cap is None else f"at most {phrases.rate(self.cap)}",
        )


def interest_at(rate: Stated) -> Increase:
    return Increase.model_construct(kind="fixed", rate=rate)


def growth(increase: Increase, from_age: Node, to_age: Node) -> Node:
    """What 1 grows to between two of the member's ages."""
    if increase.kind == "fixed" and isinstance(increase.rate, int | float):
        return node("number", value=1.0 + increase.rate) ** (to_age - from_age)
    return (
        node("number", value=1.0) if from_age is to_age else node("growth", from_age, to_age, value=increase)
    )


def by_year(stated: Stated | None, years: Any, inflation: Any = np.nan) -> Any:
    """A key that varies by calendar year and inflation alone. One that follows inflation is held to its range."""
    if not isinstance(stated, Formula):
        return stated or 0.0
    return np.clip(_evaluator(years, inflation)(_expression(stated)), stated.low, stated.high)


def _expression(formula: Formula) -> Node:
    return lowered(formula.tree, lambda part: name(part.value) if part.op == "name" else _table(part))


def _table(part: Node) -> Node:
    return node(
        "table", *(lowered(each, lambda word: name(word.value)) for each in part.args), value=part.value
    )


def _evaluator(years: Any, inflation: Any) -> Evaluator:
    return Evaluator({name("year"): years, name("inflation"): inflation})


def check_every_year(formula: Formula) -> None:
    """Refuses a yearly rate that has no value, or one outside its range, at some year and likely inflation."""
    expression = _expression(formula)
    years, inflation = np.broadcast_arrays(YEARS_CHECKED[:, None], np.array([0.025, 0.0, 0.05]))
    values = np.broadcast_to(_evaluator(years, inflation)(expression), years.shape)
    wrong = ~((values >= formula.low - SLACK) & (values <= formula.high + SLACK))
    if not wrong.any():
        return
    at = np.flatnonzero(wrong)[np.abs(years[wrong] - 2025).argmin()]
    year, value = years.flat[at], values.flat[at]
    if np.isnan(value):
        cause = culprit(expression, _evaluator(year, inflation.flat[at]))[-1]
        raise refuse(f"{cause.source or formula.text}: {arithmetic_fault(cause)} in {year:g}.", "Correct it.")
    fault = f'"{formula.text}" is {value:g} in {year:g}, outside {formula.low:g} to {formula.high:g}.'
    raise refuse(fault, "Rates are fractions: write 2% or 0.02. Cover past years too, with if, min or max.")


def _expected_excess(mean: Floats, spread: Any) -> Floats:
    """E[max(X, 0)] for a normal X."""
    if not np.any(spread):
        return np.maximum(mean, 0.0)
    spread = np.maximum(spread, 1e-12)
    score = mean / spread
    below = np.vectorize(math.erfc)(-score / math.sqrt(2)) / 2
    return mean * below + spread * np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi)
