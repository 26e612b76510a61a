"""Files that cannot be read for certain, and files past the limits."""

import re
import tempfile
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from tests.census_files import as_text, clean_rows, refusal, save_workbook, typed
from valuation import InputError
from valuation.inputs.tables import limits, read_table

HEAD = "id,status,sex,birth_date,service,salary\n"
GOOD = "1,active,F,1980-01-15,5,50000\n"


def actives(*cells):
    return HEAD + "".join(f"{at},active,F,{cell}\n" for at, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "census.csv: The file is empty."),
        (HEAD, "There are no rows below the header."),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "The file is not text, a workbook or Parquet"),
        (b"PK\x03\x04 cut short", "The workbook cannot be read"),
        (b"\xd0\xcf\x11\xe0 cut short", "The workbook cannot be read"),
        (b"PAR1 cut short", "The Parquet file is damaged."),
        (HEAD.encode() + b"\x81\x8d", "not text in UTF-8, UTF-16 or Windows-1252"),
        (
            actives("01/02/1970,5,1", "03/04/1971,5,1"),
            'row 2, birth_date: The day and the month in "01/02/1970" could be either way round. '
            'Set date_order = "month_first" or "day_first" under [census]',
        ),
        (
            actives("13/02/1970,5,1", "02/13/1970,5,1"),
            "Some dates in this column have the day first and some",
        ),
        (
            actives(*(f"02/{day}/1970,5,1" for day in range(13, 28)), "13/02/1970,5,1"),
            'row 17, birth_date: "13/02/1970" is an impossible date.',
        ),
        (
            actives("12/25/68,5,1", "12/25/20,5,1").replace("active", "survivor"),
            'row 3, birth_date: The year in "12/25/20" has two digits, and could be in either century. '
            "Set century_ends",
        ),
        (actives("01/02/03,5,1", "04/11/25,5,1"), '"01/02/03" could have its year first or last.'),
        (actives("00/00/0000,5,1"), "row 2, birth_date: The cell is empty"),
        (HEAD + "1.23457E+11" + GOOD[1:], 'A spreadsheet has rounded the id to "1.23457E+11".'),
        (HEAD.replace("salary", "Average Salary") + GOOD, 'There is no column "salary"'),
        (GOOD + "2,active,M,1981-01-15,5,1\n", "The file has no header."),
        (actives("1970,5,1"), '"1970" is a year, not a date.'),
        (actives("1981-02-29,5,1"), '"1981-02-29" is an impossible date.'),
        (actives("soon,5,1"), '"soon" is not a date.'),
        (actives("1980-01-15,5,52.300").replace(",", ";"), 'Set decimal = "." or decimal = ","'),
        (
            actives("1980-01-15,5,1.5", "1980-01-15,5,2.5", '1980-01-15,5,"2,5"'),
            'row 4, salary: "2,5" is not a',
        ),
        (actives("1980-01-15,5,52k"), 'row 2, salary: "52k" is not a number.'),
        (actives("1980-01-15,5,inf"), '"inf" is not a number.'),
        (actives("1980-01-15,5,1e999"), '"1e999" is not a number.'),
        (actives("1980-01-15,#N/A,1"), "row 2, service: The cell holds the spreadsheet error #N/A."),
        (HEAD + "#REF!,active,F,1980-01-15,5,1\n", "row 2, id: The cell holds the spreadsheet error #REF!."),
        (
            HEAD + GOOD + "2,active,F,1980-01-15,5,52,300\n",
            "row 3: The row has 7 cells, and the header has 6.",
        ),
        (
            HEAD.replace("\n", ",start_age,tier\n")
            + GOOD.replace("\n", ",,\n")
            + "2,active,F,1980-01-15,5,52,030,,\n",
            "row 3: The row has 9 cells, and the header has 8.",
        ),
        (HEAD + GOOD + "2,active,F,1980-01-15,5", "row 3: The row has 5 cells"),
        (
            HEAD.replace("\n", ",name\n") + GOOD.replace("\n", ',"Bud\n') * 3,
            "row 2: A quotation mark opens here",
        ),
        (
            HEAD.replace("\n", ",name\n") + GOOD.replace("\n", ',"Bud\n') * 2,
            "row 2: A quotation mark opens here",
        ),
        (
            HEAD.replace("\n", ",name\n") + GOOD.replace("\n", ",Al\n") + ",,,,,,Bo\n",
            "row 3, id: The cell is empty",
        ),
        (
            HEAD.replace("service", "salary") + GOOD,
            'The columns "salary" and "salary" each stand for salary.',
        ),
        (HEAD + GOOD.replace("F", "x" * 10_001), "row 2: A cell is longer than 10,000 characters"),
        (GOOD + HEAD + GOOD, "row 1: This row looks like a record, and stands above the header"),
        (HEAD + GOOD + "a2;active;F;1980-01-15 00:00;5;1\n", "row 3, status: The cell is empty"),
        (HEAD + GOOD + "x" * 200_000, "row 3: A cell is longer than 10,000 characters"),
        ("x" * 2_000_000, "row 1: A cell is longer than 10,000 characters"),
        (HEAD.replace("\n", ",x" * 1_000 + "\n") + GOOD, "more than 1,000 columns"),
        (HEAD.replace("\n", ",x" * 900) + "\n" * 400_000, "more than 300,000,000 cells"),
        (HEAD + "\n" * 10_000_001, "more than 10,000,000 rows"),
    ],
    ids=lambda value: f"{value[:40]!r}",
)
def test_the_message(tmp_path, content, message):
    assert message in refusal(tmp_path, content)


