"""What the funding policy leaves in the year-to-year file."""

from collections.abc import Sequence

import numpy as np

from valuation.funding.amortization import Bases
from valuation.model.finance.prior_year import Base


def base_records(bases: Bases, payments: Sequence[np.ndarray]) -> tuple[Base, ...]:
    """`payments` are by year, from the coming one to the last that is already set."""
    return tuple(
        Base(
            name=name,
            balance=float(bases.balances[at]),
            years_left=int(bases.years[at]),
            method="level_percent" if bases.level_percent[at] else "level_dollar",
            payment=float(payments[0][at]),
            next_payment=float(payments[1][at]) if len(payments) > 1 else None,
            later_payments=tuple(float(year[at]) for year in payments[2:]),
            ramp=bases.ramps.get(at),
        )
        for at, name in enumerate(bases.names)
    )
