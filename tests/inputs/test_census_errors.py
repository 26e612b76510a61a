"""Each error in a record: one message, with the row and the field."""

import pytest

from tests.census_files import clean_rows, load, refusal, renamed, without

ACTIVE = {"status": "active", "sex": "F", "birth_date": "1980-01-15", "service": "5", "salary": "50000"}
RETIRED = {"status": "retired", "service": "", "salary": "", "benefit": "20000"}
JOINT = RETIRED | {"survivor_share": "0.5", "beneficiary_sex": "M", "beneficiary_birth_date": "1978-03-20"}
DROP = RETIRED | {"status": "drop", "drop_balance": "1000", "drop_end_date": "2027-06-30"}


def census_with(changes):
    rows = [{"id": "1"} | ACTIVE, {"id": "2"} | ACTIVE | changes]
    return [dict.fromkeys(rows[1], "") | row for row in rows]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"id": ""}, "id: The cell is empty, and every record needs it."),
        ({"status": "A"}, 'status: "A" is not a known status. Use one of: active, deferred,'),
        (
            {"sex": "U"},
            'sex: "U" is not a known sex. Use one of: F, M; or say what it stands for in census.codes',
        ),
        ({"birth_date": ""}, "birth_date: The cell is empty"),
        ({"birth_date": "1900-01-01"}, 'birth_date: "1900-01-01" is a placeholder, not a real date.'),
        ({"birth_date": "12/31/9999"}, 'birth_date: "12/31/9999" is a placeholder'),
        ({"birth_date": "0"}, 'birth_date: "0" is a placeholder'),
        ({"birth_date": "2025-07-01"}, 'birth_date: "2025-07-01" is after the valuation date, 2025-06-30.'),
        ({"birth_date": "1904-12-31"}, 'birth_date: "1904-12-31" gives an age above 120.'),
        ({"service": ""}, "service: The cell is empty, and active records need it."),
        ({"service": "46"}, "service: 46 is more than the member's age."),
        (RETIRED | {"service": "81"}, "service: 81 is above the limit of 80."),
        ({"salary": "(120)"}, "salary: (120) is negative."),
        ({"salary": "1e13"}, "salary: 1e13 is above the limit of 1,000,000,000,000."),
        ({"weight": "0"}, "weight: The weight is 0."),
        ({"contribution_balance": "-"}, "contribution_balance: A dash could mean 0 or no value."),
        ({"hire_date": "1979-01-01"}, 'hire_date: "1979-01-01" is before the birth date.'),
        ({"hire_date": "2025-08-01"}, 'hire_date: "2025-08-01" is after the valuation date'),
        (
            {"status": "refund_due", "contribution_balance": ""},
            "contribution_balance: The cell is empty, and refund",
        ),
        (RETIRED | {"benefit": ""}, "benefit: The cell is empty, and retired records need it."),
        (RETIRED | {"status": "deferred", "start_age": "62.5"}, "start_age: 62.5 is not a whole number."),
        (RETIRED | {"status": "deferred", "start_age": "101"}, "start_age: 101 is above the limit of 100."),
        (RETIRED | {"status": "deferred", "start_age": "0"}, "start_age: A pension cannot start at age 0."),
        (RETIRED | {"certain_years": "120"}, "certain_years: 120 is above the limit of 50."),
        (RETIRED | {"payment_years": "51"}, "payment_years: 51 is above the limit of 50."),
        (RETIRED | {"cola_rate": "3"}, "cola_rate: 3 is above the limit of 0.15. Write a fraction"),
        (
            RETIRED | {"pop_up_benefit": "22000"},
            "pop_up_benefit: A pension can pop up only if it has a survivor",
        ),
        (RETIRED | {"supplement": "500", "supplement_end_age": ""}, "supplement_end_age: The cell is empty"),
        (JOINT | {"survivor_share": "0.5%"}, "survivor_share: 0.5% gives the survivor 1% or less"),
        (JOINT | {"survivor_share": "50"}, "survivor_share: 50 is above the limit of 1."),
        (
            JOINT | {"beneficiary_sex": ""},
            "beneficiary_sex: The cell is empty, and records with a survivor_share",
        ),
        (JOINT | {"beneficiary_birth_date": ""}, "beneficiary_birth_date: The cell is empty"),
        (DROP | {"drop_balance": ""}, "drop_balance: The cell is empty, and drop records need it."),
        (DROP | {"drop_end_date": "2025-06-29"}, 'drop_end_date: "2025-06-29" is before the valuation date'),
        (DROP | {"drop_end_date": "2045-07-01"}, 'drop_end_date: "2045-07-01" is more than 20 years after'),
        (dict.fromkeys(ACTIVE, "") | {"id": "Grand Total", "salary": "50000"}, "id: This is a row of totals"),
        (dict.fromkeys(ACTIVE, "") | {"id": "", "salary": "50000"}, "id: This is a row of totals"),
    ],
)
def test_the_message(tmp_path, changes, message):
    (line,) = refusal(tmp_path, census_with(changes)).splitlines()
    assert line.startswith(f"census.csv, row 3, {message}")


