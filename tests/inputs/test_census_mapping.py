"""The [census] section: a plan's own layout gives the clean census, and fills are counted."""

from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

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
from valuation.model.members.mapping import CensusMapping


def test_own_column_names_and_codes(tmp_path):
    statuses = {"active": "01", "retired": "R", "disabled": "R*", "deferred": "retiree"}
    rows = changed(["status"], lambda text: statuses.get(text, text))
    rows = changed(["sex", "beneficiary_sex"], {"M": "1", "F": "2"}.get, rows)
    rows = changed(["group"], lambda text: text[0].upper(), rows)
    rows = [row | {"salary": "1"} for row in renamed({"id": "Badge", "salary": "Wages"}, rows)]
    codes = {
        "status": {"1": "active", "r": "retired", "R*": "disabled", "retiree": "deferred"},
        "sex": {"1": "M", "2": "F"},
        "group": {"G": "general", "T": "teachers"},
    }
    assert_is_clean(load(tmp_path, rows, columns={"id": "badge", "salary": "Wages"}, codes=codes))


def test_several_files_and_sheets(tmp_path):
    rows = clean_rows()
    assert {row["status"] for row in rows[:50]} == {"active"}
    (tmp_path / "a.csv").write_text(
        as_text(renamed({"salary": "Wages"}, without(["status", "benefit"], rows[:50])))
    )
    save_workbook(tmp_path / "b.xlsx", {"One": typed(rows[50:200]), "Two": typed(rows[200:])})
    files = [
        {"file": "a.csv", "values": {"status": "active"}, "columns": {"salary": "Wages"}},
        {"sheet": "One"},
        {"sheet": "Two"},
    ]
    census = load(tmp_path, file="b.xlsx", files=files)
    assert_is_clean(census)
    assert census.records.loc[200, "file"].endswith("b.xlsx, sheet Two")
    assert census.records.loc[200, "row"] == 2


