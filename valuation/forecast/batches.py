"""Any number of paths in bounded memory, with results that do not depend on how they are split up."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from valuation.forecast.futures import BLOCK, Futures, mix
from valuation.forecast.measures import by_path, present_value
from valuation.forecast.opening import Opening
from valuation.forecast.simulation import simulate
from valuation.model.arrays import Floats
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.settings import Forecast

T = TypeVar("T")
LARGEST_BATCH = 20_000
FAN_PATHS = 20_000
"""Percentiles need every value at once, so they come from the first so many paths."""
PERCENTILES = (5, 25, 50, 75, 95)
FANS = ("funded_ratio", "north_ratio", "employer_rate", "employer_contributions", "unfunded_liability")
AVERAGED = ("employer_rate", "contribution_rate", "employer_contributions")


@dataclass(frozen=True)
class Simulated:
    figures: dict[str, Floats]
    """By path."""
    percentiles: dict[str, Floats]
    """By PERCENTILES and time."""
    means: dict[str, Floats]
    """By year, as are their `standard_errors`."""
    standard_errors: dict[str, Floats]


@dataclass(frozen=True)
class _Batch:
    figures: dict[str, Floats]
    fans: dict[str, Floats]
    sums: Floats
    """By block, power (1 and 2), AVERAGED and year."""


def simulate_all(
    opening: Opening, policy: Policy, forecast: Forecast, futures: Futures, advance: Callable[[float], None]
) -> Simulated:
    weights = mix(forecast.returns, policy.weights)

    def run(span: tuple[int, int]) -> _Batch:
        paths = simulate(opening, policy, futures.draw(*span), weights)
        cost = present_value(paths, policy, forecast.cost, opening.investment_return)
        kept = max(FAN_PATHS - span[0], 0)
        series = np.array([getattr(paths, name) for name in AVERAGED])
        starts = np.arange(0, span[1] - span[0], BLOCK)
        sums = np.array([np.add.reduceat(power, starts, axis=-1) for power in (series, series**2)])
        fans = {name: getattr(paths, name)[:, :kept] for name in FANS} if kept else {}
        return _Batch(by_path(paths, forecast.goals) | {"cost": cost}, fans, np.moveaxis(sums, -1, 0))

    figures, fans = [], []
    sums = np.zeros((2, len(AVERAGED), forecast.years))
    for batch in in_order(run, _spans(futures.paths, forecast.batch_size), forecast.threads):
        figures.append(batch.figures)
        fans += [batch.fans] if batch.fans else []
        for block in batch.sums:
            sums += block
        advance(len(batch.figures["cost"]))

    means, mean_squares = sums / futures.paths
    errors = np.sqrt(np.maximum(mean_squares - means**2, 0) / max(futures.paths - 1, 1))
    return Simulated(
        {name: np.concatenate([each[name] for each in figures]) for name in figures[0]},
        {name: _percentiles(np.hstack([each[name] for each in fans])) for name in FANS},
        dict(zip(AVERAGED, means, strict=True)),
        dict(zip(AVERAGED, errors, strict=True)),
    )


def _spans(paths: int, batch_size: int) -> list[tuple[int, int]]:
    """Whole blocks. A part of one joins the last batch, since numpy sums a lone path in another order."""
    size = max(min(batch_size, LARGEST_BATCH) // BLOCK, 1) * BLOCK
    return list(pairwise([*range(0, max(paths - BLOCK, 0) + 1, size), paths]))


def in_order(
    run: Callable[[tuple[int, int]], T], spans: list[tuple[int, int]], threads: int | None
) -> Iterator[T]:
    # Past a few threads, Python's own share of each step is the limit.
    pool = ThreadPoolExecutor(threads or min(os.cpu_count() or 1, 4))
    try:
        yield from pool.map(run, spans)
    finally:
        pool.shutdown(cancel_futures=True)


def _percentiles(values: Floats) -> Floats:
    # numpy sorts several times as fast as it selects five percentiles from unsorted values.
    return np.percentile(np.sort(values, axis=1), PERCENTILES, axis=1)
