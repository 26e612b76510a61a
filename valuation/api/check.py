"""Checking a plan and screening its census."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.outputs import Written, write_outputs
from valuation.engine.cohorts import cohorts_of
from valuation.inputs.census.changes import Year
from valuation.inputs.census.corrections import has_replies
from valuation.inputs.census.load import read_census
from valuation.inputs.census.questions import questions_about
from valuation.inputs.census.screen import mapping_of, prior_year, read_last_year, screen
from valuation.inputs.plan_file import find_plan, plan_document, read_plan, slug_of, stated_date
from valuation.inputs.source import Source
from valuation.inputs.tables.header import listed
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.screening import Screening
from valuation.report.questions import MOST_QUESTIONS, questions_text, questions_workbook
from valuation.report.screen import aligned


@dataclass(frozen=True)
class Check:
    """`errors` are what `run` would refuse. `warnings` counts the records with each kind of warning.
    `questions` has a row for each, as in the workbook. `notes` say what was filled, corrected or omitted."""

    records: int
    errors: tuple[Problem, ...]
    warnings: Mapping[str, int]
    questions: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]
    unused_columns: tuple[str, ...]
    compared_with: date | None
    written: Written

    def __str__(self) -> str:
        errors = max(len(self.errors), int((self.questions["severity"] == "error").sum()))
        counts = {"record": self.records, "error": errors, "warning": sum(self.warnings.values())}
        records, *found = (f"{number:,} {noun}{'s' * (number != 1)}" for noun, number in counts.items())
        beside = f", beside the census of {self.compared_with}" if self.compared_with else ""
        parts = [f"Checked {records}{beside}: {' and '.join(found)}."]
        if self.warnings:
            parts.append(
                aligned([("Warning", "Records"), *((k, f"{n:,}") for k, n in self.warnings.items())])
            )
        unused = [f"Columns not used: {listed(self.unused_columns)}."] if self.unused_columns else []
        return "\n\n".join(filter(None, [*parts, "\n".join([*self.notes, *unused])]))


def check(
    plan: str | Path,
    *,
    out: str | Path | None = None,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    prior: str | Path | None = None,
) -> Check:
    """Check a plan's files, screen its census, and write questions.xlsx to `out` (output/<plan>).

    `prior` is last year's plan or census, in place of the one that the plan's own `prior` leads to. Errors
    are returned, not raised, unless the census cannot be opened at all.
    """
    file = find_plan(plan)
    census = None if census is None else Path(census)
    errors, loaded = Problems(), None
    with errors.gathering():
        loaded = read_plan(file, census, overrides)
        cohorts_of(loaded)  # It refuses the gaps in rate tables that a member can reach.
    document, _ = plan_document(Source(file), census, overrides)
    source = Source(file, today := stated_date(document))
    try:
        mapping = mapping_of(document, file)
        reading = read_census(mapping, source)
    except InputError as error:
        raise InputError(errors or error.problems) from None

    screening = Screening()
    if today:
        last = None
        with errors.gathering():
            last = (
                read_last_year(Path(prior), mapping, today) if prior else prior_year(document, source, loaded)
            )
        with suppress(InputError):  # Only the answers can fail here, and that is among the errors already.
            screening = screen(Year(reading.census, today, reading.omitted), last, mapping, source)
    questions = questions_about(reading.tables, screening.doubts)

    folder = Path("output", slug_of(file)) if out is None else Path(out)
    name = str(document.get("name", ""))
    contents: dict[str, Callable[[], Any]] = {
        _free_name(folder): partial(questions_workbook, name, today, questions, reading.census.notes)
    }
    if len(questions) > MOST_QUESTIONS:
        contents["questions.txt"] = partial(questions_text, questions)
    unused = (header for table in reading.tables for header in table.other_headers)
    return Check(
        len(reading.census),
        tuple(dict.fromkeys(errors)),
        screening.warnings,
        questions,
        reading.census.notes,
        tuple(dict.fromkeys(unused)),
        screening.compared_with,
        write_outputs(folder, contents),
    )


def _free_name(folder: Path) -> str:
    """A workbook in which someone has written answers or comments is never replaced."""
    names = (f"questions-{number}.xlsx" if number > 1 else "questions.xlsx" for number in count(1))
    return next(name for name in names if not (folder / name).is_file() or not has_replies(folder / name))
