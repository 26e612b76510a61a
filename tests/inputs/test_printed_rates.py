"""Tables of rates, typed as reports print them. All figures are made up."""

import numpy as np
import pytest
from pydantic import ValidationError

from valuation import InputError
from valuation.inputs.loaders import Loaders
from valuation.inputs.rate_tables import load_rates
from valuation.inputs.source import Source
from valuation.model.assumptions.rates import Probabilities, RateFile
from valuation.model.section import Section
from valuation.model.warnings.channel import collecting

GAP = np.nan


def read(folder, text, high=1, **entry):
    (folder / "r.csv").write_text(text, encoding="utf-8")
    with collecting() as warnings:
        table = load_rates(
            RateFile(**{"file": "r.csv"} | entry), Source(folder / "plan.toml"), low=0, high=high
        )
    return table, [each.code for each in warnings]


def rates(folder, text, **entry):
    table, warnings = read(folder, text, **entry)
    assert not warnings
    return table


def refusal(folder, text, **entry):
    with pytest.raises((InputError, ValidationError)) as caught:
        read(folder, text, **entry)
    return str(caught.value)


def same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-12)


BODY = "<30,0.2,0.1\n30+,0.15,0.05\n"


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("Age/YOS,0-4,5+\n" + BODY, {}),
        ("Age \\ Years of Service,0-4,5+\n" + BODY, {}),
        ("Service/Age,0-4,5+\n" + BODY, {}),
        ("Withdrawal by age (down) and years of service (across),,\n,0-4,5+\n" + BODY, {}),
        ("Withdrawal by service and age\n,0-4,5+\n" + BODY, {}),
        (",Years of service,\nAge,0-4,5+\n" + BODY, {}),
        ("Age,Years of service,\n,0-4,5+\n" + BODY, {}),
        (",0-4,5+\n" + BODY, {"down": "age", "across": "service"}),
        ("Age,0-4,Ultimate\n" + BODY, {}),
        ("Sample ages,Fewer than 5 years,5 or more years of service\n" + BODY, {}),
        ("age,rate_service_under_5,rate_service_5plus\n" + BODY, {}),
        (
            "Alter,neu,alt\n" + BODY,
            {"axes": {"age": "Alter"}, "columns": {"neu": {"service": "<5"}, "alt": {"service": "5+"}}},
        ),
        ("Service,Under 30,30 & over\n0-4,0.2,0.15\nThereafter,0.1,0.05\n", {}),
        ("Age,Service,Rate\n<30,0-4,0.2\n,5+,0.1\n30+,0-4,0.15\n,5+,0.05\n", {}),
        ("Terminations per 1,000\nAge,0-4,5+\n<30,200,100*\n30+ (1),150(2),50\n\n* Before eligibility\n", {}),
        ("Age,0-4,5+\n<30,20%,10%\n30+,15,5\n", {}),
        ("Age,0-4,5+\n<30,20,10\n30+,15,5\n", {"unit": "percent"}),
    ],
)
def test_one_grid_in_many_dresses(tmp_path, text, entry):
    table = rates(tmp_path, text, **entry)
    assert table.axes == ("age", "service")
    same(table.at(age=[[29], [30]], service=[4, 5]), [[0.2, 0.1], [0.15, 0.05]])


@pytest.mark.parametrize(
    "top",
    [",Entry age,\nService", "Withdrawal by age at hire and service\nService", "Service/Entry age"],
)
def test_entry_ages_across(tmp_path, top):
    table = rates(tmp_path, f"{top},Under 30,30+\n0-1,0.18,0.14\n2+,0.12,0.09\n")
    same(table.at(entry_age=[[29], [30]], service=[1, 2]), [[0.18, 0.12], [0.14, 0.09]])


@pytest.mark.parametrize(
    "text",
    [
        "Age,Male,Female,Age,Male,Female\n50,3%,1%,52,5%,6%\n51,4%,2%,,,\n",
        "Age,Male,Female,,Age,Male,Female\n50,3%,1%,,52,5,6\n51,4,2,,,,\n",
        "Age,50,51,52\nMales,0.03,0.04,0.05\nFemales,0.01,0.02,0.06\n",
        "Age,Rate\nMales,\n50,0.03\n51,0.04\n52,0.05\nFemales,\n50,0.01\n51,0.02\n52,0.06\n",
        "Sex,Age,Rate\nMale,50,0.03\n,51,0.04\n,52,0.05\nFemale,50,0.01\n,51,0.02\n,52,0.06\n",
        ",Men,Women\nAge,Rate (%),Rate (%)\n50,3,1\n51,4,2\n52,5,6\n",
        "age,male_qx,female_qx\n50,0.03,0.01\n51,0.04,0.02\n52,0.05,0.06\n",
    ],
)
def test_one_table_by_sex_in_many_dresses(tmp_path, text):
    same(rates(tmp_path, text).at(sex=[[0], [1]], age=[50, 51, 52]), [[0.01, 0.02, 0.06], [0.03, 0.04, 0.05]])


