"""Screening a plan's census, within the year and against the last."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from valuation.inputs.census.changes import Year, questions_about_exits, questions_between
from valuation.inputs.census.corrections import Answer
from valuation.inputs.census.exits import read_exits
from valuation.inputs.census.ids import has_row_ids
from valuation.inputs.census.load import answers_of, as_mapping, read_census
from valuation.inputs.census.patterns import questions_about_patterns
from valuation.inputs.census.unvalued import questions_about_unvalued
from valuation.inputs.census.within_year import NO_SURVIVOR_SHARES, questions_within
from valuation.inputs.documents import read_extended
from valuation.inputs.formulas import reader_of_numbers
from valuation.inputs.key_problems import key_problems
from valuation.inputs.loaders import Loaders
from valuation.inputs.plan_file import load_prior, stated_date
from valuation.inputs.source import Source
from valuation.model.fiscal_year import anniversary
from valuation.model.members.census import NUMBER_COLUMNS
from valuation.model.members.mapping import OMIT, CensusMapping
from valuation.model.members.screening import DataQuestion, Screening
from valuation.model.plan import Plan, PriorValuation
from valuation.model.problems import InputError, Problem
from valuation.model.section import Section
from valuation.model.warnings.census_screening import AGE_OR_SERVICE, AMOUNT, CHANGED, NOT_VALUED, VANISHED
from valuation.model.warnings.channel import InputWarning, collecting
from valuation.model.warnings.tables import WITHOUT_IDS

STRAY_SHARE = 0.002


class _Entry(Section):
    census: str | CensusMapping


def mapping_of(document: Mapping[str, Any], file: Path) -> CensusMapping:
    """A plan file's [census] alone, whatever is wrong with the rest."""
    entry = {key: value for key, value in document.items() if key == "census"}
    loaders = Loaders(Source(file), formulas=reader_of_numbers(document))
    try:
        return as_mapping(_Entry.model_validate(entry, context=loaders).census)
    except ValidationError as error:
        raise InputError(key_problems(error, _Entry, entry, file)) from None


def screen_plan(plan: Plan) -> Screening:
    last = _year_before(plan.prior)
    with collecting() as raised:
        this = _year_of(plan, omitted=last is not None)
        screening = screen(this, last, _mapping(plan), _source_of(plan))
    return with_files_warnings(screening, raised)


def with_files_warnings(screening: Screening, raised: Sequence[InputWarning]) -> Screening:
    """Those that name no file are the census's own, which the plan's reader has raised at their key."""
    return replace(screening, of_files=tuple(each for each in raised if not each.parts or each.parts.file))


def screen(this: Year, last: Year | None, mapping: CensusMapping, source: Source) -> Screening:
    questions = questions_within(this.census, this.date, mapping.warnings) + questions_about_exits(this)
    questions += questions_about_patterns(this.census, mapping.warnings)
    questions += [replace(each, code=NOT_VALUED) for each in questions_about_unvalued(this.census, this.date)]
    # A grid's cells are not the same people from one year to the next.
    if last is None or mapping.exhibits or any(part.grid for part in mapping.parts):
        last = None
    elif unnamed := [year.date for year in (last, this) if has_row_ids(year.census)]:
        WITHOUT_IDS.warn(source.file, "census", f"The census of {unnamed[-1]} has a file with no ids.")
        last = None
    else:
        between = questions_between(last, this, mapping.warnings)
        questions += [replace(each, code=CHANGED if each.field else VANISHED) for each in between]
    if source.is_health:
        questions = [each for each in questions if not _of_a_pension(each)]
    confirmed = [answer for answers in answers_of(mapping, source) for answer in answers if answer.confirms]
    questions = [
        _unconfirmed(_less_volunteers(each), confirmed) for each in questions if not _of_stray_cells(each)
    ]
    return Screening(tuple(filter(len, questions)), last.date if last else None)


def _of_a_pension(question: DataQuestion) -> bool:
    """A health plan that shares the pension plan's census leaves these to that plan."""
    unread = set(NUMBER_COLUMNS) - {"weight", "service", "salary"}
    return question.field in unread or question.title == NO_SURVIVOR_SHARES


