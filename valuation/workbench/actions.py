"""What pages ask the server to do. Each answer is JSON."""

import csv
import io
import shutil
import tomllib
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, current_app, request

from valuation.inputs.documents import Document
from valuation.model.section import refuse
from valuation.workbench import edits, folder, levers, saving, scenarios
from valuation.workbench.changes import edits_for, in_own_file, keys_in
from valuation.workbench.edits import Edit
from valuation.workbench.folder import PlanFile
from valuation.workbench.jobs import Job, Jobs
from valuation.workbench.pages import is_editable
from valuation.workbench.schema import date_in, number_in

actions = Blueprint("actions", __name__)
ASKED_BY_PAGES = (
    "census",
    "trial",
    "review",
    "rows",
    "results",
    "member",
    "download",
    "what_if",
    "export",
    "curves",
)
_ANSWER = ("id", "field", "value", "answer", "finding", "file", "row")


def _jobs() -> Jobs:
    return current_app.config["JOBS"]


def _job(id: str) -> Job:
    return _jobs().get(id) or abort(404, "That work is no longer known. Reload the page.")


def _asked() -> dict[str, Any]:
    asked = request.get_json()
    return asked if isinstance(asked, dict) else abort(400)


def _plan(asked: Any, to_change: bool = False) -> PlanFile:
    plan = PlanFile(str(asked.get("plan", "")))
    if to_change and plan.is_sample:
        raise refuse("A sample cannot be changed.", "Make your own copy of it.")
    return plan


def _file(asked: dict[str, Any]) -> Path:
    file = folder.within(str(asked.get("file") or _plan(asked, to_change=True).id))
    return file if is_editable(file) else abort(400, "That file cannot be changed here.")


@actions.post("/jobs")
def start_job() -> Any:
    asked = _asked()
    if asked.get("task") not in ASKED_BY_PAGES:
        abort(404)
    _plan(asked)
    return {"job": _jobs().start(asked["task"], asked, str(asked.get("slot", ""))).id}


@actions.get("/jobs/<id>")
def news(id: str) -> Any:
    return {"events": _job(id).after(max(0, request.args.get("seen", 0, int)))}


@actions.post("/jobs/<id>/cancel")
def cancel(id: str) -> Any:
    _jobs().cancel(_job(id))
    return {}


@actions.post("/start")
def start_a_plan() -> Any:
    """The body is the census."""
    name, day, assets = (request.args.get(key, "").strip() for key in ("name", "date", "assets"))
    if not 0 < len(name) <= 200:
        raise refuse("The plan needs a name, of up to 200 letters.", "")
    if (valued := date_in(day)) is None:
        raise refuse(f'"{day}" is not a date.', "Write the valuation date as 2025-06-30 or 6/30/2025.")
    if assets and number_in(assets) is None:
        raise refuse(f'"{assets}" is not an amount.', "Write the assets in dollars, as 12,500,000.")
    home = folder.new_folder(name)
    try:
        census = folder.new_file(home, request.args.get("filename", ""), request.stream)
    except BaseException:
        shutil.rmtree(home, ignore_errors=True)
        raise
    stated = {"census": str(census), "name": name, "date": str(valued), "assets": number_in(assets)}
    return {"job": _jobs().start("draft", stated).id}


@actions.post("/upload")
def upload() -> Any:
    """The body is a file, to put beside the plan's."""
    home = _plan(request.args, to_change=True).file.parent
    return {"name": folder.new_file(home, request.args.get("filename", ""), request.stream).name}


@actions.post("/copy")
def copy_a_sample() -> Any:
    plan = _plan(_asked())
    return {"go": folder.copy_of(plan).link("plan")} if plan.is_sample else abort(400)


@actions.post("/edit")
def edit() -> Any:
    asked = _asked()
    plan, made = _plan(asked, to_change=True), []

    def change(text: str) -> str:
        document = plan.document()
        if asked.get("do") == "confirm":
            keys = keys_in(asked)
            return edits.confirmed(text, [keys] if keys else [("economy",), ("assets",)])
        own = tomllib.loads(text)
        if asked.get("do") == "answers":
            made.extend(in_own_file([_answers(asked, plan, document)], document, own))
        else:
            made.extend(edits_for(asked, document, own))
        return edits.edited(text, made)

    saved = _saved(plan.file, saving.save(plan.file, str(asked.get("version")), change))
    return saved | {"reload": len(made) != 1 or isinstance(made[0][1], dict)}


def _answers(asked: dict[str, Any], plan: PlanFile, document: Document) -> Edit:
    """Each round is a file of its own, as a workbook of questions would be. The census itself is never changed."""
    rows = [
        each
        for each in asked.get("answers", [])
        if isinstance(each, dict) and str(each.get("answer", "")).strip()
    ]
    if not rows:
        raise refuse("No question has been answered.", "Type an answer beside one first.")
    table = io.StringIO()
    csv.writer(table).writerows([_ANSWER, *([each.get(key, "") for key in _ANSWER] for each in rows)])
    file = folder.new_file(plan.file.parent, "answers.csv", io.BytesIO(table.getvalue().encode()))
    earlier = edits.value_at(document, ("census", "corrections")) or []
    return ("census", "corrections"), [*([earlier] if isinstance(earlier, str) else earlier), file.name]


@actions.post("/text")
def save_text() -> Any:
    asked = _asked()
    file, text = _file(asked), asked.get("text")
    if not isinstance(text, str):
        abort(400)
    return _saved(file, saving.save(file, str(asked.get("version")), lambda _: text))


@actions.post("/undo")
def undo() -> Any:
    asked = _asked()
    file = _file(asked)
    return _saved(file, saving.undo(file, str(asked.get("version")))) | {"reload": True}


def _saved(file: Path, version: str) -> dict[str, Any]:
    return {"version": version, "can_undo": saving.can_undo(file, version)}


@actions.post("/keep")
def keep_a_scenario() -> Any:
    asked = _asked()
    plan, name = _plan(asked), " ".join(str(asked.get("name", "")).split())
    scenarios.keep(plan, name, levers.overrides(plan.document(), asked))
    return {"go": plan.link("what-if", scenario=name)}


@actions.post("/forget")
def forget_a_scenario() -> Any:
    asked = _asked()
    scenarios.forget(plan := _plan(asked), str(asked.get("name", "")))
    return {"go": plan.link("what-if")}
