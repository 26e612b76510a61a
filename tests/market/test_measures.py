from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.outputs import assert_recalculates
from valuation import InputError, load_plan
from valuation.api.outputs import write_outputs
from valuation.engine.valuation import value_plan
from valuation.market.low_default_risk import measure_low_default_risk
from valuation.market.measures import measure_market
from valuation.market.surplus import surplus_volatility
from valuation.model.assumptions.market import MarketSettings
from valuation.report.chapters.market_measures import market_measures_chapter
from valuation.report.document import Document
from valuation.report.render.pdf import as_page

CASES = Path(__file__).parents[1] / "cases"
MIX = {"Equity": {"weight": 0.6, "volatility": 0.16}, "Bonds": {"weight": 0.4, "treasury_duration": 6}}

# One pension of 1,000 a year in advance to a life aged 70, of whom 5% die each year.
YEARS = np.arange(51)
EXPECTED = 1000 * 0.95**YEARS
ONE_LIFE = """
name = "One life"
valuation_date = 2025-06-30
census = "census.csv"
economy = { investment_return = 0.07, inflation = 0.03 }
market = { treasury = 0.045, tips = 0.02 }
method = { payments = "annual" }
groups.all.mortality = { table = "deaths.csv" }
[tiers.all]
multiplier = 0.01
final_average_years = 1
vesting_years = 0
normal_retirement = [{ age = 60 }]
"""


@pytest.fixture
def one_life(tmp_path):
    def measured(overrides=None, start_age=None):
        status = f"deferred,{start_age}" if start_age else "retired,"
        (tmp_path / "census.csv").write_text(
            f"id,sex,birth_date,benefit,status,start_age\n1,F,1955-06-30,1000,{status}\n"
        )
        (tmp_path / "deaths.csv").write_text(
            "age,female,male\n" + "".join(f"{age},0.05,0.05\n" for age in range(121))
        )
        (tmp_path / "plan.toml").write_text(ONE_LIFE)
        return measure_market(value_plan(load_plan(tmp_path, overrides=overrides)))

    return measured


def two_tiers(overrides=None):
    return value_plan(load_plan(CASES / "two_tiers", overrides=overrides))


@pytest.fixture(scope="module")
def valued():
    valuation = two_tiers({"market.inflation_volatility": 0.01, "market.asset_mix": MIX})
    return valuation, measure_market(valuation)


@pytest.mark.parametrize(("kind", "rate", "curve"), [("none", 0.045, "treasury"), ("cpi", 0.02, "tips")])
def test_a_level_pension_moves_with_treasuries_and_an_indexed_one_with_tips(one_life, kind, rate, curve):
    measures = one_life({"tiers.all.cola": {"kind": kind}})
    found, values = measures.sensitivity, EXPECTED / (1 + rate) ** YEARS
    duration = values @ YEARS / values.sum() / (1 + rate)
    lower, higher = (EXPECTED @ (1 + rate + move) ** -YEARS for move in (-0.01, 0.01))
    assert (found.duration, getattr(found, f"{curve}_duration")) == pytest.approx(
        (duration, duration), rel=1e-5
    )
    assert (found.mvl_at_lower_rate, found.mvl_at_higher_rate) == pytest.approx((lower, higher))
    assert found.convexity == pytest.approx((lower + higher - 2 * values.sum()) / values.sum() / 1e-4)
    assert found.single_equivalent_rate == pytest.approx(0.045)

    ten_year = np.clip(np.minimum((YEARS - 5) / 5, (20 - YEARS) / 10), 0, 1)
    part = (values * ten_year) @ YEARS / values.sum() / (1 + rate)
    assert getattr(found.key_rates[2], curve) == pytest.approx(part, rel=1e-5)
    assert [getattr(rung, f"{curve}_face") for rung in measures.ladder.rungs[1:]] == pytest.approx(
        EXPECTED[1:31]
    )
    assert getattr(measures.ladder.beyond, f"{curve}_cost") == pytest.approx(values[31:].sum())


def test_a_deferred_indexed_pension_is_treasuries_to_its_start_and_tips_from_then(one_life):
    rungs = one_life({"tiers.all.cola": {"kind": "cpi"}}, start_age=80).ladder.rungs
    at_start = EXPECTED[10:] @ 1.02 ** -np.arange(41.0)
    assert [rung.treasury_face for rung in rungs] == pytest.approx(at_start * (np.arange(31) == 10), abs=1e-4)
    assert rungs[10].tips_cost == pytest.approx(-(at_start - EXPECTED[10]) / 1.045**10)
    assert rungs[15].tips_face == pytest.approx(EXPECTED[15] * (1.02 / 1.045) ** 10)


