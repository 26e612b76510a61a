"""Both steps, against Gold and Latter (2009) and against separate calculations."""

from dataclasses import replace
from datetime import date
from math import log
from pathlib import Path

import numpy as np
import pytest

from valuation.api.convert import stream_mortality
from valuation.engine.basis import Basis, Payments
from valuation.inputs.curves.load import load_market
from valuation.inputs.mortality.load import load_mortality
from valuation.inputs.source import Source
from valuation.market.conversion.accrual import estimate_liability_return, estimate_mv_delta_ab
from valuation.market.conversion.gaps import published_to_shortcut, shortcut_to_census
from valuation.market.conversion.result import convert_figures
from valuation.market.conversion.streams import FULL_CPI, LEVEL, active_stream, retiree_stream, survival
from valuation.model.assumptions.curves import flat_curve
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.assumptions.mortality import MortalityChoice
from valuation.model.problems import InputError
from valuation.model.published.figures import Published, PublishedPlan
from valuation.model.roots import solve

DAY = date(2008, 3, 31)
KEYS = ("active_aal", "inactive_aal", "actuarial_value_of_assets", "market_value_of_assets")
KEYS += ("retirement_age", "cola", "investment_return", "salary_increase", "inflation")
TABLE_3_1 = {
    "SE": (55_444, 55_534, 117_160, 116_340, 59, 0.03, 0.0775, 0.055, None),
    "NW": (4_177, 8_667, 8_443, 8_591, 60, "cpi", 0.0825, 0.045, 0.035),
    "NE": (5_954, 5_676, 8_888, 9_972, 60, "cpi", 0.075, 0.055, 0.04),
    "MW": (8_108, 12_217, 14_858, 13_784, 60, 0.015, 0.075, 0.045, 0.04),
}
# Retirees' and actives'.
FACTORS = {"SE": (1.3366, 1.9506), "NW": (1.3149, 2.0890), "NE": (1.1904, 1.6393), "MW": (1.3142, 1.8613)}
# Active ABO, total ABO, retiree MVL, active MVL, total MVL, funded ratio and North ratio.
TABLES_3_5_TO_3_7 = {
    "SE": (36_039, 91_574, 74_229, 70_299, 144_528, 106, 80),
    "NW": (2_715, 11_383, 11_396, 5_672, 17_067, 66, 50),
    "NE": (3_873, 9_549, 6_757, 6_349, 13_106, 76, 76),
    "MW": (5_270, 17_488, 16_055, 9_809, 25_864, 73, 53),
}


def curves_of_2008():
    return load_market(MarketSettings(), Source(Path(), DAY))


def converted(plan="SE", market=None, **changes):
    figures = Published(**{"units": "millions", **dict(zip(KEYS, TABLE_3_1[plan], strict=True)), **changes})
    return convert_figures(PublishedPlan(plan, DAY, figures, market or curves_of_2008()), stream_mortality())


def flat(nominal, inflation):
    return Market(flat_curve(nominal), flat_curve((1 + nominal) / (1 + inflation) - 1))


@pytest.fixture(scope="module")
def alive():
    return survival(stream_mortality(), 2008)


@pytest.mark.parametrize("plan", TABLE_3_1)
def test_tables_3_5_to_3_7_follow_from_the_printed_factors(plan):
    first = {"active_abo": 3_873} if plan == "NE" else {"conversion_factor": 0.65}
    retirees, actives = FACTORS[plan]
    result = converted(plan, inactive_market_factor=retirees, active_market_factor=actives, **first)
    steps = result.steps
    *amounts, funded_ratio, north_ratio = TABLES_3_5_TO_3_7[plan]
    ours = (steps.active.abo, steps.abo, steps.inactive.mvl, steps.active.mvl, steps.mvl)
    # Each printed amount is rounded to 1, and each factor to 0.0001.
    rounding = 1.5 + 0.00005 * steps.abo / 1e6
    assert [amount / 1e6 for amount in ours] == pytest.approx(amounts, abs=rounding)
    assert (round(100 * result.funded_ratio), round(100 * result.north_ratio)) == (funded_ratio, north_ratio)
    assert result.fixed_cola_effect == 0


def test_nycers_earned_2_5_billion():
    assert round(estimate_mv_delta_ab(49.8, 55.4, 3.0, -0.095), 1) == 2.5
    assert estimate_liability_return(0.042, 0.054, 12.7, 11.7) == pytest.approx(
        1.042 * (1.042 / 1.054) ** 12.2 - 1
    )


