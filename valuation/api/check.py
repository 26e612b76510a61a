"""Checking a plan and screening its census."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.outputs import Contents, Written, output_folder, write_outputs
from valuation.api.plans import as_plan
from valuation.api.run import ValuationResult
from valuation.api.warnings import warnings_of
from valuation.engine.valuation import value_plan
from valuation.inputs.census.changes import Year
from valuation.inputs.census.corrections import has_replies
from valuation.inputs.census.load import read_census
from valuation.inputs.census.questions import questions_about
from valuation.inputs.census.screen import mapping_of, prior_year, read_last_year, screen, with_files_warnings
from valuation.inputs.census.unread import NOT_VALUED
from valuation.inputs.health.document import is_health
from valuation.inputs.plan_file import find_plan, plan_document, read_plan, slug_of, stated_date
from valuation.inputs.source import Source
from valuation.model.findings import shortened
from valuation.model.members.screening import Screening
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.warnings.channel import collecting
from valuation.model.warnings.sifted import Warnings, sift
from valuation.report.exhibits import Exhibit
from valuation.report.questions import MOST_QUESTIONS, on_screen, questions_text, questions_workbook
from valuation.report.render.text import Printable, as_text
from valuation.report.wording.idle import idle_notes


@dataclass(frozen=True, eq=False, repr=False)
class CheckResult(Printable):
    """`errors` are what `run` would refuse. `questions` has a row for each error in a record and each
    warning, as in the workbook. `notes` say what was filled, corrected or omitted, and which keys have no
    effect."""

    records: int
    errors: tuple[Problem, ...]
    questions: pd.DataFrame
    notes: tuple[str, ...]
    unused_columns: tuple[str, ...]
    _screening: Screening
    _name: str
    _date: date | None
    _slug: str
    _warnings: Warnings

    @property
    def warnings(self) -> Mapping[str, int]:
        """The number of records with each kind of warning about the census."""
        return self._screening.warnings

    @property
    def plan_warnings(self) -> list[dict[str, str]]:
        """As `warnings` in results.json: all that `run` would warn of."""
        return self._warnings.listed()

    @property
    def compared_with(self) -> date | None:
        """The date of last year's census, if there was one."""
        return self._screening.compared_with

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write questions.xlsx to `out` or else output/<plan>."""
        folder = output_folder(out, self._slug)
        workbook = partial(questions_workbook, self._name, self._date, self.questions, self.notes)
        contents: Contents = {_free_name(folder): workbook}
        if len(self.questions) > MOST_QUESTIONS:
            contents["questions.txt"] = partial(questions_text, self.questions)
        return write_outputs(folder, contents, kinds)

    def _summary(self) -> list[Exhibit | str]:
        errors = max(len(self.errors), int((self.questions["severity"] == "error").sum()))
        messages = [each.message for each in self._warnings.raised]
        notes = [note for note in self.notes if not any(note in message for message in messages)]
        notes = [note for note in notes if NOT_VALUED not in note]  # the last line lists those columns
        return on_screen(self.records, errors, self._screening, notes, self.unused_columns, self._warnings)

    def _shown(self) -> list[Exhibit | str]:
        return [*self._summary(), *map(str, self.errors)]


def summary_of(result: CheckResult) -> str:
    """Without the errors themselves, which the command sends to standard error."""
    return as_text(*result._summary())


def check(
    plan: Plan | str | Path,
    *,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    prior: str | Path | None = None,
    strict: bool = False,
) -> CheckResult:
    """Check a plan's files, screen its census and, if it can be valued, judge its results.

    Nothing is written. With `strict`, warnings that are not accepted are among the errors.
    `prior` is last year's plan or census, in place of the one that the plan's own `prior` leads to. Errors
    are returned, not raised, unless the census cannot be opened at all.
    """
    errors, loaded, valuation = Problems(), None, None
    census_file = None if census is None else Path(census)
    if isinstance(plan, Plan):
        loaded = as_plan(plan, census, overrides)
        file, document = loaded.origin.file, loaded.origin.document
    else:
        file = find_plan(plan)
        document, _ = plan_document(Source(file), census_file, overrides)
    with errors.gathering():
        loaded = loaded or read_plan(file, census_file, overrides)
        valuation = value_plan(loaded)
        _ = ValuationResult(valuation).replication  # Its keys can be checked only against results.
    today = stated_date(document)
    source = Source(file, today, is_health=is_health(document))
    try:
        mapping = mapping_of(document, file)
        with collecting() as raised:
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
            # The plan's own census has its members in their groups and tiers, as `run` screens it.
            this = Year(loaded.census if loaded else reading.census, today, reading.omitted, reading.exits)
            screening = screen(this, last, mapping, source)
    screening = with_files_warnings(screening, raised)
    if loaded:
        warnings = warnings_of(loaded, valuation, screening)
    else:
        accepted = document.get("accepted")
        reasons = {code: str(why) for code, why in accepted.items()} if isinstance(accepted, dict) else {}
        warnings = sift(screening.as_warnings(file), reasons)
    if strict:
        errors += warnings.as_problems()
    unused = (header for table in reading.tables for header in table.other_headers)
    return CheckResult(
        len(reading.census),
        tuple(dict.fromkeys(errors)),
        questions_about(reading.tables, screening.questions),
        (*reading.census.notes, *(idle_notes(loaded) if loaded else ())),
        tuple(dict.fromkeys(map(shortened, unused))),
        screening,
        str(document.get("name", "")),
        today,
        slug_of(file),
        warnings,
    )


def _free_name(folder: Path) -> str:
    """A workbook in which someone has written answers or comments is never replaced."""
    names = (f"questions-{number}.xlsx" if number > 1 else "questions.xlsx" for number in count(1))
    return next(name for name in names if not (folder / name).is_file() or not has_replies(folder / name))
