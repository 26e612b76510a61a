"""Calculations from real plans' reports, restated with their sources and held to the printed precision."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from valuation.funding.amortization import Bases, amortize
from valuation.funding.assets import money_weighted_return, years_money_weighted_return
from valuation.funding.cost_methods import rolled_unfunded, spread_rate
from valuation.funding.pension_cost import PensionCost
from valuation.funding.smoothing import Smoothed, smooth
from valuation.funding.soundness import best_estimate_range, overriding_minimum
from valuation.model.finance.assets import AssetYear, Smoothing
from valuation.model.finance.funding import Amortization, Portfolio
from valuation.model.finance.prior_year import FundingYear
from valuation.report.chapters.finance.progress import progress_exhibit, solvency_exhibit


def test_smoothing_by_a_share_of_the_gap():
    """Florida Retirement System, valuation at July 1, 2022 (Milliman)."""
    settings = Smoothing(method="share_of_gap", share=0.2, corridor=(0.8, 1.2))
    last, flow, market = Smoothed.starting(174_898_452_216.0), -7_615_598_682, 180_226_404_807
    year = smooth(settings, last, market, flow, 0.068)
    assert last.actuarial_value + flow + year.expected_income == approx(178_917_017_930, abs=1)
    assert year.actuarial_value == approx(179_178_895_305, abs=1)
    # The corridor did not bind that year: an opening value far out on either side finds its printed ends.
    ends = smooth(settings, Smoothed.starting(np.array([1e10, 1e12])), market, flow, 0.068)
    assert ends.actuarial_value == approx([144_181_123_846, 216_271_685_768], abs=1)


def test_smoothing_by_layers():
    """Los Angeles City Employees' Retirement System, valuation at June 30, 2015 (Segal)."""
    market, loss = 14_124_760_375, -707_760_540
    # A year before, 5/6 of a six-year layer and 6/7 of a seven-year one were left.
    left = np.array([-81_571_421 * 5 / 6, 1_246_285_581 * 6 / 7])
    last = Smoothed((market - loss) / 1.075, 0.0, left, np.array([5, 6]))
    year = smooth(Smoothing(years=7, corridor=(0.6, 1.4)), last, market, 0.0, 0.075)
    assert year.deferred == approx([-54_380_947, 890_203_986, -606_651_891], abs=1)
    assert year.actuarial_value == approx(13_895_589_227, abs=1)
    assert year.actuarial_value / market * 11_920_570_019 == approx(11_727_161_378, abs=1)


def test_smoothing_with_offsetting():
    """Teacher Retirement System of Texas, valuation at August 31, 2024 (GRS)."""
    last = Smoothed(0.0, 199_663_655_982, np.array([-7_292_229_349.0, -5_200_891_075]), np.array([3, 4]))
    year = smooth(Smoothing(method="offsetting"), last, 210_543_258_495, -445_034_602, 0.07)
    assert last.actuarial_value - 445_034_602 + year.expected_income == approx(213_179_501_088, abs=1)
    assert year.gain == approx(9_856_877_831, abs=1)
    assert year.actuarial_value == approx(212_520_440_440, abs=1)


def test_layers_paid_at_the_start_of_the_year():
    """Los Angeles City Employees' Retirement System, valuation at June 30, 2015 (Segal)."""
    balances, years, printed = np.array(
        [
            (253_550_626, 9, 32_043_342),
            (4_427_228_044, 27, 243_953_282),
            (112_398_403, 13, 10_465_066),
            (-212_438_263, 14, -18_650_219),
            (787_569_974, 19, 54_928_517),
            (-185_473_782, 15, -15_430_689),
            (14_602_237, 4, 3_833_758),
            (7_503_633, 5, 1_601_681),
        ]
    ).T
    bases = Bases(("",) * 8, balances, years, np.ones(8, bool))
    payments = amortize(Amortization(timing="beginning"), bases, 0.075, 0.04).payments
    assert payments == approx(printed, abs=1)
    assert payments.round().sum() == approx(312_744_738, abs=1)


# Balance, years, payment, balance a year on, next payment; in thousands.
FLORIDA_BASES = """
   -221791   8    -32153    -203438    -33060
  -2833606  13   -273716   -2740721   -280855
   5598025  18    421871    5537319    432028
  34389532  18   2591617   34016602   2654017
 -26975469  18  -2032888  -26682940  -2081836
  -1026693  18    -77372   -1015559    -79235
   1318278  19     95554    1307899     97818
  -1673509  19   -121303   -1660333   -124177
   1436538  20    100421    1429055    102762
    521637  20     36465     518920     37315
   1809136  20    126467    1799712    129415
    628646  20     43945     625372     44970
  -1319221  20    -92220   -1312350    -94370
    790125  20     55234     786010     56521
    819689  20     57300     815420     58636
   1370249  20     95787    1363112     98020
   1595900  20    111561    1587587    114162
   -328407  20    -22957    -326697    -23492
   1616206  20    112981    1607787    115614
  -1171590  20    -81900   -1165488    -83809
   4249090  20    297032    4226958    303956
   -605354  20    -42317    -602200    -43304
   2751033  20    192311    2736704    196794
   1213591  20     84836    1207269     86813
   3324397  20    232391    3307081    237809
  -5164898  20   -361051   -5137996   -369468
"""