def test_streams_as_long_as_the_papers_give_its_values(alive):
    """Table 3-6 values each stream at 7.5% and at 8.25%, which fixes its size and its duration."""
    low, high, market = Basis.flat(0.075, 0), Basis.flat(0.0825, 0), Basis.on_curves(curves_of_2008())

    def fitted(make, at_low, at_high, bounds):
        def miss(trial):
            return make(trial).value(low, LEVEL) / make(trial).value(high, LEVEL) - at_low / at_high

        stream = make(solve(miss, *bounds))
        return replace(stream, pensions=stream.pensions * at_low / stream.value(low, LEVEL))

    retirees = fitted(lambda age: retiree_stream(alive, age), 73_435, 69_834, (55, 85))
    actives = fitted(lambda years: active_stream(alive, 60, years, low), 90_135, 78_447, (1, 25))
    assert retirees.value(market, LEVEL) == pytest.approx(96_505, rel=0.01)
    assert retirees.value(Basis.flat(0.0825, 0.035), FULL_CPI) == pytest.approx(90_936, rel=0.01)
    assert retirees.value(Basis.flat(0.075, 0.04), FULL_CPI) == pytest.approx(100_444, rel=0.01)
    assert actives.value(market, LEVEL) == pytest.approx(167_770, rel=0.04)

    # Its actives' values at real rates follow if every pension is indexed from year 7, started or not.
    for basis, printed in ((Basis.flat(0.0825, 0.035), 127_657), (Basis.flat(0.075, 0.04), 162_672)):
        level = actives.payments(basis, LEVEL)
        index = FULL_CPI.index(basis, len(level.total))
        index = np.maximum(index / index[7], 1)
        indexed = Payments(level.total * index, level.at_end * index)
        assert basis.present_value(indexed) == pytest.approx(printed, rel=0.01)


def test_a_stream_of_one_annuity_is_the_papers_9_9238():
    men = {"table": "RP-2000 Combined Healthy", "sex": "M", "share": 1.0}
    alive = survival(load_mortality(MortalityChoice(blend=[men]), Source(Path())), 2008)
    basis = Basis.flat(0.08, 0)
    assert round(active_stream(alive, 60, 0, basis).value(basis, LEVEL) / 1000, 4) == 9.9238


def test_an_actives_pension_follows_the_cpi_only_once_it_starts(alive):
    basis = Basis.flat(0.05, 0.03)
    stream = active_stream(alive, 60, 7, basis)
    expected = sum(
        pension * 1.03 ** (t - start) * (13 * lives[t] / 1.05**t + 11 * lives[t + 1] / 1.05 ** (t + 1)) / 24
        for pension, start, lives in zip(stream.pensions, stream.starts, stream.alive, strict=True)
        for t in range(start, 121)
    )
    assert stream.value(basis, FULL_CPI) == pytest.approx(expected)


@pytest.mark.parametrize("years", [0.01, 3, 7, 25])
def test_years_to_retirement_are_weighted_by_liability(alive, years):
    stream = active_stream(alive, 60, years, Basis.flat(0.08, 0))
    values = [
        pension
        * sum(13 * lives[t] / 1.08**t + 11 * lives[t + 1] / 1.08 ** (t + 1) for t in range(start, 121))
        for pension, start, lives in zip(stream.pensions, stream.starts, stream.alive, strict=True)
    ]
    assert stream.starts @ values / sum(values) == pytest.approx(years)


@pytest.mark.parametrize("cola", [0, 0.03, "cpi"])
def test_curves_at_the_plans_rates_leave_the_abo_as_it_is(cola):
    result = converted("NW", flat(0.0825, 0.035), cola=cola)
    assert result.mvl == pytest.approx(result.abo)


def test_a_fixed_colas_effect_is_the_difference_from_level_streams():
    fixed, level = converted(cola=0.03), converted(cola=0)
    assert fixed.fixed_cola_effect == pytest.approx(fixed.mvl - level.mvl)
    assert fixed.fixed_cola_effect > 0 == level.fixed_cola_effect == converted("NW").fixed_cola_effect


def test_a_cap_that_always_binds_is_a_fixed_cola():
    market = flat(0.045, 0.025)
    assert converted("MW", market, cola="cpi", cola_cap=0.015).mvl == pytest.approx(
        converted("MW", market).mvl
    )


