"""The board's report, the finance workbook, and the groups of sheets."""

from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import valuation
from tests.outputs import assert_recalculates, pdf_text, workbook_values
from valuation.api.outputs import write_outputs
from valuation.report.cells import Cell
from valuation.report.charts import Lines
from valuation.report.document import Bullets, Callout, Chapter, Document, Heading, Part
from valuation.report.editions import for_the_board, for_the_finance_office, in_parts
from valuation.report.exhibits import Column, Exhibit, Listing, row


def table(title, figure=1, **options):
    return Exhibit(title, ["Item", "Amount"], [row("Row", figure)], **options)


LIABILITY, PAID = Cell(900), Cell(40)
CHAPTERS = [
    Chapter("letter", "Letter", [Callout("Draft", "Unsigned.", warning=True), "We certify."]),
    Chapter("summary", "Summary", ["In short.", table("Results", PAID), table("More results")]),
    Chapter("warnings", "Warnings", [Bullets(["Two are too old."]), table("M-7781", only="workbook")]),
    Chapter(
        "liabilities", "Liabilities", [table("AAL", LIABILITY), table("Chosen", board=True, finance=True)]
    ),
    Chapter(
        "contributions",
        "Contributions",
        [
            "Opening.",
            table("ADC", PAID / LIABILITY),
            Lines("Path", [1, 2], {"A": [1, 2]}),
            Heading("Detail"),
            table("Bases", finance=False),
            Callout("Depletion", "It runs out.", warning=True),
            Listing("Records", pd.DataFrame({"id": ["M-7781"]}), {"id": Column("Member")}),
        ],
    ),
    Chapter("new", "Added later", ["New.", table("First"), table("Second")]),
    Chapter("placed", "Placed", [table("Its own")], part=Part("Elsewhere")),
    Chapter("provisions", "Provisions", ["Tiers."]),
]
REPORT = Document("Report", "Plan", "Today", CHAPTERS)


def names(document):
    return [
        each if isinstance(each, str) else getattr(each, "title", "·")
        for c in document.chapters
        for each in c.blocks
    ]


def test_the_board_gets_the_summary_each_lead_and_every_warning():
    assert names(for_the_board(REPORT)) == [
        *("In short.", "Results", "More results", "A short report", "·", "Chosen"),
        *("Opening.", "ADC", "Path", "Depletion", "New.", "First"),
    ]


def test_the_finance_workbook_names_no_member_and_keeps_the_reports_numbers(tmp_path):
    (file,) = write_outputs(tmp_path, {"a.xlsx": lambda: for_the_finance_office(REPORT)}).files
    sheets = workbook_values(file)
    assert list(sheets) == [
        "Contents",
        "Results",
        "More results",
        "Warnings",
        "Chosen",
        "ADC",
        "First",
        "Second",
    ]
    assert "M-7781" not in str(sheets) and "Two are too old." in sheets["Warnings"].values()
    line = next(at[1:] for at, value in sheets["Contents"].items() if value == "Chosen")
    assert sheets["Contents"][f"C{line}"] == "Exhibit 4.2"
    # The liability's sheet is left out, so its figure is spelled out.
    assert workbook_values(file, formulas=True)["ADC"]["B6"] == '=IFERROR(Results!B6/900,"")'
    assert_recalculates(file, tmp_path)


def test_sheets_take_their_parts_color_and_link_back(tmp_path):
    (file,) = write_outputs(tmp_path, {"a.xlsx": lambda: in_parts(REPORT)}).files
    book = openpyxl.load_workbook(file)
    color = {sheet.title: sheet.sheet_properties.tabColor.rgb for sheet in book.worksheets[1:]}
    assert color["ADC"] == color["First"] and color["Results"] == color["M-7781"]
    assert len({color[name] for name in ("Results", "AAL", "ADC", "Its own")}) == 4
    (band,) = (cell for cell in book["Contents"]["A"] if cell.value == "Funding")
    assert band.fill.fgColor.rgb == color["ADC"]
    assert book["ADC"]["A4"].hyperlink.location == "Contents!A1"


def test_a_plans_own_section_goes_to_the_board_whole():
    own = Chapter("own", "Pending bill", ["One.", "Two."])
    assert names(for_the_board(replace(REPORT, chapters=[*CHAPTERS, own])))[-2:] == ["One.", "Two."]


def test_a_run_writes_them_only_on_request(tmp_path, request):
    result = valuation.value(request.config.rootpath / "tests/api/what_if/2024")
    written = result.write(tmp_path, "board,finance,board.docx,html")
    assert {file.name for file in written.files} == {
        *("board.pdf", "board.docx", "finance.xlsx", "report.html", "next_year.toml")
    }
    assert "Summary of results" in pdf_text(tmp_path / "board.pdf")
    usual = {"report.pdf", "valuation.xlsx", "results.json", "members.csv", "next_year.toml"}
    assert {file.name for file in result.write(tmp_path).files} == usual
    assert not (tmp_path / "replaced").exists()
    with pytest.raises(valuation.InputError, match='"board" is not a kind of file written here'):
        write_outputs(tmp_path, {"study.pdf": lambda: REPORT}, "board")
