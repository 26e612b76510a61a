from datetime import date

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import valuation
from valuation.cli.main import app
from valuation.inputs.curves.federal_reserve import bundled_curves
from valuation.inputs.curves.load import load_market
from valuation.inputs.source import Source
from valuation.model.assumptions.market import MarketSettings
from valuation.model.problems import InputError

MONDAY = date(2025, 6, 30)
ZEROS = "maturity,rate\n1,0.04\n10,0.044\n30,0.051\n"
# Made-up rates in the publishers' layouts. A flat par curve has a known zero rate.
PAR = """Date,"1 Mo","1.5 Month","1 Yr","10 Yr","30 Yr"
07/01/2025,5,5,5,5,5
06/30/2025,4,,4,4,4
06/27/2025,3,3,3,3,
"""
REAL_PAR = "Date,5 YR,10 YR,20 YR\n06/30/2025,2,2,2\n"
FITS = """A note, with a comma

Series,Convention,Mnemonic

Date,BETA0,BETA1,BETA2,BETA3,SVENY01,SVENY07,SVENY30,TAU1,TAU2
1961-06-14,4,-1,0,0,3.3679,3.8573,NA,1,-999.99
2025-06-27,3,0,0,0,3,3,3,1,10
2025-06-30,NA,NA,NA,NA,NA,NA,NA,NA,NA
"""


@pytest.fixture
def load(tmp_path):
    def load(day=MONDAY, **keys):
        for kind in ("treasury", "tips"):
            if isinstance(keys.get(kind), str):
                (tmp_path / f"{kind}.csv").write_text(keys[kind], encoding="utf-8")
                keys[kind] = f"{kind}.csv"
        return load_market(MarketSettings(**keys), Source(tmp_path / "plan.toml", day))

    return load


@pytest.mark.parametrize(
    "text",
    [
        ZEROS,
        "\ufeffSpot curve\n\nTerm;Spot rate\n30;5,1%\n1;4%\n10;4,4%\n",
        "Maturity (years)\tRate (%)\n1\t4\n10\t4.4\n30\t5.1\n",
    ],
)
def test_zero_rates(load, text):
    market = load(treasury=text, tips=0.02)
    assert market.zero_rate([1, 10, 30, 50]) == pytest.approx([0.04, 0.044, 0.051, 0.051])
    assert market.real_discount(50) == pytest.approx(1.02**-50)
    assert market.notes == ()


@pytest.mark.parametrize(("day", "found", "rate"), [(30, 30, 0.04), (29, 27, 0.03), (28, 27, 0.03)])
def test_a_weekend_takes_the_last_trading_day(load, day, found, rate):
    market = load(date(2025, 6, day), treasury=PAR, tips=0.02)
    assert market.treasury.date == date(2025, 6, found)
    assert market.discount([1, 60]) == pytest.approx((1 + rate / 2) ** -np.array([2.0, 120]))


@pytest.mark.parametrize(
    ("rows", "rate"),
    [
        ("07/01/25,2,2\n01/07/25,9,9", 0.02),
        ("01/07/2025,2,2\n30/06/2025,9,9", 0.02),
        ("2025-07-01,2%,2%\n2025-07-01,2%,2%", 0.02),
    ],
)
def test_dates_are_month_first_unless_the_column_shows_otherwise(load, rows, rate):
    market = load(date(2025, 7, 1), tips=f"date,5 yr,10 yr\n{rows}\n")
    assert market.real_discount(5) == pytest.approx((1 + rate / 2) ** -10)


def test_break_even_holds_past_the_last_real_par_yield(load):
    market = load(treasury="maturity,rate\n20,0.04\n30,0.06\n", tips=REAL_PAR)
    assert market.price_index(50) == pytest.approx((1.04 / 1.01**2) ** 50)


def test_a_holiday_row_of_fits_is_passed_over(load):
    market = load(treasury=FITS)
    assert market.discount(10) == pytest.approx(np.exp(-0.3))
    assert "The Treasury curve is of 2025-06-27 and the TIPS curve of 2025-06-30." in market.notes


def test_an_early_fit_has_one_hump_and_a_shorter_range(load):
    market = load(date(1961, 6, 14), treasury=FITS, tips=0.01)
    assert market.treasury.zero([1, 7, 30]) == pytest.approx([0.033679, 0.038573, 0.038573], abs=1e-6)


def test_the_bundled_curves_are_those_of_the_week_up_to_the_date(load):
    market = load(date(2024, 7, 1))
    assert (market.treasury.date, market.tips.date, market.notes) == (date(2024, 6, 28),) * 2 + ((),)
    for day in (date(2024, 6, 27), date(2024, 7, 6)):
        with pytest.raises(InputError, match=f"No bundled curve falls in the week up to {day}.*2024-06-28"):
            load(day)