@pytest.mark.parametrize("reported", [{"aal_at_lower_rate": 127_000}, {"aal_at_higher_rate": 100_000}])
def test_fitted_streams_reproduce_the_liability_at_another_rate(reported):
    """Under unit credit, the MVL on a flat curve is the AAL at that rate."""
    ((key, liability),) = reported.items()
    market = flat(0.0675 if key == "aal_at_lower_rate" else 0.0875, 0.03)
    assert converted(market=market, cost_method="unit_credit", **reported).mvl == pytest.approx(
        liability * 1e6
    )


def test_the_fit_allows_for_an_entry_age_factor_that_moves_with_the_return():
    reported = {"aal_at_lower_rate": 126_000, "aal_at_higher_rate": 98_500}
    moved = [converted(market=flat(rate, 0.03), **reported).steps for rate in (0.0675, 0.0875)]
    factors = [converted(investment_return=rate).steps.conversion_factor for rate in (0.0675, 0.0875)]
    low, high = (steps.inactive.mvl + steps.active.mvl / f for steps, f in zip(moved, factors, strict=True))
    assert log(low / high) == pytest.approx(log(126_000 / 98_500))


def test_a_sensitivity_that_no_stream_has_is_refused():
    with pytest.raises(InputError, match=r"aal_at_lower_rate: The liability moves by 2\.7% for a point"):
        converted(aal_at_lower_rate=114_000)


def test_a_missing_split_is_estimated_from_benefit_payments_and_flagged():
    result = converted(aal=110_978, active_aal=None, inactive_aal=None, benefit_payments=4_000)
    assert result.steps.inactive.aal == pytest.approx(4_000e6 * result.steps.inactive.stream_at_plan / 1000)
    assert result.aal == pytest.approx(110_978e6)
    assert result.flagged["inactive_aal"].origin == "estimated"
    assert "inactive_aal" in [swing.key for swing in result.range.swings]


def test_only_the_defaults_that_are_used_are_flagged():
    assert set(converted().flagged) == {"cost_method", "entry_age", "years_to_retirement", "retiree_age"}
    assert set(converted("NE", active_abo=3_873).flagged) == {"years_to_retirement", "retiree_age"}
    bare = converted("NW", inflation=None, salary_increase=None).flagged
    assert (bare["inflation"].value, bare["salary_increase"].value) == (0.0375, 0.0475)


def test_each_swing_is_a_conversion_on_that_input():
    result = converted(entry_age=30, retiree_age=69)
    for swing in result.range.swings:
        again = converted(**{"entry_age": 30, "retiree_age": 69, swing.key: swing.higher})
        assert swing.mvl_at_higher == pytest.approx(again.mvl)
        assert result.mvl_low < min(swing.mvl_at_lower, swing.mvl_at_higher) < result.mvl
        assert result.mvl < max(swing.mvl_at_lower, swing.mvl_at_higher) < result.mvl_high
    assert len(result.range.swings) == 5


@pytest.mark.parametrize(
    "changes",
    [
        {"retirement_age": 40, "years_to_retirement": 19},
        {"retirement_age": 75, "entry_age": 55, "years_to_retirement": 0, "retiree_age": 90},
        {"active_aal": 0, "actuarial_value_of_assets": 50_000},
        {"inactive_aal": 0, "investment_return": 0, "salary_increase": 0},
        {"market_value_of_assets": 0, "actuarial_value_of_assets": 0},
    ],
)
def test_plans_at_the_edges_have_a_range_about_their_mvl(changes):
    result = converted(**changes)
    assert 0 < result.mvl_low < result.mvl < result.mvl_high < 3 * result.aal


def test_gaps_go_to_the_step_that_differs():
    printed = {"inactive_market_factor": 1.3366, "active_market_factor": 70_299 / 36_039}
    theirs = {"active_mvl": 70_299, "inactive_mvl": 55_534 * 1.3366, "estimated_active_abo": 36_039}
    result = converted(conversion_factor=0.6, **printed, **theirs)
    gaps = [gap.amount / 1e6 for gap in published_to_shortcut(result)]
    assert gaps == pytest.approx([(0.6 * 55_444 - 36_039) * 70_299 / 36_039, 0, 0, 0, 0], abs=1e-6)

    census = {
        "active_aal": 56e9,
        "inactive_aal": 55e9,
        "active_abo": 35e9,
        "active_mvl": 66e9,
        "inactive_mvl": 77e9,
    }
    gaps = shortcut_to_census(result, **census)
    assert result.mvl + sum(gap.amount for gap in gaps) == pytest.approx(143e9)
    assert gaps[3].amount == pytest.approx(77e9 - 55e9 * 1.3366)
