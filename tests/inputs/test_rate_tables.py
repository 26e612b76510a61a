import numpy as np
import pytest

from valuation import InputError
from valuation.inputs.bands import Band, parse_band
from valuation.inputs.rate_tables import load_rates
from valuation.inputs.source import Source
from valuation.model.assumptions.rates import RateFile

GAP = np.nan


def rates(tmp_path, text, **entry):
    (tmp_path / "r.csv").write_text(text, encoding="utf-8")
    return load_rates(RateFile(file="r.csv", **entry), Source(tmp_path / "plan.toml"), low=0, high=1)


@pytest.mark.parametrize(
    "text",
    [
        "sex,age,rate\nF,50,0.1\nF,51,0.2\nM,50,0.3\nM,51,0.4\n",
        "Title\n\nAttained Age;Gender;Probability\n51;Male;0,4\n50;male;0,3\n50;Female;0,1\n51;F;0,2\n",
        "Age,Males,Females\n50,30%,10%\n51,40%,20%\n",
        "age,sex,Rate (%)\n50.0,F,10\n51.0,F,20\n50.0,M,30\n51.0,M,40\n",
        "age,sex,Retirement rate\n<51,F,0.1\n51+,F,0.2\n50 and under,M,0.3\nover 50,M,0.4\n",
    ],
)
def test_layouts_by_sex_and_age(tmp_path, text):
    table = rates(tmp_path, text)
    assert table.at(sex=[[0], [1]], age=[20, 50, 51, 90]).tolist() == [
        [0.1, 0.1, 0.2, 0.2],
        [0.3, 0.3, 0.4, 0.4],
    ]


def test_service_across_the_top_with_gaps(tmp_path):
    table = rates(tmp_path, "Age,0,1-2,3+\nUnder 25,0.3,0.2,\n25-29,0.25,0.15,0.1\n")
    np.testing.assert_equal(
        table.at(age=[[20], [29]], service=[0, 1, 2, 9]), [[0.3, 0.2, 0.2, GAP], [0.25, 0.15, 0.15, 0.1]]
    )


def test_bands_that_share_their_ends_stop_short(tmp_path):
    table = rates(tmp_path, "service,rate\n0-5,0.3\n5-10,0.2\n10+,0.1\n")
    assert table.at(service=[4, 5, 9, 10]).tolist() == [0.3, 0.2, 0.2, 0.1]


@pytest.mark.parametrize(
    ("between", "expected"),
    [(None, [GAP, GAP]), ("step", [0.01, 0.01]), ("linear", [0.0475, 0.085]), ("geometric", [0.02, 0.04])],
)
def test_sample_ages(tmp_path, between, expected):
    table = rates(tmp_path, "age,rate\n20,0.01\n24,0.16\n", between=between)
    np.testing.assert_allclose(table.at(age=[20, 21, 22, 24]), [0.01, *expected, 0.16])


def test_sample_points_on_two_axes(tmp_path):
    table = rates(tmp_path, "age,0,10\n20,0.1,0.2\n30,0.3,0.6\n", between="linear")
    assert table.at(age=25, service=5) == pytest.approx(0.3)


def test_a_percentage_in_a_columns_name_is_not_its_unit(tmp_path):
    assert rates(tmp_path, "age,50% joint\n60,0.9\n", column="50% joint").at(age=60) == 0.9


def test_a_missing_sex_is_a_gap(tmp_path):
    table = rates(tmp_path, "sex,age,rate\nM,50,0.1\n", between="step")
    np.testing.assert_equal(table.at(sex=[0, 1], age=50), [GAP, 0.1])


def test_a_named_column_and_a_multiplier_that_stops_at_one(tmp_path):
    table = rates(tmp_path, "age,general,safety\n50,0.1,0.4\n51,0.2,1\n", column="Safety", multiplier=1.5)
    assert table.at(age=[50, 51]) == pytest.approx([0.6, 1])


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        ("age,rate\n50,5\n", {}, "row 2, rate: 5 is outside 0 to 1. Rates are fractions"),
        ("age,rate\n50,\n", {}, "row 2, rate: The cell is empty."),
        ("age,rate\n50-64,0.1\nAge 65 and over,\n", {}, "row 3, rate: The cell is empty."),
        ("age,rate\n50.5,0.1\n", {}, 'row 2, age: "50.5" is not a whole number of years or a band.'),
        ("age,rate\n500,0.1\n", {}, 'row 2, age: "500" is not a whole number'),
        ("age,rate\n50-54,0.1\n52,0.2\n", {}, "row 3, rate: Another rate already covers this age."),
        (
            "age,rate\n20-24,0.1\n25-30,0.1\n30-34,0.2\n",
            {},
            "row 4, rate: Another rate already covers this age.",
        ),
        ("agee,rate\n50,0.1\n51,0.2\n", {}, "There is more than one rate."),
        ("age,general,safety\n50,0.1,0.2\n", {}, 'There is no column "rate".'),
        ("age,0,1,later\n50,0.1,0.2,0.3\n", {}, '"later" stands among the columns by service'),
        ("age,rate\n50,0.1\n", {"column": "safety"}, 'There is no column "safety".'),
        ("age,rate\n50,0\n55,0.1\n", {"between": "geometric"}, "A geometric path cannot start or end at 0"),
        ("age,rate\n50,0.1\n", {"multiplier": 110}, "Give a factor: 1.1 for 110%."),
    ],
)
def test_refusals(tmp_path, text, entry, message):
    with pytest.raises(InputError) as caught:
        rates(tmp_path, text, **entry)
    assert message in str(caught.value)


def test_a_number(tmp_path):
    source = Source(tmp_path / "plan.toml")
    assert load_rates(0.04, source, low=0, high=1).at(age=[30, 60]).tolist() == [0.04, 0.04]
    with pytest.raises(InputError, match=r"for 4%, write 0\.04"):
        load_rates(4, source, low=0, high=1)


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("25 – 29", Band(25, 29)),
        ("5 to 9 years", Band(5, 9)),
        ("5 to under 10", Band(5, 9)),
        ("Less than 25", Band(-np.inf, 24)),
        ("≤ 25", Band(-np.inf, 25)),
        ("65 & Over", Band(65, np.inf)),
        ("> 65", Band(66, np.inf)),
        ("29-25", None),
        ("9-May", None),
    ],
)
def test_bands(text, band):
    assert parse_band(text) == band
