"""Checking a plan: quickly as it is typed, and in full."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from valuation.api.check import check
from valuation.api.curves import download_curves
from valuation.api.tables import list_tables
from valuation.inputs.census.corrections import short_name
from valuation.inputs.plan_file import stated_date
from valuation.model import progress
from valuation.model.problems import InputError, Problem
from valuation.model.section import refuse
from valuation.report.chapters.formulas import samples_in_brief
from valuation.review.plans import review_plan
from valuation.workbench.changes import edits_for
from valuation.workbench.edits import applied, value_at
from valuation.workbench.folder import PlanFile
from valuation.workbench.html import blocks_html, render
from valuation.workbench.tasks.reading import reread

MOST_QUESTIONS = 200


def trial(plan: PlanFile, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The plan as it would be with `typed`, which is not saved, and the sample benefits of the `tier` in view."""
    overrides = {}
    if typed := asked.get("typed"):
        document = plan.document()
        edits = edits_for(typed, document, document)
        changed = applied(document, edits)
        overrides = {str(keys[0]): changed.get(str(keys[0]), False) for keys, _ in edits}
    problems: tuple[Problem, ...] = ()
    warnings, blocks = [], []
    try:
        loaded = reread(plan, overrides)
        raised = dict.fromkeys([*loaded.origin.warnings, *review_plan(loaded, None)])
        warnings = [each for each in raised if each.code not in loaded.accepted]
        if asked.get("tier") in loaded.tiers and loaded.kind == "pension":
            blocks = samples_in_brief(loaded, asked["tier"])
    except InputError as error:
        problems = error.problems
    context = {"problems": problems, "warnings": warnings, "benefits": blocks_html(blocks) if blocks else ""}
    tables = _table_names() if "group" in asked else {}
    yield {"regions": {"trial": render("trial.html", plan=plan, tables=tables, **context)}}


@cache
def _table_names() -> dict[str, list[str]]:
    return {
        str(kind): list(dict.fromkeys(each["name"]))
        for kind, each in list_tables().groupby("kind", sort=False)
    }


def review(plan: PlanFile, _asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    progress.say("Checking the plan and screening its census")
    checked = check(plan.file)
    questions = checked.questions.head(MOST_QUESTIONS).astype("string").fillna("").to_dict("records")
    census = plan.document().get("census")
    parts = [census, *(value_at(census, ("files",)) or ())]
    names = [each if isinstance(each, str) else value_at(each, ("file",)) for each in parts]
    files = {Path(name).name: plan.file.parent / name for name in names if isinstance(name, str)}
    for each in questions:
        name, _, sheet = each["file"].partition(", sheet ")
        known = name in files and each["row"]
        each["link"] = plan.link("rows", file=files[name], sheet=sheet, row=each["row"]) if known else ""
    # A fault in a row is shown once, where it can be answered.
    asked = {(each["file"], f"row {each['row']}") for each in questions if each["severity"] == "error"}
    errors = [
        each for each in checked.errors if (short_name(each.file), each.place.partition(",")[0]) not in asked
    ]
    context = {"checked": checked, "errors": errors, "questions": questions, "warnings": checked._warnings}
    yield {"regions": {"review": render("review_found.html", plan=plan, **context)}}


def fetch_curves(plan: PlanFile, _asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The one thing here that uses the network, and only at the press of its own button."""
    document = plan.document()
    day = stated_date({"valuation_date": value_at(document, ("market", "date"))}) or stated_date(document)
    if day is None:
        raise refuse("The plan has no valuation date.", "Give one first.", "valuation_date")
    download_curves(day, source=value_at(document, ("market", "source")))
    yield {"reload": True}