def test_amortization_with_a_lag():
    """Florida Retirement System, Regular Class, valuation at July 1, 2022 (Milliman)."""
    balances, years, payments, later, next_payments = np.loadtxt(FLORIDA_BASES.splitlines(), dtype=int).T
    bases = Bases(("",) * 26, balances, years, np.ones(26, bool))
    committed = amortize(Amortization(), bases, 0.068, 0.0325).payments
    year = amortize(Amortization(lag=1), replace(bases, committed=committed), 0.067, 0.0325)
    assert year.payments == approx(payments, abs=2)
    assert year.following.balances == approx(later, abs=2)
    assert year.determined == approx(next_payments, abs=2)


def test_frozen_initial_liability():
    """City of Winter Springs, Florida, valuation at October 1, 2008, before and after its changes."""
    before = rolled_unfunded(4_587_354, 1_109_868, 0.08, 1_663_951, 1_663_951 * 0.04)
    assert [before, before + 2_857_610] == approx([4_422_490, 7_280_100], abs=1)
    rates = [
        round(spread_rate(35_538_147, 18_746_975, before, 71_634_579), 4),
        round(spread_rate(43_401_442, 18_746_975, before + 2_857_610, 93_841_493), 4),
    ]
    assert rates == [0.1727, 0.1851]
    assert [rates[0] * 10_767_596, rates[1] * 10_767_596 + 70_423] == approx([1_859_564, 2_063_505], abs=1)
    assert (0.1292 - rates[0]) * 71_634_579 == approx(-3_116_104, abs=1)


def test_net_pension_obligation():
    """Seattle City Employees' Retirement System, January 1, 2015 (Milliman). Its adjustment is an input."""
    cost = PensionCost(0.156 * 630_925_565, 4_121_143, 0.075, 4_121_143 / 216_683, 89_988_898)
    figures = [
        cost.required_contribution,
        cost.interest,
        cost.annual_pension_cost,
        cost.net_pension_obligation,
    ]
    assert figures == approx([98_424_388, 309_086, 98_516_791, 12_649_036], abs=1)


@pytest.mark.parametrize(
    ("claims", "assets", "printed"),
    [
        ((3_819_498, 11_260_642, 8_646_958), 17_180_705, [100, 100, 24.3]),
        ((4_235_466, 15_665_712, 10_693_368), 20_597_581, [100, 100, 6.5]),
        ((4_266_621, 16_763_455, 10_369_912), 20_143_426, [100, 94.7, 0]),
        ((5_277_944, 22_033_588, 9_703_756), 22_569_940, [100, 78.5, 0]),
    ],
)
def test_solvency_test(claims, assets, printed):
    """Mississippi PERS, 2014 CAFR: 2005, 2009, 2010 and 2014, in thousands."""
    year = FundingYear(
        valuation_date=date(2014, 6, 30),
        aal=sum(claims),
        actuarial_value_of_assets=assets,
        contribution_balance=claims[0],
        inactive_liability=claims[1],
    )
    (line,) = solvency_exhibit([year], progress_exhibit([year]).rows).rows
    assert [100 * each.value for each in line.cells[-3:]] == approx(printed, abs=0.05)


def test_money_weighted_return():
    """A worked answer on Quantitative Finance Stack Exchange, by weights and by dates."""
    assert money_weighted_return(2.7e6, 3.1e6, [(-75_000, 8 / 12), (50_000, 0)]) == approx(0.1603, abs=5e-5)
    year = AssetYear(
        opening_market_value=2.7e6,
        employer_contributions=50_000,
        benefit_payments=75_000,
        investment_income=425_000,
        dated_flows=[{"date": "2024-04-30", "amount": -75_000}, {"date": "2024-12-31", "amount": 50_000}],
    )
    assert years_money_weighted_return(year, 3.1e6, date(2024, 12, 31)) == approx(0.1603, abs=5e-5)


@pytest.mark.parametrize(
    ("assets", "minimum", "closing", "ratio"),
    [(1e6, 300_000, 1_188_000, 58), (1.6e6, 150_000, 1_674_000, 82)],
)
def test_overriding_minimum(assets, minimum, closing, ratio):
    """McCaulay, "Funding Public Pension Plans" (2009): both examples."""
    paid = overriding_minimum(100_000, 200_000, assets / 2e6)
    assert [paid, (assets + paid - 200_000) * 1.08] == approx([minimum, closing])
    assert round(100 * (assets + paid - 200_000) * 1.08 / 2_052_000) == ratio


def test_best_estimate_range():
    """McCaulay's 60/40 portfolio: 5.8% to 8.2%, about 7%."""
    portfolio = Portfolio(mean=0.08, volatility=0.12, expenses=0.003)
    assert best_estimate_range(portfolio) == approx((0.058, 0.07, 0.082), abs=5e-4)
