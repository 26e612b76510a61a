"""What the market value says about a plan, beyond the MVL itself."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from valuation.engine.projection import ACCRUED
from valuation.engine.valuation import Valuation
from valuation.market.ladder import Ladder, build_ladder
from valuation.market.low_default_risk import LowDefaultRisk, measure_low_default_risk
from valuation.market.position import Position, position_of
from valuation.market.repricing import accrued_value, single_equivalent_rate
from valuation.market.sensitivity import Sensitivity, measure_sensitivity
from valuation.market.surplus import SurplusVolatility, surplus_volatility
from valuation.model.formulas.search import entries
from valuation.model.plan import Plan
from valuation.model.provisions.increases import Increase


@dataclass(frozen=True)
class MarketMeasures:
    position: Position
    sensitivity: Sensitivity
    low_default_risk: LowDefaultRisk
    ladder: Ladder
    surplus_volatility: SurplusVolatility | None
    """None without assets and an asset mix."""
    cola_option_value: float | None
    """To add to the MVL. 0 if no increase has a cap or floor; else None without an inflation volatility."""

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def measure_market(valuation: Valuation) -> MarketMeasures | None:
    """None for a plan in which nothing has been earned yet, or that does not measure its market value."""
    plan, mvl = valuation.plan, valuation.totals["mvl"]
    if valuation.market is None or mvl <= 0:
        return None
    if (rate := single_equivalent_rate(valuation.market.payments(ACCRUED), mvl)) is None:
        return None
    ladder = build_ladder(valuation.market, plan.market)
    sensitivity = measure_sensitivity(valuation.market, plan.market, ladder, rate)
    risk = None
    if plan.assets and plan.market.settings.asset_mix:
        durations = sensitivity.treasury_duration, sensitivity.tips_duration
        risk = surplus_volatility(plan.market.settings, plan.assets.market_value, mvl, *durations)
    return MarketMeasures(
        position_of(valuation),
        sensitivity,
        measure_low_default_risk(valuation, sensitivity.single_equivalent_rate),
        ladder,
        risk,
        cola_option_value(valuation),
    )


def has_caps_or_floors(plan: Plan) -> bool:
    return any(isinstance(each, Increase) and each.is_bounded for _, each in entries(plan.tiers))


def cola_option_value(valuation: Valuation) -> float | None:
    """What uncertain inflation adds to the MVL: floors raise it and caps lower it.

    Each year's inflation is normal about its forward break-even, and independent of other years' and of
    Treasury rates. So the expected pension is the pension that rises by each year's expected increase.
    """
    volatility, projection = valuation.plan.market.settings.inflation_volatility, valuation.market
    if projection is None:
        return None
    if not has_caps_or_floors(valuation.plan):
        return 0.0
    if volatility is None:
        return None
    uncertain = replace(projection.basis, inflation_volatility=volatility)
    return accrued_value(projection, uncertain) - accrued_value(projection, projection.basis)
