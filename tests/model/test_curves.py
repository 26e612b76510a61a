from datetime import date

import numpy as np
import pytest

from valuation.inputs.curves.federal_reserve import bundled_curves
from valuation.model.assumptions.curves import Curve, annual_zeros, bootstrap, flat_curve
from valuation.model.assumptions.market import Market

# The Federal Reserve's zero yields in percent, continuously compounded: SVENY01, 02, 05, 10, 15, 20 and 30
# of feds200628.csv, and TIPSY02, 05, 10, 15 and 20 of feds200805.csv.
NOMINAL_ZEROS = {
    "2005-06-30": (3.5033, 3.6194, 3.6879, 4.0069, 4.2745, 4.3612, 4.1568),
    "2006-06-30": (5.2101, 5.1304, 5.0076, 5.1707, 5.298, 5.2863, 5.0085),
    "2008-03-31": (1.4636, 1.6041, 2.4402, 3.8236, 4.51, 4.6233, 4.1085),
    "2022-06-30": (2.8657, 2.9803, 2.9956, 3.0985, 3.2031, 3.2756, 3.3571),
    "2023-06-30": (5.3818, 4.8475, 4.0729, 3.8322, 3.8503, 3.9118, 4.0176),
    "2024-06-28": (5.028, 4.6791, 4.2873, 4.3358, 4.4859, 4.5763, 4.5714),
    "2025-06-30": (3.9603, 3.7069, 3.7731, 4.2905, 4.6694, 4.8824, 4.9738),
    "2026-06-30": (4.0603, 4.0703, 4.1825, 4.491, 4.7887, 4.9938, 5.0796),
}
REAL_ZEROS = {
    "2005-06-30": (1.2707, 1.4055, 1.6848, 1.8238, 1.8188),
    "2006-06-30": (2.4175, 2.4243, 2.542, 2.5854, 2.5284),
    "2008-03-31": (-0.5697, 0.2976, 1.2539, 1.7802, 1.9654),
    "2022-06-30": (-0.3311, 0.5243, 0.7375, 0.9868, 1.1944),
    "2023-06-30": (2.7005, 1.9117, 1.6115, 1.6416, 1.684),
    "2024-06-28": (2.4995, 2.0284, 2.0697, 2.1891, 2.2441),
    "2025-06-30": (1.1707, 1.4436, 1.9484, 2.3094, 2.5023),
    "2026-06-30": (1.9912, 1.8853, 2.204, 2.5491, 2.7451),
}
# The Treasury's par yields of 2008-03-31, in percent by years to maturity.
PAR_YIELDS = {
    1 / 12: 1.22,
    0.25: 1.38,
    0.5: 1.51,
    1: 1.55,
    2: 1.62,
    3: 1.79,
    5: 2.46,
    7: 2.88,
    10: 3.45,
    20: 4.3,
    30: 4.3,
}


def bundled(day):
    day = date.fromisoformat(day)
    return Market(bundled_curves("treasury")[day], bundled_curves("tips")[day])


@pytest.mark.parametrize("day", NOMINAL_ZEROS)
def test_bundled_parameters_give_the_federal_reserves_zero_yields(day):
    market = bundled(day)
    for discount, years, published in (
        (market.discount, np.array([1, 2, 5, 10, 15, 20, 30]), NOMINAL_ZEROS[day]),
        (market.real_discount, np.array([2, 5, 10, 15, 20]), REAL_ZEROS[day]),
    ):
        assert -100 * np.log(discount(years)) / years == pytest.approx(published, abs=5.1e-5)


def test_every_bundled_date_is_checked():
    assert [str(day) for day in bundled_curves("treasury")] == list(NOMINAL_ZEROS)


@pytest.mark.parametrize("day", NOMINAL_ZEROS)
def test_a_fit_is_never_used_outside_its_range(day):
    market, nominal, real = bundled(day), NOMINAL_ZEROS[day], REAL_ZEROS[day]
    years = np.array([0.5, 45, 160])
    flat = np.array([nominal[0], nominal[-1], nominal[-1]])
    assert market.discount(years) == pytest.approx(np.exp(-flat / 100 * years), rel=1e-4)
    assert market.real_discount(1.0) == pytest.approx(np.exp(-real[0] / 100), rel=1e-6)
    assert market.discount(0.0) == market.real_discount(0.0) == 1

    index = market.price_index(np.arange(161))
    inflation = index[1:] / index[:-1]
    assert inflation[20:] == pytest.approx(inflation[19], rel=1e-12)
    assert inflation[18] != pytest.approx(inflation[19], rel=1e-7)


def test_own_zero_rates_have_constant_forwards_between_maturities_and_flat_rates_outside():
    curve = Curve(annual_zeros({10: 0.05, 2: 0.03}), "own")
    market = Market(flat_curve(0.07), curve)
    expected = [1, 1.03**-0.5, 1.03**-2, (1.03**-2 * 1.05**-10) ** 0.5, 1.05**-10, 1.05**-80]
    assert market.real_discount([0, 0.5, 2, 6, 10, 80]) == pytest.approx(expected, rel=1e-12)
    assert market.real_zero_rate([0, 1, 80]) == pytest.approx([0.03, 0.03, 0.05])


def test_warings_ten_year_payment():
    """Waring (2009): $100,000 in ten years costs $46,320 at 8% and $64,390 at 4.5%, to the nearest ten."""
    costs = [round(100_000 * float(flat_curve(rate).discount(10)), -1) for rate in (0.08, 0.045)]
    assert costs == [46_320, 64_390]


def test_bootstrapped_zeros_price_each_par_bond_at_par():
    curve = Curve(bootstrap({years: rate / 100 for years, rate in PAR_YIELDS.items()}), "par")
    for years, rate in PAR_YIELDS.items():
        if years >= 0.5:
            discounts = curve.discount(np.arange(0.5, years + 0.1, 0.5))
            assert rate / 2 * discounts.sum() + 100 * discounts[-1] == pytest.approx(100, abs=1e-10)
    assert curve.discount(0.25) == pytest.approx(1 / (1 + 0.0138 / 4))


def test_one_par_yield_is_a_flat_semiannual_curve():
    curve = Curve(bootstrap({5: 0.02}), "par")
    assert curve.discount([0.5, 3, 5, 40]) == pytest.approx(1.01 ** -np.array([1.0, 6, 10, 80]))
