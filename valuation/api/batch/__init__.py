"""Many plans, or many variations of one, valued into one table."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.batch.jobs import FIGURES, Job, Outcome
from valuation.api.batch.journal import Journal
from valuation.api.batch.workers import on_cluster, on_this_machine
from valuation.api.kinds import chosen_kinds
from valuation.api.outputs import Written, output_folder, write_outputs
from valuation.api.record import recorded
from valuation.model import progress
from valuation.model.problems import InputError, Problem
from valuation.model.words import counted
from valuation.report.batch import batch_document, on_screen
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable

KINDS = ("xlsx", "json", "csv")
LIMIT = 50_000
"""Valuations in a batch, unless more are asked for. Each key multiplies them, so a slip soon makes billions."""


@dataclass(eq=False, repr=False)
class BatchResult(Printable):
    """`table` has a row for each plan and point of the grid. One that failed has an `error` and no figures."""

    table: pd.DataFrame
    written: Written
    _keys: tuple[str, ...]
    _inputs: frozenset[Path]

    @property
    def failed(self) -> pd.DataFrame:
        return self.table[self.table["error"].notna()]

    def as_json(self) -> dict[str, Any]:
        """The content of batch.json."""
        return recorded({"rows": self.table})

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write batch.xlsx, .json and .csv, or the kinds named, to `out` or else output/batch."""
        contents = {
            "batch.xlsx": lambda: batch_document(self.table, self._keys),
            "batch.json": self.as_json,
            "batch.csv": lambda: self.table,
        }
        self.written = write_outputs(output_folder(out, "batch"), contents, kinds, self._inputs)
        return self.written

    def _shown(self) -> Sequence[Exhibit | str]:
        return [on_screen(self.table, self._keys)]


def run_batch(
    plans: str | Path | Iterable[str | Path],
    *,
    grid: Mapping[str, Sequence[Any]] | None = None,
    out: str | Path | None = None,
    write: str | Iterable[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    limit: int | None = None,
) -> BatchResult:
    """Value each plan at every combination of the grid's values, and write the table to `out` (output/batch).

    `grid` is as in `{"economy.investment_return": [0.06, 0.07]}`. The work goes to `workers` local processes, one a
    core by default, or to the Dask `scheduler` at that address. A plan that fails is reported in its row, not
    raised. After an interruption or a failure, the same call does only what is left or has changed. A batch of
    more than `limit` valuations (50,000) is refused.
    """
    kinds = chosen_kinds(write, KINDS)
    grid = {key: each if isinstance(each, Sized) else list(each) for key, each in (grid or {}).items()}
    if workers is not None and (scheduler or workers < 1):
        cure = "Leave it out: the scheduler has its own." if scheduler else "Give 1 or more."
        raise InputError(Problem("", "--workers", f"{workers} local workers will not do.", cure))
    plans = [plans] if isinstance(plans, str | Path) else list(plans)
    _refuse_too_many(len(plans), grid, LIMIT if limit is None else limit)
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    jobs = [Job(str(plan), point) for plan in plans for point in points]
    if not jobs:
        raise InputError(
            Problem("", "", "There is nothing to value.", "Name a plan, and a value for each key.")
        )

    journal = Journal(output_folder(out, "batch"))
    outcomes = journal.finished(jobs)
    if outcomes:
        progress.say(f"Resuming: {len(outcomes):,} of {len(jobs):,} are already done.")
    left = {index: job for index, job in enumerate(jobs) if index not in outcomes}
    with progress.task("Valuing plans", len(left)) as advance:
        for index, outcome in on_cluster(left, scheduler) if scheduler else on_this_machine(left, workers):
            outcomes[index] = outcome
            journal.record(jobs[index], outcome)
            advance(1)
    inputs = frozenset(Path(file) for outcome in outcomes.values() for file in outcome.hashes)
    result = BatchResult(_table(jobs, outcomes, tuple(grid)), Written(), tuple(grid), inputs)
    result.write(out, kinds)
    if result.failed.empty:
        journal.discard()
    return result


def _refuse_too_many(plans: int, grid: Mapping[str, Sized], limit: int) -> None:
    rows = max(plans, 1) * prod(map(len, grid.values()))
    if rows > limit:
        factors = [counted(plans, "plan"), *(f"{len(values):,} of {key}" for key, values in grid.items())]
        fault = f"This batch has {rows:,} valuations ({' × '.join(factors)}), and the limit is {limit:,}."
        raise InputError(Problem("", "--set", fault, "Give fewer values, or raise --limit."))


def _table(jobs: list[Job], outcomes: Mapping[int, Outcome], keys: tuple[str, ...]) -> pd.DataFrame:
    rows = [
        {**outcomes[index].row, "plan": job.plan, **job.overrides, "error": outcomes[index].error}
        for index, job in enumerate(jobs)
    ]
    columns = dict.fromkeys(["plan", *keys, "name", "valuation_date", *FIGURES, "error"])
    return pd.DataFrame(rows, columns=list(columns)).astype(dict.fromkeys(FIGURES, float))
