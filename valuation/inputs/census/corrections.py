"""The staff's answers in a workbook of questions, laid over the census's cells as they are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.census.errors import REPEATED_ID
from valuation.inputs.tables import Table, fold, read_table
from valuation.inputs.tables.cells import trimmed
from valuation.inputs.tables.read import NO_ROWS
from valuation.model.findings import CONFIRM, EMPTY, REMOVE, shortened, title_of
from valuation.model.members.mapping import FIELDS
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.model.words import counted

COLUMNS = {
    "id": ("member id", "member"),
    "field": ("column",),
    "answer": ("correction", "corrected value"),
    "file": (),
    "row": (),
    "warning": ("finding",),
    "value": ("value in the file",),
}
_CONFIRMATIONS = (CONFIRM, "okay", "yes", "correct", "confirmed")


@dataclass(frozen=True)
class Answer:
    """`value` is what the cell held when the question was asked; None if the sheet does not say."""

    asked_in: str
    asked_at: int
    file: str
    row: int
    id: str
    field: str
    warning: str
    value: str | None
    answer: str
    stored: bool

    @property
    def confirms(self) -> bool:
        return self.answer.casefold().rstrip(".") in _CONFIRMATIONS

    def refused(self, fault: str, cure: str) -> Problem:
        return Problem(self.asked_in, f"row {self.asked_at}", fault, cure)


def read_answers(path: Path) -> list[Answer]:
    """The questions that have an answer."""
    table = read_table(path, COLUMNS, required=["id", "field", "answer"])
    answers, files = table.text("answer"), table.text("file")
    warnings = table.text("warning")
    # The value asked about may itself be an error such as #N/A.
    ids, values = (trimmed(table.column(name).cells).fill_null("").to_pylist() for name in ("id", "value"))
    answered = np.array([bool(answer) for answer in answers])
    by_fold = {fold(name): name for name in FIELDS}
    fields = [by_fold.get(fold(name), name) for name in table.text("field")]
    for name in set(fields) - {"", *FIELDS}:
        unknown = answered & np.array([field == name for field in fields])
        table.flag(unknown, "field", '"{value}" is not a census column.', suggest(name, FIELDS))
    rows = np.clip(np.nan_to_num(table.numbers("row")), 0, 2e9).astype(int)
    stored = table.column("answer").stored
    table.refuse_if_any()
    return [
        Answer(
            table.file,
            int(table.rows[at]),
            files[at],
            int(rows[at]),
            ids[at],
            fields[at],
            warnings[at],
            values[at] if "value" in table.positions else None,
            answers[at],
            stored is not None and bool(stored[at]),
        )
        for at in np.flatnonzero(answered)
    ]


def has_replies(path: Path) -> bool:
    """Whether anyone has written in a workbook of questions. One that cannot be read may have been."""
    try:
        table = read_table(path, {"answer": (), "comment": ()}, required=["answer"])
    except InputError as error:
        return error.problems[0].fault != NO_ROWS
    return any(trimmed(table.column(name).cells).null_count < len(table) for name in ("answer", "comment"))


def short_name(file: str) -> str:
    """A table's file and sheet without the folder, which differs from one computer to the next."""
    path, mark, sheet = file.partition(", sheet ")
    return Path(path).name + mark + sheet


def apply_answers(answers: Sequence[Answer], tables: Sequence[Table], problems: Problems) -> list[str]:
    """Correct the tables in place, and say what was done."""
    answers = [answer for answer in answers if not answer.confirms]
    if not answers:
        return []
    named = pa.array({answer.id for answer in answers}, pa.string())
    places: dict[str, list[tuple[int, int]]] = {}
    for part, table in enumerate(tables):
        ids = trimmed(table.column("id").cells)
        for at in pc.indices_nonzero(pc.is_in(ids.fill_null(""), named)).to_pylist():
            places.setdefault(ids[at].as_py() or "", []).append((part, at))

    edits: dict[tuple[int, str], dict[int, Answer]] = {}
    removed: set[tuple[int, int]] = set()
    for answer in answers:
        found = places.get(answer.id, [])
        # A duplicate that has since left the census must not hand its answer to the record that stayed.
        if answer.warning == title_of(REPEATED_ID) and len(found) == 1:
            problems.append(answer.refused("The id is no longer on more than one row.", "Clear the answer."))
            continue
        if len(found) > 1 or not answer.id:
            found = [
                (part, at)
                for part, at in found
                if tables[part].rows[at] == answer.row and answer.file in ("", short_name(tables[part].file))
            ]
        if len(found) != 1:
            fault = f'The census has no single record with id "{shortened(answer.id)}" to correct.'
            problems.append(
                answer.refused(fault, "Make the change in the census itself, and clear the answer.")
            )
            continue
        ((part, at),) = found
        if answer.answer.casefold() == REMOVE:
            removed.add((part, at))
        elif not answer.field:
            problems.append(answer.refused("The answer names no field to correct.", "Fill in the field."))
        else:
            cells = edits.setdefault((part, answer.field), {})
            now = trimmed(tables[part].column(answer.field).cells[at : at + 1])[0].as_py() or ""
            if answer.value is None or _same(now, answer.value) or _same(now, answer.answer):
                cells[at] = answer
            else:
                fault = (
                    f'The question was about "{shortened(answer.value)}"; the cell is now "{shortened(now)}".'
                )
                problems.append(answer.refused(fault, "Clear the answer, or run the check again."))

    for (part, name), cells in edits.items():
        _overlay(tables[part], name, cells)
    for part, table in enumerate(tables):
        table.drop(np.isin(np.arange(len(table)), [at for its, at in removed if its == part]))
    workbook = Path(answers[0].asked_in.partition(", sheet ")[0]).name
    counts: dict[str, int] = {}
    for (_, name), cells in edits.items():
        counts[name] = counts.get(name, 0) + len(cells)
    notes = [
        f"Answers in {workbook} corrected {name} in {counted(count, 'record')}."
        for name, count in counts.items()
    ]
    if removed:
        notes.append(f"Answers in {workbook} removed {counted(len(removed), 'record')}.")
    return notes


def _same(cell: str, asked: str) -> bool:
    try:
        return cell == asked or float(cell) == float(asked)
    except ValueError:
        return False


def _overlay(table: Table, name: str, answers: dict[int, Answer]) -> None:
    column = table.column(name)
    places = sorted(answers)
    mask = np.zeros(len(table), bool)
    mask[places] = True
    texts = [None if answers[at].answer.casefold() == EMPTY else answers[at].answer for at in places]
    cells = pc.replace_with_mask(column.cells.combine_chunks(), pa.array(mask), pa.array(texts, pa.string()))
    stored = np.zeros(len(table), bool) if column.stored is None else column.stored.copy()
    stored[places] = [answers[at].stored for at in places]
    table.put(name, replace(column, cells=pa.chunked_array([cells]), stored=stored))
