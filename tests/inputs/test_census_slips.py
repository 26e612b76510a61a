"""A census's stated units are honoured, and what it holds besides is not passed over in silence."""

import numpy as np
import pytest

from tests.census_files import (
    TODAY,
    as_text,
    assert_is_clean,
    changed,
    clean_rows,
    load,
    refusal,
    renamed,
    save_workbook,
    typed,
    without,
)
from valuation.inputs.census.changes import Year
from valuation.inputs.census.ids import has_row_ids
from valuation.inputs.census.screen import screen
from valuation.inputs.census.within_year import questions_within
from valuation.inputs.source import Source
from valuation.model.members.mapping import CensusMapping, Thresholds
from valuation.model.warnings.channel import collecting


def loaded(folder, content=None, **mapping):
    with collecting() as warnings:
        census = load(folder, content, **mapping)
    return census, [each.code for each in warnings]


def over(factor, column):
    return changed([column], lambda text: repr(float(text) / factor))


@pytest.mark.parametrize(
    ("column", "header", "factor", "title"),
    [
        ("benefit", "Monthly Benefit", 12, ""),
        ("benefit", "Pension ($ per month)", 12, ""),
        ("benefit", "benefit", 12, "Members at June 30, 2025 (pensions are monthly)\n"),
        ("salary", "Biweekly pay", 26, ""),
        ("salary", "Salary ($000s)", 1000, ""),
        ("salary", "salary", 1000, "Pay in thousands\n"),
        ("salary", "salary", 1, "Monthly census extract\n"),
        ("contribution_balance", "Accumulated contributions (cents)", 0.01, ""),
        ("service", "Credited service (in months)", 1 / 12, ""),
    ],
)
def test_a_stated_unit(tmp_path, column, header, factor, title):
    census, warnings = loaded(tmp_path, title + as_text(renamed({column: header}, over(factor, column))))
    assert_is_clean(census, exact=False)
    assert not warnings


def test_a_unit_that_the_figures_or_the_plan_file_contradict(tmp_path):
    census, warnings = loaded(tmp_path, renamed({"salary": "Monthly pay"}))
    assert_is_clean(census)
    assert warnings == ["unit_conflict"]
    monthly = over(12, "benefit")
    assert (
        loaded(tmp_path, renamed({"benefit": "Annual pension"}, monthly), monthly=["benefit"])[1] == warnings
    )
    census, warnings = loaded(tmp_path, renamed({"benefit": "Monthly pension"}, monthly), monthly=["benefit"])
    assert_is_clean(census, exact=False)
    assert not warnings


def with_cell(status, header, text):
    rows = clean_rows()
    at = next(at for at, row in enumerate(rows) if row["status"] == status)
    return [row | {header: text * (number == at)} for number, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("status", "header", "text", "warns"),
    [
        ("retired", "Date of Death", "2025-03-01", True),
        ("retired", "DOD", "3/1/25", True),
        ("retired", "DeathDt", "45700", True),
        ("deferred", "Deceased?", "Y", True),
        ("active", "Termination Date", "01/02/2025", True),
        ("active", "retirement_date", "2025-01-01", True),
        ("deferred", "Refund date", "2024-12-01", True),
        ("retired", "Date of Death", "2025-08-01", False),
        ("retired", "Date of Death", "1900-01-01", False),
        ("retired", "Date of Death", "9999-12-31", False),
        ("retired", "Deceased", "N", False),
        ("retired", "Termination Date", "2010-01-01", False),
        ("retired", "Death benefit", "25000", False),
        ("deferred", "Refund", "25000", False),
    ],
)
def test_a_member_who_has_left(tmp_path, status, header, text, warns):
    rows = with_cell(status, header, text)
    assert loaded(tmp_path, rows)[1] == ["member_has_left"] * warns
    assert not loaded(tmp_path, rows, unused=[header])[1]


