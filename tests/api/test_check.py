"""`check`: warnings, last year, and the round trip of questions and answers."""

import shutil
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import valuation
from tests.census_files import CASE, as_text
from valuation import InputError
from valuation.cli.main import app
from valuation.inputs.census.screen import screen_plan

COLUMNS = ["id", "prior_id", "status", "group", "tier", "sex", "birth_date", "hire_date", "service", "salary"]
COLUMNS += ["contribution_balance", "benefit", "name"]
ACTIVE = {"status": "active", "birth_date": "1980-01-15", "service": "10", "salary": "60000"}
RETIRED = {"status": "retired", "birth_date": "1955-01-15", "service": "25", "benefit": "30000"}


def member(id, like=ACTIVE, **changes):
    usual = {"id": id, "group": "general", "tier": "classic", "sex": "F", "name": "Ada Lovelace"}
    return dict.fromkeys(COLUMNS, "") | usual | like | changes


OTHERS = [member(f"a{at}") for at in range(3)] + [member(f"r{at}", RETIRED) for at in range(3)]


@pytest.fixture
def plan(tmp_path):
    """The two-tier plan, with [census] last so that a test can add to it."""
    folder = shutil.copytree(CASE, tmp_path / "plan")
    text = (folder / "plan.toml").read_text().replace('census = "census.csv"\n', "")
    (folder / "plan.toml").write_text(text + '\n[census]\nfile = "census.csv"\n')
    return folder


def checked(plan, rows, last=None, **options):
    (plan / "census.csv").write_text(as_text([*OTHERS, *rows]))
    if last is not None:
        (plan / "last.csv").write_text(as_text([*OTHERS, *last]))
        options["prior"] = plan / "last.csv"
    result = valuation.check(plan, **options)
    result.write(plan / "out")
    return result


def answer(plan, answers):
    """Fill in the workbook as staff would, by member and field, and name it in the plan."""
    book = openpyxl.load_workbook(plan / "out" / "questions.xlsx")
    for line in book["Questions"].iter_rows():
        if (key := (line[1].value, line[2].value or "")) in answers:
            line[5].value = answers[key].pop(0) if isinstance(answers[key], list) else answers[key]
    book.save(plan / "answers.xlsx")
    with (plan / "plan.toml").open("a") as file:
        file.write('corrections = "answers.xlsx"\n')


def test_a_key_with_no_effect_is_named():
    result = valuation.check(CASE, overrides={"groups.general.drop_entry": 0.1})
    assert "groups.general.drop_entry has no effect" in str(result)


def test_a_sound_census_raises_nothing(plan):
    result = checked(plan, [member("x", service="11", salary="62000")], [member("x")])
    assert (result.errors, result.warnings, len(result.questions)) == ((), {}, 0)
    # These seven leave a tier and a group of the plan empty, and are too few for its assets.
    assert {each["code"] for each in result.plan_warnings} == {
        "tier_without_members",
        "group_without_members",
        "assets_out_of_scale",
    }
    assert str(result).startswith(
        "Checked 7 records, beside the census of 2024-06-30: 0 errors and 3 warnings."
    )
    assert str(result).endswith("\n\nColumns not used: name.")


@pytest.mark.parametrize(
    ("row", "warning", "question"),
    [
        (member("x", hire_date="1992-01-15"), "Hired before age 15", "hired at 12.0"),
        (member("x", service="33.5"), "Service that began before age 15", "hired at 12.0"),
        (member("x", hire_date="2020-07-01"), "More service than time since hire", "hired 5.0 years ago"),
        (member("x", birth_date="1935-01-15"), "Active and older than 85", "The member is 90."),
        (member("x", RETIRED, birth_date="1915-01-15"), "Older than 105", "The member is 110."),
        (member("x", RETIRED, birth_date="2023-01-15"), "Retired and younger than 38", "The member is 2."),
        (member("x", salary="600000"), "Pay far above the median", "$600,000 a year; the median is $60,000"),
        (member("x", salary="5000"), "Pay far below the median", "$5,000 a year"),
        (member("x", contribution_balance="400000"), "A balance too large for the service", "$400,000"),
        (
            member("x", RETIRED, service="2"),
            "A pension too large for the service",
            "$30,000 a year for 2 years",
        ),
        (member("x", RETIRED, service="", benefit="360000"), "A pension far above the median", "$360,000"),
        (member("x", RETIRED, benefit="0"), "A pension of 0", "Is nothing owed"),
    ],
)
def test_warnings_within_the_year(plan, row, warning, question):
    result = checked(plan, [row])
    assert (result.errors, result.warnings) == ((), {warning: 1})
    (asked,) = result.questions.itertuples()
    assert (asked.id, asked.row, asked.value) == ("x", 8, row[asked.field])
    assert question in asked.question


