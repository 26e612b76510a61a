"""The low-default-risk obligation measure of ASOP No. 4: the funding valuation at bond rates.

Only the discount rate changes. Pay and CPI increases keep the plan's assumed inflation.
"""

from dataclasses import dataclass, replace

import numpy as np

from valuation.engine.accrual import ACCRUED, PROJECTED, PRORATED
from valuation.engine.basis import Basis
from valuation.engine.projection import project
from valuation.engine.valuation import Valuation


@dataclass(frozen=True)
class LowDefaultRisk:
    rate: float | None
    """None on the Treasury curve."""
    aal: float
    active_aal: float
    inactive_aal: float


def measure_low_default_risk(valuation: Valuation, single_equivalent_rate: float) -> LowDefaultRisk:
    """On the curve, entry age replays past service at `single_equivalent_rate`."""
    plan = valuation.plan
    rate, inflation = plan.market.settings.low_default_risk_rate, plan.economy.inflation
    basis = Basis.flat(single_equivalent_rate if rate is None else rate, inflation)
    if rate is None:
        curves = Basis.on_curves(plan.market)
        basis = replace(basis, discount=curves.discount, mid_year=curves.mid_year)
    if valuation.method_prefix == "ean":
        values = project(plan, basis, [PROJECTED]).ean_aal
    else:
        accrual = PRORATED if valuation.method_prefix == "puc" else ACCRUED
        values = project(plan, basis, [accrual], entry_age=False).values[accrual]
    active = plan.census.has_status("active")
    parts = float(np.sum(values, where=active)), float(np.sum(values, where=~active))
    return LowDefaultRisk(rate, sum(parts), *parts)