def test_a_rehired_member_has_not_left(tmp_path):
    rows = [row | {"Rehire date": "2021-01-01"} for row in with_cell("active", "Term date", "2019-05-01")]
    assert not loaded(tmp_path, rows)[1]


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        ("00777", "777", True),
        ("777.0", "777", True),
        ("A-077", "a77", True),
        ("123-45-6789", "123456789", True),
        ("7-77", "77-7", False),
        ("777", "777B", False),
    ],
)
def test_one_id_written_in_two_ways(tmp_path, first, second, warns):
    rows = clean_rows()
    rows[0]["id"], rows[-1]["id"] = first, second
    assert loaded(tmp_path, rows)[1] == ["member_repeated"] * warns


def test_a_census_with_no_ids_is_valued_and_not_matched_to_last_years(tmp_path):
    census, warnings = loaded(tmp_path, without(["id"]))
    assert (census.records["id"].iloc[0], warnings) == ("2025-row-2", [])
    named = load(tmp_path, clean_rows())
    assert has_row_ids(census)
    assert not has_row_ids(named)
    with collecting() as raised:
        last = Year(named, TODAY.replace(year=2024), (), ())
        screening = screen(Year(census, TODAY, (), ()), last, CensusMapping(file=""), Source(tmp_path))
    assert (screening.compared_with, [each.code for each in raised]) == (None, ["census_without_ids"])


def test_columns_that_are_not_read(tmp_path):
    actives = [row for row in clean_rows() if row["status"] == "active"]
    census, warnings = loaded(tmp_path, renamed({"contribution_balance": "EE Contrib Bal"}, actives))
    assert (census.notes, warnings) == (
        ("census.csv: Columns not valued: EE Contrib Bal.",),
        ["column_unread"],
    )


@pytest.mark.parametrize(
    ("sheet", "rows", "warnings"),
    [
        ("Payees", [{"Payee": 7, "Born": "1950-01-01", "Amt": 900}], ["sheet_unread"]),
        ("Summary", [{"Kind": "a", "Heads": 5, "Sum": 9}, {"Kind": "b", "Heads": 6, "Sum": 8}], []),
    ],
)
def test_another_sheet(tmp_path, sheet, rows, warnings):
    save_workbook(tmp_path / "c.xlsx", {"Members": typed(), sheet: rows})
    assert loaded(tmp_path, file="c.xlsx")[1] == warnings
    assert not loaded(tmp_path, file="c.xlsx", sheet="Members")[1]


@pytest.mark.parametrize("status", ["survivor", "disabled", "deferred", "retired", "drop", None])
def test_one_statuss_pensions_left_monthly(tmp_path, status):
    yearly = {"retired": 30_000, "survivor": 14_000, "disabled": 24_000, "deferred": 9_000, "drop": 48_000}
    rows = [
        {"id": f"{name}{at}", "status": name, "sex": "F", "birth_date": f"196{at}-03-04"}
        | {"benefit": amount * (0.8 + at / 10) / (12 if name == status else 1)}
        | {"drop_balance": "1" * (name == "drop"), "drop_end_date": "2026-01-01" * (name == "drop")}
        for name, amount in yearly.items()
        for at in range(5)
    ]
    titles = [each.title for each in questions_within(load(tmp_path, rows), TODAY, Thresholds())]
    assert [title for title in titles if "monthly" in title] == [
        f"Pensions of {status} records that look monthly"
    ] * bool(status)


GRID = {"values": {"status": "active", "sex": "F"}}
COUNTS = "Age,0-4,5-9,10+\n25-29,40,,\n30-39,3,30,1\n40-49,2,12,9\n"
CELLS = [(27, 2.5, 40, 45e3), (34, 2.5, 3, 46e3), (34, 7.5, 30, 54e3), (34, 15, 1, 60e3)]
CELLS += [(44, 2.5, 2, 49e3), (44, 7.5, 12, 51e3), (44, 15, 9, 62e3)]
AVERAGES = "25-29,45000,,\n30-39,46000,54000,60000\n40-49,49000,51000,62000\n"
TOTALS = "25-29,1800000,,\n30-39,138000,1620000,60000\n40-49,98000,612000,558000\n"