def test_warnings_about_a_whole_column(plan):
    rows = [member(f"x{at}", RETIRED, benefit="2500", birth_date="1950-01-01") for at in range(40)]
    assert checked(plan, rows).warnings == {
        "A birth date that many share": 40,
        "Pensions that look monthly": 1,
    }


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([member(f"x{at}", salary="6000000") for at in range(9)], "Pay that looks like cents"),
        ([member(f"x{at}", RETIRED, benefit="3000000") for at in range(9)], "Pensions that look like cents"),
    ],
)
def test_amounts_in_cents(plan, rows, warning):
    assert checked(plan, rows).warnings[warning] == 1


@pytest.mark.parametrize(
    ("header", "cell", "warning"),
    [
        ("Count", lambda at: at + 1, "Weights that look like row numbers"),
        ("Spouse DOB", lambda at: "1958-03-20", "Beneficiaries, and no column of survivor shares"),
    ],
)
def test_a_column_that_may_have_been_misunderstood(plan, header, cell, warning):
    (plan / "census.csv").write_text(as_text([row | {header: cell(at)} for at, row in enumerate(OTHERS)]))
    assert valuation.check(plan).warnings == {warning: 1}


def test_a_threshold_can_be_moved(plan):
    assert not checked(
        plan, [member("x", salary="600000")], overrides={"census.warnings.pay_ratio": 11}
    ).warnings


SURVIVOR = RETIRED | {"status": "survivor"}


@pytest.mark.parametrize(
    ("last", "now", "warnings"),
    [
        ([member("x")], [member("x", birth_date="1980-01-16")], ["A changed birth date"]),
        ([member("x")], [member("x", sex="M")], ["A changed sex"]),
        ([member("x")], [member("x", service="11.5")], ["Service up by more than the time passed"]),
        ([member("x")], [member("x", service="9")], ["Service down"]),
        ([member("x")], [member("x", salary="90000")], ["Pay up or down by more than 30%"]),
        ([member("x", RETIRED)], [member("x", RETIRED, benefit="36000")], ["A pension up by more than 10%"]),
        ([member("x", RETIRED)], [member("x", RETIRED, benefit="29000")], ["A pension down"]),
        ([member("x")], [], ["Vanished: an active, deferred or DROP member"]),
        ([member("x", RETIRED)], [], ["Vanished: a pensioner"]),
        ([], [member("x", RETIRED)], ["Came back to life: owed a pension, and not in last year's census"]),
        ([member("x", SURVIVOR)], [member("x", RETIRED)], ["Came back to life: a survivor is now a member"]),
        ([member("x", status="D")], [member("x")], ["Came back to life: omitted last year as gone"]),
        (
            [member("x", RETIRED)],
            [member("x", RETIRED, status="deferred")],
            ["A pensioner no longer retired"],
        ),
        ([], [member("x")], ["A new member with earlier service"]),
        ([], [member("x", service="0.5")], []),
        ([member("x", RETIRED)], [member("x", status="D")], []),
        ([member("x", RETIRED)], [member("y", SURVIVOR, prior_id="x", sex="M", birth_date="1950-02-02")], []),
    ],
)
def test_warnings_against_last_year(plan, last, now, warnings):
    result = checked(plan, now, last, overrides={"census.codes.status.D": "omit"})
    assert (result.errors, list(result.warnings)) == ((), warnings)
    assert result.questions["id"].tolist() == ["x"] * len(warnings)


