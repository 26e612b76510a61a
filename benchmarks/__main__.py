"""`python -m benchmarks [TOPIC...]`: measure, and print the table of docs/performance.md.

A figure that is beyond its limit is named on standard error.
"""

import os
import platform
import subprocess
import sys
from importlib import import_module

TOPICS = (
    "documents",
    "command",
    "tiers",
    "start_up",
    "workbench",
    "engine",
    "provisions",
    "health",
    "employers",
    "reading",
    "forecast",
    "convert",
)


def report(topic: str) -> None:
    for at, each in enumerate(import_module(f"benchmarks.{topic}").measure()):
        figure = f"{each.figure:.3g} {each.unit}"
        print(f"| {'' if at else f'`{topic}`'} | {each.work} | {figure} | {each.detail} |", flush=True)
        if not each.met:
            print(f"Beyond its limit of {each.at_most or each.at_least:g}: {each.work}", file=sys.stderr)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TOPICS):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(TOPICS)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Topic | Work | Measured | From |\n|---|---|---|---|", flush=True)
    for topic in sys.argv[1:] or TOPICS:
        # A process each, so that one's memory does not count against the next.
        subprocess.run(
            [sys.executable, "-c", f"from benchmarks.__main__ import report; report({topic!r})"], check=True
        )
