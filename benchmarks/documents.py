"""The whole of `valuation run metro`, and the same with one document at a time."""

import compileall
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.command import VALUATION, run
from benchmarks.timing import IMPORTS, Measurement, in_turn

OTHERS = ("pdf", "xlsx", "docx", "html")


def measure() -> list[Measurement]:
    compileall.compile_dir(Path(__file__).parents[1] / "valuation", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        metro = partial(run, *VALUATION, "run", "metro", "--out", folder)
        imports, whole, *alone = in_turn(
            partial(run, sys.executable, "-c", "import pandas, numba"),
            metro,
            *(partial(metro, "--write", kind) for kind in OTHERS),
            repeats=3,
        )
        memory = metro()
    return [
        Measurement.ratio(
            "`run metro`, with the report and the workbook", whole, imports, IMPORTS, at_most=10
        ),
        Measurement("Its peak memory", memory, "GB", at_most=1),
        *(
            Measurement.ratio(f"`run metro --write {kind}`", time, imports, IMPORTS)
            for kind, time in zip(OTHERS, alone, strict=True)
        ),
    ]
