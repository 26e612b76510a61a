"""A file as people save it gives the same census as the clean one, with no settings."""

import csv
from datetime import date

import pandas as pd
import pytest

from tests.census_files import (
    DATES,
    MONEY,
    NUMBERS,
    as_text,
    assert_is_clean,
    changed,
    clean_rows,
    dated,
    load,
    renamed,
    save_workbook,
    typed,
)
from valuation.inputs.tables import read_grids, read_table

NAMED = [row | {"name": 'Muñoz, José "Pepe"'} for row in clean_rows()]
SEXES = ("sex", "beneficiary_sex")


def european(text):
    return f"{float(text):,.4f}".translate(str.maketrans(",.", ".,"))


def with_lines(change):
    return "\n".join(change(as_text().splitlines())) + "\n"


TEXT_FORMS = {
    "clean": as_text,
    "utf-8": lambda: as_text(NAMED).encode(),
    "utf-8 with a mark": lambda: as_text(NAMED).encode("utf-8-sig"),
    "utf-16 with tabs": lambda: as_text(NAMED, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda: as_text(NAMED).encode("utf-16-be"),
    "windows-1252": lambda: as_text(NAMED).encode("cp1252"),
    "two encodings joined": lambda: (
        as_text(NAMED[:99]).encode() + as_text(NAMED[99:]).partition("\n")[2].encode("cp1252")
    ),
    "semicolons": lambda: as_text(delimiter=";"),
    "bars": lambda: as_text(delimiter="|"),
    "a sep= line": lambda: "sep=;\n" + as_text(delimiter=";"),
    "old Mac line ends": lambda: as_text(NAMED, lineterminator="\r"),
    "all quoted": lambda: as_text(quoting=csv.QUOTE_ALL),
    "no last line end": lambda: as_text().rstrip(),
    "an end-of-file mark": lambda: as_text() + "\x1a",
    "a line break in a cell": lambda: [row | {"address": "1 Main St\nMetro, ST"} for row in clean_rows()],
    "titles": lambda: "Metro, City of\nStatus:,final\n\n" + as_text(),
    "notes below": lambda: as_text() + "\nSource: payroll system\nEnd of report\n",
    "empty rows": lambda: with_lines(lambda lines: [*lines[:5], "", "," * 14, "  ", *lines[5:], "", ""]),
    "empty columns": lambda: with_lines(lambda lines: [f",{line},," for line in lines]),
    "a comma after each record": lambda: with_lines(lambda lines: [lines[0], *(f"{x}," for x in lines[1:])]),
    "spaces after commas": lambda: as_text().replace(",", ", "),
    "the header on each page": lambda: with_lines(lambda lines: [*lines[:60], lines[0], *lines[60:]]),
    "a ruled line and a count": lambda: with_lines(
        lambda lines: [lines[0], ",".join(["-----"] * 14), *lines[1:], "=" * 40, "(240 rows affected)"]
    ),
    "pasted with its fence": lambda: f"```csv\n{as_text()}```\n",
    "notes at the foot of each page": lambda: with_lines(
        lambda lines: [*lines[:60], "Page 1", lines[0], *lines[60:], "Page 2"]
    ),
    "empty last cells dropped": lambda: "".join(
        line.rstrip(",") + "\n"
        for line in as_text([{"weight": row["weight"]} | row for row in clean_rows()]).splitlines()
    ),
    "headers in capitals": lambda: renamed(
        {name: f" {name.upper().replace('_', ' ')} " for name in NAMED[0]}
    ),
    "synonyms": lambda: renamed(
        {"id": "Member ID", "sex": "Gender", "birth_date": "Date of Birth", "salary": "Annual Salary ($)"}
    ),
    "more synonyms": lambda: renamed(
        {
            "id": "Employee #",
            "birth_date": "D.O.B.",
            "beneficiary_birth_date": "Spouse DOB",
            "weight": "Count",
        }
    ),
    "sexes spelled out": lambda: changed(SEXES, {"F": " female", "M": "MALE\u00a0"}.get),
    "statuses spelled out": lambda: changed(["status"], lambda text: f" {text.replace('_', ' ').title()} "),
    "other words for statuses": lambda: changed(
        ["status"], lambda text: {"retired": "Retiree", "deferred": "Terminated Vested"}.get(text, text)
    ),
    "ids kept by a formula": lambda: changed(["id"], lambda text: f'="{text}"'),
    "dollars": lambda: changed(MONEY, lambda text: f"${float(text):,.2f}"),
    "thousands only": lambda: changed(MONEY, lambda text: f"{float(text):,.0f}"),
    "accounting": lambda: changed(
        MONEY, lambda text: f" $ {float(text):,.2f} " if float(text) else " $ -   "
    ),
    "percentages": lambda: changed(["survivor_share"], lambda text: f"{100 * float(text):g}%"),
    "a percent header": lambda: renamed(
        {"survivor_share": "Survivor share (%)"}, changed(["survivor_share"], lambda t: f"{100 * float(t):g}")
    ),
    "decimal commas": lambda: as_text(changed(NUMBERS, european), delimiter=";"),
    "decimal commas in quotes": lambda: changed(NUMBERS, lambda text: text.replace(".", ",")),
    "points for thousands, known from the other columns": lambda: as_text(
        changed(
            MONEY, lambda t: european(t)[:-5], changed(["service", "weight", "survivor_share"], european)
        ),
        delimiter="\t",
    ),
    "spaces for thousands": lambda: changed(MONEY, lambda text: f"{float(text):,.0f}".replace(",", "\u202f")),
    "scientific": lambda: changed(MONEY, lambda text: f"{float(text):.8E}"),
    "NULL for empty": lambda: [{name: text or "NULL" for name, text in row.items()} for row in clean_rows()],
    "a point for empty": lambda: [{name: text or "." for name, text in row.items()} for row in clean_rows()],
    **{
        f"{zero} for no date": lambda zero=zero: [
            row | {"beneficiary_birth_date": row["beneficiary_birth_date"] or zero} for row in clean_rows()
        ]
        for zero in ("00/00/0000", "0000-00-00 00:00:00", "00000000")
    },
    "US dates": lambda: dated(lambda day: f"{day.month}/{day.day}/{day.year}"),
    "Excel serials": lambda: dated(lambda day: str((day - date(1899, 12, 30)).days)),
    **{
        form: lambda form=form: dated(lambda day: day.strftime(form))
        for form in (
            *("%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m-%d-%Y", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%m%d%Y"),
            *("%B %d, %Y", "%d %b %Y", "%d-%b-%Y", "%d%b%Y", "%A, %B %d, %Y", "%b. %d, %Y"),
            *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00.000Z", "%m/%d/%Y 12:00:00 AM", "%d%b%Y:00:00:00"),
        )
    },
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_forms(tmp_path, form):
    assert_is_clean(load(tmp_path, TEXT_FORMS[form]()))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"top": 3, "left": 2},
        {"date_1904": True},
        {"formats": {"survivor_share": "0%", "salary": "$#,##0"}},
    ],
    ids=["plain", "titles and margins", "1904", "formats"],
)
def test_xlsx(tmp_path, options):
    save_workbook(
        tmp_path / "c.xlsx", {"Read me": [{"Notes": "From payroll"}], "Members": typed()}, **options
    )
    assert_is_clean(load(tmp_path, file="c.xlsx"))