def test_the_ladder_follows_the_mvl_through_a_twist_of_both_curves(valued, tmp_path):
    valuation, measures = valued
    # The twist leaves rates beyond the last rung alone.
    years = np.arange(1, 161)
    twist = 1e-5 * np.sin(years) * (years <= 30)
    market, files = valuation.plan.market, {}
    nominal, real = market.zero_rate(years) + twist, market.real_zero_rate(years) - twist
    for kind, rates in (("treasury", nominal), ("tips", real)):
        files[f"market.{kind}"] = str(tmp_path / f"{kind}.csv")
        pd.DataFrame({"maturity": years, "rate": rates}).to_csv(files[f"market.{kind}"], index=False)
    gain = sum(
        rung.treasury_face / (1 + nominal[at]) ** rung.maturity
        + rung.tips_face / (1 + real[at]) ** rung.maturity
        - (rung.treasury_cost + rung.tips_cost)
        for at, rung in enumerate(measures.ladder.rungs[1:])
    )
    assert two_tiers(files).totals["mvl"] - valuation.totals["mvl"] == pytest.approx(gain, rel=5e-3)


@pytest.mark.parametrize("deferral", [{}, {"increase": {"kind": "cpi"}}])
def test_repricing_equals_a_whole_valuation_at_the_moved_rates(deferral):
    def at(treasury, tips):
        return two_tiers({"market": {"treasury": treasury, "tips": tips}, "tiers.classic.deferral": deferral})

    today = at(0.045, 0.02)
    found, mvl = measure_market(today).sensitivity, today.totals["mvl"]
    assert found.mvl_at_higher_rate == pytest.approx(at(0.055, 0.03).totals["mvl"], rel=1e-9)
    durations = [
        1e7 * (1 - at(*rates).totals["mvl"] / mvl) for rates in ((0.045 + 1e-7, 0.02), (0.045, 0.02 + 1e-7))
    ]
    assert [found.treasury_duration, found.tips_duration] == pytest.approx(durations, rel=1e-5)


@pytest.mark.parametrize("method", ["entry_age_normal", "projected_unit_credit", "unit_credit"])
@pytest.mark.parametrize("market", [{"low_default_risk_rate": 0.04}, {"treasury": 0.04, "tips": 0.025}])
def test_the_low_default_risk_measure_is_the_funding_valuation_at_the_bond_rate(method, market):
    chosen = {"method.cost_method": method, "method.decrement_timing": "middle"}
    found = measure_low_default_risk(two_tiers(chosen | {"market": market}), 0.04)
    assert found.aal == pytest.approx(two_tiers(chosen | {"economy.investment_return": 0.04}).aal, rel=1e-9)


def test_the_low_default_risk_measure_discounts_each_payment_on_the_curve():
    valuation = two_tiers({"method.cost_method": "unit_credit"})
    flows, discount = valuation.cash_flows, valuation.plan.market.discount
    value = (flows.accrued - flows.accrued_at_end) @ discount(flows.index) + flows.accrued_at_end @ discount(
        flows.index + 1
    )
    assert measure_market(valuation).low_default_risk.aal == pytest.approx(value)


@pytest.mark.parametrize(
    "cola",
    [
        {"cap": 0.03},
        {"floor": 0.0},
        {"share": 0.6, "floor": 0.01, "cap": 0.025},
        {"cap": 0.02, "compound": False},
    ],
)
def test_the_option_value_agrees_with_a_simulation(one_life, cola):
    volatility, break_even = 0.02, 1.045 / 1.02 - 1

    def value(inflation):
        rises = np.clip(cola.get("share", 1) * inflation, cola.get("floor", -1), cola.get("cap", 1))
        levels = np.cumprod(1 + rises, -1) if cola.get("compound", True) else 1 + np.cumsum(rises, -1)
        return levels @ (EXPECTED / 1.045**YEARS)[1:]

    shocks = volatility * np.random.default_rng(7).standard_normal((40_000, 50))
    paths = (value(break_even + shocks) + value(break_even - shocks)) / 2 - value(np.full(50, break_even))
    error = paths.std() / len(paths) ** 0.5
    found = one_life({"tiers.all.cola": {"kind": "cpi", **cola}, "market.inflation_volatility": volatility})
    assert found.cola_option_value == pytest.approx(paths.mean(), abs=3 * error)
    assert error < 0.005 * abs(paths.mean())