@pytest.mark.parametrize(
    "text",
    [
        "service,age,rate\n0,any,0.16\n1,any,0.12\n2+,20,0.08\n2+,30,0.04\n",
        "Age,Years of Service,Rate\nALL,0,16%\n,1,12%\n20,2 & Over,8%\n30,,4%\n",
        "Service,Age,Rate\n0,,0.16\n1,,0.12\n,20,0.08\n,30,0.04\n",
        "Service,Select rate,Age,Ultimate rate\n0,0.16,20,0.08\n1,0.12,30,0.04\n",
        "Age,0,1,Ultimate\n20,0.16,0.12,0.08\n30,0.16,0.12,0.04\n",
    ],
)
def test_select_and_ultimate(tmp_path, text):
    table = rates(tmp_path, text, between="linear")
    same(
        table.at(age=[[25], [50]], service=[0, 1, 2, 9]), [[0.16, 0.12, 0.06, 0.06], [0.16, 0.12, 0.04, 0.04]]
    )


GROUPS = """Expected Retirements per 100 Lives
,General Employees,,,,Teachers,,,,Police/Fire
,Unreduced,,Reduced,,Unreduced,,Reduced,,
Age,Male,Female,Male,Female,Male,Female,Male,Female,Male & Female
54,1,2,3,4,5,6,7,8,15.0
55,25,20,,,21,18,,,20.0
"""


def test_groups_of_columns(tmp_path):
    def at_54_and_55(column, **entry):
        return rates(tmp_path, GROUPS, column=column, **entry).at(sex=[[0], [1]], age=[54, 55])

    same(at_54_and_55(["Teachers", "Unreduced"]), [[0.06, 0.18], [0.05, 0.21]])
    same(at_54_and_55(["reduced", "General"]), [[0.04, GAP], [0.03, GAP]])
    same(at_54_and_55(["Teachers", "Reduced"], empty=0), [[0.08, 0], [0.07, 0]])
    same(at_54_and_55("Police/Fire"), [[0.15, 0.2], [0.15, 0.2]])
    assert 'column = ["General Employees", "Unreduced"]' in refusal(tmp_path, GROUPS)
    assert "several sets of rates" in refusal(tmp_path, GROUPS, column="Teachers")
    assert "no column" in refusal(tmp_path, GROUPS, column=["Police/Fire", "Reduced"])


def test_a_heading_is_not_taken_for_another_that_holds_it(tmp_path):
    text = ",Rate (%),,,\n,Tier 1,,Tier 3,\nAge,Non-55/30,55/30,Non-55/30,55/30\n55,6.0,20.0,0.0(1),19.0\n"
    assert rates(tmp_path, text, column=["Tier 3", "55/30"]).at(age=55) == 0.19
    assert rates(tmp_path, text, column=["Tier 3", "Non-55/30"]).at(age=55) == 0
    assert "no column" in refusal(tmp_path, "Age,Non-duty,Other\n55,0.1,0.2\n", column="duty")
    assert "no column" in refusal(tmp_path, "Age,Tier 1,Tier 2\n55,0.1,0.2\n", column="Tier")


def test_columns_that_share_a_name_and_differ_by_service(tmp_path):
    text = "age,reduced,full_under_30_years,full_30_years_or_more\n60,0.06,0.14,0.15\n65,,0.4,0.32\n"
    same(rates(tmp_path, text, column="full").at(age=60, service=[29, 30]), [0.14, 0.15])
    same(rates(tmp_path, text, column="reduced").at(age=[60, 65]), [0.06, GAP])


CLASSES = "tier,class,service,age,rate\n1,a,,50,0.1\n1,a,,51,0.2\n1,b,5,50,0.3\n2,a,,50,0.5\n2,a,,51,1\n"


