"""Excel workbooks, old and new, as grids of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

from valuation.inputs.tables import limits
from valuation.inputs.tables.cells import NO_STORED_VALUE, SPACES, Grid, ShownNumber, StoredNumber
from valuation.inputs.tables.unit_words import DOLLARS, MILLIONS, THOUSANDS, units_in
from valuation.model.problems import InputError, Problem, suggest

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
_EXCEL_ROWS = 1_048_576
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read_workbook(file: str, data: bytes, sheet: str | None) -> list[Grid]:
    """Every sheet, or only the one named."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which hold no data.
            return list((_read_xlsx if data.startswith(XLSX_MARK) else _read_xls)(file, data, sheet))
    except InputError:
        raise
    except Exception as error:  # On a damaged file, both libraries raise whatever they trip over.
        fault = "The workbook cannot be read: it is damaged, has a password, or is not an Excel file."
        raise InputError(Problem(file, "", fault, "Open it and save it again as .xlsx or CSV.")) from error


def _chosen(file: str, names: list[str], sheet: str | None) -> list[str]:
    if sheet is None:
        return names
    if found := [name for name in names if name.strip().casefold() == sheet.strip().casefold()]:
        return found[:1]
    raise InputError(Problem(file, "", f'There is no sheet "{sheet}".', suggest(sheet, names)))


def _read_xlsx(file: str, data: bytes, sheet: str | None) -> Iterator[Grid]:
    import openpyxl
    from openpyxl.cell.read_only import EMPTY_CELL

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(file, len(data), sum(part.file_size for part in archive.infolist()))
        parts = archive.namelist()
        has_formulas, hidden_rows = False, {}
        for part in parts:
            if "worksheets/" in part:
                markup = archive.read(part)
                has_formulas = has_formulas or bool(_FORMULA.search(markup))
                if b"hidden=" in markup:  # openpyxl's quick reader does not give this.
                    hidden_rows[part] = frozenset(map(int, _HIDDEN_ROW.findall(markup)))
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it on opening.
        never_calculated = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(part))
            for part in parts
            if part.endswith("workbook.xml")
        )

    def opened(*, data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)

    def rows(book: Any, name: str) -> Iterator[tuple[Any, ...]]:
        book[name].reset_dimensions()  # The size that a sheet declares is often wrong.
        return book[name].iter_rows()

    def text(cell: Any, written: Any) -> str:
        lacks_value = (cell.value is None and cell.data_type != "str") or (
            never_calculated and cell.value == 0
        )
        if written.data_type == "f" and lacks_value:
            return NO_STORED_VALUE
        return "" if cell.value is None else _text(cell.value, cell.number_format)

    values = opened(data_only=True)
    formulas = opened(data_only=False) if has_formulas else None
    for name in _chosen(file, [page.title for page in values.worksheets], sheet):
        if formulas:
            pairs: Iterable[Any] = zip(rows(values, name), rows(formulas, name), strict=True)
        else:
            pairs = ((row, row) for row in rows(values, name))
        cells = _gathered(
            file,
            (
                [
                    "" if cell is EMPTY_CELL else text(cell, written)
                    for cell, written in zip(*pair, strict=True)
                ]
                for pair in pairs
            ),
        )
        page, system = values[name], 1904 if values.epoch.year == 1904 else 1900
        hidden = hidden_rows.get(page._worksheet_path, frozenset())
        yield Grid(name, cells, system, page.sheet_state != "visible", hidden)


def _read_xls(file: str, data: bytes, sheet: str | None) -> Iterator[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _text(bool(cell.value), "")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_957_000:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(cell.value, shown_as.format_str if shown_as else "")

    for name in _chosen(file, book.sheet_names(), sheet):
        page = book.sheet_by_name(name)
        cells = _gathered(file, ([text(cell) for cell in row] for row in page.get_rows()))
        hidden = frozenset(at + 1 for at, row in page.rowinfo_map.items() if row.hidden)
        yield Grid(name, cells, 1904 if book.datemode else 1900, bool(page.visibility), hidden)


def _gathered(file: str, rows: Iterable[list[str]]) -> list[list[str]]:
    cells, count = [], 0
    for number, row in enumerate(rows, 1):
        if number > _EXCEL_ROWS:
            raise ValueError("more rows than a sheet can have")
        count += len(row)
        limits.check_cells(file, count, limits.SHEET_CELLS)
        if not any(row):
            row = []
        while row and not row[-1]:
            row.pop()
        limits.check_columns(file, len(row))
        if row and max(map(len, row)) > limits.CELL_CHARACTERS:
            raise limits.long_cell(file, number)
        cells.append(row)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text(value: object, number_format: str | None) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        percent, digits, unit = _display(number_format or "")
        if percent or unit == "%":
            return StoredNumber(f"{Decimal(repr(value)).scaleb(2 * percent):f}%")
        text = str(int(value)).zfill(digits) if abs(value) < 1e15 and value == int(value) else repr(value)
        if not unit:
            return StoredNumber(text)
        shown = ShownNumber(text)
        shown.unit = unit
        return shown
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    return value.isoformat() if isinstance(value, date) else str(value).strip(SPACES)


@lru_cache(maxsize=256)
def _display(number_format: str) -> tuple[bool, int, str]:
    """Whether a format shows hundredths as a percentage, to how many digits it pads an id with zeros, and
    the unit that it writes beside the number."""
    positive = number_format.split(";", maxsplit=1)[0]
    words = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(positive)).strip(" $()")
    words = {"k": THOUSANDS.words, "m": MILLIONS.words, "mm": MILLIONS.words}.get(words.lower(), words)
    if re.search(r"[0#],+(?![0#,])", _LITERAL.sub("", positive)):  # It shows thousands, and holds dollars.
        words = DOLLARS.words
    percent = "%" in _LITERAL.sub("", number_format)
    return percent, len(number_format) if set(number_format) == {"0"} else 0, words if units_in(words) else ""
