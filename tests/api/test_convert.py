"""`valuation convert`, from files to files."""

import json
from datetime import date

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import valuation
from tests.outputs import assert_recalculates, beside, recalculated, workbook_values
from valuation.cli.main import app
from valuation.model.published.figures import Published
from valuation.report.convert.document import conversion_document
from valuation.report.convert.labels import INPUTS
from valuation.report.render.pdf import as_page

PAPER = {"southeast": 144_528, "northwest": 17_067, "northeast": 13_106, "midwest": 25_864}
SOUTHEAST = {
    "units": "millions",
    "active_aal": 55_444,
    "inactive_aal": 55_534,
    "market_value_of_assets": 116_340,
    "investment_return": 0.0775,
    "salary_increase": 0.055,
    "retirement_age": 59,
    "cola": 0.03,
}
NYCERS = {
    "units": "billions",
    "mvl": 49.8,
    "prior_mvl": 55.4,
    "benefit_payments": 3.0,
    "market_value_of_assets": 37.3,
    "contributions": 1.4,
}
TABLE = """name,valuation_date,units,aal,inactive_aal,market_value_of_assets,investment_return,inflation,\
salary_increase,retirement_age,cola
Southeast,2008-03-31,millions,110978,55534,116340,0.0775,,0.055,59,0.03
Northwest,2008-03-31,thousands,"12,844,000",8667000,8591000,8.25%,0.035,0.045,60,CPI
Midwest,2008-03-31,millions,20325,12217,13784,0.075,0.04,0.045,60,
"""
EXTRACT = """ppd_id,PlanName,fy,ActCostMeth_GASB,InvestmentReturnAssumption_GASB,InflationAssumption_GASB,\
ActLiabilities_GASB,ActAssets_GASB,MktAssets_net,expense_TotBenefits,PVFB_retiree,PVFB_InactiveVested,\
TotalPensionLiability,BlendedDiscountRate
1,Split,2023,Enrty age normal,0.07,0.025,1000,800,750,-50,500,30,,
2,Unsplit,2023,Projected Unit Credit.,0.07,,1000,800,750,-50,,,,
3,Wrong split,2023,Entry Age,0.07,0.025,1000,800,750,-50,50,,,
4,Frozen with GASB,2023,Frozen Entry Age,0.07,0.025,810,800,750,-50,,,1200,0.06
5,Frozen,2023,Frozen Entry Age,0.07,0.025,810,800,750,-50,,,,
6,Always funded,2023,Aggregate Cost,0.07,0.025,800,800,750,-50,,,,
7,Percent,2023,Entry Age Normal,0.07,2.5,1000,800,750,-50,,,,
8,No assets,2023,Entry Age Normal,0.07,0.025,1000,800,,-50,,,,
"""


@pytest.fixture
def one_plan(tmp_path):
    def write(figures=SOUTHEAST, name="Plan", **changes):
        entries = {key: value for key, value in (figures | changes).items() if value is not None}
        lines = [f"{key} = {json.dumps(value)}" for key, value in entries.items()]
        path = tmp_path / "figures.toml"
        path.write_text("\n".join([f"name = '{name}'", "valuation_date = 2008-03-31", "[published]", *lines]))
        return path

    return write


@pytest.fixture
def table(tmp_path):
    def write(text=TABLE):
        (tmp_path / "plans.csv").write_text(text)
        return tmp_path / "plans.csv"

    return write


def refusal(*arguments, **options):
    with pytest.raises(valuation.InputError) as raised:
        valuation.convert(*arguments, **options)
    return {problem.place: f"{problem.fault} {problem.cure}" for problem in raised.value.problems}


@pytest.mark.parametrize("sample", PAPER)
def test_with_no_printed_factor_each_sample_is_within_5_percent_of_the_paper(sample):
    result = valuation.convert(sample)
    assert result.totals["mvl"] == pytest.approx(PAPER[sample] * 1e6, rel=0.05)
    assert not [key for key in result.as_json()["plans"][0]["inputs"] if key.endswith("_factor")]
    without_theirs = {f"published.{key}": False for key in ("mvl", "active_mvl", "estimated_active_abo")}
    assert valuation.convert(sample, overrides=without_theirs).totals["mvl"] == result.totals["mvl"]


