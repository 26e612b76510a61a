"""The settings that say where in its file a table is, and settle what a table's own cells leave open."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from valuation.model.section import Count, Number, Section, refuse

CELL_RANGE = re.compile(
    r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6}) ?: ?\$?([A-Z]{1,3})\$?([1-9]\d{0,6})", re.IGNORECASE | re.ASCII
)


def _cell_range(text: str) -> str:
    if not CELL_RANGE.fullmatch(text):
        raise refuse(f'"{text}" is not a range of cells.', 'Give its corners, header included: "A3:D20".')
    return text


class TablePlace(Section):
    sheet: str | None = None
    title: Annotated[str, Field(min_length=1)] | None = None
    """Where a sheet or a file has several tables: the title over this one, or enough of it."""
    cells: Annotated[str, AfterValidator(_cell_range)] | None = None
    """Or this one's cells, header included, such as "A3:D20"."""
    where: dict[str, str | Number | list[str | Number]] = Field(default_factory=dict)
    """The rows to read: by header, the value that they have in that column, or a list of values."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.title and self.cells:
            raise refuse("The table is named both by its title and by its cells.", "Keep one.", "cells")
        return self


class TableForms(Section):
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where numbers such as 1,234 could be read both ways."""
    date_order: Literal["month_first", "day_first", "year_first"] | None = None
    """The order of a date's parts, where dates such as 01/02/1970 could be read both ways."""
    century_ends: Annotated[Count, Field(ge=1950, le=2150)] | None = None
    """Two-digit years that could be in either century fall in the hundred years that end with this one."""
    date_system: Literal[1900, 1904] | None = None
    """What Excel's serial dates count from. A workbook says so itself; any other file defaults to 1900."""
    encoding: str | None = None
    """For a text file that is not in UTF-8, UTF-16 or Windows-1252."""
