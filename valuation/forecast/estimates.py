"""Statistics over paths, each with its standard error. One path is a stated future, and has none."""

import math
from typing import NamedTuple

import numpy as np

from valuation.model.arrays import Floats


class Estimate(NamedTuple):
    value: float
    standard_error: float


def mean(values: Floats) -> Estimate:
    return Estimate(float(values.mean()), _error_of_mean(values))


def ratio_of_means(top: Floats, bottom: Floats) -> Estimate:
    """The error is by the delta method."""
    if not (denominator := float(bottom.mean())) > 0:
        return Estimate(math.nan, math.nan)
    value = float(top.mean()) / denominator
    return Estimate(value, _error_of_mean(top - value * bottom) / denominator)


def quantile(values: Floats, level: float) -> Estimate:
    """The least value that `level` of the paths do not exceed.

    The error is a quarter of the range between the quantiles two binomial standard errors either side.
    """
    margin = 2 * math.sqrt(level * (1 - level) / len(values))
    levels = np.clip([level - margin, level, level + margin], 0, 1)
    low, value, high = map(float, np.quantile(values, levels, method="inverted_cdf"))
    return Estimate(value, (high - low) / 4)


def cvar(values: Floats, tail: float) -> Estimate:
    """The mean of the highest `tail` of the values: the value at risk plus the mean excess over it / tail."""
    at_risk = quantile(values, 1 - tail).value
    excess = np.maximum(values - at_risk, 0) / tail
    return Estimate(at_risk + float(excess.mean()), _error_of_mean(excess))


def _error_of_mean(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else 0.0 * float(values[0])