def test_a_loaded_plan_converts_as_its_file_does():
    plan = valuation.load_plan("southeast")
    assert valuation.convert(plan).totals == valuation.convert("southeast").totals
    with pytest.raises(TypeError, match="load_plan"):
        valuation.convert(plan, cola=0.02)
    assert list(refusal(valuation.load_plan("southeast", overrides={"published": False}))) == ["published"]


def test_an_option_that_no_plan_takes_is_pointed_out(one_plan):
    own = valuation.convert(one_plan(), cola=0.01, valuation_date="2025-06-30")
    assert [each.split(":")[0] for each in own.warnings] == [
        "--cola was not used",
        "--valuation-date was not used",
    ]
    assert valuation.convert(one_plan(cola=None), cola=0.01).warnings == ()


def test_a_date_may_be_given_as_text(table):
    options = {"cola": 0.02, "retirement_age": 60, "treasury": 0.04, "tips": 0.015}
    result = valuation.convert(table(EXTRACT), valuation_date="2023-12-31", **options)
    assert set(result.plans["valuation_date"]) == {date(2023, 12, 31)}
    assert list(refusal(table(EXTRACT), valuation_date="December", **options)) == ["--valuation-date"]


def test_nycers_needs_no_aal_and_no_curves(one_plan):
    totals = valuation.convert(one_plan(NYCERS, liability_return=-0.095)).totals
    assert (round(totals["mv_delta_ab"] / 1e9, 1), totals["market_deficit"]) == (2.5, pytest.approx(12.5e9))
    unbundled = {"valuation_date": date(2019, 6, 30)}
    assert valuation.convert(one_plan(NYCERS, liability_return=-0.095), overrides=unbundled).totals == totals
    move = {
        "prior_single_equivalent_rate": 0.042,
        "single_equivalent_rate": 0.054,
        "prior_duration": 12.7,
        "duration": 11.7,
    }
    inputs = valuation.convert(one_plan(NYCERS, **move)).as_json()["plans"][0]["inputs"]
    assert round(inputs["liability_return"]["value"], 3) == -0.094
    assert inputs["liability_return"]["origin"] == "estimated"


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"market_value_of_assets": 116_340_000}, "market_value_of_assets", "Mixed units"),
        ({"market_value_of_assets": 116.34}, "market_value_of_assets", "Mixed units"),
        ({"active_aal": 55.444}, "active_aal", "Mixed units"),
        ({"payroll": 25_148_000}, "payroll", "Mixed units"),
        ({"units": "billions"}, "units", "more than all US public plans"),
        ({"investment_return": 7.75}, "investment_return", "for 7.75%, write 0.0775"),
        ({"cola": 3}, "cola", "for 3%, write 0.03"),
        ({"cola": 0.5}, "cola", "for 0.5%, write 0.005"),
        ({"conversion_factor": 65}, "conversion_factor", "for 65%, write 0.65"),
        ({"active_market_factor": 195}, "active_market_factor", "1.35 for 135%"),
        ({"aal": 112_000}, "aal", "do not add up: active_aal + inactive_aal is 110,978"),
        ({"aal": 50_000, "active_aal": None}, "aal", "do not add up"),
        ({"active_member_aal": 580, "active_employer_aal": 55_386}, "active_aal", "do not add up"),
        ({"aal_at_lower_rate": 9_000}, "aal_at_lower_rate", "not the net one"),
        ({"aal_at_lower_rate": 114_000}, "aal_at_lower_rate", "moves by 2.7%"),
        ({"active_abo": 36_000, "conversion_factor": 0.65}, "conversion_factor", "given twice"),
        ({"entry_age": 45, "years_to_retirement": 15}, "years_to_retirement", "less than a year of service"),
        ({"cola_cap": 0.02}, "cola_cap", "Only a CPI increase"),
        ({"cola": "inflation"}, "cola", "is not a COLA"),
        ({"units": None}, "units", "no unit"),
        ({"prior_mvl": 140_000, "benefit_payments": 5_000}, "liability_return", "MVΔAB needs it"),
        ({"salary_increases": 0.05}, "salary_increases", 'Did you mean "salary_increase"'),
    ],
)
def test_bad_figures_are_refused_by_name(one_plan, changes, key, words):
    assert words in refusal(one_plan(**changes))[f"published.{key}"]


