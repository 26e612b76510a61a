import json

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import valuation
from tests.forecast.plans import GROWTH, THREE_CLASSES, forecast_of, ratio_plan
from valuation.forecast import batches
from valuation.forecast.as_data import as_json
from valuation.forecast.estimates import cvar, mean, quantile, ratio_of_means
from valuation.report.data_files import plain

SIMULATED = {"volatility": 0.12, "mean_is": "geometric"}


@pytest.mark.parametrize(
    ("sample", "insolvent", "mean_rate", "ratio"),
    [
        ("biggs_1", 0, 0.096, 1.45),
        ("biggs_2", 0, 0.082, 1.87),
        ("biggs_3", 0.329, 0.080, 1.52),
        ("biggs_3b", 0.004, 0.083, 1.81),
        ("biggs_4", 0, 0.079, 2.10),
        ("biggs_5", 0, 0.136, 1.46),
    ],
)
def test_biggs_simulations(sample, insolvent, mean_rate, ratio):
    """Against a separate calculation on 20,000 paths, within three standard errors and its rounding."""
    paths = 4_000
    overrides = {"forecast.paths": paths, "forecast.stress_tests": [], "forecast.grid.employer_rates": [0.05]}
    measures = valuation.forecast_plan(sample, overrides=overrides).measures
    for name, expected, rounding in (
        ("insolvency_probability", insolvent, 0.0005),
        ("mean_employer_rate", mean_rate, 0.0005),
        ("generational_ratio", ratio, 0.005),
    ):
        error = measures["standard_errors"][name] * np.sqrt(1 + paths / 20_000)
        assert measures[name] == approx(expected, abs=3 * error + rounding), name
    assert measures["goals_met"]["insolvency_probability"] is (insolvent == 0)
    assert measures["goals_met"]["mean_employer_rate"] is (sample == "biggs_5")


@pytest.mark.parametrize(("sample", "printed"), [("biggs_1", 0.17), ("biggs_2", 0.25)])
def test_biggs_prints_the_volatility_of_unsmoothed_assets(sample, printed):
    """His Exhibits 2 and 3, within three standard errors of his 500 paths and his rounding."""
    brief = {"forecast.paths": 500, "forecast.stress_tests": [], "forecast.grid.employer_rates": [0.05]}
    (name,) = valuation.forecast_plan(sample, overrides=brief | {"forecast.years": 1}).policies
    unsmoothed = {f'forecast.policies."{name}".smoothing': {"method": "market"}}
    measures = valuation.forecast_plan(sample, overrides=brief | unsmoothed).measures
    error = measures["standard_errors"]["contribution_volatility"] * np.sqrt(2)
    assert measures["contribution_volatility"] == approx(printed, abs=3 * error + 0.005)


def test_the_rate_measures_of_a_stated_schedule():
    schedule = [0.2, 0.3, 0.1, 0.2, 0.4, 0.3]
    plan = ratio_plan(years=6, policies={"It": {"employer_rate": schedule}}, goals={"generation_years": 2})
    outcome = forecast_of(plan).first
    # The two-year means are 0.25, 0.2, 0.15, 0.3 and 0.35; the changes 0.1, 0.2, 0.1, 0.2 and 0.1.
    assert outcome.measures["mean_employer_rate"] == approx((0.25, 0))
    assert outcome.measures["contribution_volatility"].value == approx(0.14 / 0.25)
    assert outcome.measures["generational_ratio"].value == approx(0.3 / 0.2)
    assert outcome.goals["mean_employer_rate"] == approx(0.25 + 0.03)
    assert (outcome.meets("mean_employer_rate"), outcome.meets("contribution_volatility")) == (True, False)


def test_too_few_years_give_no_generational_ratio():
    assert forecast_of(ratio_plan(years=20)).first.meets("generational_ratio") is None


