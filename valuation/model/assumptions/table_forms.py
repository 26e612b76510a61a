"""The settings that settle what a table's own cells leave open."""

from typing import Annotated, Literal

from pydantic import Field

from valuation.model.section import Count, Section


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
