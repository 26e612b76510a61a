"""A plan's liabilities by every cost method at the assumed return, and at market."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.engine.accrual import (
    ACCRUED,
    ACCRUED_NEXT_YEAR,
    PROJECTED,
    PRORATED,
    PRORATED_NEXT_YEAR,
    Accrual,
)
from valuation.engine.accumulated import AccumulatedBenefits, accumulated_benefits
from valuation.engine.basis import HORIZON, Basis, Floats, Payments
from valuation.engine.cohorts import Batch
from valuation.engine.compiled import in_threads
from valuation.engine.loops.arrays import ByBenefit, Values
from valuation.engine.projection import Projection, project
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.model.members.census import STATUSES
from valuation.model.plan import Plan
from valuation.model.provisions.benefit import Benefit, Decrement, Kind

# Each column of members.csv is one of the loop's, or the first less the second.
_COLUMNS: dict[str, tuple[Accrual | str, ...]] = {
    "pvfb": (PROJECTED,),
    "pvfs": ("pvfs",),
    "ean_aal": (PROJECTED, "pvfnc"),
    "ean_nc": ("ean_nc",),
    "puc_aal": (PRORATED,),
    "puc_nc": (PRORATED_NEXT_YEAR, PRORATED),
    "tuc_aal": (ACCRUED,),
    "tuc_nc": (ACCRUED_NEXT_YEAR, ACCRUED),
    "vbo": ("vbo",),
    "mvl": (ACCRUED,),
    "mv_delta_ab": (ACCRUED_NEXT_YEAR, ACCRUED),
    "ean_rate": ("ean_rate",),
}
DECREMENTS = get_args(Decrement)
BENEFIT_LINES = ("retirement", "vested_termination", "refunds", "disability", "death", "refunds_on_death")
AT_MARKET = ("mvl", "mv_delta_ab")
MEASURES = tuple(name for name in _COLUMNS if name != "ean_rate")
BY_BENEFIT = tuple(name for name in MEASURES if name not in ("pvfs", "vbo"))
METHOD_PREFIXES = {"entry_age_normal": "ean", "projected_unit_credit": "puc", "unit_credit": "tuc"}
"""Each cost method's columns are its prefix with `_aal` and `_nc`."""

Totals = Mapping[str, Any]
"""Amounts by name. Those at market are None for a plan that does not measure them."""


