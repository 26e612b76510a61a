"""A plan's liabilities by every cost method at the assumed return, and at market."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from valuation.engine.accrual import ACCRUED, ACCRUED_NEXT_YEAR, PROJECTED, PRORATED, PRORATED_NEXT_YEAR
from valuation.engine.basis import Basis, Floats
from valuation.engine.loops.arrays import DECREMENTS
from valuation.engine.projection import Projection, project
from valuation.model.funding import SPREAD_GAIN_METHODS
from valuation.model.plan import Plan

MEASURES = (
    "pvfb",
    "pvfs",
    "ean_aal",
    "ean_nc",
    "puc_aal",
    "puc_nc",
    "tuc_aal",
    "tuc_nc",
    "vbo",
    "mvl",
    "mv_delta_ab",
)
METHOD_PREFIXES = {"entry_age_normal": "ean", "projected_unit_credit": "puc", "unit_credit": "tuc"}
"""Each cost method's columns are its prefix with `_aal` and `_nc`."""

Totals = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Valuation:
    plan: Plan
    assumed: Projection
    market: Projection

    @cached_property
    def members(self) -> pd.DataFrame:
        records, assumed = self.plan.census.records, self.assumed
        columns = _measures(assumed.values, self.market.values, assumed.pvfnc, assumed.ean_nc)
        columns |= {"pvfs": assumed.pvfs, "vbo": assumed.vbo}
        ordered = {name: columns[name] for name in MEASURES}
        return pd.DataFrame(
            {"id": records["id"], "status": records["status"], **ordered, "ean_rate": assumed.ean_rate},
            copy=False,
        )

    @cached_property
    def totals(self) -> Mapping[str, Any]:
        """`market_value_of_assets` and `north_ratio` are None for a plan that gives no assets."""
        sums = _with_rate({name: float(values.sum()) for name, values in self._summed.items()})
        assets = self.plan.assets.market_value if self.plan.assets else None
        north_ratio = assets / sums["mvl"] if assets is not None and sums["mvl"] else None
        return {**sums, "market_value_of_assets": assets, "north_ratio": north_ratio}

    @cached_property
    def by_status(self) -> Mapping[str, Totals]:
        return self._by("status")

    @cached_property
    def by_group(self) -> Mapping[str, Totals]:
        return self._by("group")

    @cached_property
    def by_tier(self) -> Mapping[str, Totals]:
        return self._by("tier")

    @cached_property
    def by_decrement(self) -> Mapping[str, Totals]:
        """The actives' values, by the exit that gives rise to each benefit."""
        assumed = self.assumed.by_decrement
        columns = _measures(assumed, self.market.by_decrement, assumed["pvfnc"], assumed["ean_nc"])
        return {
            decrement: {name: float(values[index]) for name, values in columns.items()}
            for index, decrement in enumerate(DECREMENTS)
        }

    @cached_property
    def cash_flows(self) -> pd.DataFrame:
        """A row a year, from 0 for the year after the valuation date to the last with a payment."""
        columns = {}
        for name, projection, accrual in (
            ("projected", self.assumed, PROJECTED),
            ("accrued", self.assumed, ACCRUED),
            ("accrued_market", self.market, ACCRUED),
        ):
            payments = projection.payments(accrual)
            columns |= {name: payments.total, f"{name}_at_end": payments.at_end}
        flows = pd.DataFrame(columns).rename_axis("year")
        return flows.iloc[: np.flatnonzero(flows.any(axis=1)).max(initial=0) + 1]

    @property
    def method_prefix(self) -> str:
        """Of the method that the plan funds on or, if that spreads gains, of the liability that it reports."""
        method = self.plan.method.cost_method
        return METHOD_PREFIXES[SPREAD_GAIN_METHODS.get(method, method)]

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
        return {name: self.totals[name] - without[name] for name in MEASURES if name != "pvfs"}

    @cached_property
    def _summed(self) -> dict[str, Floats]:
        assumed = self.assumed
        return {name: self.members[name].to_numpy() for name in MEASURES} | {
            "members": self.plan.census.numbers("weight"),
            "payroll": assumed.pay,
            "expected_pay": assumed.expected_pay,
            "expected_cost": assumed.ean_rate * assumed.expected_pay,
        }

    def _by(self, column: str) -> dict[str, Totals]:
        names = self.plan.census.records[column].cat.categories
        codes = self.plan.census.codes(column).astype(np.intp)
        sums = {name: np.bincount(codes, values, len(names)) for name, values in self._summed.items()}
        return {
            name: _with_rate({measure: float(values[code]) for measure, values in sums.items()})
            for code, name in enumerate(names)
            if sums["members"][code]
        }


def value_plan(plan: Plan, threads: int | None = None) -> Valuation:
    at_market = project(
        plan, Basis.on_curves(plan.market), (ACCRUED, ACCRUED_NEXT_YEAR), entry_age=False, threads=threads
    )
    return Valuation(plan, project(plan, assumed_basis(plan), threads=threads), at_market)


def assumed_basis(plan: Plan) -> Basis:
    return Basis.flat(plan.economy.investment_return, plan.economy.inflation)


def _measures(
    assumed: Mapping[Any, Floats], market: Mapping[Any, Floats], pvfnc: Floats, ean_nc: Floats
) -> dict[str, Floats]:
    return {
        "pvfb": assumed[PROJECTED],
        "ean_aal": assumed[PROJECTED] - pvfnc,
        "ean_nc": ean_nc,
        "puc_aal": assumed[PRORATED],
        "puc_nc": assumed[PRORATED_NEXT_YEAR] - assumed[PRORATED],
        "tuc_aal": assumed[ACCRUED],
        "tuc_nc": assumed[ACCRUED_NEXT_YEAR] - assumed[ACCRUED],
        "mvl": market[ACCRUED],
        "mv_delta_ab": market[ACCRUED_NEXT_YEAR] - market[ACCRUED],
    }


def _with_rate(sums: dict[str, float]) -> dict[str, float]:
    pay, cost = sums.pop("expected_pay"), sums.pop("expected_cost")
    return sums | {"normal_cost_rate": cost / pay if pay else 0.0}
