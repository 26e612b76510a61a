"""`python -m benchmarks [TOPIC...]`: measure, and print a table."""

import os
import platform
import subprocess
import sys
from importlib import import_module

TOPICS = (
    "engine",
    "provisions",
    "health",
    "start_up",
    "command",
    "documents",
    "employers",
    "reading",
    "forecast",
    "convert",
    "workbench",
)


def report(topic: str) -> None:
    for each in import_module(f"benchmarks.{topic}").measure():
        goals = [f"{sign} {goal:g}" for sign, goal in (("≤", each.at_most), ("≥", each.at_least)) if goal]
        goal = f"{', '.join(goals)}{'' if each.met else ': missed'}"
        print(f"| {each.work} | {each.figure:.3g} {each.unit} | {goal} | {each.detail} |", flush=True)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TOPICS):
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(TOPICS)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Measured | Goal | Times |\n|---|---|---|---|", flush=True)
    for topic in sys.argv[1:] or TOPICS:
        # A process each, so that one's memory does not count against the next.
        subprocess.run(
            [sys.executable, "-c", f"from benchmarks.__main__ import report; report({topic!r})"], check=True
        )
