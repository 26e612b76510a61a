"""A table's columns as numbers, dates, choices or text, with what is wrong in them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from valuation.inputs.tables import numbers
from valuation.inputs.tables.cells import (
    DASHES,
    NO_STORED_VALUE,
    NO_VALUE_WORDS,
    Body,
    Column,
    distinct,
    matching,
    trimmed,
    where,
)
from valuation.inputs.tables.dates import (
    ORDERS,
    Written,
    in_century,
    interpret,
    likeliest_orders,
    may_be_year_first,
)
from valuation.inputs.tables.header import fold
from valuation.inputs.tables.refusal import refuse_findings
from valuation.model.arrays import Floats, Mask
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.findings import Finding

Years = int | NDArray[np.integer]
"""A calendar year for the whole column, or one for each row."""
_EXCEL_ERROR = r"^(#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|FORMULA!)|#{3,})$"
_EMPTY = ("", *NO_VALUE_WORDS, *DASHES)
_SERIAL = re.compile(r"\d{4,5}([.,]\d+)?")
_NO_DATE = re.compile(r"0{1,4}[-/.]0{1,2}[-/.]0{1,4}( 00:00:00)?|0{6,8}")
_PERCENT_HEADER = re.compile(r"(?<![\d ])\s*%|^%")
"""Such as "Rate (%)", and not "50% survivor"."""
_EVIDENCE_ROWS = 5_000


@dataclass(eq=False)
class Table:
    """A column goes by the name that was asked for, or else by its header in the file.

    Reading a column never raises. What is wrong gathers in `findings`, and those cells come back empty, so
    call `refuse_if_any` before using any value. A column that the file lacks reads as all empty.
    """

    body: Body
    positions: dict[str, int]
    forms: TableForms
    settings: str | None = None
    """The table of the plan file in which a user can set `forms`, if there is one."""
    findings: list[Finding] = field(default_factory=list)
    _faulty: dict[str, Mask] = field(default_factory=dict)

    @property
    def file(self) -> str:
        return self.body.file

    @property
    def rows(self) -> NDArray[np.integer]:
        """Each record's row, numbered as a spreadsheet shows it."""
        return self.body.rows

    @property
    def headers(self) -> list[str]:
        return [header for header in self.body.headers if header]

    @property
    def other_headers(self) -> list[str]:
        """Those of the columns that were not asked for."""
        known = {self.body.columns[at].header for at in self.positions.values()}
        return [header for header in self.headers if header not in known]

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.positions or name in self.other_headers

    def column(self, name: str) -> Column:
        if name in self.positions:
            return self.body.columns[self.positions[name]]
        if name in self and self.body.headers.index(name) in self.body.columns:
            return self.body.columns[self.body.headers.index(name)]
        return Column(name, pa.chunked_array([pa.nulls(len(self), pa.string())]))

    def put(self, name: str, column: Column) -> None:
        """Replace a column's cells, or add a column that the file lacks."""
        added = max(len(self.body.headers), *(at + 1 for at in self.body.columns))
        self.positions[name] = added
        self.body.columns[added] = column

    def with_column(self, name: str, column: Column) -> "Table":
        """The table with other cells in one column. What is found wrong in them is found in this one."""
        other = replace(
            self, body=replace(self.body, columns=dict(self.body.columns)), positions=dict(self.positions)
        )
        other.put(name, column)
        return other

    def on_trial(self) -> "Table":
        """The table to look into, without what is found wrong counting against this one."""
        return replace(self, positions=dict(self.positions), findings=[], _faulty={})

    def drop(self, rows: Mask) -> None:
        if rows.any():
            self.body = self.body.select(~rows)
            self._faulty = {name: faulty[~rows] for name, faulty in self._faulty.items()}

    def flag(self, rows: Mask, name: str, fault: str, cure: str) -> None:
        """Record a fault in the rows marked; `{value}` stands for the cell. A cell keeps only its first."""
        if not rows.any():
            return
        earlier = self.faulty(name)
        rows = rows & ~earlier
        if rows.any():
            self._faulty[name] = earlier | rows
            column = self.column(name)
            values = trimmed(column.cells.filter(rows)).combine_chunks()
            self.findings.append(
                Finding(self.file, self.rows[rows], name, column.header, values, fault, cure)
            )

    def faulty(self, name: str) -> Mask:
        return self._faulty[name] if name in self._faulty else np.zeros(len(self), bool)

    def refuse_if_any(self) -> None:
        refuse_findings(self.findings)

    def cells(self, name: str, *, required: bool = False) -> pa.ChunkedArray:
        """Trimmed text, null where empty. Unlike `text`, it makes no Python object for each row."""
        cells = trimmed(self.column(name).cells)
        if pc.any(pc.starts_with(cells, "#")).as_py():
            errors = matching(cells, _EXCEL_ERROR)
            self._flag_unreadable(errors, name, "", "")
            cells = pc.if_else(pa.array(errors), None, cells)
        if pc.any(pc.starts_with(cells, '="')).as_py():  # How some exports keep Excel from dropping zeros.
            cells = trimmed(pc.replace_substring_regex(cells, r'^="([^"]*)"$', r"\1"))
        if required and cells.null_count:
            self._flag_empty(where(cells.is_null()), name)
        return cells

    def text(self, name: str, *, required: bool = False) -> list[str]:
        """Trimmed text, "" where empty."""
        return list(self.cells(name, required=required).fill_null("").to_pylist())

    def choices(
        self,
        name: str,
        spellings: Mapping[str, Iterable[str]],
        *,
        required: bool = False,
        codes: Mapping[str, str] | None = None,
        cure: str = "",
    ) -> NDArray[np.int16]:
        """Each cell's position among the keys of `spellings`, in any case and spacing; -1 where empty.

        `codes` gives the key that a text stands for in this file, whatever it usually means.
        """
        known = {fold(other): at for at, others in enumerate(spellings.values()) for other in others}
        known |= {fold(choice): at for at, choice in enumerate(spellings)}
        texts, index = distinct(self.column(name).cells)
        meanings = [(codes or {}).get(text, text) for text in texts]
        positions = [known.get(fold(text), -1 if text.lower() in _EMPTY else -2) for text in meanings]
        found = np.array(positions, np.int16)[index]
        cure = cure or f"Use one of: {', '.join(spellings)}."
        self._flag_unreadable(
            found == -2, name, f'"{{value}}" is not a known {name.replace("_", " ")}.', cure
        )
        if required:
            self._flag_empty(found == -1, name)
        return np.maximum(found, -1)

    def numbers(
        self, name: str, *, required: bool = False, percent: bool | None = None, dash: float | None = np.nan
    ) -> Floats:
        """NaN where empty or "NA". 5% is 0.05, and so is a bare 5 with `percent` (by default, a % header).

        `dash` is what a lone dash stands for; None refuses it.
        """
        column = self.column(name)
        percent = bool(_PERCENT_HEADER.search(column.header)) if percent is None else percent
        # Elsewhere a point may be parting the thousands.
        points_are_decimal = self.forms.decimal == "." or (
            not self.forms.decimal and self.body.delimiter != ";"
        )
        values = numbers.plain_numbers(column.cells) if points_are_decimal and not percent else None
        if values is None or (not self.forms.decimal and self._may_part_thousands(column)):
            values = self._written_numbers(name, percent, dash)
        if required:
            self._flag_empty(np.isnan(values), name)
        return values

    def dates(
        self,
        name: str,
        *,
        required: bool = False,
        century_ends: Years | None = None,
        earliest: Years | None = None,
    ) -> NDArray[np.datetime64]:
        """Days, NaT where empty.

        A two-digit year falls in the hundred that end with `century_ends`. It is in doubt if that is not
        given, or if a century before is not before `earliest`; the user's setting then decides.
        """
        try:
            days = self.column(name).cells.cast(pa.date32()).to_numpy().astype("datetime64[D]")
        except pa.ArrowInvalid:
            days = self._written_dates(name, century_ends, earliest)
        if required:
            self._flag_empty(np.isnat(days), name)
        return days

    def _may_part_thousands(self, column: Column) -> bool:
        """Whether a column that reads as plain numbers is all like 52.300, so that the file must be asked."""
        sample = column.cells[:_EVIDENCE_ROWS]
        pointed = where(pc.match_substring(sample, "."))
        return bool(pointed.any() and matching(sample.filter(pointed), numbers.EITHER_WAY).all())

    def _written_numbers(self, name: str, percent: bool, dash: float | None) -> Floats:
        written = self.column(name)
        cells = trimmed(written.cells)
        column = Column(written.header, numbers.undressed(cells), written.stored)
        values = numbers.parse_numbers(
            column, self.forms.decimal or self._decimal_mark(name, column), percent=percent
        )
        dashes = where(pc.is_in(cells, pa.array(DASHES)))
        if dash is None:
            self.flag(dashes, name, "A dash could mean 0 or no value.", "Write 0, or leave the cell empty.")
        empty = where(cells.is_null()) | where(pc.is_in(pc.utf8_lower(cells), pa.array(NO_VALUE_WORDS)))
        unread = np.isnan(values) & ~empty & ~dashes
        cure = "Write it like the others in its column, such as 52300.50."
        self._flag_unreadable(unread, name, '"{value}" is not a number.', cure)
        values[dashes] = np.nan if dash is None else dash
        values[self.faulty(name)] = np.nan
        return values

    def _decimal_mark(self, name: str, column: Column) -> str:
        """The mark that the column shows, else the one that the rest of the file shows, else the point."""
        votes = numbers.decimal_marks([column])
        open_cells = matching(column.cells, numbers.EITHER_WAY)
        if column.stored is not None:
            open_cells &= ~column.stored
        if not votes and open_cells.any():
            votes = numbers.decimal_marks(
                Column("", numbers.undressed(trimmed(other.cells[:_EVIDENCE_ROWS])), _head(other.stored))
                for other in self.body.columns.values()
            )
            if len(votes) == 2 or (not votes and self.body.delimiter == ";"):
                fault = 'The mark in "{value}" could be a decimal mark or could part the thousands.'
                cure = self._setting('decimal = "." or decimal = ","', "Write numbers as 1234 or 1.2340.")
                self.flag_column(open_cells, name, fault, cure)
        return max(votes, key=votes.__getitem__, default=".")

    def _written_dates(
        self, name: str, latest: Years | None, earliest: Years | None
    ) -> NDArray[np.datetime64]:
        texts, index = distinct(self.column(name).cells)
        empty = np.array([text.lower() in _EMPTY or bool(_NO_DATE.fullmatch(text)) for text in texts])
        system = self.forms.date_system or self.body.date_system or 1900
        # Serials have five digits at most, so a column in which most have six is YYMMDD or the like.
        serials = 2 * sum(len(text) == 6 and text.isdigit() for text in texts) < len(texts) - 1
        written = [
            None if blank else interpret(text, system, serials=serials)
            for text, blank in zip(texts, empty, strict=True)
        ]
        if (
            not (self.forms.date_system or self.body.date_system)
            and serials
            and any(map(_SERIAL.fullmatch, texts))
        ):
            self.note(f"Numbers in {self.column(name).header} were read as Excel's dates, counted from 1900.")
        years = np.array([bool(re.fullmatch(r"(19|20)\d\d", text)) for text in texts])
        # A serial of 1965 is a day in 1905, which no one means.
        self.flag(years[index], name, '"{value}" is a year, not a date.', "Give the month and the day too.")

        order = self.forms.date_order or self._date_order(name, written, index)
        days = np.array([one and one.under(order) for one in written], "datetime64[D]")
        formed = np.array([one is not None for one in written])
        cure = "Correct it; YYYY-MM-DD is always understood."
        self.flag((np.isnat(days) & formed)[index], name, '"{value}" is an impossible date.', cure)
        self._flag_unreadable((~formed & ~empty)[index], name, '"{value}" is not a date.', cure)
        days, short = days[index], np.array([bool(one and one.short_year) for one in written])[index]
        if short.any():
            days = np.where(short, self._with_centuries(name, days, short, latest, earliest), days)
            if len(read := days[short & ~self.faulty(name)].astype("datetime64[Y]")):
                span = " to ".join(dict.fromkeys(map(str, (read.min(), read.max()))))
                self.note(f"Two-digit years in {self.column(name).header} were read as {span}.")
        return np.where(self.faulty(name), np.datetime64("NaT", "D"), days)

    def _with_centuries(
        self,
        name: str,
        days: NDArray[np.datetime64],
        short: Mask,
        latest: Years | None,
        earliest: Years | None,
    ) -> NDArray[np.datetime64]:
        doubtful = short
        if latest is not None:
            days = in_century(days, latest)
            years = days.astype("datetime64[Y]").astype(int) + 1970
            doubtful = short & (False if earliest is None else years - 100 >= earliest)
        if self.forms.century_ends:
            return np.where(doubtful, in_century(days, self.forms.century_ends), days)
        setting = "century_ends (the latest year that two digits stand for, such as 2010)"
        fault = 'The year in "{value}" has two digits, and could be in either century.'
        cure = self._setting(setting, "Write years with four digits.")
        (self.flag_column if latest is None else self.flag)(doubtful, name, fault, cure)
        return days

    def _date_order(self, name: str, written: list[Written | None], index: NDArray[np.integer]) -> str:
        """The order that the column needs, else the one that the file's other dates need."""
        if may_be_year_first(written) and may_be_year_first([*written, *self._all_dates()]):
            fault = '"{value}" could have its year first or last.'
            setting = 'date_order = "month_first", "day_first" or "year_first"'
            short = np.array([bool(one and one.short_year) for one in written])
            self.flag_column(short[index], name, fault, self._setting(setting, "Write dates as YYYY-MM-DD."))
        orders = likeliest_orders(written)
        if len(orders) == 1:
            return orders[0]
        readings = [one and {one.under(order) for order in ORDERS[:2]} for one in written]
        differs = np.array([bool(both and len(both) > 1) for both in readings])
        if not orders and differs.any() and len(elsewhere := likeliest_orders(self._all_dates())) == 1:
            return elsewhere[0]
        fault = 'The day and the month in "{value}" could be either way round.'
        if orders:
            fault = (
                'Some dates in this column have the day first and some the month, so "{value}" is in doubt.'
            )
        cure = self._setting('date_order = "month_first" or "day_first"', "Write dates as YYYY-MM-DD.")
        self.flag_column(differs[index], name, fault, cure)
        return ORDERS[0]

    def _all_dates(self) -> list[Written | None]:
        """From the top of every column, as evidence of how the file writes them."""
        tops = (column.cells[:_EVIDENCE_ROWS] for column in self.body.columns.values())
        return [interpret(text, 1900) for cells in tops for text in distinct(cells)[0] if not text.isdigit()]

    def note(self, note: str) -> None:
        self.body = replace(self.body, notes=(*self.body.notes, note))

    def _setting(self, setting: str, otherwise: str) -> str:
        return f"Set {setting} under [{self.settings}] in the plan file." if self.settings else otherwise

    def flag_column(self, rows: Mask, name: str, fault: str, cure: str) -> None:
        """A doubt about a column's form: said once, at its first cell, and all of those cells go unread."""
        unflagged = rows & ~self.faulty(name)
        if unflagged.any():
            self.flag(np.arange(len(self)) == unflagged.argmax(), name, fault, cure)
            self._faulty[name] |= rows

    def _flag_empty(self, rows: Mask, name: str) -> None:
        self.flag(rows, name, "The cell is empty.", "Fill it in.")

    def _flag_unreadable(self, rows: Mask, name: str, fault: str, cure: str) -> None:
        if not rows.any():
            return
        cells = trimmed(self.column(name).cells)
        formula = rows & where(pc.equal(cells, NO_STORED_VALUE))
        recalculate = "Open the workbook in Excel, let it calculate, and save it."
        self.flag(formula, name, "The cell is a formula with no stored value.", recalculate)
        error = rows & matching(cells, _EXCEL_ERROR)
        self.flag(error, name, "The cell holds the spreadsheet error {value}.", "Replace it with the value.")
        self.flag(rows, name, fault, cure)


def _head(stored: Mask | None) -> Mask | None:
    return None if stored is None else stored[:_EVIDENCE_ROWS]
