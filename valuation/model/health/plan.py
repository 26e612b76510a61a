"""A retiree health plan: a plan whose tiers have coverages in place of a pension."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from valuation.model.health.costs import Trending
from valuation.model.health.coverage import Coverage
from valuation.model.health.group import HealthGroup
from valuation.model.health.tier import HealthTier
from valuation.model.key_classes import ASSUMPTION, BENEFIT, DATA
from valuation.model.plan import Plan


class HealthPlan(Plan):
    """A retiree health plan's file."""

    kind: Annotated[Literal["retiree_health"], DATA] = "retiree_health"
    groups: Annotated[dict[str, HealthGroup], Field(min_length=1), ASSUMPTION]  # type: ignore[assignment]
    tiers: Annotated[dict[str, HealthTier], Field(min_length=1), BENEFIT]  # type: ignore[assignment]
    # Each tier has these among its own by the time that it is read, so a change in them is the tiers'.
    coverage: Annotated[dict[str, Coverage], DATA] = Field(default_factory=dict)
    """Coverages that every tier has, unless it changes them or sets them to false."""

    @model_validator(mode="before")
    @classmethod
    def _no_assets_no_trust(cls, keys: Any) -> Any:
        """Most health plans have no trust, so one that states no assets is taken to have none."""
        gasb = keys.get("gasb") if isinstance(keys, dict) else None
        if not isinstance(gasb, dict) or "trust" in gasb or keys.get("assets"):
            return keys
        if isinstance(own := gasb.get("measurement"), dict) and "market_value" in own:
            return keys
        return keys | {"gasb": gasb | {"trust": False}}

    def with_trend(self, shift: float) -> Self:
        """The same, with every year's trend of claims and premiums moved. Caps and fixed dollars stay."""
        tiers = {
            name: tier.trended(Trending(tier.trending.years_ago, shift)) for name, tier in self.tiers.items()
        }
        return self.model_copy(update={"tiers": tiers})
