"""A plan's warnings, as a chapter near the front of a document."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from valuation.model.plan import Origin
from valuation.model.problems import Problem
from valuation.model.warnings.accepted import codes_by_name
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.sifted import Warnings
from valuation.report.document import Block, Bullets, Chapter, Document, Heading
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import TEXT
from valuation.report.warning_lines import not_needed_note

_FOLDERS = re.compile(r"^.*[/\\]")


def with_warnings(document: Document, plans: Mapping[str, tuple[Warnings, Origin]]) -> Document:
    """With a chapter of each named plan's warnings, if there are any, after the summary or else first.

    No plan file can leave it out.
    """
    if not any(warnings.raised or warnings.not_needed for warnings, _ in plans.values()):
        return document
    chapters = list(document.chapters)
    front = [place for place, chapter in enumerate(chapters, 1) if chapter.key in ("letter", "summary")]
    blocks = [block for name in plans for block in _prose(*plans[name], name if len(plans) > 1 else "")]
    chapters.insert(max(front, default=0), Chapter("warnings", "Warnings", [*blocks, _sheet(plans)]))
    return replace(document, chapters=chapters)


def _prose(warnings: Warnings, origin: Origin, name: str) -> Iterator[Block]:
    of = f": {name}" if name else ""
    if warnings.standing:
        yield Heading(f"Not yet settled{of}")
        yield "The figures use these inputs as they were given. Each should be corrected or confirmed."
        yield Bullets([f"{_for_the_public(each, origin)} ({each.code})" for each in warnings.standing])
    if warnings.accepted:
        yield Heading(f"Looked into and accepted{of}")
    for code in dict.fromkeys(each.code for each in warnings.accepted):
        yield Bullets([_for_the_public(each, origin) for each in warnings.accepted if each.code == code])
        yield f"The reason given ({code}): {warnings.reasons[code]}"
    if warnings.not_needed:
        yield Heading(f"Accepted, but not raised{of}")
        yield Bullets([not_needed_note(code) for code in warnings.not_needed])


def _sheet(plans: Mapping[str, tuple[Warnings, Origin]]) -> Exhibit:
    rows = []
    for name, (warnings, _) in plans.items():
        lines = [(each.code, each.message) for each in (*warnings.standing, *warnings.accepted)]
        lines += [(code, not_needed_note(code)) for code in warnings.not_needed]
        rows += [
            row(code, f"{name}: {said}" if len(plans) > 1 else said, warnings.reasons.get(code, ""))
            for code, said in lines
        ]
    columns = [Column(title, TEXT) for title in ("Code", "Warning", "Accepted because")]
    return Exhibit("Warnings", columns, rows, sheet="Warnings", only="workbook")


def _for_the_public(warning: InputWarning, origin: Origin) -> str:
    """The fault alone, with no folder and no member's id.

    A reader of members' records may have quoted one, so its warning is told by its code's cause.
    """
    parts = warning.public or warning.parts or Problem("", "", warning.message, "")
    file = _FOLDERS.sub("", parts.file)
    of_members = _texts([origin.document.get("census"), origin.document.get("study")])
    named = (_FOLDERS.sub("", text) for text in of_members)
    if not warning.public and any("." in name and name in file for name in named):
        return str(Problem(file, "", codes_by_name()[warning.code].cause, ""))
    return str(Problem(file, parts.place, parts.fault, ""))


def _texts(entry: Any) -> Iterator[str]:
    if isinstance(entry, Mapping | list):
        for each in entry.values() if isinstance(entry, Mapping) else entry:
            yield from _texts(each)
    elif entry is not None:
        yield str(entry)
