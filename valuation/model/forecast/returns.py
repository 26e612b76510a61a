"""Where a forecast's returns, interest rates and inflation come from."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from valuation.model.assumptions.market import Correlation, Duration, RateVolatility, check_weights
from valuation.model.problems import Problems, suggest
from valuation.model.section import (
    Count,
    FilePath,
    Number,
    Section,
    Share,
    YearlyRate,
    fraction_between,
    refuse,
)

LOWEST_RETURN, HIGHEST_RETURN = -0.99, 1.0
OneYearReturn = Annotated[Number, fraction_between(LOWEST_RETURN, HIGHEST_RETURN)]
Volatility = Annotated[Number, fraction_between(0, 0.5)]
RateShift = Annotated[Number, fraction_between(-0.1, 0.1)]
FutureYear = Annotated[Count, Field(ge=1, le=100)]
"""A year of the forecast. Year 1 begins on the day after the valuation date."""


class Scenario(Section):
    """One future, stated outright. What it leaves out is as assumed."""

    path: tuple[OneYearReturn, ...] = ()
    """The returns of the first years."""
    rate: YearlyRate | None = None
    """The return of every later year."""
    margin: RateShift = 0.0
    """Added to the return of every later year."""
    shocks: dict[Annotated[int, Field(ge=1, le=100)], OneYearReturn] = Field(default_factory=dict)
    """The returns of single years, by year."""
    rate_shift: RateShift = 0.0
    """A lasting move of the Treasury and TIPS curves during the first year."""
    inflation: tuple[YearlyRate, ...] = ()
    """Inflation in the first years."""


SCENARIOS = {
    "As assumed": Scenario(),
    "A point lower": Scenario(margin=-0.01),
    "Crash": Scenario(path=(-0.2,)),
    "Crash and recovery": Scenario(path=(-0.2, 0.15, 0.15, 0.15)),
    "Lost decade": Scenario(path=(0.02,) * 10),
    "Rates fall a point": Scenario(rate_shift=-0.01),
    "High inflation": Scenario(inflation=(0.06,) * 5),
}


class AssetClass(Section):
    weight: Share
    mean: YearlyRate
    volatility: Volatility
    duration: Duration = 0.0
    """For bonds: the percentage lost when interest rates rise one point. They then earn that point more."""
    minimum: Share = 0.0
    """The least weight that the search for the best mix may give it."""
    maximum: Share = 1.0


class Returns(Section):
    """One of `rate`, `scenario`, `file`, `volatility` and `classes`; with none, the assumed return."""

    rate: YearlyRate | None = None
    scenario: str | None = None
    file: FilePath | None = None
    mean: YearlyRate | None = None
    """Left out, the assumed return."""
    volatility: Volatility | None = None
    classes: dict[str, AssetClass] = Field(default_factory=dict)
    correlations: tuple[tuple[Correlation, ...], ...] | None = None
    """Between the classes, in their order."""
    distribution: Literal["lognormal", "normal"] = "lognormal"
    mean_is: Literal["geometric", "arithmetic"] | None = None

    @property
    def simulated(self) -> bool:
        return self.volatility is not None or bool(self.classes)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        problems = Problems()
        given = [key for key in ("rate", "scenario", "file", "volatility") if getattr(self, key) is not None]
        if self.classes:
            given.append("classes")
        if len(given) > 1:
            problems.add("", given[1], f"Returns are given by both {given[0]} and {given[1]}.", "Keep one.")
        if self.mean is not None and self.volatility is None:
            cure = "Add volatility, or write a fixed return as rate."
            problems.add("", "mean", "A mean is given without its volatility.", cure)
        if self.simulated and self.mean_is is None:
            fault = "It is not said whether the mean is a compound return or one year's average."
            problems.add("", "mean_is", fault, 'Add mean_is = "geometric" or "arithmetic".')
        for key in ("distribution", "mean_is"):
            if key in self.model_fields_set and not self.simulated and self.mean is None:
                problems.add("", key, "Only simulated returns use this key.", "Remove it, or add volatility.")
        if self.classes:
            with problems.gathering():
                check_weights((each.weight for each in self.classes.values()), "classes")
            with problems.gathering():
                self._check_limits()
        with problems.gathering():
            self._check_correlations()
        problems.refuse_if_any()
        return self

    def _check_limits(self) -> None:
        for name, each in self.classes.items():
            if not each.minimum <= each.weight <= each.maximum:
                fault = (
                    f"{each.weight:g} is outside the class's limits, {each.minimum:g} to {each.maximum:g}."
                )
                raise refuse(fault, "Change the weight or the limits.", f"classes.{name}.weight")

    def _check_correlations(self) -> None:
        names, rows, key = list(self.classes), self.correlations, "correlations"
        if rows is None:
            if len(names) > 1:
                cure = f"Add a matrix with a row and a column for each of {', '.join(names)}."
                raise refuse("The classes' correlations are missing.", cure, key)
            return
        if not names:
            raise refuse("There are no asset classes to correlate.", "Add classes, or remove it.", key)
        if {len(rows), *map(len, rows)} != {len(names)}:
            fault = f"The correlation matrix is not {len(names)} by {len(names)}."
            raise refuse(fault, f"Give a row and a column for each of {', '.join(names)}.", key)
        for row, name in enumerate(names):
            if rows[row][row] != 1:
                fault = f"The correlation of {name} with itself is {rows[row][row]:g}."
                raise refuse(fault, "Put 1 on the diagonal.", key)
            for column, other in enumerate(names[:row]):
                if abs(rows[row][column] - rows[column][row]) > 1e-9:
                    both = f"{rows[column][row]:g} and as {rows[row][column]:g}"
                    fault = f"The correlation of {other} with {name} is given as {both}."
                    raise refuse(fault, "Make the matrix symmetric.", key)
        check_possible(np.array(rows), key)


class InterestRates(Section):
    """A parallel shift of both curves from the rates that today's curves imply for each future date."""

    volatility: RateVolatility
    """The standard deviation of a year's surprise."""
    persistence: Share = 0.9
    """The part of a shift that remains a year later."""
    correlations: Correlation | tuple[Correlation, ...] = 0.0
    """With the return, or with each class's."""


