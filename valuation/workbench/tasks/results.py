"""A plan's results: every exhibit, one member's working, and the files."""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from markupsafe import Markup

from valuation.api.check import check
from valuation.api.explain import explain
from valuation.api.forecast import forecast_plan
from valuation.api.outputs import Written
from valuation.api.packets import employer_packets
from valuation.api.plans import load_plan
from valuation.api.run import ValuationResult, value
from valuation.api.study import study_experience
from valuation.inputs.kept import Kept
from valuation.model import progress
from valuation.model.plan import Plan
from valuation.model.section import refuse
from valuation.model.words import in_a_sentence
from valuation.report.document import Block, Document
from valuation.report.exhibits import Exhibit, Listing, row
from valuation.report.render.layout import money_unit
from valuation.report.render.numbering import in_pdf, labels
from valuation.workbench import saving
from valuation.workbench.folder import PlanFile
from valuation.workbench.html import blocks_html, render
from valuation.workbench.tasks.reading import files_of

LISTED = 25
_valued = Kept(most=2)


@dataclass(frozen=True)
class Download:
    """`kind` is as `--write` names it. A `file` that ends in .zip holds all that the command wrote."""

    title: str
    file: str
    kind: str
    command: str = "run"


DOWNLOADS = {
    "For the board": [
        Download("The board’s short report", "board.pdf", "board"),
        Download("The full report", "report.pdf", "pdf"),
        Download("The short report, in Word", "board.docx", "board.docx"),
        Download("The full report, in Word", "report.docx", "docx"),
        Download("The full report, as a web page", "report.html", "html"),
    ],
    "For the finance office and the actuary": [
        Download("Every exhibit, with live formulas", "valuation.xlsx", "xlsx"),
        Download("The finance office’s workbook", "finance.xlsx", "finance"),
        Download("Each member’s values", "members.csv", "csv"),
        Download("All results, as data", "results.json", "json"),
        Download("What next year’s valuation needs", "next_year.toml", "json"),
        Download("Questions about the census", "questions.xlsx", "", "check"),
    ],
    "Further reports": [
        Download("The forecast", "forecast.pdf", "pdf", "forecast"),
        Download("The forecast’s workbook", "forecast.xlsx", "xlsx", "forecast"),
        Download("The experience study", "study.pdf", "pdf", "study"),
        Download("The study’s workbook", "study.xlsx", "xlsx", "study"),
        Download("Each employer’s packet", "packets.zip", "", "packets"),
    ],
}


class _Result(ValuationResult):
    """Its report is described once, for the screen and for every download."""

    @cached_property
    def report(self) -> Document:
        return super()._document()

    def _document(self) -> Document:
        return self.report


def _result(plan: PlanFile) -> _Result:
    def valued() -> _Result:
        progress.say("Reading the plan")
        loaded = load_plan(plan.file)
        progress.say("Valuing the members")
        return _Result(value(loaded)._valuation)

    return _valued.get(plan, valued, lambda result: files_of(result.plan))


def _offered(plan: Plan) -> dict[str, list[Download]]:
    has = {"forecast": plan.forecast, "study": plan.study, "packets": plan.gasb and plan.gasb.employers}
    found = {title: [one for one in each if has.get(one.command, True)] for title, each in DOWNLOADS.items()}
    return {title: each for title, each in found.items() if each}


def results(plan: PlanFile, _asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    result = _result(plan)
    progress.say("Working out the contribution, the accounts and the risks")
    document = result.report
    progress.say("Drawing the exhibits")
    numbers = labels(document)
    unit = max(document.least_unit, money_unit(each for each in numbers if isinstance(each, Exhibit)))
    chapters = [
        (chapter, blocks_html(_on_screen(chapter.blocks), numbers, unit) if chapter.blocks else Markup())
        for chapter in sorted(
            document.chapters, key=lambda each: {"summary": -1, "letter": 1}.get(each.key, 0)
        )
    ]
    context = {"chapters": chapters, "downloads": _offered(result.plan), "warnings": len(result.warnings)}
    yield {"regions": {"results": render("results_found.html", plan=plan, **context)}}


def _on_screen(blocks: Any) -> Iterator[Block]:
    """All that the PDF has, and whatever only the workbook has that is not the same thing again."""
    printed = {getattr(each, "title", None) for each in blocks if in_pdf(each) and not isinstance(each, str)}
    for block in blocks:
        if isinstance(block, Listing):
            first = block.frame[list(block.columns)].head(LISTED).astype(object)
            lines = [row(*each) for each in first.where(first.notna(), None).itertuples(index=False)]
            more = [f"These are the first {LISTED} of {len(block.frame):,} rows."] * (
                len(block.frame) > LISTED
            )
            yield Exhibit(block.title, list(block.columns.values()), lines, [*block.notes, *more])
        elif in_pdf(block) or block.title not in printed:
            yield block


def member(plan: PlanFile, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    loaded, id, working = _result(plan).plan, str(asked.get("id", "")), Markup()
    if id:
        progress.say("Working through the member’s career")
        sheets = explain(loaded, id)._sheets
        working = blocks_html([sheets.results, sheets.record, *sheets.main, *sheets.rest], unit=1)
    firsts = loaded.census.records.groupby("status", observed=True)["id"].first()
    yield {
        "regions": {
            "member": render("member_found.html", plan=plan, id=id, working=working, firsts=firsts.to_dict())
        }
    }


def download(plan: PlanFile, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if id := str(asked.get("member", "")):
        written = explain(_result(plan).plan, id).write(plan.out)
        yield from delivered(written, written.files[0], plan.command("explain", id, "--out", plan.out))
        return
    wanted = next((one for each in DOWNLOADS.values() for one in each if one.file == asked.get("name")), None)
    if wanted is None:
        raise refuse("There is no such download.", "Reload the page.")
    made: Any
    if wanted.command == "check":
        made = check(plan.file)
    elif wanted.command == "run":
        made = _result(plan)
    else:
        work = {"forecast": forecast_plan, "study": study_experience, "packets": employer_packets}[
            wanted.command
        ]
        progress.say(f"Working out {in_a_sentence(wanted.title)}")
        made = work(plan.file)  # type: ignore[operator]
    progress.say(f"Writing {wanted.file}")
    written = made.write(plan.out, wanted.kind or None)
    file = written.files[0] if wanted.command == "check" else plan.out / wanted.file
    if file.suffix == ".zip":
        content = BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for each in written.files:
                archive.write(each, each.relative_to(plan.out))
        saving.write_whole(file, content.getvalue())
    kinds = ("--write", wanted.kind) if wanted.kind else ()
    yield from delivered(written, file, plan.command(wanted.command, *kinds, "--out", plan.out))


def delivered(written: Written, file: Path, command: str) -> Iterator[dict[str, Any]]:
    link = f"/download?{urlencode({'file': file.as_posix()})}"
    receipt = render(
        "written.html", file=file.as_posix(), link=link, remarks=written.warnings, command=command
    )
    yield {"regions": {"written": receipt}, "download": link}
