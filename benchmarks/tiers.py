"""Each command that values a census, on metro as it is and with the same members in 20 tiers."""

import shutil
import tempfile
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import tomli_w

from benchmarks.command import VALUATION, run
from benchmarks.timing import Measurement
from valuation import bundled

COPIES = 10
COMMANDS = {
    "run": [],
    "check": [],
    "explain": ["M02250"],
    "audit": [],
    "packets": [],
    "compare": ["--variant", "Lower return: economy.investment_return=0.065"],
    "forecast": [],
    "study": [],
    "batch": ["--set", "economy.investment_return=0.06,0.07"],
}


def split_tiers(folder: Path) -> None:
    """Each tier becomes so many copies, in every year's plan file and census. A member keeps to one."""
    for file in folder.rglob("plan.toml"):
        plan = tomllib.loads(file.read_text("utf-8"))
        for holder in (plan, *plan["groups"].values()):
            holder["tiers"] = {
                f"{name}_{copy}": {key: value for key, value in tier.items() if key != "includes"}
                for name, tier in holder["tiers"].items()
                for copy in range(COPIES)
            }
        file.write_text(tomli_w.dumps(plan), "utf-8")
    for file in folder.rglob("census*"):
        is_csv = file.suffix == ".csv"
        census = pd.read_csv(file, dtype=str) if is_csv else pd.read_parquet(file)
        copies = census["id"].str.extract(r"(\d+)", expand=False).astype(int) % COPIES
        census["tier"] = census["tier"].astype(str) + "_" + copies.astype(str)
        (census.to_csv if is_csv else census.to_parquet)(file, index=False)


def measure() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        split = shutil.copytree(bundled.folder("sample_plans") / "metro", Path(folder, "split"))
        split_tiers(split)
        run(*VALUATION, "run", split / "2024", "--write", "json", "--out", split / "2024")

        def cost(command: str, plan: object) -> tuple[float, float]:
            start = time.perf_counter()
            out = Path(folder, f"{command}-{Path(str(plan)).name}")
            memory = run(*VALUATION, command, plan, *COMMANDS[command], "--out", out)
            return time.perf_counter() - start, memory

        for command in COMMANDS:
            (few, few_memory), (many, many_memory) = cost(command, "metro"), cost(command, split)
            yield Measurement.ratio(
                f"`{command}`, metro's members in 20 tiers", many, few, "times as long as in 2"
            )
            yield Measurement(
                "Its peak memory", many_memory, "GB", at_most=1, detail=f"{few_memory:.2g} GB in 2 tiers"
            )