class Inflation(Section):
    """Inflation's departure from the assumption."""

    volatility: RateVolatility
    persistence: Share = 0.6
    correlations: Correlation | tuple[Correlation, ...] = 0.0
    interest_rate_correlation: Correlation = 0.0


def correlation_matrix(
    returns: Returns, interest_rates: InterestRates | None, inflation: Inflation | None
) -> np.ndarray:
    """Between the surprises in each class's return (or the one return), interest rates and inflation."""
    classes = max(len(returns.classes), 1)
    matrix = np.eye(classes + 2)
    matrix[:classes, :classes] = returns.correlations or 1.0
    for place, (key, factor) in enumerate((("interest_rates", interest_rates), ("inflation", inflation))):
        if factor is None:
            continue
        if isinstance(factor.correlations, tuple) and len(factor.correlations) != classes:
            fault = (
                f"There are {len(factor.correlations)} correlations, but the asset classes number {classes}."
            )
            raise refuse(fault, "Give one for each class, or one number for all.", f"{key}.correlations")
        matrix[classes + place, :classes] = matrix[:classes, classes + place] = factor.correlations
        if isinstance(factor, Inflation) and interest_rates:
            matrix[-1, -2] = matrix[-2, -1] = factor.interest_rate_correlation
        check_possible(matrix, f"{key}.correlations")
    return matrix


def check_possible(matrix: np.ndarray, key: str) -> None:
    if (least := np.linalg.eigvalsh(matrix)[0]) < -1e-9:
        raise refuse(
            "These correlations cannot all hold at once: the correlation matrix is not positive "
            f"semidefinite (its least eigenvalue is {least:.3g}).",
            "Check their signs, or move the largest toward 0.",
            key,
        )


def check_known(name: str, known: Mapping[str, object], kind: str, key: str) -> None:
    if name not in known:
        raise refuse(f'There is no {kind} "{name}".', suggest(name, known), key)
