"""The workbook of questions about a census, for the plan's staff to answer."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from valuation.model.findings import CONFIRM, EMPTY, REMOVE
from valuation.model.members.screening import Screening
from valuation.model.warnings.sifted import Warnings
from valuation.model.words import abridged, counted, long_date
from valuation.report.document import Chapter, Document, Terms
from valuation.report.exhibits import Column, Exhibit, Listing, row, total_row
from valuation.report.formats import COUNT, TEXT, Format
from valuation.report.warning_lines import warning_lines

MOST_QUESTIONS = 20_000
HEADS = {
    "severity": Column("Severity", TEXT),
    "id": Column("Member id", TEXT),
    "field": Column("Field", TEXT),
    "value": Column("Value in the file", TEXT),
    "question": Column("Question", TEXT),
    "answer": Column("Answer", TEXT),
    "comment": Column("Comment", TEXT),
    "finding": Column("Finding", TEXT),
    "file": Column("File", TEXT),
    "row": Column("Row", Format("plain")),
}
HOW_TO_ANSWER = {
    "To correct a value": "Type the right one under Answer, in the units and codes of the file. Write a date "
    "as YYYY-MM-DD. Start an id with an apostrophe to keep its leading zeros.",
    "If a value is right": f'Answer "{CONFIRM}". That settles a warning, but not an error.',
    "To clear a cell": f'Answer "{EMPTY}".',
    "To take a record out": f'Answer "{REMOVE}".',
    "To correct another field": "Add a row with the member's id, the field and the answer.",
    "Anything else": "Write it under Comment, which is for the actuary and changes nothing.",
    "To use the answers": "Save this workbook beside the plan file and name it there, under [census]: "
    'corrections = "questions.xlsx". The census files are never changed.',
}


def on_screen(
    records: int,
    errors: int,
    screening: Screening,
    notes: Sequence[str],
    unused: Sequence[str],
    warnings: Warnings,
) -> list[Exhibit | str]:
    # A question about the census is one warning of the plan's, but counts here for each of its records.
    about_records = {question.kind.name for question in screening.questions}
    others = sum(each.code not in about_records for each in warnings.standing)
    found = f"{counted(errors, 'error')} and {counted(sum(screening.warnings.values()) + others, 'warning')}"
    beside = f", beside the census of {screening.compared_with}" if screening.compared_with else ""
    blocks: list[Exhibit | str] = [f"Checked {counted(records, 'record')}{beside}: {found}."]
    if rows := [row(title, count) for title, count in screening.warnings.items()]:
        blocks.append(Exhibit("Warnings about records", ["Kind", Column("Records", COUNT)], rows))
    if screening.vanished:
        blocks.append("To account for those who died or were paid out, list their ids in census.exits.")
    blocks += warning_lines(warnings)
    lines = list(notes)
    if unused:
        lines.append(f"Columns not used: {abridged(unused)}.")
    return [*blocks, "\n".join(lines)] if lines else blocks


def summary(questions: pd.DataFrame) -> Exhibit:
    counts = questions.groupby(["severity", "finding", "field"], sort=False).size()
    rows = [row(finding, field, severity, count) for (severity, finding, field), count in counts.items()]
    return Exhibit(
        "Questions by kind",
        ["Finding", Column("Field", TEXT), Column("Severity", TEXT), Column("Records", COUNT)],
        [*rows, total_row("Total", rows)] if rows else [row("There are no questions.")],
        notes=["An error stops a valuation. A warning does not."],
        sheet="Summary",
    )


def questions_workbook(
    name: str, day: date | None, questions: pd.DataFrame, notes: Sequence[str]
) -> Document:
    shown = questions
    said = f'Under Answer, give the right value, or "{CONFIRM}" if it is right as it stands.'
    if len(questions) > MOST_QUESTIONS:
        kinds = questions.groupby(["finding", "field"], sort=False)
        shown = kinds.head(max(1, MOST_QUESTIONS // kinds.ngroups))
        said += f" These are {len(shown):,} of {len(questions):,}; questions.txt has them all."
    blocks: list[Terms | Exhibit | Listing] = [
        Listing("Questions", shown, HEADS, notes=[said], inputs=["answer", "comment"]),
        summary(questions),
        Terms(HOW_TO_ANSWER, "How to answer", sheet="How to answer"),
    ]
    if notes:
        blocks.append(
            Exhibit("What was done to the data", ["Step"], [row(note) for note in notes], sheet="Data")
        )
    dated = f"As of {long_date(day)}" if day else ""
    return Document("Questions about the census", name, dated, [Chapter("questions", "Census", blocks)])


def questions_text(questions: pd.DataFrame) -> str:
    """A line a question, for when they are too many for the workbook."""
    columns = (questions[name].tolist() for name in ("severity", "id", "field", "question"))
    return "".join(
        f"{severity}: member {member!r}{', ' if field else ''}{field}: {question}\n"
        for severity, member, field, question in zip(*columns, strict=True)
    )