def cells(folder, counts, pay=None, **grid):
    if pay:
        (folder / "pay.csv").write_text(pay)
        grid["salary_file"] = "pay.csv"
    census, warnings = loaded(folder, counts, grid={"service": {"10+": 15}} | grid, **GRID)
    ages = (np.datetime64(TODAY) - census.dates("birth_date")).astype("timedelta64[D]").astype(int) // 365
    columns = (ages, *(census.numbers(name).round(6) for name in ("service", "weight", "salary")))
    return sorted(zip(*columns, strict=True)), warnings


def on_lines(count, pay, header="Age,,0-4,5-9,10+", amounts=AVERAGES):
    lines = [header]
    for counts, pays in zip(COUNTS.splitlines()[1:], amounts.splitlines(), strict=True):
        age, _, counts = counts.partition(",")
        lines += [f"{count.format(age)},{counts}", f"{pay.format(age)},{pays.partition(',')[2]}"]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("counts", "pay"),
    [
        (on_lines("{},Count", ",Average pay"), None),
        (on_lines("{},No.", "{},Total salary", amounts=TOTALS), None),
        (on_lines("{},Number", ",Avg. pay ($000s)", amounts=AVERAGES.replace("000", "")), None),
        (on_lines("{}", "", "Age,0-4,5-9,10+"), None),
        (on_lines("{} No.", "Avg Pay", "Age,0-4,5-9,10+"), None),
        (COUNTS, "Total annual payroll by age and service\nAge,0-4,5-9,10+\n" + TOTALS),
        (COUNTS, "Average pay (in thousands)\nAge,0-4,5-9,10 & over\n" + AVERAGES.replace("000", "")),
        (COUNTS.replace("Age", "Age/YOS"), ",0-4,5-9,10+\n" + AVERAGES),
        (",Years of service,,\n" + COUNTS, "Age,0-4,5-9,10+\n" + AVERAGES),
        ("Service,25-29,30-39,40-49\n0-4,40,3,2\n5-9,,30,12\n10+,,1,9\n", "Age,0-4,5-9,10+\n" + AVERAGES),
    ],
)
def test_one_census_grid_in_many_dresses(tmp_path, counts, pay):
    assert cells(tmp_path, counts, pay) == (CELLS, [])


def test_a_grids_column_with_a_word_for_a_header(tmp_path):
    counts, pay = (text.replace("10+", "Thereafter") for text in (COUNTS, "Age,0-4,5-9,10+\n" + AVERAGES))
    assert cells(tmp_path, counts, pay, service={"Thereafter": 15}) == (CELLS, [])
    assert set(cells(tmp_path, counts, pay)[1]) == {"column_unread"}


def test_totals_and_averages_mistaken_for_each_other(tmp_path):
    assert cells(tmp_path, COUNTS, "Age,0-4,5-9,10+\n" + TOTALS)[1] == ["totals_or_averages"]
    assert cells(tmp_path, COUNTS, "Age,0-4,5-9,10+\n" + AVERAGES, totals=["salary"])[1] == [
        "totals_or_averages"
    ]
    assert cells(tmp_path, COUNTS, "Total pay\nAge,0-4,5-9,10+\n" + AVERAGES) == (
        CELLS,
        ["totals_or_averages"],
    )


def test_service_bands_that_share_their_ends(tmp_path):
    text = "age,service,count,salary\n" + "".join(
        f"40,{band},1,1\n" for band in ("0-1", "1-2", "2-5", "5-9", "10-14")
    )
    assert load(tmp_path, text, grid={}, **GRID).numbers("service").tolist() == [0.5, 1.5, 3.5, 7.5, 12.5]


def test_a_line_of_a_grid_that_has_no_meaning(tmp_path):
    text = on_lines("{},Count", ",Average pay") + ",Other,1,2,3\n"
    assert "row 8: This row is not a band's count" in refusal(tmp_path, text, grid={}, **GRID)
