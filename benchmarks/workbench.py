"""How soon a what-if on metro reaches the page, from a running `valuation serve`."""

import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.timing import IMPORTS, Measurement
from tests.workbench.served import Served

# Each move is to a new value, so that no result can have been kept.
MOVES = {
    "the return": ("economy.investment_return", ("6.5", "6.25", "7.25", "6.75", "6")),
    "a tier's COLA": ("tiers.legacy.cola.rate", ("1", "1.5", "2.5", "3", "0.5")),
    "a tier's multiplier": ("tiers.reformed.multiplier", ("1.5", "1.75", "2.1", "2.25", "2.5")),
}


def shown(served: Served, levers: dict[str, str]) -> dict[str, float]:
    """The seconds from asking until each region's HTML has arrived."""
    start, times = time.perf_counter(), {}
    for event in served.events(
        served.post("/jobs", task="what_if", plan="sample:metro", levers=levers).json["job"]
    ):
        times |= dict.fromkeys(event.get("regions", ()), time.perf_counter() - start)
        assert event.get("done", "finished") == "finished", event
    return times


def importing() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import pandas, numba"], check=True)
    return time.perf_counter() - start


def measure() -> list[Measurement]:
    found = []
    with TemporaryDirectory() as folder, Served(Path(folder)) as served:
        served.work("member", plan="sample:metro")  # Until both processes have started.
        shown(served, {})  # The baseline, which the page shows when it opens.
        for name, (key, values) in MOVES.items():
            times = defaultdict(list)
            for value in values:
                for region, seconds in (shown(served, {key: value}) | {"import": importing()}).items():
                    times[region].append(seconds)
            imports = median(times["import"])
            found += [
                Measurement.ratio(
                    f"What if, moving {name}: {what}", median(times[region]), imports, IMPORTS, at_most=goal
                )
                for what, region, goal in (
                    ("the new valuation", "headline", 1),
                    ("its 30-year paths", "paths", 2),
                )
            ]
    return found
