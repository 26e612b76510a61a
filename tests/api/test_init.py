import tomllib

import pytest

import valuation
from tests.census_files import (
    as_text,
    assert_is_clean,
    changed,
    dated,
    renamed,
    save_workbook,
    typed,
    without,
)
from valuation import InputError


def drafted(tmp_path, name="members.csv"):
    started = valuation.init_plan(tmp_path / "plan", census=tmp_path / name)
    return started, tomllib.loads(started.file.read_text(encoding="utf-8"))


def test_the_starter_runs_as_it_stands(tmp_path):
    valuation.init_plan(tmp_path / "new")
    assert not valuation.check(tmp_path / "new").warnings
    totals = valuation.value(valuation.load_plan(tmp_path / "new")).totals
    assert totals["members"] == 15
    assert 0 < totals["tuc_aal"] < totals["pvfb"]


def test_nothing_is_replaced(tmp_path):
    (tmp_path / "census.csv").write_text("mine")
    with pytest.raises(InputError, match="It is there already"):
        valuation.init_plan(tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("census.csv", "mine")]


def test_a_payroll_extract_is_drafted_into_the_clean_census(tmp_path):
    codes = {
        "active": "A",
        "retired": "R",
        "deferred": "TV",
        "disabled": "DIS",
        "survivor": "B",
        "refund_due": "NV",
    }
    headers = {
        "id": "EMP_NBR",
        "status": "StatCd",
        "birth_date": "BRTH_DT",
        "beneficiary_birth_date": "SP_BIRTH_DT",
        "service": "Cred Svc",
        "salary": "Base Wages",
        "benefit": "Monthly Benefit",
        "survivor_share": "Continuation share",
    }
    rows = changed(["status"], codes.get, changed(["benefit"], lambda text: float(text) / 12))
    rows = changed(["survivor_share"], lambda text: 100 * float(text), rows)
    (tmp_path / "members.csv").write_text(
        as_text([row | {"Spouse Name": "Ada"} for row in renamed(headers, rows)])
    )
    started, document = drafted(tmp_path)
    assert document["census"]["file"] == "../members.csv"
    assert (list(document["groups"]), list(document["tiers"])) == (
        ["general", "teachers"],
        ["classic", "reformed"],
    )
    assert "Ada" not in started.file.read_text()
    assert_is_clean(valuation.load_plan(started.file).census, exact=False)


def test_what_cannot_be_guessed_is_left_to_the_user(tmp_path):
    (tmp_path / "members.csv").write_text(as_text(changed(["sex"], {"F": "1", "M": "2"}.get)))
    started, document = drafted(tmp_path)
    assert document["census"]["codes"]["sex"] == {"1": "?", "2": "?"}
    assert {problem.place for problem in started.problems} == {"census.codes.sex.1", "census.codes.sex.2"}


def test_two_digit_years(tmp_path):
    (tmp_path / "members.csv").write_text(as_text(dated(lambda day: day.strftime("%m/%d/%y"))))
    started, document = drafted(tmp_path)
    assert "century_ends" not in document["census"]
    assert started.problems
    assert all("Set century_ends" in problem.cure for problem in started.problems)
    assert_is_clean(valuation.load_plan(started.file, overrides={"census.century_ends": 2010}).census)


def test_a_sheet_for_each_status(tmp_path):
    rows = {status: [row for row in typed() if row["status"] == status] for status in ("active", "retired")}
    sheets = {
        "Actives": without(["status"], rows["active"]),
        "Retirees": without(["status"], rows["retired"]),
    }
    save_workbook(tmp_path / "members.xlsx", {"Notes": [{"About": "From payroll"}], **sheets})
    started, _ = drafted(tmp_path, "members.xlsx")
    statuses = valuation.load_plan(started.file).census.records["status"].tolist()
    assert statuses == ["active"] * len(rows["active"]) + ["retired"] * len(rows["retired"])


def test_statuses_under_a_header_that_does_not_say_so(tmp_path):
    kinds = ["Service", "Disability", "Beneficiary"]
    rows = [
        {"id": at, "sex": "F", "dob": "1950-01-15", "Kind": kind, "pension": 9}
        for at, kind in enumerate(kinds)
    ]
    (tmp_path / "retirees.csv").write_text(as_text(rows))
    census = valuation.load_plan(drafted(tmp_path, "retirees.csv")[0].file).census
    assert census.records["status"].tolist() == ["retired", "disabled", "survivor"]


def test_pay_by_year_and_service_from_a_hire_date(tmp_path):
    header = 'id,sex,dob,Date of Hire,Pay 2023,"Pay ""2025""",Pay 2024\n'
    (tmp_path / "members.csv").write_text(header + "1,F,1980-01-15,2015-07-01,46000,50000,48000\n")
    census = valuation.load_plan(drafted(tmp_path)[0].file).census
    names = ("service", "salary", "pay_1", "pay_2", "pay_3")
    assert [census.numbers(name)[0] for name in names] == [10, 50_000, 50_000, 48_000, 46_000]
