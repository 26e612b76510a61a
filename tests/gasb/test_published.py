"""Calculations from real plans' GASB reports, restated with their sources, to the printed precision."""

import json

import numpy as np
import pytest
from pytest import approx

from valuation.gasb.deferrals import average_service_life, balances, recognized, run_off
from valuation.gasb.depletion import project_assets, run_depletion_test, years_sustained
from valuation.gasb.employers import Entry, Position, allocate
from valuation.gasb.expense import LiabilityChange, interest_on_liability, pension_expense, projected_earnings
from valuation.model.finance.assets import AssetYear
from valuation.model.finance.gasb import Employer, Employers
from valuation.model.finance.prior_gasb import Deferral, EmployerShare

# Service cost's interest, rate, opening, service cost, benefits, other changes; then interest and closing.
ROLL_FORWARDS = """
half_year 0.0700 255860886500 7218630342 15859068318  6799139044 17607846726 271627434294
half_year 0.0700 243553045455 6791855509 13448229900  2148475358 16815740078 255860886500
half_year 0.0725 227273463630 6093118860 13710035661  7695285747 16201212879 243553045455
half_year 0.0725 218974205084 5793397669 12135346688 -1004526652 15645734217 227273463630
full_year 0.0775    270717611    6787332    12979936    18340793    21003661    303869461
full_year 0.0775    256471274    6345174    11406026     -619102    19926291    270717611
full_year 0.0775    241749598    6326371    10426554           0    18821859    256471274
full_year 0.0775  14881663162  317185480   721153263   621191639  1149966081  16248853099
"""


@pytest.mark.parametrize("line", ROLL_FORWARDS.strip().splitlines())
def test_interest_on_the_liability(line):
    """Texas TRS, 2024 to 2021 (GRS); Cape Coral General Employees, 2016 to 2014 (Foster & Foster); and
    Los Angeles City Employees, 2014 (Segal)."""
    convention, *figures = line.split()
    rate, opening, cost, benefits, other, printed, closing = map(float, figures)
    interest = interest_on_liability(opening, cost, benefits, rate, convention)
    assert [interest, opening + cost + interest + other - benefits] == approx([printed, closing], abs=1)


def expense_of(service_cost, interest, earnings, layers, year, **flows):
    unused = dict.fromkeys(
        ("opening_market_value", "employer_contributions", "investment_income", "benefit_payments"), 0
    )
    change = LiabilityChange(0, service_cost, interest, 0, 0, 0, 0)
    return sum(pension_expense(change, AssetYear(**unused, **flows), earnings, layers, year).values())


def test_expense_with_netted_investment_layers():
    """Connecticut Municipal Employees Retirement System, GASB 68 report at June 30, 2016, in thousands."""
    earnings = projected_earnings(2_232_896, 16_048, 0.08)
    life = round(average_service_life(8_477 * 9.38, 8_477 + 7_769), 2)
    assert life == 4.89
    assert [earnings, earnings - 17_750] == approx([179_274, 161_524], abs=2)
    layers = [
        Deferral(source="investment", year=2014, amount=-107_179, years=5),
        Deferral(source="investment", year=2015, amount=118_004, years=5),
        Deferral(source="investment", year=2016, amount=earnings - 17_750, years=5),
        Deferral(source="experience", year=2016, amount=50_327, years=life),
    ]
    left = balances(layers, 2016)
    assert left.outflows == approx({"investment": 157_150, "experience": 40_035, "assumptions": 0}, abs=2)
    assert left.inflow == 0
    assert run_off(layers, 2016) == approx([44_762, 44_762, 66_197, 41_464, 0, 0], abs=2)
    expense = expense_of(67_126, 206_064, earnings, layers, 2016, member_contributions=24_019, other=6_063)
    assert expense == approx(108_596, abs=2)


