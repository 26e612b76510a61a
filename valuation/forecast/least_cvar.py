"""The mix with the least CVaR among many, found exactly without simulating each on every path.

The CVaR is the mean cost of the worst paths, so the mean of the worst among only some paths cannot exceed
it. Each mix is tried first on the paths that were worst for a mix like it, and is dropped once that bound
reaches the best CVaR so far. Which paths are chosen affects only the time taken.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from valuation.forecast.batches import in_order
from valuation.forecast.mixes import Weights, distances, spread_out
from valuation.model import progress
from valuation.model.arrays import Floats

Costs = Callable[[Floats, np.ndarray], Floats]
"""From weights by mix and class, and the paths to try by mix: the cost on each of those paths."""
LANDMARKS = 8
TIE = 1e-12
"""A mix replaces the best only if it is cheaper by more than this share, which is rounding."""


class Search:
    """Keeps the `best` of all the mixes that it has been given. A tie goes to the first, at the start."""

    def __init__(
        self, costs: Costs, first: Weights, paths: int, tail: float, batch_size: int, threads: int | None
    ) -> None:
        self._costs, self._paths, self._batch_size, self._threads = costs, paths, batch_size, threads
        self._in_tail = tail * paths
        self._landmarks = np.empty((0, len(first)))
        self._worst_first = np.empty((0, paths), dtype=int)
        """For each mix that has been priced on every path."""
        self._least = math.inf
        self.best, self.tried = first, {first}

    def consider(self, candidates: Iterable[Weights]) -> None:
        fresh = [each for each in dict.fromkeys(candidates) if each not in self.tried]
        self.tried.update(fresh)
        if not len(self._landmarks):
            self._price(spread_out(np.array([self.best, *fresh]), LANDMARKS))
        mixes, paths = np.array(fresh), math.ceil(self._in_tail)
        with progress.task("Searching for the best asset mix", len(mixes)) as advance:
            while len(mixes):
                bounds = self._bounds(mixes, paths, advance)
                self._price(mixes[[bounds.argmin()]])
                mixes = mixes[(bounds < self._least * (1 - TIE)) & (paths < self._paths)]
                # The first round is most of the work.
                paths, advance = min(2 * paths, self._paths), lambda _: None

    def _bounds(self, mixes: Floats, paths: int, advance: Callable[[float], None]) -> Floats:
        nearest = distances(mixes, self._landmarks).argmin(axis=1)
        costs = self._in_batches(mixes, self._worst_first[:, :paths], nearest, self._mean_of_worst)
        bounds = []
        for batch in costs:
            bounds.append(batch)
            advance(len(batch))
        return np.concatenate(bounds)

    def _price(self, mixes: Floats) -> None:
        every = np.arange(self._paths)[None]
        costs = np.vstack(list(self._in_batches(mixes, every, np.zeros(len(mixes), dtype=int), np.asarray)))
        self._landmarks = np.vstack([self._landmarks, mixes])
        self._worst_first = np.vstack([self._worst_first, np.argsort(-costs, axis=1, kind="stable")])
        for weights, cvar in zip(mixes.tolist(), self._mean_of_worst(costs), strict=True):
            if cvar < self._least * (1 - TIE):
                self.best, self._least = tuple(weights), cvar

    def _in_batches(
        self, mixes: Floats, paths: np.ndarray, rows: np.ndarray, reduce: Callable[[Floats], Floats]
    ) -> Iterable[Floats]:
        """Each mix is tried on its row of `paths`."""
        size = max(self._batch_size // paths.shape[1], 1)

        def run(span: tuple[int, int]) -> Floats:
            return reduce(self._costs(mixes[slice(*span)], paths[rows[slice(*span)]]))

        return in_order(run, [(first, first + size) for first in range(0, len(mixes), size)], self._threads)

    def _mean_of_worst(self, costs: Floats) -> Floats:
        """By mix. The last path counts in part if the tail is not a whole number of them."""
        shares = np.clip(self._in_tail - np.arange(costs.shape[1]), 0, 1)
        return (np.sort(costs, axis=1)[:, ::-1] * shares).sum(axis=1) / self._in_tail