def test_the_plans_list_of_exits_accounts_for_those_on_it(plan):
    last = [member("died", RETIRED), member("lost", RETIRED), member("paid"), member("widowed", RETIRED)]
    now = [member("paid"), member("widowed", SURVIVOR)]
    (plan / "exits.csv").write_text("Member ID,Cause\ndied,death\npaid,refund\nwidowed,death\n")
    result = checked(plan, now, last, overrides={"census.exits": "exits.csv"})
    assert result.questions[["id", "finding"]].to_numpy().tolist() == [
        ["paid", "Among the exits, and still in the census"],
        ["lost", "Vanished: a pensioner"],
    ]
    assert "list their ids in census.exits" in str(result)
    loaded = valuation.load_plan(plan, overrides={"census.exits": "exits.csv"})
    assert len(loaded.census) == len(OTHERS) + 2
    assert "exits.csv" in loaded.origin.hashes


def test_a_list_of_exits_needs_ids(plan):
    (plan / "exits.csv").write_text("cause\ndeath\n")
    (error,) = checked(plan, [], overrides={"census.exits": "exits.csv"}).errors
    assert error.fault == 'There is no column "id".'


def test_a_run_counts_those_who_left_apart_from_the_warnings():
    assert str(screen_plan(valuation.load_plan("metro"))) == ""
    assert str(screen_plan(valuation.load_plan("metro", overrides={"census.exits": False}))) == (
        "Of last year's members, 107 left with no cause given. `valuation check` lists them."
    )