def test_the_option_value_goes_to_zero_with_the_volatility(one_life):
    capped = {"tiers.all.cola": {"kind": "cpi", "cap": 0.025}}
    values = [
        one_life(capped | {"market.inflation_volatility": volatility}).cola_option_value
        for volatility in (0.02, 0.005, 0.0002, 0)
    ]
    assert values[0] < values[1] < values[2] < values[3] == 0
    assert values[2] > -0.1
    assert one_life(capped).cola_option_value is None
    assert one_life({"tiers.all.cola": {"kind": "cpi"}}).cola_option_value == 0


def test_warings_surplus_volatility():
    """Waring (2009): 10% with the liability hedged, and as much variance again from rates, make 14%."""
    settings = MarketSettings(
        asset_mix={"Risky": {"weight": 1, "volatility": 0.10}}, treasury_volatility=0.008
    )
    risk = surplus_volatility(settings, 100, 100, 12.5, 0)
    assert (risk.hedged_surplus, round(risk.surplus), risk.share_from_rates) == pytest.approx((10, 14, 0.5))


def test_surplus_volatility_agrees_with_a_simulation():
    mix = {
        "Equity": {"weight": 0.5, "volatility": 0.17},
        "Credit": {"weight": 0.3, "volatility": 0.06, "treasury_duration": 8},
        "TIPS": {"weight": 0.2, "tips_duration": 15},
    }
    risk = surplus_volatility(
        MarketSettings(asset_mix=mix, rate_correlation=0.5, asset_correlation=0.4), 70, 100, 4, 11
    )
    correlations = [[1, 0.5, 0, 0], [0.5, 1, 0, 0], [0, 0, 1, 0.4], [0, 0, 0.4, 1]]
    draws = np.random.default_rng(3).multivariate_normal(np.zeros(4), correlations, 200_000)
    nominal, real, equity, credit = (draws * [0.008, 0.007, 0.17, 0.06]).T
    assets = 35 * equity + 21 * (credit - 8 * nominal) - 14 * 15 * real
    mvl = -100 * (4 * nominal + 11 * real)
    assert (risk.assets, risk.mvl, risk.surplus) == pytest.approx(
        (assets.std(), mvl.std(), (assets - mvl).std()), rel=0.005
    )


def test_an_asset_mix_must_add_up():
    with pytest.raises(InputError, match=r"market\.asset_mix.*: The weights sum to 0\.6"):
        two_tiers({"market.asset_mix": {"Equity": MIX["Equity"]}})


def test_the_three_questions_from_the_cases_own_values(valued):
    expected = pd.read_csv(CASES / "two_tiers" / "expected.csv")
    active = pd.read_csv(CASES / "two_tiers" / "census.csv").status == "active"
    position, inactive = valued[1].position, expected.mvl[~active].sum()
    assert position.market_deficit == pytest.approx(expected.mvl.sum() - 70e6)
    assert position.inactive_coverage == pytest.approx(min(1, 70e6 / inactive))
    assert position.active_coverage == pytest.approx(max(0, 70e6 - inactive) / expected.mvl[active].sum())
    assert position.mv_delta_ab_less_normal_cost == pytest.approx(
        (expected.mv_delta_ab - expected.ean_nc).sum()
    )


def document(valuation, measures):
    return Document("Report", "Plan", "Today", [market_measures_chapter(valuation, measures)])


@pytest.mark.parametrize(
    ("assets", "words"),
    [
        ({"market_value": 1e6}, "and none of the active members"),
        ({"market_value": 1e9}, "Future taxpayers owe nothing"),
        (False, "gives no assets"),
    ],
)
def test_the_answers_suit_the_plan(assets, words):
    valuation = two_tiers({"assets": assets})
    page = as_page(document(valuation, measure_market(valuation)))
    assert words in page and "give inflation_volatility" in page


def test_the_workbook_recalculates(valued, tmp_path):
    write_outputs(tmp_path, {"measures.xlsx": lambda: document(*valued)})
    assert_recalculates(tmp_path / "measures.xlsx", tmp_path)
