"""The command as a user runs it, from the start of the process to the last file."""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import IMPORTS, Measurement, in_turn

VALUATION = [sys.executable, "-m", "valuation"]
TWO_TIERS = Path(__file__).parents[1] / "tests" / "cases" / "two_tiers"
HAWAII = Path(__file__).parents[1] / "tests" / "real_plans" / "hawaii_ers_2016"
LARGEST_PLAN = 2_500_000


def run(*command: object) -> float:
    """Returns the peak memory in gigabytes."""
    process = subprocess.Popen([*map(str, command)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def python(code: str) -> str:
    """In a process of its own, since a child's peak memory starts from its parent's."""
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout


def measure() -> list[Measurement]:
    # As pip does on installing, and as the libraries that we are timed against have been.
    compileall.compile_dir(Path(__file__).parents[1] / "valuation", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        out = ["--out", Path(folder, "out")]
        imports, metro, hawaii, helping = in_turn(
            partial(run, sys.executable, "-c", "import pandas, numba"),
            partial(run, *VALUATION, "run", "metro", "--write", "json", *out),
            partial(run, *VALUATION, "run", HAWAII, "--write", "json", "--out", Path(folder, "hawaii")),
            partial(run, *VALUATION, "--help"),
            repeats=5,
        )

        def plan_of(count: int) -> list:
            file = Path(folder, f"{count}.csv")
            if not file.exists():
                python(
                    f"from benchmarks.reading import members; members({count}).to_csv({str(file)!r}, index=False)"
                )
            return [*VALUATION, "run", TWO_TIERS, "--census", file, *out, "--write"]

        memory = run(*plan_of(LARGEST_PLAN), "csv,json")
        largest, tenth = in_turn(
            *(partial(run, *plan_of(count), "csv,json") for count in (LARGEST_PLAN, LARGEST_PLAN // 10))
        )
        file = str(Path(folder, f"{LARGEST_PLAN}.csv"))
        timing = f"print(timing.seconds(lambda: pandas.read_csv({file!r})))"
        reading = float(python(f"import pandas; from benchmarks import timing; {timing}"))
        for_reports = [
            run(*plan_of(count), "pdf,xlsx") - run(*plan_of(count), "json") for count in (2_500, 250_000)
        ]
    return [
        Measurement.ratio(
            "2.5 million members, CSV to members.csv and results.json",
            largest,
            reading,
            "times pandas.read_csv",
            at_most=5,
        ),
        Measurement("Its peak memory", memory, "GB", at_most=2),
        Measurement.ratio("The same beside 250,000 members", largest, tenth, "times as long", at_most=11),
        Measurement.ratio("`run metro --write json`", metro, imports, IMPORTS, at_most=3),
        Measurement.ratio(
            "Hawaii, from its printed exhibits to JSON", hawaii, metro, "times metro", at_most=2
        ),
        Measurement("`--help`", helping, "seconds", at_most=0.5),
        Measurement("Memory that the PDF and workbook add, 2,500 members", for_reports[0], "GB"),
        Measurement("The same, 250,000 members", for_reports[1], "GB"),
    ]