def test_curves_of_another_date_are_noted(load):
    market = load(date(2024, 8, 31), date=date(2024, 6, 30))
    assert market.notes == (
        "Market values use the published rates of 2024-06-28, not those of the valuation date, 2024-08-31.",
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"treasury": "maturity,rate\n1,4.5\n"}, r"row 2.*4\.5 is not a rate.*fractions"),
        ({"treasury": "maturity,rate\n1,0.04\n1,0.05\n"}, "row 3.*given twice"),
        ({"treasury": "maturity,rate\n360,0.04\n"}, "360 is not a maturity in years"),
        ({"treasury": "maturity,rate\n1,\n2,0.04\n"}, "row 2.*empty"),
        ({"treasury": "age,q\n1,0.04\n"}, "not a yield curve's columns: age, q"),
        ({"treasury": REAL_PAR}, "columns of the TIPS curve"),
        ({"tips": PAR}, "columns of the Treasury curve"),
        ({"tips": FITS}, "columns of the Treasury curve"),
        ({"treasury": PAR, "tips": 0.02, "date": date(2025, 8, 1)}, "runs from 2025-06-27 to 2025-07-01"),
        ({"treasury": PAR + "06/30/2025,4,,4,4,4.1\n"}, "row 5.*also in row 3"),
        ({"treasury": PAR.replace("4,,4,4,4", "0.04,,0.04,0.04,0.04")}, "look like fractions"),
        ({"treasury": PAR.replace("4,,4,4,4", "4,,4,,")}, "no yield of five years or more"),
        ({"treasury": PAR.replace("4,,4,4,4", "4,,4,412,4")}, "row 3.*412 is not a rate"),
        ({"treasury": PAR.replace("4,,4,4,4", "0,,0,0,29")}, "no positive discount factor"),
        ({"treasury": PAR.replace("06/27", "13/13")}, "row 4.*impossible date"),
        ({"treasury": FITS.replace("27,3,0", "27,3.1,0")}, "Were they rounded"),
        ({"treasury": FITS.replace("27,3,0", "27,300,0")}, "rates that no market has had"),
        ({"treasury": FITS.replace("0,3,3,3,1,10", "2,3,3,3,1,NA")}, "parameter of 2025-06-27 is missing"),
    ],
)
def test_refusals(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)


def test_both_files_problems_come_at_once(load):
    with pytest.raises(InputError) as refusal:
        load(treasury="maturity,rate\n1,4\n", tips="maturity,rate\n0,0.01\n")
    assert [problem.file[-8:] for problem in refusal.value.problems] == ["sury.csv", "tips.csv"]


@settings(max_examples=120, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from([ZEROS, PAR, FITS]), st.data())
def test_a_damaged_file_gives_sound_discounts_or_a_refusal(load, text, data):
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.integers(0, 6))
    damage = data.draw(st.text('0159,.-e%"\nNA/', max_size=4))
    try:
        market = load(treasury=text[:start] + damage + text[end:])
    except InputError as refusal:
        assert all(problem.cure for problem in refusal.problems)
    else:
        discounts = market.real_discount(np.arange(161))
        assert np.isfinite(discounts).all() and (discounts > 0).all()


def test_the_command_shows_zero_forward_and_break_even_rates(tmp_path):
    file = tmp_path / "zeros.csv"
    file.write_text("maturity,rate\n1,0.03\n2,0.04\n")
    rates = valuation.load_curves(treasury=file, tips=0.01).rates.set_index("maturity")
    forward = 1.04**2 / 1.03
    assert rates.loc[2].to_dict() == pytest.approx(
        {
            "treasury_zero": 0.04,
            "treasury_forward": forward - 1,
            "tips_zero": 0.01,
            "tips_forward": 0.01,
            "break_even": 1.04 / 1.01 - 1,
            "break_even_forward": forward / 1.01 - 1,
        }
    )
    shown = CliRunner().invoke(app, ["curves", "--treasury", str(file), "--tips", "0.01"]).output
    assert "2 4.00% 5.01% 1.00% 1.00% 2.97% 3.97%" in " ".join(shown.split())


@pytest.mark.parametrize("day", bundled_curves("treasury"), ids=str)
def test_the_federal_reserves_own_files_give_the_bundled_curves(reference_data, day):
    folder = reference_data / "data" / "curves"
    read = valuation.load_curves(day, treasury=folder / "feds200628.csv", tips=folder / "feds200805.csv")
    assert read.rates.to_numpy() == pytest.approx(valuation.load_curves(day).rates.to_numpy(), abs=1e-12)


@pytest.mark.parametrize(
    ("kind", "name", "day", "ten_year"),
    [
        ("treasury", "nominal_1990-2022", "2008-03-31", 3.45),
        ("treasury", "nominal_1990-2022", "1990-01-02", 7.94),
        ("treasury", "nominal_2022-10", "2022-10-23", 4.21),
        ("treasury", "nominal_2026_excerpt", "2026-10-05", 5.31),
        ("treasury", "nominal_archive_variant", "2005-06-30", 3.94),
        ("tips", "real_2026_excerpt", "2026-06-30", 2.20),
        ("tips", "real_archive_excerpt", "2003-01-02", 2.43),
        ("tips", "real_archive_excerpt", "2023-07-02", 1.59),
    ],
)
def test_the_treasurys_own_files_give_back_their_par_yields(reference_data, kind, name, day, ten_year):
    entry = {"treasury": 0.04, "tips": 0.02, kind: f"treasury_par_{name}.csv"}
    source = Source(reference_data / "data" / "curves" / "plan.toml", date.fromisoformat(day))
    discounts = getattr(load_market(MarketSettings(**entry), source), kind).discount(np.arange(1, 21) / 2)
    assert 200 * (1 - discounts[-1]) / discounts.sum() == pytest.approx(ten_year)
