"""The `[market]` section, and the pair of curves that it names."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from valuation.model.curves import Curve, Floats
from valuation.model.section import Date, Section, YearlyRate


class MarketSettings(Section):
    treasury: YearlyRate | str | None = None
    """The nominal curve: a file, or one rate for every maturity. By default, the bundled curve."""
    tips: YearlyRate | str | None = None
    """The real curve, likewise."""
    date: Date | None = None
    """The date of the published curves to use, if not the valuation date."""


@dataclass(frozen=True)
class Market:
    """The Treasury and TIPS curves. Rates that its methods return are compounded annually."""

    treasury: Curve
    tips: Curve
    settings: MarketSettings = field(default_factory=MarketSettings)
    notes: tuple[str, ...] = ()
    """What a reader should know about the choice of curves, in sentences."""

    def discount(self, times: ArrayLike) -> Floats:
        """Today's price of a dollar paid at each time."""
        return self.treasury.discount(times)

    def real_discount(self, times: ArrayLike) -> Floats:
        """Today's price of a dollar that grows with the CPI until it is paid.

        Past the end of a published real curve, its last year's forward break-even holds.
        """
        if self.tips.date is None:
            return self.tips.discount(times)
        times, end = np.asarray(times, dtype=float), self.tips.shape.last
        last_year = np.array([max(end - 1, 0.0), end])
        before, index = self.tips.discount(last_year) / self.discount(last_year)
        beyond = self.discount(times) * index * (index / before) ** ((times - end) / np.ptp(last_year))
        return np.where(times <= end, self.tips.discount(times), beyond)

    def price_index(self, times: ArrayLike) -> Floats:
        """The CPI at which Treasuries and TIPS break even, from 1 today."""
        return self.real_discount(times) / self.discount(times)

    def zero_rate(self, times: ArrayLike) -> Floats:
        return np.expm1(self.treasury.zero(times))

    def real_zero_rate(self, times: ArrayLike) -> Floats:
        times = np.maximum(np.asarray(times, dtype=float), self.tips.shape.first)
        return self.real_discount(times) ** (-1 / times) - 1

    def describe(self) -> dict[str, str]:
        """Where each curve came from."""
        return {"treasury": self.treasury.description, "tips": self.tips.description}