def test_a_wrong_value_does_not_hide_the_other_problems(one_plan):
    found = refusal(one_plan(investment_return=7.75, payroll=25e6, aal=112_000, retirement_age=None))
    assert set(found) == {
        f"published.{key}" for key in ("investment_return", "payroll", "aal", "retirement_age")
    }


def test_parts_may_differ_from_their_total_by_rounding(one_plan):
    billions = {"aal": 111.0, "active_aal": 55.4, "inactive_aal": 55.5, "market_value_of_assets": 116.3}
    result = valuation.convert(one_plan(units="billions", **billions))
    assert result.totals["aal"] == pytest.approx(111e9)
    assert "111,000" in str(result)


def test_a_row_gives_what_its_toml_file_gives_in_any_units(table):
    result = valuation.convert(table())
    assert list(result.plans["mvl"]) == pytest.approx(
        [valuation.convert(sample).totals["mvl"] for sample in ("southeast", "northwest")]
    )
    assert result.totals["aal"] == pytest.approx((110_978 + 12_844) * 1e6)
    assert result.not_valued.values.tolist() == [["Midwest", "There is no COLA."]]


def test_a_workbook_reads_like_its_csv_file_and_is_not_written_over(table, tmp_path):
    book = openpyxl.Workbook()
    frame = pd.read_csv(table(), thousands=",").astype(object)
    frame["cola"], frame["valuation_date"] = [0.03, "CPI", None], date(2008, 3, 31)
    for line in [["Our plans"], list(frame), *frame.where(frame.notna(), None).values.tolist()]:
        book.active.append(line)
    book.save(tmp_path / "conversion.xlsx")
    result = valuation.convert(tmp_path / "conversion.xlsx")
    assert result.totals == valuation.convert(table()).totals
    with pytest.raises(valuation.InputError, match="would write over it"):
        result.write(tmp_path)


def test_what_is_stated_fills_gaps_and_what_is_set_replaces(table):
    def colas(**options):
        plans = valuation.convert(table(), **options).as_json()["plans"]
        return [(plan["inputs"]["cola"]["value"], plan["inputs"]["cola"]["origin"]) for plan in plans]

    assert colas(cola=0.015) == [(0.03, "given"), ("cpi", "given"), (0.015, "stated")]
    assert colas(overrides={"published.cola": 0}) == [(0, "stated")] * 3


def test_every_bad_row_of_a_table_is_refused_at_once(table):
    text = TABLE.replace("0.0775", "7.75").replace("8591000", "8591").replace("20325", "lots")
    found = refusal(table(text + TABLE.splitlines()[2]))
    assert "write 0.0775" in found["row 2, investment_return"]
    assert "Mixed units" in found["row 3, market_value_of_assets"]
    assert '"lots" is not a number' in found["row 4, aal"]
    assert "stands in row 3 too" in found["row 5"]


def test_a_misspelled_column_is_refused_and_a_strange_one_is_named(table):
    assert '"salary_increase"' in refusal(table(TABLE.replace("salary_increase", "salary_incrase")))["header"]
    result = valuation.convert(table(TABLE.replace("salary_increase", "notes")))
    assert result.warnings == ("These columns are not used: notes.",)


def test_a_bad_option_is_blamed_on_the_option(table, one_plan):
    assert list(refusal(table(), cola=2)) == list(refusal(one_plan(cola=None), cola=2)) == ["--cola"]
    assert list(refusal(table(), treasury=4.5)) == list(refusal(one_plan(), treasury=4.5)) == ["--treasury"]
    assert "There is no file 4.5%." in refusal(table(), tips="4.5%")["--tips"]
    assert list(refusal("southeast", overrides={"economy.inflation": 0.02})) == ["economy.inflation"]


