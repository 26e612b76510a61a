import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.outputs import assert_recalculates, beside, workbook_values
from tests.report import specimen
from valuation.report.cells import Cell
from valuation.report.document import Chapter, Document
from valuation.report.exhibits import Column, Exhibit, Listing, row
from valuation.report.render.workbook import write_workbook


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    path = tmp_path_factory.mktemp("workbook") / "specimen.xlsx"
    write_workbook(specimen.document(), path)
    return path


def written(path, *blocks):
    write_workbook(Document("Title", "Plan", "Today", [Chapter("one", "One", blocks)]), path)
    return workbook_values(path, formulas=True)


def test_every_kind_of_formula_recalculates_to_its_stored_value(workbook, tmp_path):
    assert_recalculates(workbook, tmp_path)


def test_formulas_use_ranges_and_reach_across_sheets(workbook):
    sheets = workbook_values(workbook, formulas=True)
    payments, working = sheets["Payments"], sheets["The plan’s working a b"]
    assert payments[beside(payments, "Total")] == "=SUM(B9:B11)"
    assert payments[beside(payments, "Value")] == "=SUMPRODUCT(B9:B11,C9:C11)"
    assert working[beside(working, "Linked")] == "=Payments!B13"
    stored = workbook_values(workbook)["Payments"]
    assert stored["B13"] == pytest.approx(1e9 * (1 + 1 / 1.07 + 1 / 1.07**2))


def test_text_stays_text(workbook):
    book = openpyxl.load_workbook(workbook)
    for name in ("Terms", "Text", "Members"):
        cells = [cell for line in book[name] for cell in line]
        assert set(specimen.AWKWARD) <= {cell.value for cell in cells}
        assert not [cell for cell in cells if cell.data_type == "f" or (cell.hyperlink and cell.row > 4)]


def test_sheet_names_are_short_and_distinct(tmp_path):
    titles = ["History", "contents", "A" * 40, "a" * 35, "[?]"]
    names = list(written(tmp_path / "a.xlsx", *(Exhibit(title, [""], []) for title in titles)))
    assert names == ["Contents", "History 2", "contents 2", "A" * 31, "a" * 29 + " 2", "Sheet"]


def test_working_too_long_for_a_formula_is_written_as_its_value(tmp_path):
    start = figure = Cell(1)
    for _ in range(60):
        figure = (figure + figure) / 2
    sheet = written(tmp_path / "a.xlsx", Exhibit("T", ["", ""], [row("a", start), row("b", figure)]))["T"]
    assert sheet[beside(sheet, "b")] == 1


def test_too_many_rows_give_way_to_a_pointer(tmp_path):
    listing = Listing(
        "Members", pd.DataFrame({"a": [1, 2, 3]}), {"a": Column("A")}, most=2, instead="See it."
    )
    assert written(tmp_path / "a.xlsx", listing)["Members"]["A5"] == "See it."


def test_memory_does_not_grow_with_a_listing(tmp_path):
    def peak(rows):
        listing = Listing("Members", pd.DataFrame({"a": np.arange(rows) / 3}), {"a": Column("A")})
        document = Document("Title", "Plan", "Today", [Chapter("one", "One", [listing])])
        tracemalloc.start()
        write_workbook(document, tmp_path / "a.xlsx")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(12_000) < 1.3 * peak(4_000)
