"""The `[market]` section, and the pair of curves that it names."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator

from valuation.model.arrays import Floats
from valuation.model.assumptions.curves import Curve, Points
from valuation.model.section import Date, Flag, Number, Section, Share, YearlyRate, fraction_between, refuse

CurveSource = Literal["federal_reserve", "treasury"]
Correlation = Annotated[Number, Field(ge=-1, le=1)]
Duration = Annotated[Number, Field(ge=-500, le=500)]
RateVolatility = Annotated[Number, fraction_between(0, 0.1)]


def check_weights(weights: Iterable[float], key: str = "") -> None:
    if abs((total := sum(weights)) - 1) > 1e-6:
        raise refuse(
            f"The weights sum to {total:g}.", "List every class, cash too, so that they make 1.", key
        )


class Holding(Section):
    """One class of the plan's assets, as it bears on the surplus."""

    weight: Share
    """Its share of the market value of assets."""
    volatility: Share = 0.0
    """The standard deviation of a year's return, apart from what its durations explain."""
    treasury_duration: Duration = 0.0
    """The percentage it loses when Treasury rates rise one point."""
    tips_duration: Duration = 0.0
    """The percentage it loses when TIPS rates rise one point."""


class MarketSettings(Section):
    """The curves for the market value, and the assumptions of the market measures."""

    measure: Flag = True
    """False for a valuation with no market view. It needs no curves, and its market figures are null."""
    treasury: YearlyRate | str | None = None
    """The nominal curve: a file, or one rate for every maturity. By default, the bundled or downloaded one."""
    tips: YearlyRate | str | None = None
    """The real curve, likewise."""
    date: Date | None = None
    """The date of the published curves to use, if not the valuation date."""
    source: CurveSource | None = None
    """Whose published curves to use. By default either's, and the Federal Reserve's where there are both."""
    low_default_risk_rate: YearlyRate | None = None
    """The discount rate of ASOP No. 4's low-default-risk measure. By default, the Treasury curve."""
    inflation_volatility: RateVolatility | None = None
    """The standard deviation of a year's inflation, for the option value of caps and floors."""
    asset_mix: dict[str, Holding] = Field(default_factory=dict)
    """The plan's assets by class, for surplus volatility."""
    treasury_volatility: RateVolatility = 0.008
    """The standard deviation of a year's change in Treasury rates."""
    tips_volatility: RateVolatility = 0.007
    """The standard deviation of a year's change in TIPS rates."""
    rate_correlation: Correlation = 0.8
    """The correlation of those two changes."""
    asset_correlation: Share = 0.7
    """The correlation between any two classes' own risks."""

    @field_validator("asset_mix")
    @classmethod
    def _adds_up(cls, mix: dict[str, Holding]) -> dict[str, Holding]:
        if mix:
            check_weights(holding.weight for holding in mix.values())
        return mix


@dataclass(frozen=True)
class Market:
    """The Treasury and TIPS curves. Rates that its methods return are compounded annually."""

    treasury: Curve
    tips: Curve
    settings: MarketSettings = field(default_factory=MarketSettings)
    notes: tuple[str, ...] = ()
    """What a reader should know about the choice of curves, in sentences."""

    @classmethod
    def unmeasured(cls, settings: MarketSettings) -> "Market":
        """No curves: every rate is NaN, so that nothing can be priced on them by mistake."""
        none = Curve(Points((1.0,), (math.nan,)), "None: the market value is not measured")
        return cls(none, none, settings)

    @property
    def measured(self) -> bool:
        return self.settings.measure

    def discount(self, times: ArrayLike) -> Floats:
        """Today's price of a dollar paid at each time."""
        return self.treasury.discount(times)

    def real_discount(self, times: ArrayLike) -> Floats:
        """Today's price of a dollar that grows with the CPI until it is paid.

        Past the end of a fitted real curve, its last year's forward break-even holds. Forwards from par
        yields swing with each quoted maturity, so there the average over the whole curve holds.
        """
        if self.tips.break_even_years is None:
            return self.tips.discount(times)
        times, end = np.asarray(times, dtype=float), self.tips.shape.last
        span = np.array([max(end - self.tips.break_even_years, 0.0), end])
        before, index = self.tips.discount(span) / self.discount(span)
        beyond = self.discount(times) * index * (index / before) ** ((times - end) / np.ptp(span))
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
