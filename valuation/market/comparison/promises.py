"""An employer's two promises: a pension plan and a retiree health plan, and their sum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from valuation.market.comparison.entry import Entry
from valuation.market.position import ratio

ASSETS = ("actuarial_value_of_assets", "market_value_of_assets")
ADDED = ("aal", "normal_cost", "employer_contributions", "mvl", "mv_delta_ab", *ASSETS)


@dataclass(frozen=True, eq=False)
class Promises:
    pension: Entry
    health: Entry

    @property
    def parts(self) -> list[dict[str, float | None]]:
        """A health plan that states no assets has none. A pension plan's are then unknown."""
        pension, health = ({key: each.totals[key] for key in ADDED} for each in (self.pension, self.health))
        return [pension, health | {key: health[key] or 0.0 for key in ASSETS}]

    @property
    def payroll(self) -> float:
        """The same people are in both plans, so it is the larger one's."""
        return float(max(self.pension.totals["payroll"], self.health.totals["payroll"]))

    def as_json(self) -> dict[str, Any]:
        pension, health = self.parts

        def both(one: float | None, other: float | None, sign: int = 1) -> float | None:
            return None if one is None or other is None else one + sign * other

        sums = {key: both(pension[key], health[key]) for key in ADDED}
        funding, market = (sums[key] for key in ASSETS)
        return {
            "pension": self.pension.name,
            "retiree_health": self.health.name,
            "payroll": self.payroll,
            **sums,
            "unfunded_liability": both(sums["aal"], funding, -1),
            "funded_ratio": ratio(funding, sums["aal"]),
            "market_deficit": both(sums["mvl"], market, -1),
            "north_ratio": ratio(market, sums["mvl"]),
        }


def promises_among(entries: Sequence[Entry]) -> Iterator[Promises]:
    """A health plan goes with the pension plan that it extends, or else with the only other plan."""
    plans = [each for each in entries if each.base is None]
    for health in (each for each in plans if each.plan.kind == "retiree_health"):
        extended = health.plan.origin.base
        for other in (each for each in plans if each.plan.kind == "pension"):
            if len(plans) == 2 or (extended and extended.resolve() == other.plan.origin.file.resolve()):
                yield Promises(other, health)
                break
