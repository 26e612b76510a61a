"""The pages. None works anything out: each names the job that fills it in."""

import os
from io import BytesIO
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, redirect, request, send_file

from valuation.inputs.confinement import refuse_outside
from valuation.inputs.toml_file import read_toml
from valuation.model.problems import InputError
from valuation.report.render.palette import font_files
from valuation.workbench import edits, folder, levers, saving, scenarios
from valuation.workbench.folder import OUTPUT, PlanFile
from valuation.workbench.forms import LAST_STEPS, Forms, section_of, sections
from valuation.workbench.html import problems_html, render

pages = Blueprint("pages", __name__)
LONGEST_TEXT = 2_000_000
TEXT_ENDINGS = (".toml", ".csv", ".tsv", ".txt")


def _plan() -> PlanFile:
    return PlanFile(request.args.get("plan", ""))


def _page(template: str, plan: PlanFile, file: Path | None = None, /, **context: Any) -> str:
    """`file` is the one that the page changes. Its version is read first, so that a page is never older than that."""
    text, version = context.pop("read", None) or saving.read(file or plan.file)
    locked = plan.is_sample or not is_editable(file or plan.file)
    return render(
        template,
        plan=plan,
        title=folder.listed(plan),
        file=(file or plan.file).as_posix(),
        text=text,
        version=version,
        locked=locked,
        can_undo=not locked and saving.can_undo(file or plan.file, version),
        examples=[] if file else edits.examples(text),
        **context,
    )


def is_editable(file: Path) -> bool:
    here = file.resolve().is_relative_to(Path.cwd().resolve())
    return (
        here
        and file.suffix.lower() in TEXT_ENDINGS
        and file.is_file()
        and file.stat().st_size <= LONGEST_TEXT
    )


@pages.get("/")
def home() -> str:
    return render(
        "home.html", plan=None, plans=folder.own_plans(), samples=folder.samples(), folder=Path.cwd()
    )


@pages.get("/<any(census, review, results):name>")
def filled_by_a_job(name: str) -> str:
    return _page(f"{name}.html", _plan())


@pages.get("/member")
def member() -> str:
    return _page("member.html", _plan(), id=request.args.get("id", "").strip())


@pages.get("/rows")
def rows() -> str:
    shown = Path(request.args.get("file", ""))
    refuse_outside(shown)
    asked = {
        "file": str(shown),
        "sheet": request.args.get("sheet", ""),
        "row": request.args.get("row", 0, int),
    }
    return _page("rows.html", _plan(), asked=asked, name=shown.name, editable=is_editable(shown))


@pages.get("/plan")
def forms() -> Any:
    plan, key = _plan(), request.args.get("key", "")
    read = saving.read(plan.file)
    try:
        document, own = plan.document(), read_toml(plan.file)
    except InputError:
        return redirect(plan.link("text"))
    section, every = section_of(key, document), sections(document)
    form = Forms(document, own, edits.examples(read[0]), plan.file.parent).of(section)
    steps = [each for each in every if len(each.keys) != 1 or each.key in LAST_STEPS]
    following = steps[steps.index(section) + 1 :][:1] if section in steps else []
    context: dict[str, Any] = {"sections": every, "section": section, "form": form, "following": following}
    return _page("plan.html", plan, read=read, **context)


@pages.get("/text")
def text() -> Any:
    plan = _plan()
    file = Path(request.args.get("file") or plan.file)
    refuse_outside(file)
    if not file.is_file():
        abort(404, f"There is no file {file}.")
    if file.suffix.lower() not in TEXT_ENDINGS or file.stat().st_size > LONGEST_TEXT:
        return redirect(plan.link("rows", file=file))
    return _page("text.html", plan, file, name=file.name)


@pages.get("/what-if")
def what_if() -> str:
    plan, name = _plan(), request.args.get("scenario", "")
    try:
        document, kept, problems = plan.document(), scenarios.kept(plan), ""
        groups, other = levers.positions(document, kept.get(name, {}))
    except InputError as error:
        groups, other, kept, problems = {}, "", {}, problems_html(error, plan)
    settings = {each: levers.as_settings(changes) for each, changes in kept.items()}
    context: dict[str, Any] = {
        "groups": groups,
        "other": other,
        "kept": settings,
        "scenario": name,
        "problems": problems,
    }
    return _page("what_if.html", plan, **context)


@pages.get("/download")
def download() -> Any:
    file = folder.within(request.args.get("file", ""))
    if not file.resolve().is_relative_to(OUTPUT.resolve()) or not os.path.isfile(file):  # noqa: PTH113
        abort(404, "There is no such file among the outputs.")
    # Read whole, since Windows lets no later run replace a file that is open.
    return send_file(BytesIO(file.read_bytes()), as_attachment=True, download_name=file.name)


@pages.get("/fonts/<int:number>.ttf")
def font(number: int) -> Any:
    faces = font_files()
    return send_file(faces[number][2], "font/ttf", max_age=86_400) if number < len(faces) else abort(404)
