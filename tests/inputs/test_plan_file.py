# ruff: noqa: E501
import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import valuation
from valuation.inputs.documents import TAKE_FALSE, parse_overrides

ROOT = Path(__file__).parents[2]
CASE = ROOT / "tests" / "cases" / "two_tiers"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASE, tmp_path / "plan")


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


def refusal(plan, **options):
    with pytest.raises(valuation.InputError) as refused:
        valuation.value(valuation.load_plan(plan, **options))
    return refused.value


def mvl(plan, **options):
    return valuation.value(valuation.load_plan(plan, **options)).totals["mvl"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("investment_return", "investment_retrun", 'economy.investment_retrun: This key is not known. Did you mean "investment_return"?'),
        ("return = 0.07", "return = 7", "economy.investment_return: 7 is outside -0.1 to 0.3. Rates are fractions: for 7%, write 0.07."),
        ("return = 0.07", "return = 7%", "Rates are fractions: write 0.07 for 7%."),
        ("return = 0.07", 'return = "0.07"', 'economy.investment_return: "0.07" will not do. Give a number.'),
        ("return = 0.07", "return = nan", "economy.investment_return: nan will not do."),
        ("multiplier = 0.022", "multiplier = 2.2", "tiers.classic.multiplier: "),
        ("multiplier = 0.022", "multiplier = true", "tiers.classic.multiplier: true will not do. Give a number, or text in quotes, or a table of keys."),
        ("= 2025-06-30", "= 20250630", "valuation_date: 20250630 is not a date."),
        ("= 2025-06-30", "= 06/30/2025", "Write dates as YYYY-MM-DD."),
        ("70_000_000", "70,000,000", "no commas"),
        ('"beginning"', '"start"', 'method.decrement_timing: "start" will not do. Give "beginning", "middle" or "end", or a table of keys.'),
        ('"beginning"', '{ retirment = "end" }', 'method.decrement_timing.retirment: This key is not known. Did you mean "retirement"?'),
        ("{ service = 30 }", "{ servce = 30 }", 'tiers.classic.normal_retirement[2].servce: This key is not known. Did you mean "service"?'),
        ("reduction_per_year = 0.04", "reduction_per_yr = 0.04", 'Did you mean "reduction_per_year"?'),
        ('improvement = "MP-2020" }', 'improvment = "MP-2020" }', 'Did you mean "improvement"?'),
        ("vesting_years = 10\n", "", "tiers.reformed.vesting_years: This key is missing."),
        ("vesting_years = 10", "vesting_years = 5", "tiers.reformed.vesting_years: A member who leaves with 5 years is owed a pension that has no unreduced age"),
        ('"withdrawal.csv"', '"withdrawl.csv"', 'Did you mean "withdrawal.csv"?'),
        ('retirement = "retirement.csv"\n', "", "groups.general.retirement: A group with active members needs this key."),
        ("[groups.general]", "[groups.generl]", 'group: The plan has no group "general". Did you mean "generl"?'),
        ("format = 1", "format = 2", "Upgrade pension-valuation."),
    ],
)  # fmt: skip
def test_a_mistake_is_refused_with_its_place_and_cure(folder, old, new, message):
    edit(folder / "plan.toml", old, new)
    assert message in str(refusal(folder))


def test_every_problem_comes_at_once(folder):
    edit(folder / "plan.toml", "inflation = 0.025", "inflation = 2.5")
    edit(folder / "plan.toml", '"PubG-2010"', '"PubG-2011"')
    edit(folder / "census.csv", "2003-08-31", "2003-02-31")
    edit(folder / "disability.csv", "0.0002\n", "often\n")
    places = {(Path(problem.file).name, problem.place.split(".")[0]) for problem in refusal(folder).problems}
    assert {file for file, _ in places} == {"plan.toml", "census.csv", "disability.csv"}
    assert {("plan.toml", "economy"), ("plan.toml", "groups")} <= places


def test_a_gap_is_refused_only_where_a_member_can_reach_it(folder):
    plain = shutil.copytree(CASE.with_name("plain"), folder / "plain")
    expected = mvl(plain)
    edit(plain / "plan.toml", "retirement = 1.0", 'retirement = "retirement.csv"')
    ages = [50, *range(60, 81)]
    (plain / "retirement.csv").write_text("age,rate\n" + "".join(f"{age},1\n" for age in ages))
    assert mvl(plain) == expected
    edit(plain / "retirement.csv", "60,1\n", "")
    assert "groups.general.retirement: retirement.csv has no rate for age 60, which" in str(refusal(plain))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_file_saved_on_windows_is_the_same_plan(folder, encoding):
    text = (CASE / "plan.toml").read_text().replace("Two-Tier", "Doña Ana").replace("\n", "\r\n")
    (folder / "plan.toml").write_bytes(text.encode(encoding))
    assert valuation.load_plan(folder).name == "Doña Ana Plan"
    assert mvl(folder) == mvl(CASE)