def test_a_payroll_given_one_status_may_hold_a_child(tmp_path):
    content = "id,sex,birth_date,benefit\n1,F,03/19/48,9000\n2,F,02/27/24,9000\n"
    message = refusal(tmp_path, content, values={"status": "retired"})
    assert message.startswith('census.csv, row 3, birth_date: The year in "02/27/24" has two digits')


@pytest.mark.parametrize("library", ["openpyxl", "xlsxwriter"])
def test_a_formula_with_no_stored_value(tmp_path, library):
    """One library stores nothing for a formula, and the other stores 0."""
    frame = pd.DataFrame(typed()[:3]).assign(salary=[50_000, "=25000*2", 50_000])
    frame.to_excel(tmp_path / "c.xlsx", index=False, engine=library)
    assert refusal(tmp_path, file="c.xlsx") == (
        "c.xlsx, row 3, salary: The cell is a formula with no stored value. "
        "Open the workbook in Excel, let it calculate, and save it."
    )


def test_a_formula_with_its_value(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "a")
        sheet.write_formula(1, 0, "=2*3", None, 6)
    assert read_table(tmp_path / "t.xlsx", required=["a"]).numbers("a").tolist() == [6]


def test_two_sheets_of_members_are_never_reduced_to_one(tmp_path):
    retirees = [{"id": "9", "sex": "F", "dob": "1950-01-15", "benefit": 1}]
    save_workbook(tmp_path / "c.xlsx", {"Actives": typed(), "Retirees": retirees})
    assert "Several sheets could hold the table: Actives, Retirees." in refusal(tmp_path, file="c.xlsx")
    assert 'Did you mean "Actives"?' in refusal(tmp_path, file="c.xlsx", sheet="Active")


def test_a_workbook_that_unpacks_too_far(tmp_path):
    with zipfile.ZipFile(tmp_path / "c.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(limits.SMALL_BYTES + 1_000_000))
    assert "The file unpacks to 21 MB; the limit for its size is 20 MB." in refusal(tmp_path, file="c.xlsx")


def test_a_parquet_file_that_unpacks_too_far(tmp_path):
    texts = pd.Categorical.from_codes([0] * 200_000, ["x" * 9_000])
    pd.DataFrame({"id": texts}).to_parquet(tmp_path / "c.parquet")
    assert "The file unpacks to 1,800 MB" in refusal(tmp_path, file="c.parquet")


def test_a_cell_cannot_command_the_terminal(tmp_path):
    assert '" [2J" is not a number' in refusal(tmp_path, actives("1980-01-15,5,\x1b[2J"))


def test_very_many_bad_rows_get_a_summary_and_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    lines = refusal(tmp_path, actives(*["1980-01-15,5,-1"] * 5_000)).splitlines()
    assert len(lines) == 4
    assert lines[0].startswith("There are 5,000 problems in the rows.")
    assert lines[-1].endswith("4,997 more rows have this fault.")
    listed = (tmp_path / re.findall(r"valuation-problems-\S+", lines[0])[0]).read_text().splitlines()
    assert len(listed) == 5_000
    assert listed[-1].endswith("row 5001, salary: -1 is negative. Correct it.")


def test_a_refusal_quotes_no_unused_column(tmp_path):
    rows = [row | {"name": "Ada Lovelace"} for row in clean_rows()[:3]]
    rows[1]["salary"] = "lots"
    assert "Lovelace" not in refusal(tmp_path, as_text(rows) + "1,2," * 10 + "Ada Lovelace\n")


def test_a_missing_file():
    with pytest.raises(InputError, match="The file cannot be read: No such file"):
        read_table(Path("nowhere.csv"))
