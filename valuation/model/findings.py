"""What is wrong or doubtful in a table, kept a kind at a time so that a million rows stay cheap."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from valuation.model.problems import Problem

SHOWN_CHARACTERS = 60
CONFIRM, EMPTY, REMOVE = "ok", "empty", "remove"
"""The answers to a question about the census, other than the right value."""


@dataclass(frozen=True, eq=False)
class Finding:
    """One fault, in some rows of one file.

    `rows` are numbered as a spreadsheet shows them. `field` is our name for the column and `header` the
    file's. `values` holds text for each row, which replaces `{value}` in `fault`.
    """

    file: str
    rows: NDArray[np.integer]
    field: str
    header: str
    values: pa.Array
    fault: str
    cure: str

    def __len__(self) -> int:
        return len(self.rows)

    def faults(self, limit: int | None = None) -> Iterator[str]:
        for value in self.values[:limit].to_pylist():
            yield self.fault.replace("{value}", shortened(value or ""))

    def problems(self, limit: int | None = None) -> Iterator[Problem]:
        for row, fault in zip(self.rows[:limit].tolist(), self.faults(limit), strict=True):
            place = f"row {row}, {self.header}" if self.header else f"row {row}"
            yield Problem(self.file, place, fault, self.cure)


def title_of(fault: str) -> str:
    """A fault without any one row's value, to head a count of them."""
    return re.sub(r'^"?{value}"?', "The value", fault).replace("{value}", "…").rstrip(".")


def shortened(text: str) -> str:
    """A cell as a message may quote it: on one short line, with nothing that a terminal would obey."""
    shown = text[:SHOWN_CHARACTERS]
    if not shown.isprintable():
        shown = "".join(letter if letter.isprintable() else " " for letter in shown)
    return f"{shown}…" if len(text) > SHOWN_CHARACTERS else shown