def test_rows_picked_by_their_values(tmp_path):
    table = rates(tmp_path, CLASSES, where={"tier": 1, "class": "A"})
    assert (table.axes, table.values.tolist()) == (("age",), [0.1, 0.2])
    assert table.source == "r.csv, tier 1, class A"
    assert rates(tmp_path, "sex,age,rate\nM,50,0.1\nF,50,0.2\n", where={"sex": "F"}).axes == ("age",)
    assert 'where = { "tier" = "1" }' in refusal(tmp_path, CLASSES, where={"class": "a"})
    assert 'No row has "c" here' in refusal(tmp_path, CLASSES, where={"class": "c"})


def test_a_blend(tmp_path):
    (tmp_path / "s.csv").write_text("service,female,male\n0,0.4,0.8\n1+,0,0\n")
    parts = [{"where": {"tier": 2}, "share": 0.75}, {"where": {"tier": 1}, "share": 0.25, "multiplier": 2}]
    same(rates(tmp_path, CLASSES, where={"class": "a"}, blend=parts).at(age=[50, 60]), [0.425, 0.85])
    parts = [{"share": 0.5}, {"file": "s.csv", "share": 0.5}]
    blend = rates(tmp_path, "age,rate\n50,0.1\n52,0.2\n", blend=parts, multiplier=2)
    same(blend.at(sex=1, age=[[50], [51], [52]], service=[0, 1]), [[0.9, 0.1], [GAP, GAP], [1, 0.2]])
    assert blend.source == "50% of r.csv and 50% of s.csv"
    assert rates(tmp_path, "age,rate\n70,1\n", blend=[{"share": 0.333}] * 3).at(age=70) == 1
    assert "The shares add up to 0.9." in refusal(tmp_path, "", blend=[{"share": 0.9}])


STACKED = """Table 1. Withdrawal (in percent)
Service,Rate
0,15
1+,5

Table 2. Disability per 1,000
Age,Male,Female
30,0.2,0.1
40,0.6,0.5
"""
BESIDE = "Withdrawal,,,Disability,\nService,Rate,,Age,Rate\n0,0.15,,30,0.001\n1+,0.05,,40,0.002\n"


def test_several_tables_in_one_file(tmp_path):
    same(rates(tmp_path, STACKED, title="Withdrawal").values, [0.15, 0.05])
    same(rates(tmp_path, STACKED, title="Table 2").at(sex=1, age=40), 0.0006)
    same(rates(tmp_path, STACKED, cells="A7:C9").at(sex=0, age=30), 0.0001)
    same(rates(tmp_path, BESIDE, title="Disability").at(age=40), 0.002)
    for text in (STACKED, BESIDE, BESIDE.partition("\n")[2]):
        assert "There are 2 tables here. Name one" in refusal(tmp_path, text)


def test_a_whole_title_is_known_without_its_page(tmp_path):
    text = "Vested exits (page 63)\nAge,Rate\n30,0.04\n\nNon-vested exits (pp. 63-64)\nService,Rate\n0,0.3\n"
    same(rates(tmp_path, text, title="Vested exits").at(age=30), 0.04)
    assert "Several tables have" in refusal(tmp_path, text, title="exits")


def test_bands_of_one_year_that_share_their_ends(tmp_path):
    table = rates(
        tmp_path, "Service,Rate\nUnder 1 Year,40%\n1 to 2 Years,16%\n2 to 3 Years,12%\n3 to 5 Years,9%\n"
    )
    same(table.at(service=range(5)), [0.4, 0.16, 0.12, 0.09, 0.09])


def test_each_axis_has_its_own_rule_between_samples(tmp_path):
    table = rates(
        tmp_path, "age,0,10\n20,0.1,0.2\n30,0.3,0.6\n", between={"age": "linear", "service": "step"}
    )
    same(table.at(age=25, service=[9, 10]), [0.2, 0.4])
    assert "does not vary by service" in refusal(tmp_path, "age,rate\n20,0.1\n", between={"service": "step"})


def test_years_that_count_from_one(tmp_path):
    text = "Year of service,Total increase\n1,0.09\n2,0.05\n"
    same(rates(tmp_path, text, shift={"service": -1}).at(service=[0, 1]), [0.09, 0.05])
    assert read(tmp_path, text)[1] == ["axis_in_doubt"]