def test_an_extract_accounts_for_every_plan(table):
    result = valuation.convert(table(EXTRACT), cola=0.02, retirement_age=60)
    inputs = {plan["name"]: plan["inputs"] for plan in result.as_json()["plans"]}
    assert inputs["Split"]["inactive_aal"] == {"value": 530_000, "origin": "given", "note": ""}
    assert inputs["Unsplit"]["cost_method"]["value"] == "projected_unit_credit"
    assert inputs["Unsplit"]["inflation"]["origin"] == "default"
    assert inputs["Wrong split"]["inactive_aal"]["value"] == inputs["Unsplit"]["inactive_aal"]["value"]
    assert "set aside" in inputs["Wrong split"]["inactive_aal"]["note"]
    gasb = inputs["Frozen with GASB"]
    assert (gasb["aal"]["value"], gasb["investment_return"]["value"]) == (1_200_000, 0.06)
    reasons = dict(result.not_valued.values)
    assert list(reasons) == ["Frozen", "Always funded", "Percent", "No assets"]
    assert "for 2.5%, write 0.025" in reasons["Percent"]


def test_an_extract_needs_a_cola_a_retirement_age_and_curves(table):
    with pytest.raises(valuation.InputError, match=r"(?s)--treasury.*--cola.*--retirement-age"):
        valuation.convert(table(EXTRACT.replace("2023", "2012")))


@pytest.mark.parametrize("year", [2012, 2020])
def test_the_databases_own_extracts(reference_data, year):
    extract = reference_data / f"data/ppd/ppd_fy{year}.csv"
    result = valuation.convert(extract, cola=0.02, retirement_age=60, treasury=0.025, tips=0.005)
    assert len(result.plans) >= 180
    assert sorted([*result.plans["name"], *result.not_valued["name"]]) == sorted(
        pd.read_csv(extract)["PlanName"]
    )
    assert result.not_valued["reason"].all()
    assert (result.plans["mvl"] / result.plans["aal"]).between(1, 2.2).all()


def test_every_key_has_a_label():
    assert set(INPUTS) == set(Published.model_fields) - {"units", "source"}


def test_the_command_writes_a_workbook_whose_inputs_are_live(one_plan, tmp_path):
    last_year = {"prior_mvl": 140_000, "benefit_payments": 5_000, "liability_return": 0.04}
    file = one_plan(name="=1+1", conversion_factor=0.65, **last_year)
    ran = CliRunner().invoke(app, ["convert", str(file), "--out", str(tmp_path), "--write", "xlsx,json"])
    assert (ran.exit_code, "North ratio" in ran.output) == (0, True)
    stored = json.loads((tmp_path / "conversion.json").read_text())
    assert (stored["format"], stored["totals"]) == (1, valuation.convert(file).totals)

    sheets = workbook_values(tmp_path / "conversion.xlsx")
    changes = {("Inputs", beside(sheets["Inputs"], "Conversion factor")): 0.7}
    funded = recalculated(tmp_path / "conversion.xlsx", tmp_path, changes)["Funded status"]
    expected = valuation.convert(file, overrides={"published.conversion_factor": 0.7}).totals
    assert funded[beside(funded, "North ratio")] == pytest.approx(expected["north_ratio"])
    assert "=1+1" in funded.values()


def test_the_workbook_of_many_plans_recalculates(table, tmp_path):
    more = "".join(f"9,Plan {at},2023,Entry Age,0.07,0.025,1000,800,750,-{at}0,,,,\n" for at in (3, 4, 11))
    valuation.convert(table(EXTRACT + more), cola="cpi", retirement_age=60).write(tmp_path, "xlsx")
    assert_recalculates(tmp_path / "conversion.xlsx", tmp_path)


def test_the_report_names_each_default_and_escapes_names(one_plan):
    result = valuation.convert(one_plan(name="<b>Plan</b>"))
    page = as_page(conversion_document(result._conversions, "figures.toml"))
    assert "<b>Plan" not in page
    assert "entry age" in page
    assert "Added by a fixed COLA" in page
