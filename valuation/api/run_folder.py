"""The folder that a valuation writes to, and what is already in it."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

from valuation.api.outputs import Contents, Written, output_folder, protect_inputs, write_outputs
from valuation.inputs.prior_year import protect_last_year
from valuation.model.plan import Plan


def run_folder(plan: Plan, out: str | Path | None) -> Path:
    folder = output_folder(out, plan.origin.slug)
    protect_last_year(plan, folder)
    protect_inputs(folder, ("members.csv", "valuation.xlsx", "results.json"), plan.origin.files)
    return folder


def write_run(plan: Plan, folder: Path, contents: Contents, kinds: str | Iterable[str] | None) -> Written:
    """With the report's extracts, which are written on request."""
    document = contents["report.pdf"]
    report = cache(lambda: _editions().in_parts(document()))
    contents = {name: report if make == document else make for name, make in contents.items()}
    contents["board.pdf"] = lambda: _editions().for_the_board(report())
    contents["finance.xlsx"] = lambda: _editions().for_the_finance_office(report())
    return write_outputs(folder, contents, kinds, plan.origin.files, plan.origin.overrides)


def _editions() -> ModuleType:
    """A run that writes no document has no need to import the exhibits."""
    from valuation.report import editions

    return editions