@dataclass(frozen=True, eq=False)
class Valuation:
    plan: Plan
    assumed: Projection
    market: Projection | None
    """None for a plan that does not measure its market value."""
    threads: int | None = None

    @cached_property
    def members(self) -> pd.DataFrame:
        def column(name: str) -> Floats:
            values = self._measure(name, attrgetter("line"))
            if values is None:
                return np.full(len(self.plan.census), np.nan)
            return self.assumed.in_census_order(values)

        records, names = self.plan.census.records, tuple(_COLUMNS)
        columns = dict(zip(names, in_threads(column, names, self.threads), strict=True))
        return pd.DataFrame({"id": records["id"], "status": records["status"], **columns}, copy=False)

    @cached_property
    def totals(self) -> Mapping[str, Any]:
        return totals_of(self.plan, [self.sums])

    @property
    def sums(self) -> Totals:
        """The totals that add up over any split of the census."""
        return self._summed(np.full(len(self.assumed.cohorts.batches), True))

    @cached_property
    def by_status(self) -> Mapping[str, Totals]:
        return self._by(STATUSES, attrgetter("status"))

    @cached_property
    def by_group(self) -> Mapping[str, Totals]:
        return self._by(self.plan.groups, attrgetter("assumptions.group_name"))

    @cached_property
    def by_tier(self) -> Mapping[str, Totals]:
        return self._by(self.plan.tiers, attrgetter("assumptions.tier_name"))

    @cached_property
    def by_decrement(self) -> Mapping[str, Totals]:
        """The actives' values, by the exit that gives rise to each benefit."""
        return self.actives_by(DECREMENTS, attrgetter("decrement"))

    @cached_property
    def by_benefit(self) -> Mapping[str, Totals]:
        """The same, with the refunds on withdrawal and on death apart from the other benefits of those exits."""
        return self.actives_by(BENEFIT_LINES, _line_of)

    @cached_property
    def accumulated_benefits(self) -> AccumulatedBenefits:
        return accumulated_benefits(self.assumed)

    @cached_property
    def cash_flows(self) -> pd.DataFrame:
        """A row a year, from 0 for the year after the valuation date to the last with a payment."""
        columns: dict[str, Floats] = {}
        for name, projection, accrual in (
            ("projected", self.assumed, PROJECTED),
            ("accrued", self.assumed, ACCRUED),
            ("accrued_market", self.market, ACCRUED),
        ):
            payments = (
                projection.payments(accrual) if projection else Payments(*np.full((2, HORIZON), np.nan))
            )
            columns |= {name: payments.total, f"{name}_at_end": payments.at_end}
        if self.plan.kind == "retiree_health":
            columns["implicit_subsidy"] = self.assumed.implicit_subsidy().total
        flows = pd.DataFrame(columns).rename_axis("year")
        return flows.iloc[: np.flatnonzero(flows.any(axis=1)).max(initial=0) + 1]

    @property
    def method_prefix(self) -> str:
        return method_prefix(self.plan)

    @property
    def aal(self) -> float:
        return self.totals[f"{self.method_prefix}_aal"]

    @property
    def normal_cost(self) -> float:
        return self.totals[f"{self.method_prefix}_nc"]

    @cached_property
    def ad_hoc_cola(self) -> Totals | None:
        """The part of each total that comes from assumed ad hoc increases; None if there are none."""
        tiers = {
            name: tier.model_copy(update={"cola": tier.cola.model_copy(update={"ad_hoc": 0.0})})
            for name, tier in self.plan.tiers.items()
            if tier.cola and tier.cola.ad_hoc
        }
        if not tiers:
            return None
        without = value_plan(self.plan.model_copy(update={"tiers": self.plan.tiers | tiers})).totals
        return {
            name: None if without[name] is None else self.totals[name] - without[name]
            for name in MEASURES
            if name != "pvfs"
        }

    def _measure(self, name: str, columns_of: Callable[[Projection], Values | ByBenefit]) -> Floats | None:
        """One measure from its projection's columns, whether those are by member, batch or benefit."""
        projection = self.market if name in AT_MARKET else self.assumed
        if projection is None:
            return None
        columns = columns_of(projection)
        value, *less = (
            getattr(columns, part)
            if isinstance(part, str)
            else columns.benefits[projection.accruals.index(part)]
            for part in _COLUMNS[name]
        )
        return value - less[0] if less else value

    def actives_by(self, lines: Iterable[str], line_of: Callable[[Benefit], str]) -> dict[str, Totals]:
        """The actives' values, on the line that each benefit belongs to."""
        columns = {name: self._measure(name, attrgetter("by_benefit")) for name in BY_BENEFIT}
        labels = np.array([line_of(benefit) for benefit in self.assumed.benefits], str)
        return {
            line: {
                name: None if each is None else float(each[labels == line].sum())
                for name, each in columns.items()
            }
            for line in lines
        }

    @cached_property
    def _heads(self) -> Floats:
        weights = self.plan.census.numbers("weight")
        return np.array([weights.take(batch.rows).sum() for batch in self.assumed.cohorts.batches])

    def _summed(self, batches: NDArray[np.bool_]) -> dict[str, Any]:
        columns = {name: self._measure(name, attrgetter("by_batch")) for name in MEASURES}
        measures = {name: float(each[batches].sum()) for name, each in columns.items() if each is not None}
        assumed = self.assumed.by_batch
        # New hires' entry age liability is a difference of equals, and a ratio to its rounding would be absurd.
        noise = 1e-12 * measures["pvfb"]
        return {
            **dict.fromkeys(MEASURES),
            **{name: value if abs(value) > noise else 0.0 for name, value in measures.items()},
            "members": float(self._heads[batches].sum()),
            "payroll": float(assumed.pay[batches].sum()),
            "expected_pay": float(assumed.expected_pay[batches].sum()),
            "expected_cost": float(assumed.expected_cost[batches].sum()),
            "pv_member_contributions": float(assumed.pv_member_contributions[batches].sum()),
        }

    def _by(self, names: Iterable[str], label: Callable[[Batch], str]) -> dict[str, Totals]:
        labels = [label(batch) for batch in self.assumed.cohorts.batches]
        return {
            name: _with_rate(self._summed(np.array([each == name for each in labels])))
            for name in names
            if name in labels
        }


def _line_of(benefit: Benefit) -> str:
    lines = {"withdrawal": ("vested_termination", "refunds"), "death": ("death", "refunds_on_death")}
    return (
        lines[benefit.decrement][benefit.kind == Kind.REFUND]
        if benefit.decrement in lines
        else benefit.decrement
    )


def value_plan(plan: Plan, threads: int | None = None) -> Valuation:
    assumed = project(plan, assumed_basis(plan), threads=threads)
    if not plan.market.measured:
        return Valuation(plan, assumed, None, threads)
    market, accruals = Basis.on_curves(plan.market), (ACCRUED, ACCRUED_NEXT_YEAR)
    return Valuation(
        plan, assumed, project(plan, market, accruals, entry_age=False, threads=threads), threads
    )


def totals_of(plan: Plan, shards: Sequence[Totals]) -> dict[str, Any]:
    """A plan's totals from its shards' sums. With no assets, their value and the North ratio are None."""
    sums = _with_rate(
        {
            name: None if first is None else math.fsum(shard[name] for shard in shards)
            for name, first in shards[0].items()
        }
    )
    assets = plan.assets.market_value if plan.assets else None
    north_ratio = assets / sums["mvl"] if assets is not None and sums["mvl"] else None
    return {**sums, "market_value_of_assets": assets, "north_ratio": north_ratio}


def _with_rate(sums: dict[str, Any]) -> dict[str, Any]:
    pay, cost = sums.pop("expected_pay"), sums.pop("expected_cost")
    return sums | {"normal_cost_rate": cost / pay if pay else 0.0}


def method_prefix(plan: Plan) -> str:
    """Of the method that the plan funds on or, if that spreads gains, of the liability that it reports."""
    return METHOD_PREFIXES[SPREAD_GAIN_METHODS.get(plan.method.cost_method, plan.method.cost_method)]


def assumed_basis(plan: Plan) -> Basis:
    return Basis.flat(plan.economy.investment_return, plan.economy.inflation)