def test_deferrals_over_a_fractional_period():
    """Los Angeles City Employees' Retirement System, GASB 68 report measured June 30, 2014 (Segal)."""
    layers = [
        Deferral(source="experience", year=2014, amount=-161_871_265, years=5.62),
        Deferral(source="assumptions", year=2014, amount=785_439_114, years=5.62),
        Deferral(source="investment", year=2014, amount=792_926_857 - 1_810_782_123, years=5),
    ]
    printed = [
        [-28_802_716] * 5 + [-17_857_685, 0],
        [139_757_849] * 5 + [86_649_869, 0],
        [-203_571_053] * 4 + [-203_571_054, 0, 0],
    ]
    for layer, schedule in zip(layers, printed, strict=True):
        assert [recognized(layer, year) for year in range(2014, 2021)] == approx(schedule, abs=3)
    flows = {"member_contributions": 203_975_276, "administrative_expenses": 12_372_426}
    expense = expense_of(317_185_480, 1_149_877_438, 792_926_857, layers, 2014, **flows)
    assert expense == approx(389_917_291, abs=3)
    assert 4_727_177_064 + expense - 357_649_232 + balances(layers, 2014).net == approx(4_457_773_626, abs=3)


def test_proportionate_shares():
    """The same report: the City, Airports and Harbor."""
    names, before = ("City", "Airports", "Harbor"), (281_974_547, 49_501_258, 14_705_047)
    paid = (293_172_196, 49_369_708, 15_107_328)
    employers = Employers(tuple(Employer(name=n, contributions=c) for n, c in zip(names, paid, strict=True)))
    last = [EmployerShare(name=n, share=c / sum(before)) for n, c in zip(names, before, strict=True)]
    closing = Position(4_457_773_626, 0, 0)
    plan = Entry(Position(4_727_177_064, 0, 0), closing, 389_917_291, sum(paid), 0, 0)
    shares = allocate(employers, last, closing, plan, [0] * 6, 2014, 5.62)
    assert [each.entry.opening.npl for each in shares] == approx(
        [3_850_425_590, 675_950_764, 200_800_710], abs=2
    )
    assert [each.closing.npl for each in shares] == approx([3_654_125_793, 615_348_678, 188_299_155], abs=2)
    city = shares[0]
    assert [city.own_expense, city.own_balances.net] == approx([4_365_759, 20_169_805], abs=2)
    assert city.entry.pension_expense == approx(323_988_726, abs=2)


def test_the_first_year_of_a_projection():
    """Teacher Retirement System of Texas, GASB 67 report for 2024 (GRS)."""
    flow = np.array([9_691_139_813 - 14_523_228_665 - 56_507_974])
    assert project_assets(210_543_258_495, flow, 0.07)[1] == approx(220_224_482_712, abs=100)


def test_a_99_year_projection_without_depletion(reference_data):
    """The same report. Its printed present value is discounted a year further than its label says."""
    given = json.loads((reference_data / "data/examples/07_crossover_no_depletion_txtrs.json").read_text())
    flows = (np.array(given["inputs"][key], float) for key in ("contributions", "benefits", "admin"))
    test = run_depletion_test(210_543_258_495, *flows, 0.07, 0.0387)
    printed = [220_224_482_712, 297_768_888_450, 398_221_932_150, 683_480_256_474]
    assert test.opening_assets[[1, 10, 30, 49]] == approx(printed, abs=100)
    assert (test.year, test.single_rate) == (None, 0.07)
    assert [test.present_value, test.present_value / 1.07] == approx(
        [324_063_525_702, 302_863_108_132], abs=100
    )


PERRY_BENEFITS = """
350997 273042 271698 297438 293507 289313 284781 280691 274481 269766 280187 274771 274479 282257
275018 284643 276850 268881 260719 252714 243194
"""
PERRY_ASSETS = """
2840547 2783827 2723967 2632549 2537906 2440053 2339085 2234293 2127576 2017225 1887209 1752424
1607160 1442186 1271542 1077237 875492 665895 448019 221038
"""


def test_years_that_assets_sustain_benefits():
    """City of Perry, Florida, Firefighters' Pension Plan: section 112.664 report (Foster & Foster)."""
    benefits = np.array(PERRY_BENEFITS.split(), float)
    printed = np.array(PERRY_ASSETS.split(), float)
    assert project_assets(2_968_133, -benefits, 0.08, simple=True)[1:-1] == approx(printed, abs=10)
    assert years_sustained(2_968_133, benefits, 0.08) == approx(20.91, abs=0.005)


def test_average_remaining_service():
    """Teacher Retirement System of Texas, GASB 67 report for 2024 (GRS)."""
    assert average_service_life(953_295 * 11.855, 953_295 + 489_921 + 558_758) == approx(5.6451, abs=5e-5)
    assert average_service_life(3, 100) == 1