def _of_stray_cells(question: DataQuestion) -> bool:
    """Whether it is about a few weighted cells alone, such as the corners of a published table. They are no
    members whom staff could look up, and too few to matter."""
    if question.kind not in (AGE_OR_SERVICE, AMOUNT):
        return False
    weights = question.census.numbers("weight")
    own = weights[question.places]
    return bool((own != 1).all() and own.sum() < STRAY_SHARE * weights.sum())


def _less_volunteers(question: DataQuestion) -> DataQuestion:
    """No pay is not doubtful in a tier where nobody has any. The review asks whether its pension needs pay."""
    if question.field != "salary" or question.kind is not AMOUNT:
        return question
    census = question.census
    tiers, paid = census.codes("tier"), census.has_status("active") & (census.numbers("salary") > 0)
    return replace(question, places=question.places[np.isin(tiers[question.places], np.unique(tiers[paid]))])


def _unconfirmed(question: DataQuestion, confirmed: Sequence[Answer]) -> DataQuestion:
    ids = [
        answer.id
        for answer in confirmed
        if answer.warning == question.title or (not answer.warning and answer.field == question.field)
    ]
    if not ids or "id" not in question.census.records:
        return question
    answered = question.census.records["id"].iloc[question.places].isin(ids).to_numpy(bool)
    return replace(question, places=question.places[np.flatnonzero(~answered)])


def _mapping(plan: Plan) -> CensusMapping:
    if "census" not in plan.origin.document:  # The plan was built in Python.
        return CensusMapping(file="")
    return mapping_of(plan.origin.document, plan.origin.file)


def _source_of(plan: Plan) -> Source:
    return Source(plan.origin.file, plan.valuation_date, is_health=plan.kind == "retiree_health")


def _year_of(plan: Plan, *, omitted: bool = True) -> Year:
    """Finding the `omitted` records takes a second reading of the census."""
    mapping, source = _mapping(plan), _source_of(plan)
    omits = omitted and any(OMIT in part.codes.get("status", {}).values() for part in mapping.parts)
    ids = read_census(mapping, source).omitted if omits else ()
    return Year(plan.census, plan.valuation_date, ids, read_exits(mapping, source))


def _year_before(prior: PriorValuation | None) -> Year | None:
    with collecting():  # Last year's warnings are not this year's.
        return _year_of(prior.plan) if prior and prior.plan else None


def prior_year(document: Mapping[str, Any], source: Source, plan: Plan | None) -> Year | None:
    """The census that a plan file's `prior` leads to. `plan` is None if the file as a whole was refused."""
    if plan:
        return _year_before(plan.prior)
    if isinstance(document.get("prior"), str):
        with suppress(InputError), collecting():  # It is among the plan's own problems.
            return _year_before(load_prior(document["prior"], source))
    return None


def read_last_year(path: Path, mapping: CensusMapping, today: date) -> Year:
    """From last year's plan file or folder, or from a census a year old that is laid out like this year's.

    Its errors are not this year's to answer for: the cells at fault are just not compared.
    """
    file = path / "plan.toml" if path.is_dir() else path
    if not file.is_file():
        raise InputError(
            Problem("--prior", "", f"There is no file {file}.", "Name last year's plan or census.")
        )
    if file.suffix == ".toml":
        document = read_extended(Source(file))
        mapping, day = mapping_of(document, file), stated_date(document)
        if day is None or day >= today:
            cure = f"Name a plan valued before {today}."
            raise InputError(Problem(str(file), "valuation_date", "This is not an earlier valuation.", cure))
    else:
        day = anniversary(today, -1)
        sheets = [part for part in mapping.files if not part.file]
        mapping = mapping.model_copy(
            update={"file": file.name, "files": sheets, "corrections": [], "exits": None}
        )
    with collecting():
        reading = read_census(mapping, Source(file, day))
    if "id" not in reading.census.records:
        raise InputError(replace(problem, file=problem.file or str(file)) for problem in reading.problems)
    return Year(reading.census, day, reading.omitted, reading.exits)