def test_nothing_is_written_until_asked(plan, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    before = set(tmp_path.rglob("*"))
    result = valuation.check(valuation.load_plan(plan))
    assert (result.records, result.errors) == (240, ())
    assert set(tmp_path.rglob("*")) == before
    assert result.write(kinds="xlsx").files == (Path("output/plan/questions.xlsx"),)
    with pytest.raises(InputError, match='"pdf" is not a kind of file written here'):
        result.write(kinds="pdf")


def test_the_result_shows_its_errors_and_warnings_in_a_notebook(plan):
    result = checked(plan, [member("x", salary="<b>"), member("y", salary="600000")])
    assert '"<b>" is not a number' in repr(result)
    html = result._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html
    assert ">Pay far above the median</td>" in html


def test_last_years_plan_in_place_of_its_census(plan, tmp_path):
    checked(plan, [member("x")])
    last = shutil.copytree(plan, tmp_path / "last")
    (last / "plan.toml").write_text((plan / "plan.toml").read_text().replace("2025-06-30", "2023-06-30"))
    assert not checked(plan, [member("x", service="12")], prior=last).warnings
    assert "This is not an earlier valuation." in str(checked(plan, [], prior=plan).errors[0])


def test_last_year_is_found_through_the_plans_prior(plan, tmp_path):
    checked(plan, [member("x")])
    last = shutil.copytree(plan, tmp_path / "last")
    (last / "plan.toml").write_text((plan / "plan.toml").read_text().replace("2025-06-30", "2024-06-30"))
    valuation.run(last, out=tmp_path / "2024", write="json")
    prior = {"prior": "../2024/next_year.toml"}
    rows = [member("x", birth_date="1970-01-15")]
    assert checked(plan, rows, overrides=prior).warnings == {"A changed birth date": 1}
    assert str(screen_plan(valuation.load_plan(plan, overrides=prior))).startswith(
        "The census raises 1 warning."
    )
    assert checked(plan, [*rows, member("y", sex="?")], overrides=prior).warnings["A changed birth date"] == 1


def test_answers_read_back_and_the_census_file_is_untouched(plan):
    rows = [
        member("007", birth_date="1900-01-01"),
        member("big", salary="600000"),
        member("chief", salary="400000"),
        member("twice", sex="M"),
        member("twice"),
        member("odd", contribution_balance="#N/A"),
    ]
    first = checked(plan, rows)
    assert first.questions["severity"].value_counts().to_dict() == {"error": 4, "warning": 2}
    before = (plan / "census.csv").read_bytes()
    answer(
        plan,
        {
            ("007", "birth_date"): "1975-03-04",
            ("big", "salary"): 60_000.5,
            ("chief", "salary"): "OK",
            ("twice", "id"): ["remove", None],
            ("odd", "contribution_balance"): "empty",
        },
    )
    second = valuation.check(plan)
    assert (second.errors, second.warnings) == ((), {})
    loaded = valuation.load_plan(plan)
    records = loaded.census.records.set_index("id")
    assert str(records.loc["007", "birth_date"].date()) == "1975-03-04"
    assert records.loc[["big", "chief"], "salary"].tolist() == [60_000.5, 400_000]
    assert records.loc["twice", "sex"] == "F"
    assert "Answers in answers.xlsx removed 1 record." in loaded.census.notes
    assert "answers.xlsx" in loaded.origin.hashes
    assert not screen_plan(loaded).warnings
    assert (plan / "census.csv").read_bytes() == before


def test_an_answer_follows_its_member_but_not_into_a_new_value(plan):
    checked(plan, [member("big", salary="600000")])
    answer(plan, {("big", "salary"): 60_000})
    assert not checked(plan, [member("new"), member("big", salary="600000")]).warnings
    (error,) = checked(plan, [member("big", salary="63000")]).errors
    assert error.fault == 'The question was about "600000"; the cell is now "63000".'


def test_an_answer_about_a_duplicate_does_not_outlive_it(plan):
    checked(plan, [member("twice"), member("twice")])
    answer(plan, {("twice", "id"): ["remove", None]})
    assert checked(plan, [member("twice")]).errors[0].fault == "The id is no longer on more than one row."


def test_a_second_round_corrects_the_census_as_corrected(plan):
    checked(plan, [member("twice"), member("twice")])
    answer(plan, {("twice", "id"): [None, "new"]})
    (plan / "more.csv").write_text("id,field,answer\nnew,salary,61000\n")
    loaded = valuation.load_plan(plan, overrides={"census.corrections": ["answers.xlsx", "more.csv"]})
    assert loaded.census.records[["id", "salary"]].to_numpy().tolist()[-2:] == [
        ["twice", 60_000],
        ["new", 61_000],
    ]


def test_a_gap_that_a_member_can_reach_is_an_error(plan):
    (plan / "disability.csv").write_text("age,rate\n20,0.001\n65,0.002\n")
    assert "disability" in str(checked(plan, []).errors[0])


def test_a_wrong_answer_is_refused_like_any_cell(plan):
    checked(plan, [member("big", salary="600000")])
    answer(plan, {("big", "salary"): "ask payroll"})
    with pytest.raises(InputError, match='"ask payroll" is not a number'):
        valuation.load_plan(plan)


def test_a_workbook_with_answers_is_not_replaced(plan):
    for _ in range(2):
        assert (
            checked(plan, [member("big", salary="600000")]).write(plan / "out").files[0].name
            == "questions.xlsx"
        )
    answer(plan, {("big", "salary"): "ok"})
    shutil.copy(plan / "answers.xlsx", plan / "out" / "questions.xlsx")
    assert checked(plan, []).write(plan / "out").files[0].name == "questions-2.xlsx"


def test_text_stays_text_and_names_stay_out(plan):
    texts = ["=1+1", "<b>bold</b>", "https://example.org/x", "@SUM(A1)"]
    checked(plan, [member(text, salary=text) for text in texts])
    cells = [
        cell
        for sheet in openpyxl.load_workbook(plan / "out" / "questions.xlsx")
        for line in sheet
        for cell in line
    ]
    for text in texts:
        found = [cell for cell in cells if cell.value == text]
        assert [(cell.data_type, cell.hyperlink) for cell in found] == [("s", None)] * 2
    assert not any("Lovelace" in str(cell.value) for cell in cells)


def test_too_many_questions_for_the_workbook(plan, monkeypatch):
    for module in ("valuation.report.questions", "valuation.api.check"):
        monkeypatch.setattr(f"{module}.MOST_QUESTIONS", 2)
    workbook, text = (
        checked(plan, [member(f"x{at}", service="40") for at in range(5)]).write(plan / "out").files
    )
    assert sum(line[0] == "warning" for line in openpyxl.load_workbook(workbook)["Questions"].values) == 2
    assert len(text.read_text().splitlines()) == 5


def test_the_command_writes_the_questions_and_then_refuses(plan):
    checked(plan, [member("x", salary="-1")])
    arguments = ["check", str(plan), "--out", str(plan / "again"), "--set", "economy.inflation=3"]
    outcome = CliRunner().invoke(app, arguments)
    assert "2 errors" in outcome.stdout
    assert outcome.exit_code == 2
    assert (plan / "again" / "questions.xlsx").is_file()
