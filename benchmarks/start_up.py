"""The first run's compiling, and what the engine gains by reaching into numba to load its code."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import IMPORTS, Measurement, in_turn

VALUE = "import valuation; valuation.value(valuation.load_plan('metro')).cash_flows"
USUAL_LOADING = (
    "from valuation.engine import compiled; compiled._quick_to_load = lambda dispatcher: dispatcher; "
)


def run(script: str, **settings: str) -> None:
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | settings, capture_output=True)


def first_run(script: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        run(script, NUMBA_CACHE_DIR=cache)


def measure() -> list[Measurement]:
    (first,) = in_turn(lambda: first_run(VALUE), repeats=1)
    usual, quick, imports = in_turn(
        lambda: run(USUAL_LOADING + VALUE), lambda: run(VALUE), lambda: run("import pandas, numba")
    )
    return [
        Measurement.ratio("The first valuation of metro, which compiles the engine", first, imports, IMPORTS),
        Measurement.ratio("A later one with numba's own way of loading", usual, quick, "times as long"),
    ]