@pytest.mark.parametrize(
    "changes",
    [
        RETIRED | {"birth_date": "1905-01-02"},
        {"birth_date": "1980-02-29", "service": "45", "weight": "0.25"},
        DROP | {"drop_end_date": "2025-06-30"},
        DROP | {"drop_end_date": "6/30/45"},
        RETIRED | {"pop_up_benefit": "0", "supplement": "0", "survivor_share": "0", "start_age": "0"},
    ],
)
def test_what_is_just_possible_is_taken(tmp_path, changes):
    assert len(load(tmp_path, census_with(changes))) == 2


@pytest.mark.parametrize("ids", [("7", "3", "7"), ("E7", "E3", "E7"), ("x y", "z", " x y ")])
def test_duplicate_ids_name_both_rows(tmp_path, ids):
    lines = refusal(tmp_path, [{"id": each} | ACTIVE for each in ids]).splitlines()
    fault = f'id: The id "{ids[0]}" is on more than one row.'
    assert [line.split(" Remove")[0] for line in lines] == [
        f"census.csv, row {row}, {fault}" for row in (2, 4)
    ]


def test_ids_that_differ_only_by_zeros_are_different(tmp_path):
    census = load(tmp_path, [{"id": each} | ACTIVE for each in ("7", "007", "NA")])
    assert census.records["id"].tolist() == ["7", "007", "NA"]


def test_every_problem_comes_at_once_in_the_files_order(tmp_path):
    rows = clean_rows()
    rows[9]["sex"], rows[2]["salary"], rows[5]["birth_date"] = "X", "-1", "2/30/1980"
    places = [line.split(":")[0] for line in refusal(tmp_path, renamed({"salary": "Pay"}, rows)).splitlines()]
    assert places == ["census.csv, row 4, Pay", "census.csv, row 7, birth_date", "census.csv, row 11, sex"]


def test_a_missing_column_is_one_problem(tmp_path):
    assert refusal(tmp_path, renamed({"salary": "Wages"})) == (
        'census.csv, header: There is no column "salary", which active records need. '
        "Add it, or name it as census.columns.salary. The headers not in use are: Wages."
    )


def test_a_misspelled_optional_column_is_not_passed_over(tmp_path):
    rows = renamed({"weight": "wieght"})
    assert 'The column "wieght" looks like weight misspelled.' in refusal(tmp_path, rows)
    assert set(load(tmp_path, rows, unused=["wieght"]).numbers("weight")) == {1}


def test_unused_columns_are_not_kept(tmp_path):
    census = load(tmp_path, [row | {"Name": "Ada", "SSN": "1"} for row in without(["tier"])])
    assert set(census.records) == {*clean_rows()[0], "file", "row"} - {"tier"}
