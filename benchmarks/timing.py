"""What every benchmark reports, and how it times."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

IMPORTS = "times the import"
"""The unit of a ratio to `python -c "import pandas, numba"`."""


@dataclass(frozen=True)
class Measurement:
    work: str
    figure: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @classmethod
    def ratio(cls, work: str, top: float, bottom: float, unit: str, **goal: float) -> "Measurement":
        return cls(work, top / bottom, unit, detail=f"{top:.3g} s and {bottom:.3g} s", **goal)

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.figure <= self.at_most) and (
            self.at_least is None or self.figure >= self.at_least
        )


def in_turn(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """Each one's best time, so that compiling and a cold disk do not count.

    They take turns, so that a slow spell of the machine falls on both sides of a ratio.
    """
    best = [math.inf] * len(works)
    for _ in range(repeats):
        for at, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return in_turn(work, repeats=repeats)[0]
