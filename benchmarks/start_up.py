"""What the engine gains by loading its machine code through a private call of numba's."""

import subprocess
import sys

from benchmarks.timing import Measurement, in_turn

VALUE = "import valuation; valuation.value(valuation.load_plan('metro')).totals"
USUAL_WAY = "from valuation.engine import compiled; compiled._quick_to_load = lambda dispatcher: dispatcher; "


def measure() -> list[Measurement]:
    def run(script: str) -> object:
        return subprocess.run([sys.executable, "-c", script], check=True)

    usual, quick = in_turn(lambda: run(USUAL_WAY + VALUE), lambda: run(VALUE), repeats=5)
    return [Measurement.ratio("Valuing metro with numba's own way of loading", usual, quick, "times as long")]
