"""One year of asset smoothing. Amounts are numbers, or arrays with an entry for each scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from valuation.model.finance.assets import Smoothing

Amount = Any
"""A float, or an array with an entry for each scenario."""


@dataclass(frozen=True)
class Smoothed:
    """Assets on one date. Layers lie along the last axis of `deferred`, oldest first."""

    market_value: Amount
    actuarial_value: Amount
    deferred: np.ndarray
    """Gains (positive) and losses not yet recognized, before the corridor applies."""
    years_left: np.ndarray
    """For each layer, the number of later valuations that recognize a part of it."""
    expected_income: Amount = 0.0
    """In the year just ended, on the value that the method measures gains from."""
    gain: Amount = 0.0
    """That year's new layer, before any of it is recognized or offset."""

    @classmethod
    def starting(cls, market_value: Amount, actuarial_value: Amount = None, years: int = 1) -> "Smoothed":
        """Assets with no history. Any gap between the two values is one layer, with `years` left."""
        actuarial_value = market_value if actuarial_value is None else actuarial_value
        gap = np.asarray(market_value - actuarial_value, dtype=float)
        return cls(market_value, actuarial_value, gap[..., None], np.array([max(years, 1)]))


def smooth(
    settings: Smoothing,
    last: Smoothed,
    market_value: Amount,
    net_cash_flow: Amount,
    rate: Amount,
    interest_on_cash_flow: Amount = None,
) -> Smoothed:
    """The assets a year after `last`. `rate` is the return that was assumed for that year.

    `interest_on_cash_flow` is the amount that the cash flow was expected to earn: by default, half a
    year's simple interest.
    """
    if interest_on_cash_flow is None:
        interest_on_cash_flow = net_cash_flow * rate / 2
    on_market = settings.method == "market" or (
        settings.method == "layers" and settings.expected_on == "market"
    )
    expected_income = (
        last.market_value if on_market else last.actuarial_value
    ) * rate + interest_on_cash_flow

    if settings.method in ("market", "layers"):
        gain = market_value - last.market_value - net_cash_flow - expected_income
    else:
        gain = market_value - (last.actuarial_value + net_cash_flow + expected_income)

    if settings.method in ("market", "share_of_gap"):
        kept = 0.0 if settings.method == "market" else 1 - settings.share
        deferred, years_left = np.asarray(gain * kept)[..., None], np.array([1])
    else:
        if settings.method == "offsetting":
            gain = gain - last.deferred.sum(axis=-1)
        layers = append_layers(last.deferred, [gain])
        if settings.method == "offsetting":
            _offset(layers)
        years = np.append(last.years_left, settings.years)
        running = years > 1
        deferred, years_left = layers[..., running] * (1 - 1 / years[running]), years[running] - 1

    actuarial_value = within_corridor(settings, market_value - deferred.sum(axis=-1), market_value)
    return Smoothed(market_value, actuarial_value, deferred, years_left, expected_income, gain)


def within_corridor(settings: Smoothing, value: Amount, market_value: Amount) -> Amount:
    if settings.corridor is None:
        return value
    low, high = settings.corridor
    return np.clip(value, low * market_value, high * market_value)


def append_layers(layers: np.ndarray, new: list[Amount]) -> np.ndarray:
    """A copy with more layers. Each layer is one block of memory, which makes sums over layers fast."""
    if layers.ndim == 1 and all(isinstance(amount, float) for amount in new):
        return np.concatenate([layers, new])
    old = layers.shape[-1]
    scenarios = np.broadcast_shapes(layers.shape[:-1], *map(np.shape, new))
    joined = np.empty((*scenarios, old + len(new)), order="F")
    joined[..., :old] = layers
    for place, amount in enumerate(new, start=old):
        joined[..., place] = amount
    return joined


def _offset(layers: np.ndarray) -> None:
    """Let the newest layer cancel older ones of the opposite sign, oldest first."""
    for older in range(layers.shape[-1] - 1):
        newest = layers[..., -1]
        cancelled = np.clip(-layers[..., older], np.minimum(newest, 0), np.maximum(newest, 0))
        layers[..., older] += cancelled
        layers[..., -1] -= cancelled