def test_an_id_may_not_repeat_across_files(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(as_text(clean_rows()[:1]))
    lines = refusal(tmp_path, files=[{"file": "a.csv"}, {"file": "b.csv"}]).splitlines()
    assert [line.split(":")[0] for line in lines] == ["a.csv, row 2, id", "b.csv, row 2, id"]


def test_monthly_and_other_units(tmp_path):
    rows = changed(
        ["benefit"], lambda text: float(text) / 12, changed(["salary"], lambda text: float(text) / 26)
    )
    census = load(tmp_path, rows, monthly=["benefit"], multiply={"salary": 26})
    assert_is_clean(census, exact=False)
    assert census.notes == ("Monthly amounts in census.csv were multiplied by 12: benefit.",)


def test_a_header_that_only_hints_at_months_must_be_declared(tmp_path):
    message = refusal(tmp_path, renamed({"benefit": "MO_BEN"}), columns={"benefit": "MO_BEN"})
    assert 'The column "MO_BEN" may not hold yearly amounts.' in message


def test_fixed_width(tmp_path):
    widths = {name: max(len(row[name]) for row in clean_rows()) for name in clean_rows()[0]}
    lines = ["".join(text.rjust(widths[name]) for name, text in row.items()).rstrip() for row in clean_rows()]
    ends = np.cumsum(list(widths.values())).tolist()
    positions = {name: [end - widths[name] + 1, end] for name, end in zip(widths, ends, strict=True)}
    census = load(tmp_path, "MEMBER EXTRACT\n" + "\r\n".join(lines), positions=positions, skip_lines=1)
    assert_is_clean(census)


ONE = "id,status,sex,birth_date,salary,{}\n1,active,F,1980-01-15,50000,{}\n"


@pytest.mark.parametrize(
    ("hired", "service"),
    [("2015-07-01", 10), ("2015-07-02", 9 + 11 / 12), ("2025-01-01", 0.5), ("2025-07-01", 0)],
)
def test_service_from_a_hire_date(tmp_path, hired, service):
    census = load(tmp_path, ONE.format("hire_date", hired), fill={"service": "hire_date"})
    assert census.numbers("service") == pytest.approx([service])
    assert census.notes == (
        "Missing service was filled in 1 record with the completed months since the hire date.",
    )


def test_service_as_years_and_months(tmp_path):
    assert load(tmp_path, ONE.format("Service Years,Service Months", "12,9")).numbers("service") == [12.75]
    assert load(tmp_path, ONE.format("Months of service", "153")).numbers("service") == [12.75]
    assert "153 months is more than a year." in refusal(
        tmp_path, ONE.format("service,service_months", "12,153")
    )


def test_age_in_place_of_a_birth_date(tmp_path):
    rows = "".join(f"{age},retired,F,{age},1\n" for age in (60, 60.49, 60.5, 120))
    census = load(tmp_path, "id,status,sex,Age,benefit\n" + rows)
    assert census.ages(TODAY).tolist() == [60, 60, 61, 120]
    assert census.notes == ("Records in census.csv whose birth_date was worked out from an age: 4.",)
    (line,) = refusal(tmp_path, "id,status,sex,Age,benefit\n1,retired,F,121,1\n").splitlines()
    assert "row 2, Age: An age of 121 is outside 0 to 120." in line


def test_a_birth_date_beats_an_age_beside_it(tmp_path):
    assert_is_clean(load(tmp_path, [row | {"Age": "old"} for row in clean_rows()]))


def test_pay_history_in_wide_columns(tmp_path):
    text = "id,status,sex,dob,service,Pay 2023,Pay 2024,Pay 2025\n1,active,F,1980-01-15,2,0,48000,50000\n"
    columns = {"salary": "Pay 2025", "pay_1": "Pay 2025", "pay_2": "Pay 2024", "pay_3": "Pay 2023"}
    census = load(tmp_path, text, columns=columns)
    np.testing.assert_equal([census.numbers(name)[0] for name in columns], [50000, 50000, 48000, np.nan])


def test_omitted_statuses_are_counted(tmp_path):
    dead = dict.fromkeys(clean_rows()[0], "") | {"id": "9", "status": "Deceased"}
    census = load(tmp_path, [dead, *clean_rows()], codes={"status": {"deceased": "omit"}})
    assert_is_clean(census)
    assert census.notes == ('Records with status "deceased" in census.csv were omitted by rule: 1.',)


def test_placeholders_can_be_declared_blank(tmp_path):
    rows = [
        row | {"beneficiary_birth_date": row["beneficiary_birth_date"] or "1/1/1900"} for row in clean_rows()
    ]
    rows = [row | {"benefit": row["benefit"] or "0.00"} for row in rows]
    assert_is_clean(
        load(tmp_path, rows, blanks={"beneficiary_birth_date": [date(1900, 1, 1)], "benefit": [0]})
    )


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"columns": {"weight": "Lives"}}, 'columns.weight: There is no column "Lives"'),
        ({"values": {"sex": "F"}}, "values.sex: census.csv has a column of its own"),
        ({"monthly": ["supplement"]}, "monthly: No file has a column for supplement."),
    ],
)
def test_a_setting_that_applies_to_nothing_is_refused(tmp_path, mapping, message):
    assert message in refusal(tmp_path, clean_rows(), **mapping)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"file": None}, "No file is named."),
        ({"files": [{"file": "b.csv"}]}, "This file would not be read"),
        ({"columns": {"salry": "x"}}, 'Did you mean "salary"?'),
        ({"monthly": ["service"]}, '"service" is not a census column that can stand here.'),
        ({"codes": {"status": {"active": "A"}}}, "Put the file's code on the left."),
        ({"positions": {"id": [5, 1]}}, "It ends before it starts."),
    ],
)
def test_a_wrong_section(mapping, message):
    with pytest.raises(ValidationError, match=message):
        CensusMapping(**{"file": "a.csv"} | mapping)
