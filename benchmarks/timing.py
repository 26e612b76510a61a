"""What every benchmark reports, and how it times."""

import time
from collections.abc import Callable
from dataclasses import dataclass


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


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of several runs, so that compiling and a cold disk do not count."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