@pytest.mark.parametrize(
    ("old", "new", "cure"),
    [
        ("inflation = 0.025", "inflation\u00a0= 0.025", "no-break space"),
        ("format = 1", "```toml\nformat = 1", "Remove the lines of backticks."),
        ('"withdrawal.csv"', '"4%"', "with no quotation marks"),
    ],
)
def test_a_slip_of_pasting_or_typing_is_named(folder, old, new, cure):
    edit(folder / "plan.toml", old, new)
    assert cure in str(refusal(folder))


def test_a_census_given_as_a_name_can_take_settings(folder):
    (folder / "amendment.toml").write_text('extends = "plan.toml"\ncensus.multiply.salary = 2\n')
    doubled = 2 * valuation.load_plan(folder).census.records["salary"].sum()
    for plan in (
        valuation.load_plan(folder / "amendment.toml"),
        valuation.load_plan(folder, overrides={"census.multiply.salary": 2}),
    ):
        assert plan.census.records["salary"].sum() == doubled


def test_an_override_is_the_same_as_an_edit(folder):
    edit(folder / "plan.toml", "cap = 0.026", "cap = 0.01")
    edit(folder / "plan.toml", '"monthly"', '"annual"')
    edit(folder / "plan.toml", "max_fraction_of_pay = 0.8\n", "")
    settings = [
        "tiers.reformed.cola.cap=.01",
        "method.payments=annual",
        "tiers.classic.max_fraction_of_pay=false",
    ]
    assert mvl(CASE, overrides=parse_overrides(settings)) == mvl(folder) != mvl(CASE)
    assert "(as set for this run)" in str(refusal(CASE, overrides={"economy.inflation": 3}))


def test_an_amendment_in_another_folder_keeps_its_bases_files(folder):
    amendment = folder.parent / "amendment.toml"
    amendment.write_text(
        'extends = "plan/plan.toml"\n[tiers.classic]\ncola = { kind = "cpi" }\ndisability = false\n'
    )
    extended = valuation.load_plan(amendment)
    assert {"amendment.toml", "plan/plan.toml", "plan/census.csv"} <= extended.origin.hashes.keys()
    amended = mvl(amendment)
    edit(folder / "plan.toml", 'kind = "fixed", rate = 0.03', 'kind = "cpi"')
    edit(folder / "plan.toml", "disability = { service = 5, minimum = 0.33 }\n", "")
    assert amended == mvl(folder) != mvl(CASE)
    edit(folder / "plan.toml", "format = 1", 'extends = "../amendment.toml"')
    assert "extend each other" in str(refusal(amendment))


def test_false_switches_off_a_roles_improvement_and_does_not_fall_back_on_the_groups(folder):
    key = "groups.teachers.mortality.retiree.improvement"
    without = mvl(CASE, overrides={key: False})
    edit(folder / "plan.toml", "set_forward = 1 }", "set_forward = 1, improvement = 0.01 }")
    assert mvl(folder, overrides={key: False}) == without < mvl(CASE)


def test_false_is_known_for_every_key_that_can_be_false_or_something_else():
    either = {
        name
        for section in valuation.plan_schema()["$defs"].values()
        for name, key in section.get("properties", {}).items()
        if any(shape.get("type") == "boolean" for shape in key.get("anyOf", ()))
    }
    assert either == TAKE_FALSE


def test_the_schema_is_the_models(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "scripts" / "write_schema.py", tmp_path / "schema.json"], check=True
    )
    written = json.loads((tmp_path / "schema.json").read_text())

    def keys(schema):
        return {
            name: list(each.get("properties", ())) for name, each in {"": schema, **schema["$defs"]}.items()
        }

    assert keys(valuation.plan_schema()) == keys(written), "run python scripts/write_schema.py"


def test_the_schema_takes_every_sample_and_refuses_a_wrong_key():
    validator = jsonschema.Draft202012Validator(valuation.plan_schema())
    for file in [*ROOT.glob("sample_plans/**/plan.toml"), *ROOT.glob("tests/**/plan.toml")]:
        document = json.loads(json.dumps(tomllib.loads(file.read_text()), default=str))
        validator.validate(document)
    assert not validator.is_valid(document | {"economy": {"return": 0.07}})
    assert not validator.is_valid({"name": "No census"})
    assert not validator.is_valid(document | {"assets": {"market_value": -1}})
    assert not validator.is_valid(document | {"assets": {"market_value": "plenty"}})


def test_an_amendment_with_a_name_of_its_own_keeps_its_bases_prior_year(tmp_path):
    base = (ROOT / "sample_plans" / "metro" / "plan.toml").as_posix()
    (tmp_path / "plan.toml").write_text(f'extends = "{base}"\nname = "Metro, amended"\n')
    assert valuation.load_plan(tmp_path).prior.valuation_date.year == 2024