def test_bare_serials_count_from_the_workbooks_own_zero(tmp_path):
    rows = changed(DATES, lambda day: (day - date(1904, 1, 1)).days, typed())
    save_workbook(tmp_path / "c.xlsx", {"Members": rows}, date_1904=True)
    assert_is_clean(load(tmp_path, file="c.xlsx"))


def test_ids_keep_the_zeros_that_a_cell_format_shows(tmp_path):
    save_workbook(tmp_path / "c.xlsx", {"Members": changed(["id"], int, typed())}, formats={"id": "00000"})
    assert_is_clean(load(tmp_path, file="c.xlsx"))


@pytest.mark.parametrize("from_1904", [False, True])
def test_xls(tmp_path, from_1904):
    import xlwt

    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet, as_date = book.add_sheet("Members"), xlwt.easyxf(num_format_str="M/D/YY")
    for at, row in enumerate([{name: name for name in typed()[0]}, *typed()]):
        for column, value in enumerate(row.values()):
            sheet.write(at, column, value, *[as_date] * isinstance(value, date))
    book.save(tmp_path / "c.xls")
    assert_is_clean(load(tmp_path, file="c.xls"))


def test_parquet(tmp_path):
    frame = pd.DataFrame(typed()).astype({"status": "category", "birth_date": "datetime64[ns]"})
    frame.to_parquet(tmp_path / "c.parquet")
    assert_is_clean(load(tmp_path, file="c.parquet"))


def test_the_contents_decide_the_format_not_the_name(tmp_path):
    (tmp_path / "c.xls").write_text(as_text(delimiter="\t"))
    assert_is_clean(load(tmp_path, file="c.xls"))


@pytest.mark.parametrize(
    ("content", "setting"),
    [
        (lambda: dated(lambda day: day.strftime("%m/%d/%y")), {"century_ends": 2010}),
        (lambda: dated(lambda day: day.strftime("%d-%b-%y")), {"century_ends": 2010}),
        (
            lambda: dated(lambda day: day.strftime("%y%m%d")),
            {"century_ends": 2010, "date_order": "year_first"},
        ),
        (
            lambda: dated(lambda day: day.strftime("%y/%m/%d")),
            {"century_ends": 2010, "date_order": "year_first"},
        ),
        (lambda: dated(lambda day: str((day - date(1904, 1, 1)).days)), {"date_system": 1904}),
        (lambda: as_text([row | {"name": "ü"} for row in NAMED]).encode("cp850"), {"encoding": "cp850"}),
    ],
)
def test_a_setting_settles_what_the_cells_cannot(tmp_path, content, setting):
    assert_is_clean(load(tmp_path, content(), **setting))


