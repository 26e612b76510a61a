"""The asset mixes that a search may try: those a whole number of points above each class's minimum.

The class with the widest limits takes what the others leave, so that limits need not be whole points.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from valuation.model.arrays import Floats

Weights = tuple[float, ...]
POINT = 0.01
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Limits:
    least: Sequence[float]
    most: Sequence[float]

    def allow(self, weights: Weights) -> bool:
        return all(
            low - _ROUNDING <= weight <= high + _ROUNDING
            for low, weight, high in zip(self.least, weights, self.most, strict=True)
        )


def grid(limits: Limits, points: int, most: int) -> list[Weights] | None:
    """Every mix in steps of so many points, or None if there are more than `most`."""
    ranges = np.subtract(limits.most, limits.least)
    *stepped, widest = np.argsort(ranges, kind="stable")
    mixes = np.array([limits.least], dtype=float)
    for place, index in enumerate(stepped):
        steps = np.arange(0, ranges[index] + _ROUNDING, points * POINT)
        left = 1 - mixes.sum(axis=1, keepdims=True) - steps
        room = ranges[[*stepped[place + 1 :], widest]].sum()
        rows, columns = np.nonzero((left > -_ROUNDING) & (left < room + _ROUNDING))
        if len(rows) > most:
            return None
        mixes = mixes[rows]
        mixes[:, index] += steps[columns]
    mixes[:, widest] += 1 - mixes.sum(axis=1)
    return [_rounded(each) for each in mixes.tolist()]


def nearest(weights: Weights, limits: Limits, count: int) -> list[Weights]:
    """At least `count` mixes, if there are so many: those the fewest one-point moves away."""
    found, seen = [weights], {weights}
    for each in found:
        if len(found) >= count:
            break
        fresh = [moved for moved in moves(each, limits, 1) if moved not in seen]
        found += fresh
        seen.update(fresh)
    return found


def moves(weights: Weights, limits: Limits, farthest: int = 100) -> Iterator[Weights]:
    """The mixes made by moving up to so many whole points from one class to another."""
    for giver, taker in permutations(range(len(weights)), 2):
        room = min(weights[giver] - limits.least[giver], limits.most[taker] - weights[taker])
        for points in range(1, min(int(room / POINT + _ROUNDING), farthest) + 1):
            moved = list(weights)
            moved[giver] -= points * POINT
            moved[taker] += points * POINT
            yield _rounded(moved)


def distances(mixes: Floats, others: Floats) -> Floats:
    """By mix and other mix."""
    return np.transpose([np.linalg.norm(mixes - other, axis=1) for other in others])


def spread_out(mixes: Floats, count: int) -> Floats:
    """Up to `count` of the mixes, each the farthest from those before it."""
    chosen = [0]
    while len(chosen) < min(count, len(mixes)):
        chosen.append(int(distances(mixes, mixes[chosen]).min(axis=1).argmax()))
    return mixes[chosen]


def _rounded(weights: Sequence[float]) -> Weights:
    return tuple(round(weight, 9) + 0.0 for weight in weights)
