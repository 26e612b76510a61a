"""How far the surplus, assets less the MVL, may move in a year. After Waring (2009).

The liability is a bond held short. It and the assets move with two parallel shifts, of the Treasury and
the TIPS curve, by their durations. Each asset class also has a risk of its own, unrelated to those shifts.
"""

from dataclasses import dataclass
from math import sqrt

from valuation.model.assumptions.market import MarketSettings


@dataclass(frozen=True)
class SurplusVolatility:
    """Standard deviations over one year, in dollars."""

    assets: float
    mvl: float
    surplus: float
    hedged_surplus: float
    """With the same risky assets, and the surplus's exposure to both curves hedged."""
    share_from_rates: float | None
    """The part of the surplus's variance that the hedge would remove."""


def surplus_volatility(
    settings: MarketSettings, assets: float, mvl: float, treasury_duration: float, tips_duration: float
) -> SurplusVolatility:
    """The durations are the MVL's, each to one curve alone."""
    mix = settings.asset_mix.values()
    risks = [assets * holding.weight * holding.volatility for holding in mix]
    together = settings.asset_correlation
    own = together * sum(risks) ** 2 + (1 - together) * sum(risk**2 for risk in risks)

    def rate_variance(nominal_dollars: float, real_dollars: float) -> float:
        nominal, real = (
            nominal_dollars * settings.treasury_volatility,
            real_dollars * settings.tips_volatility,
        )
        return max(0.0, nominal**2 + real**2 + 2 * settings.rate_correlation * nominal * real)

    held = sum(holding.weight * holding.treasury_duration for holding in mix)
    held_real = sum(holding.weight * holding.tips_duration for holding in mix)
    mismatch = rate_variance(
        assets * held - mvl * treasury_duration, assets * held_real - mvl * tips_duration
    )
    return SurplusVolatility(
        assets=sqrt(own + rate_variance(assets * held, assets * held_real)),
        mvl=sqrt(rate_variance(mvl * treasury_duration, mvl * tips_duration)),
        surplus=sqrt(own + mismatch),
        hedged_surplus=sqrt(own),
        share_from_rates=mismatch / (own + mismatch) if own + mismatch else None,
    )