def test_a_members_two_digit_years_have_one_possible_century(tmp_path):
    census = load(
        tmp_path,
        "id,status,sex,birth_date,hire_date,service,salary,benefit\n"
        "1,active,F,12/25/04,06/30/25,0,30000,\n"
        "2,retired,F,12/25/23,09/13/48,,,9000\n"
        "3,deferred,F,02/29/00,01/15/20,,,900\n"
        "4,survivor,F,12/25/26,,,,9000\n"
        "5,survivor,F,12/25/09,,,,9000\n",
    )
    assert census.records["birth_date"].dt.year.tolist() == [2004, 1923, 2000, 1926, 2009]
    assert census.records["hire_date"].dt.year.tolist()[:3] == [2025, 1948, 2020]
    assert "census.csv: Two-digit years in birth_date were read as 1923 to 2009." in census.notes


def test_the_century_setting_moves_only_the_years_in_doubt(tmp_path):
    rows = "1,survivor,F,12/25/15,9\n2,survivor,F,12/25/23,9\n3,retired,F,12/25/17,9\n"
    census = load(tmp_path, "id,status,sex,birth_date,benefit\n" + rows, century_ends=2018)
    assert census.records["birth_date"].dt.year.tolist() == [2015, 1923, 1917]


def test_both_encodings_of_a_joined_file_keep_their_letters(tmp_path):
    (tmp_path / "t.csv").write_bytes("a\nMuñoz\n".encode() + "José\n".encode("cp1252"))
    assert read_table(tmp_path / "t.csv", required=["a"]).text("a") == ["Muñoz", "José"]


def test_what_was_passed_over_or_assumed_is_noted(tmp_path):
    assert load(tmp_path, as_text() + "End of report\n").notes == (
        "census.csv: Row 242 was taken for a note under the table.",
    )
    assert (
        "read as Excel's dates, counted from 1900" in load(tmp_path, TEXT_FORMS["Excel serials"]()).notes[0]
    )
    save_workbook(tmp_path / "c.xlsx", {"Members": typed()[:3], "Other": [{"a": 1}]})
    assert load(tmp_path, file="c.xlsx").notes == ("c.xlsx: Only sheet Members was read, not Other.",)


def table_of(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_table(tmp_path / "t.csv", required=["a"])


def test_negatives_and_percentages(tmp_path):
    cells = ["(120)", "($1,200.50)", "-$5", "$-5", "120-", "−3", "+4", "7.3%", "(2.5%)", "50 %", ".5", "1e-3"]
    table = table_of(tmp_path, "a\n" + "".join(f'"{cell}"\n' for cell in cells))
    assert table.numbers("a").tolist() == [-120, -1200.5, -5, -5, -120, -3, 4, 0.073, -0.025, 0.5, 0.5, 0.001]


def test_the_files_other_dates_settle_a_column_of_few(tmp_path):
    table = table_of(tmp_path, "a,b\n01/02/1970,25/12/1970\n")
    assert table.dates("a").tolist() == [date(1970, 2, 1)]


def test_a_stored_number_is_not_read_in_its_neighbours_locale(tmp_path):
    save_workbook(tmp_path / "t.xlsx", {"S": [{"a": 1.234}, {"a": "2,5"}]})
    assert read_table(tmp_path / "t.xlsx", required=["a"]).numbers("a").tolist() == [1.234, 2.5]


def test_a_percent_format_is_not_divided_twice(tmp_path):
    save_workbook(tmp_path / "t.xlsx", {"S": [{"a": 0.043, "b": 4.3}]}, formats={"a": "0.0%"})
    table = read_table(tmp_path / "t.xlsx", required=["a", "b"])
    assert [table.numbers(name, percent=True)[0] for name in "ab"] == [0.043, 0.043]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(tmp_path):
    assert table_of(tmp_path, "Title\n\na,b\n1,2\n\n3,4\n").rows.tolist() == [4, 6]


def test_grids_hold_every_cell_as_text(tmp_path):
    save_workbook(tmp_path / "t.xlsx", {"S": [{"a": 1.0, "b": date(2020, 2, 29)}]}, top=2, left=1)
    (grid,) = read_grids(tmp_path / "t.xlsx")
    assert grid.cells == [["Members at June 30, 2025"], [], ["", "a", "b"], ["", "1", "2020-02-29"]]