@pytest.mark.parametrize(
    ("header", "axis"),
    [
        ("years_from_nr", "years_to_retirement"),
        ("Years Until Unreduced Retirement", "years_to_retirement"),
        ("Completed Years of Credited Service", "service"),
        ("Age at Retirement", "age"),
        ("Age (nearest birthday)", "age"),
        ("Age at Employment", "entry_age"),
    ],
)
def test_names_for_axes(tmp_path, header, axis):
    assert rates(tmp_path, f"{header},Service retirement\n20,0.1\n21,0.2\n").axes == (axis,)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("age,rate,proposed\n50,0.1,0.2\n", "column_unread"),
        ("age,male,female,unisex\n50,0.1,0.2,0.15\n", "column_unread"),
        ("age,rate,\n50,0.1,0.2\n", "column_unread"),
        (",0-4,5+\n" + BODY, "axis_in_doubt"),
        ("Rates by entry age\nAge,Rate\n20,0.1\n30,0.2\n", "axis_in_doubt"),
        ("Service,0,1,2\n0,0.1,0.1,0.1\n", "axis_in_doubt"),
        ("Age,Rate\n0,0.15\n1,0.1\n2,0.08\n3,0.05\n", "axis_in_doubt"),
        ('"Rates per 1,000"\nAge,Rate (%)\n50,2\n', "unit_conflict"),
    ],
)
def test_what_is_open_to_question(tmp_path, text, code):
    assert read(tmp_path, text)[1] == [code]


def test_a_column_can_be_passed_over(tmp_path):
    assert rates(tmp_path, "age,rate,exposed\n50,0.1,212\n", unused=["exposed"]).at(age=50) == 0.1


class Rates(Section):
    withdrawal: Probabilities
    disability: Probabilities


def test_fractions_under_percent_are_told_by_what_the_rates_are_of(tmp_path):
    (tmp_path / "r.csv").write_text("Age,Rate (%)\n30,0.15\n40,0.05\n")
    with collecting() as warnings:
        both = dict.fromkeys(Rates.model_fields, "r.csv")
        read = Rates.model_validate(both, context=Loaders(Source(tmp_path / "plan.toml")))
    assert (read.withdrawal.at(age=30), read.disability.at(age=30)) == (0.15, 0.0015)
    assert [each.code for each in warnings] == ["unit_conflict"]


def test_pay_increases_as_fractions_under_percent(tmp_path):
    table, warnings = read(tmp_path, "Service,Increase (%)\n0,0.06\n1,0.04\n", high=0.5)
    assert (table.values.tolist(), warnings) == ([0.06, 0.04], ["unit_conflict"])


def test_tables_side_by_side_under_headers_of_two_lines(tmp_path):
    text = """,Years of,Normal,,Years of,Early
Age,Service,Retirement,Age,Service,Retirement
Under 55,25,50.00%,Under 50,20 - 24,2.75%
,26 & Over,55.00,50 - 54,5 - 19,0.75
55 & Over,5 & Over,100.00,,20 - 24,7.50
"""
    same(
        rates(tmp_path, text, column="Normal").at(age=[[54], [55]], service=[24, 25, 26]),
        [[GAP, 0.5, 0.55], [1, 1, 1]],
    )
    same(
        rates(tmp_path, text, column="Early").at(age=[[49], [50]], service=[19, 20]),
        [[GAP, 0.0275], [0.0075, 0.075]],
    )
    assert "The table has: Normal, Early." in refusal(tmp_path, text)
    assert "stand side by side" in refusal(
        tmp_path, "Service,Rate,Age,Rate\n0,0.16,20,0.08\n1,0.12,30,0.04\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        ",,Rate (%)\nAge,Disability,Termination*\n25,0.01,5.75\n",
        ",,Rates per 100\nTermination,Disability,Age\n5.75,0.01,25\n",
        "Age,Disability,Termination\n-,%,%\n25,0.01,5.75\n",
    ],
)
def test_a_unit_that_is_not_over_its_own_column(tmp_path, text):
    assert rates(tmp_path, text, column="Disability").at(age=25) == 0.0001


def test_a_table_that_may_hold_any_figures(tmp_path):
    assert read(tmp_path, "Age,Cost ($000s)\n60,12.5\n", high=1e15)[0].at(age=60) == 12_500
    assert read(tmp_path, "Age,Disability (%)\n60,0.5\n", high=1e15)[1] == []
    assert read(tmp_path, "Age,Rate (%)\n60,0.5\n", high=1e15)[1] == ["unit_conflict"]


def test_a_programs_row_numbers_and_a_remark_over_one_column(tmp_path):
    assert rates(tmp_path, ",age,rate\n0,50,0.1\n1,51,0.2\n").values.tolist() == [0.1, 0.2]
    assert rates(tmp_path, ",,revised\nage,0-4,5+\n" + BODY).at(age=30, service=5) == 0.05
