from datetime import date

import numpy as np
import pytest
from pytest import approx

import valuation
from valuation.inputs.scenarios import read_scenarios

RETURNS = [[0.1, -0.05], [0.02, 0.07]]
CLASSES = {
    name: {"weight": weight, "mean": 0.06, "volatility": 0.1}
    for name, weight in zip("abc", (0.5, 0.3, 0.2), strict=True)
}
IDENTITY = np.eye(3).tolist()


def scenarios(tmp_path, text, years=2):
    (tmp_path / "scenarios.csv").write_text(text)
    return read_scenarios(tmp_path / "scenarios.csv", years, date(2025, 6, 30))


@pytest.mark.parametrize(
    "text",
    [
        "scenario,year,return\nb,2,0.02\nb,1,0.1\nb,3,0.5\na,1,-0.05\na,2,0.07\n",
        "Trial,Year,Return (%)\n1,2026,10\n2,2026,-5\n1,2027,2\n2,2027,7\n",
        "scenario,year,return,Remarks\nb,1,0.1,As in 2019\nb,2,0.02,\na,1,-0.05,\na,2,0.07,\n",
        "year,good,bad\n1,10%,-5%\n2,2%,7%\n3,1%,\n",
        "scenario,1,2\nx,0.1,0.02\ny,-0.05,0.07\n",
        "Scenario,Year 1,Year 2\nx,0.1,0.02\ny,-0.05,0.07\n",
    ],
)
def test_every_layout_gives_the_same_returns(tmp_path, text):
    draws = scenarios(tmp_path, text)
    assert draws.returns[0] == approx(np.array(RETURNS))
    assert draws.inflation is None and draws.rate_shifts is None


def test_inflation_and_interest_rates_come_with_the_returns(tmp_path):
    draws = scenarios(tmp_path, "year,return,inflation,rate shift\n1,0.1,0.03,0.01\n2,0.02,0.04,-0.01\n")
    assert (draws.inflation[:, 0], draws.rate_shifts[:, 0]) == (approx([0.03, 0.04]), approx([0.01, -0.01]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "scenario,year,return\na,1,0.1\na,2,0.1\nb,1,0.1\n",
            'scenario "b": It is shorter than the forecast: it covers 1 of 2',
        ),
        (
            "year,good,bad\n1,0.1,\n2,0.1,\n",
            'scenario "bad": It is shorter than the forecast: it covers 0 of 2',
        ),
        ("scenario,year,return\na,1,0.1\na,2,0.1\nb,2,0.1\n", 'scenario "b": Year 1 is missing'),
        ("year,return\n1,0.1\n1,0.1\n2,0.1\n", "Year 1 is given 2 times"),
        ("year,return\n1,7\n2,0.1\n", "Rates are fractions"),
        ("year,return\n1,\n2,0.1\n", "empty"),
        ("year,return\n0,0.1\n1,0.1\n2,0.1\n", "The first year is 0"),
        ("year,return\n1.5,0.1\n2,0.1\n", "not a year"),
        ("year,return,inflaton\n1,0.1,0\n2,0.1,0\n", 'Did you mean "inflation"'),
        ("scenario,stocks\na,0.1\n", "The returns cannot be found"),
    ],
)
def test_a_bad_scenario_file_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(valuation.InputError) as refusal:
        scenarios(tmp_path, text)
    assert words in str(refusal.value) and "scenarios.csv" in str(refusal.value)


def classes(**changes):
    return {
        "forecast.returns": {"mean_is": "geometric", "classes": CLASSES, "correlations": IDENTITY} | changes
    }


@pytest.mark.parametrize(
    ("overrides", "place", "words"),
    [
        (
            classes(correlations=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]),
            "returns.correlations",
            "not positive semi",
        ),
        (
            classes(correlations=[[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]),
            "returns.correlations",
            "a with b is given as 0.2 and as 0.3",
        ),
        (
            classes(correlations=[[1, 0, 0], [0, 0.9, 0], [0, 0, 1]]),
            "returns.correlations",
            "b with itself is 0.9",
        ),
        (classes(correlations=[[1, 0], [0, 1]]), "returns.correlations", "not 3 by 3"),
        (classes(correlations=[[1, 0, 2], [0, 1, 0], [2, 0, 1]]), "returns.correlations", "1"),
        (classes(classes=CLASSES | {"c": CLASSES["a"]}), "returns.classes", "The weights sum to 1.3"),
        (
            classes() | {"forecast.inflation": {"volatility": 0.01, "correlations": 0.7}},
            "inflation.correlations",
            "at once",
        ),
        (classes() | {"forecast.policies.It.weights": {"a": 0.5}}, "It.weights", "The weights sum to 0.5"),
        (classes() | {"forecast.policies.It.weights": {"d": 1.0}}, "It.weights", 'no asset class "d"'),
        ({"forecast.returns": {"volatility": 0.1}}, "returns.mean_is", "compound return"),
        ({"forecast.returns.volatility": 14}, "returns.volatility", "write 0.14"),
        ({"forecast.returns.rate": 0.05}, "returns.volatility", "both rate and volatility"),
        ({"forecast.stress_tests": ["Crush"]}, "stress_tests", 'Did you mean "Crash"'),
        ({"forecast.years": 101}, "forecast.years", "100"),
        ({"forecast.cost.optimize": True}, "cost.optimize", "no asset mix"),
        ({"forecast.closed": True}, "forecast.closed", "no members"),
        ({"forecast.policies.It": {"floor": 0.2, "cap": 0.1}}, "It.floor", "more than cap"),
        ({"forecast.policies.It": {"contribution": "fixed"}}, "It.employer_rate", "missing"),
        ({"forecast.policies.It.discount_rate": 0.04}, "ratios.duration", '"It"'),
        ({"forecast.policies.It.cola": [{"below": 0.8, "share": 0}]}, "ratios.retiree_aal", "in payment"),
        ({"forecast.interest_rates.volatility": 0.01}, "ratios", "mvl and duration"),
        ({"ratios.normal_cost": 0.05}, "ratios", "make the AAL negative in year"),
    ],
)
def test_bad_settings_are_refused_by_name(overrides, place, words):
    with pytest.raises(valuation.InputError) as refusal:
        valuation.forecast_plan("biggs_2", overrides=overrides)
    problem = refusal.value.problems[0]
    assert problem.file.endswith("biggs_2.toml") and place in problem.place and words in str(problem)
