"""Every employer of an agent plan, or every cost group, valued with a report of its own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from valuation.api.batch.jobs import Job, Outcome
from valuation.api.batch.journal import Journal
from valuation.api.batch.workers import in_workers
from valuation.api.group_years import group_year
from valuation.api.kinds import BESIDE_A_PDF, REPORT_KINDS, chosen_kinds
from valuation.api.outputs import Contents, write_outputs
from valuation.api.packets import file_names
from valuation.api.plans import load_plan
from valuation.api.record import recorded
from valuation.api.run import ValuationResult, value
from valuation.api.run_folder import run_folder
from valuation.engine.valuation import value_plan
from valuation.funding.group_plans import Division
from valuation.funding.valuation import fund_as_one, fund_group, value_funding
from valuation.gasb.group_years import GroupYear
from valuation.model import progress
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.words import abridged, counted
from valuation.report.document import Document

FOLDER = "employers"
_Done = tuple[GroupYear, tuple[Path, ...]] | tuple[Problem, ...]


@dataclass(frozen=True, eq=False)
class _Task:
    """`kinds` is empty for an employer whose files are written already, and which is valued only for the total."""

    name: str
    folder: Path
    kinds: tuple[str, ...]


class _Valuer:
    """A process reads the plan, and values all its members, once."""

    def __init__(
        self, read: Callable[[], Plan], warnings: list[dict[str, str]], hashes: Mapping[str, str]
    ) -> None:
        self.read, self.warnings, self.hashes = read, warnings, hashes
        self.division: Division | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"division": None}

    def __call__(self, task: _Task) -> _Done:
        try:
            self.division = division = self.division or Division(value_plan(self.read(), threads=1))
            if division.plan.origin.hashes != self.hashes:
                raise InputError(Problem("", "", "The plan's files changed during the run.", "Run it again."))
            group = fund_group(division, task.name)
            with division.blamed(task.name):
                year = group_year(group)
            assert group.valuation
            return year, self._write(division.plan, group.valuation.plan, year, task) if task.kinds else ()
        except InputError as error:
            return tuple(error.problems)

    def _write(self, whole: Plan, own: Plan, year: GroupYear, task: _Task) -> tuple[Path, ...]:
        origin = whole.origin

        def figures() -> dict[str, Any]:
            content: dict[str, Any] = {
                "plan": whole.name,
                "valuation_date": whole.valuation_date,
                **year.figures,
            }
            content["warnings"] = [
                *self.warnings,
                *(each for each in content["warnings"] if each not in self.warnings),
            ]
            return recorded(content, overrides=origin.overrides, hashes=origin.hashes)

        @cache
        def document() -> Document:
            report = own.report.model_copy(update={"leave_out": (*own.report.leave_out, "forecast")})
            result = value(own.model_copy(update={"report": report}))
            vars(result)["_funding"] = fund_as_one(result._valuation, inherited=year.group.inherited)
            made = result._document()
            return replace(made, cover={"Part of": whole.name, **made.cover})

        contents: Contents = {"report.pdf": document, "valuation.xlsx": document, "results.json": figures}
        return write_outputs(task.folder, contents, task.kinds, origin.files, origin.overrides).files


def run_employers(
    plan: str | Path,
    *,
    out: str | Path | None = None,
    write: str | Iterable[str] | None = None,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    strict: bool = False,
) -> ValuationResult:
    """Do as `run` does, and also write each employer's own files to employers/<name>/ under `out`.

    The employers go to `workers` local processes, one a core by default. After an interruption or a failure, the
    same call writes only the files that are left or have changed. If any employer cannot be valued, InputError
    names each such one; the others' files are written, and the plan's total is not.
    """
    kinds = chosen_kinds(write)
    if workers is not None and workers < 1:
        raise InputError(Problem("", "--workers", f"{workers} local workers will not do.", "Give 1 or more."))
    read = partial(load_plan, plan, census=census, overrides=overrides)
    loaded = read()
    if not loaded.cost_groups:
        cure = "Add [cost_groups]. For a cost-sharing plan's employers, use `valuation packets`."
        raise InputError(
            Problem(str(loaded.origin.file), "cost_groups", "The plan has no cost groups.", cure)
        )
    folder, result = run_folder(loaded, out), value(loaded, strict=strict)
    # The plan's warnings go to every employer, and their messages may single out another's members.
    see = "The whole plan's valuation has this warning. Its results.json gives the details."
    warnings = [
        {"code": code, "message": see} for code in dict.fromkeys(each["code"] for each in result.warnings)
    ]
    valuer = _Valuer(read, warnings, loaded.origin.hashes)
    valuer.division = Division(result._valuation)
    own_kinds = tuple(kind for kind in kinds if kind in (*REPORT_KINDS, *BESIDE_A_PDF))
    stems = file_names(valuer.division.names)
    tasks = [_Task(name, folder / FOLDER / stem, own_kinds) for name, stem in stems.items()]

    years = _value_all(loaded, tasks, valuer, workers, journal := Journal(folder))
    vars(result)["_groups"] = years
    vars(result)["_funding"] = value_funding(result._valuation, groups=[each.group for each in years])
    written = result.write(folder, kinds)
    journal.discard()
    remarks = (
        [f"The files of {counted(len(tasks), 'employer')} are in {folder / FOLDER}."] if own_kinds else []
    )
    if others := sorted({each.name for each in (folder / FOLDER).glob("*/")} - set(stems.values())):
        remarks.append(
            f"These folders there are of employers that the plan no longer has: {abridged(others)}."
        )
    result.written = replace(written, warnings=(*written.warnings, *remarks))
    return result


def _value_all(
    plan: Plan, tasks: list[_Task], valuer: _Valuer, workers: int | None, journal: Journal
) -> tuple[GroupYear, ...]:
    origin = plan.origin
    jobs = [
        Job(str(origin.file), {**origin.overrides, "employer": each.name, "write": each.kinds})
        for each in tasks
    ]
    hashes = {str(file.resolve()): digest for file, digest in origin.files.items()}
    done = {
        at
        for at, outcome in journal.finished(jobs).items()
        if all((tasks[at].folder / name).is_file() for name in outcome.row["files"])
    }
    if done:
        progress.say(f"Resuming: the files of {len(done):,} of {len(tasks):,} employers are already written.")
    left = {at: replace(task, kinds=()) if at in done else task for at, task in enumerate(tasks)}
    years, problems = {}, Problems()
    with progress.task("Valuing employers", len(tasks)) as advance:
        for at, outcome in in_workers(valuer, left, workers):
            if isinstance(outcome, str):
                problems.add(origin.file, "", f'"{tasks[at].name}" was not valued.', outcome)
            elif isinstance(outcome[0], Problem):
                problems.extend(each for each in outcome if each not in problems)
            else:
                years[at], files = outcome
                if files:
                    journal.record(jobs[at], Outcome({"files": [file.name for file in files]}, hashes))
            advance(1)
    problems.refuse_if_any()
    return tuple(years[at] for at in range(len(tasks)))
