"""The folder that a valuation writes to, and what is already in it."""

from collections.abc import Iterable
from pathlib import Path

from valuation.api.outputs import Contents, Written, output_folder, protect_inputs, write_outputs
from valuation.inputs.prior_year import protect_last_year
from valuation.model.plan import Plan


def run_folder(plan: Plan, out: str | Path | None) -> Path:
    folder = output_folder(out, plan.origin.slug)
    protect_last_year(plan, folder)
    protect_inputs(folder, ("members.csv", "valuation.xlsx", "results.json"), plan.origin.files)
    return folder


def write_run(plan: Plan, folder: Path, contents: Contents, kinds: str | Iterable[str] | None) -> Written:
    return write_outputs(folder, contents, kinds, plan.origin.files, plan.origin.overrides)
