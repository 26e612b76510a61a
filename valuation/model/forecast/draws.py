"""Futures, as arrays by year and path."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valuation.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Draws:
    returns: Floats
    """By asset class, year and path."""
    rate_shifts: Floats | None = None
    """At each year's end: how far the curves are from where today's imply they will be."""
    inflation: Floats | None = None
    """None if it is as assumed."""

    @property
    def paths(self) -> int:
        return self.returns.shape[-1]

    def part(self, first: int, last: int) -> "Draws":
        return Draws(
            self.returns[..., first:last],
            None if self.rate_shifts is None else self.rate_shifts[:, first:last],
            None if self.inflation is None else self.inflation[:, first:last],
        )

    def portfolio(self, weights: Sequence[float]) -> Floats:
        """The returns of a mix that is rebalanced each year."""
        return np.asarray(sum(weight * each for weight, each in zip(weights, self.returns, strict=True)))
