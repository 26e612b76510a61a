"""One row of a batch: what to value, and what came of it."""

import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from valuation import __version__
from valuation.engine.cohorts import cohorts_of
from valuation.engine.valuation import MEASURES, Totals, method_prefix, totals_of, value_plan
from valuation.funding.assets import actuarial_value_of_assets
from valuation.inputs.plan_file import find_plan, read_plan, with_economy
from valuation.market.position import ratio
from valuation.model.members.census import TEXT_COLUMNS, Census
from valuation.model.plan import Plan
from valuation.model.problems import InputError

FIGURES = (
    *("members", "payroll", "aal", "normal_cost", "actuarial_value_of_assets", "funded_ratio"),
    *("market_value_of_assets", "north_ratio", *MEASURES, "normal_cost_rate", "pv_member_contributions"),
)
SHARD = 100_000
"""The most records that go to a cluster's worker at once."""


@dataclass(frozen=True)
class Job:
    plan: str
    overrides: Mapping[str, Any]


@dataclass(frozen=True)
class Outcome:
    """`hashes` are those of the files that were read, by their full paths."""

    row: Mapping[str, Any] = field(default_factory=dict)
    hashes: Mapping[str, str] = field(default_factory=dict)
    error: str | None = None

    @classmethod
    def of(cls, plan: Plan, shards: Sequence[Totals]) -> "Outcome":
        totals, prefix, assets = totals_of(plan, shards), method_prefix(plan), actuarial_value_of_assets(plan)
        aal = totals[f"{prefix}_aal"]
        row = totals | {
            "name": plan.name,
            "valuation_date": plan.valuation_date.isoformat(),
            "aal": aal,
            "normal_cost": totals[f"{prefix}_nc"],
            "actuarial_value_of_assets": assets,
            "funded_ratio": ratio(assets, aal),
        }
        return cls(row, {str(file.resolve()): digest for file, digest in plan.origin.files.items()})

    @classmethod
    def failed(cls, error: BaseException) -> "Outcome":
        return cls(error=str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


class Reader:
    """Reads each job's plan. The next point of a grid of rates shares the last one's census and tables."""

    def __init__(self) -> None:
        self.last: Plan | None = None

    def read(self, job: Job) -> Plan:
        file, last, self.last = find_plan(job.plan), self.last, None
        varied = with_economy(last, job.overrides) if last and last.origin.file == file else None
        self.last = varied or read_plan(file, None, job.overrides)
        return self.last

    def value(self, job: Job, threads: int | None) -> Outcome:
        try:
            plan = self.read(job)
            return Outcome.of(plan, [value_plan(plan, threads).sums])
        except Exception as error:  # whatever it is, the other plans go on
            return Outcome.failed(error)


def shards_of(plan: Plan) -> Iterator[bytes]:
    """All that a worker needs, so that it reads no file. Members' ids stay here."""
    cohorts_of(plan)  # refuses a table's gaps for the census as a whole
    census = Census(plan.census.records.drop(columns=[*TEXT_COLUMNS, "file", "row"], errors="ignore"))
    for first in range(0, len(census), SHARD):
        shard = census.select(slice(first, first + SHARD))
        yield pickle.dumps(
            plan.model_copy(update={"census": shard, "prior": None, "prior_measurement": None})
        )


def value_shard(version: str, shard: bytes) -> Totals:
    if version != __version__:
        raise RuntimeError(
            f"A worker has pension-valuation {__version__}, not {version}. Install the same on all."
        )
    return value_plan(pickle.loads(shard), threads=1).sums
