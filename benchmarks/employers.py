"""An agent plan's employers, each to its own results.json, beside the same members as one plan."""

import tempfile
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.command import TWO_TIERS, VALUATION, run
from benchmarks.reading import members
from benchmarks.timing import Measurement, in_turn

EMPLOYERS, EACH = 500, 100


def write_plans(folder: Path) -> tuple[Path, Path]:
    """Both have funding and GASB. Employers are from about half funded to a little over fully."""
    names = np.array([f"Town {at + 1}" for at in range(EMPLOYERS)])
    census = members(EMPLOYERS * EACH).assign(cost_group=names.repeat(EACH))
    census.to_csv(folder / "census.csv", index=False)
    assets = np.random.default_rng(7).uniform(9e6, 19e6, EMPLOYERS).round()
    pd.DataFrame({"name": names, "market_value": assets}).to_csv(folder / "assets.csv", index=False)
    one, agent = folder / "one.toml", folder / "agent.toml"
    one.write_text(
        f'extends = "{(TWO_TIERS / "plan.toml").as_posix()}"\ncensus = "census.csv"\n'
        f"assets.market_value = {assets.sum()}\ngasb.municipal_rate = 0.04\n[funding]\n"
    )
    agent.write_text('extends = "one.toml"\n[cost_groups]\nagent = true\nassets = "assets.csv"\n')
    return one, agent


def measure() -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        one, agent = write_plans(Path(folder))
        runs = count()

        def to_json(command: str, plan: Path) -> None:
            run(*VALUATION, command, plan, "--write", "json", "--out", Path(folder, f"out-{next(runs)}"))

        apart, together = in_turn(partial(to_json, "employers", agent), partial(to_json, "run", one))
    work = f"{EMPLOYERS} employers of {EACH} members, to JSON"
    return [Measurement.ratio(work, apart, together, f"times one plan of {EMPLOYERS * EACH:,}", at_most=5)]
