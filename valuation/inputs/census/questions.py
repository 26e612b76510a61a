"""A census's errors and warnings as questions for the plan's staff, one row each."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from valuation.inputs.census.corrections import short_name
from valuation.inputs.census.errors import as_filed
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import trimmed
from valuation.model.findings import title_of
from valuation.model.members.mapping import FIELDS
from valuation.model.members.screening import DataQuestion

COLUMNS = ["severity", "id", "field", "value", "question", "answer", "comment", "finding", "file", "row"]


def questions_about(tables: Sequence[Table], raised: Sequence[DataQuestion]) -> pd.DataFrame:
    """`value` is the cell as the file has it, which is also how an answer is read."""
    frames = [*_errors(tables), *(frame for question in raised for frame in _warnings(question, tables))]
    questions = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame({"row": []})
    return questions.reindex(columns=COLUMNS, fill_value="").astype({"row": "Int64"})


def _errors(tables: Sequence[Table]) -> Iterator[pd.DataFrame]:
    for table in tables:
        for finding in table.findings:
            yield pd.DataFrame(
                {
                    "severity": "error",
                    "id": _cells(table, "id", finding.rows),
                    "field": finding.field if finding.field in FIELDS else "",
                    "value": finding.values.fill_null("").to_pylist() if finding.field else "",
                    "question": [f"{fault} {finding.cure}" for fault in finding.faults()],
                    "finding": title_of(finding.fault),
                    "file": short_name(finding.file),
                    "row": finding.rows,
                }
            )


def _warnings(question: DataQuestion, tables: Sequence[Table]) -> Iterator[pd.DataFrame]:
    records = question.census.records.iloc[question.places]
    # Those who have vanished are in none of this year's files.
    by_file = {table.file: table for table in tables} if question.field else {}
    for file in records["file"].unique():
        here = (records["file"] == file).to_numpy()
        rows, table = records["row"].to_numpy()[here], by_file.get(file)
        field = as_filed(table, question.field) if table else ""
        yield pd.DataFrame(
            {
                "severity": "warning",
                "id": records["id"][here].fillna("").to_list() if "id" in records else "",
                "field": field,
                "value": _cells(table, field, rows) if table else "",
                "question": [question.wording(at) for at in question.places[here]],
                "finding": question.title,
                "file": short_name(file) if table else "",
                "row": pd.array(rows if table else [None] * len(rows), "Int64"),
            }
        )


def _cells(table: Table, name: str, rows: NDArray[np.integer]) -> list[str]:
    """A column's text in the rows with these numbers; empty for a row that was set aside unread."""
    if not len(table):
        return [""] * len(rows)
    places = np.minimum(np.searchsorted(table.rows, rows), len(table) - 1)
    cells = trimmed(table.column(name).cells.take(pa.array(places, mask=table.rows[places] != rows)))
    return list(cells.fill_null("").to_pylist())