def test_the_chance_of_pay_as_you_go_and_the_expected_rate_against_closed_forms():
    """One year: the fund of 0.2 has to find 0.21, so it runs out if the return is under 5%."""
    returns = {"volatility": 0.1, "mean": 0.07, "mean_is": "arithmetic", "distribution": "normal"}
    plan = ratio_plan(
        {"market_value_of_assets": 0.2},
        years=1,
        paths=20_000,
        returns=returns,
        policies={"It": {"employer_rate": 0.1}},
    )
    outcome = forecast_of(plan).first
    (chance,), (chance_error,) = outcome.pay_as_you_go_probability
    assert chance == approx(norm.cdf(-0.2), abs=3 * chance_error)
    assert chance_error == approx(np.sqrt(norm.cdf(-0.2) * norm.cdf(0.2) / 20_000), rel=0.02)
    shortfall = 0.2 * 0.1 * (norm.pdf(-0.2) - 0.2 * norm.cdf(-0.2))
    simulated = outcome.simulated
    error = simulated.standard_errors["contribution_rate"][0]
    assert simulated.means["contribution_rate"][0] == approx(0.15 + shortfall, abs=3 * error)
    assert error == approx(outcome.measures["mean_employer_rate"].standard_error)


def test_years_to_full_funding_over_a_grid():
    grid = {"returns": [0.05, 0.07, 0.09], "employer_rates": [0.1, 0.15, 0.25]}
    found = forecast_of(ratio_plan(years=40, grid=grid)).grid

    def years(rate, earned):
        assets = 4.5
        for year in range(1, 41):
            assets = (assets * (1 + earned) + rate + 0.05 - 0.36) / (1 + GROWTH)
            if assets >= 6:
                return year
        return np.inf

    assert found.at_fixed_rates.tolist() == [
        [years(rate, each) for each in grid["returns"]] for rate in grid["employer_rates"]
    ]
    assert found.under_the_policy[1] == 20


def test_the_present_value_of_contributions_is_what_the_plan_lacks():
    """With returns as assumed, it is the unfunded liability plus the employer's normal costs."""
    normal_costs = sum(7 * 1.03**t / 1.07 ** (t + 1) for t in range(10))
    for policy in ({"employer_rate": 0.05}, {}, {"lump_sums": [{"year": 3, "amount": 40}]}):
        measures = forecast_of(ratio_plan(years=10, policies={"It": policy})).first.measures
        assert measures["present_value_of_contributions"].value == approx(150 + normal_costs)


def test_estimates_against_a_normal_distribution():
    samples = np.random.default_rng(1).normal(10, 2, (300, 2000))
    at_risk = norm.ppf(0.95)
    for estimate, true in (
        (mean, 10),
        (lambda values: quantile(values, 0.5), 10),
        (lambda values: cvar(values, 0.05), 10 + 2 * norm.pdf(at_risk) / 0.05),
        (lambda values: ratio_of_means(values**2, values), 10.4),
    ):
        values, errors = np.transpose([estimate(each) for each in samples])
        assert values.mean() == approx(true, abs=0.02)
        assert errors.mean() == approx(values.std(), rel=0.12)


def test_policies_meet_the_same_draws():
    policies = {
        "One": {"employer_rate": 0.15},
        "Other": {"employer_rate": [0.15]},
        "Safer": {"employer_rate": 0.15, "weights": {"bonds": 1.0}},
    }
    one, other, safer = forecast_of(
        ratio_plan(years=10, paths=300, returns=THREE_CLASSES, policies=policies)
    ).outcomes.values()
    assert np.array_equal(one.simulated.figures["cost"], other.simulated.figures["cost"])
    assert safer.simulated.figures["cost"].std() < one.simulated.figures["cost"].std()


def test_the_seed_alone_decides_the_result(monkeypatch):
    monkeypatch.setattr(batches, "FAN_PATHS", 300)
    ratios = {
        "market_value_of_assets": 1.5,
        "retiree_aal": 3.0,
        "mvl": 8.0,
        "duration": 14,
        "cola": {"kind": "cpi"},
    }
    policy = {
        "smoothing": {"years": 12},
        "cap": 0.2,
        "cola": [{"below": 0.3, "share": 0.5}],
        "side_account": {"balance": 30},
    }

    def result(**settings):
        factors = {"interest_rates": {"volatility": 0.01}, "inflation": {"volatility": 0.01}}
        plan = ratio_plan(
            ratios, years=28, paths=501, returns=SIMULATED, policies={"It": policy}, **factors, **settings
        )
        return plain(as_json(forecast_of(plan)))

    whole = result(batch_size=10_000, threads=1)
    assert 0 < whole["measures"]["insolvency_probability"] < 1
    assert json.dumps(result(batch_size=1, threads=3)) == json.dumps(whole)
    assert json.dumps(result(batch_size=250, threads=2)) == json.dumps(whole)
    assert result(seed=2)["measures"] != whole["measures"]
