"""Payments on a base that step up to their full amount, and down again at its end."""

import numpy as np

from valuation.model.finance.funding import BaseRamp


def shares_by_year(ramp: BaseRamp | None, years_left: int) -> np.ndarray:
    """The part of the full payment that falls due in each year left. Any year of lag before the first has none."""
    if ramp is None:
        return np.ones(years_left)
    left = np.arange(years_left, 0, -1)
    return np.clip(np.minimum((ramp.years - left + 1) / ramp.up, left / ramp.down), 0.0, 1.0)
