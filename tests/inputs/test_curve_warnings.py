"""A yield curve is checked for what it is."""

from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import valuation
from valuation.inputs.curves.federal_reserve import bundled_curves
from valuation.inputs.curves.labels import Label
from valuation.inputs.curves.load import load_market
from valuation.inputs.curves.quotes import Quote, screened
from valuation.inputs.source import Source
from valuation.model.assumptions.curves import bootstrap
from valuation.model.assumptions.market import MarketSettings
from valuation.model.problems import InputError
from valuation.model.warnings.channel import collecting

DAY = date(2025, 6, 30)
YEARS = np.array([1, 2, 3, 5, 7, 10, 20, 30])
RATES = np.array([0.04, 0.038, 0.0378, 0.0386, 0.0405, 0.0435, 0.049, 0.05])
PERCENTS = (100 * RATES).round(2)


def down(header="maturity,rate", rates=RATES, years=YEARS, before=""):
    return f"{header}\n" + "".join(f"{before}{y},{rate}\n" for y, rate in zip(years, rates, strict=False))


def across(rates=PERCENTS, years=YEARS, title="", day="06/30/2025"):
    return f"{title}Date,{','.join(f'{y} Yr' for y in years)}\n{day},{','.join(map(str, rates))}\n"


def with_cell(rates, years, cell):
    return [cell if term == years else rate for term, rate in zip(YEARS, rates, strict=True)]


@pytest.fixture
def load(tmp_path):
    def load(treasury=None, tips=0.02, name="curve.csv", day=DAY, **keys):
        keys |= {"treasury": treasury, "tips": tips}
        for kind, file in (("treasury", name), ("tips", "other.csv")):
            if isinstance(keys[kind], str) and "\n" in keys[kind]:
                (tmp_path / file).write_text(keys[kind], encoding="utf-8")
                keys[kind] = file
        with collecting() as warnings:
            return load_market(MarketSettings(**keys), Source(tmp_path / "plan.toml", day)), warnings

    return load


def short_id(value):
    return value[:24] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    "text",
    [
        down(),
        down("Zero rates bootstrapped from par yields\nMaturity,Yield"),
        down("Maturity,Rate (percent)", PERCENTS),
        down("Spot curve in basis points\nTerm,Rate", 100 * PERCENTS),
        down("Maturity,Rate\n,%", PERCENTS),
        down("Maturity (months),Rate", years=12 * YEARS),
        down("Maturities in months\nMaturity,Rate", years=12 * YEARS),
        down("Tenor,Rate", years=["12 Mo", *(f"{y}Y" for y in YEARS[1:])]),
        down("Maturity,Discount factor", [1, *(1 + RATES) ** -YEARS], [0, *YEARS]),
        down("Continuously compounded\nMaturity,Zero rate", np.log1p(RATES)),
        down("Maturity,Spot rate (semiannual)", 2 * np.sqrt(1 + RATES) - 2),
        down("Par yield curve\nMaturity,Par yield,Zero rate", [f"0.04,{rate}" for rate in RATES]),
        down("Maturity,TIPS,Treasury", [f"0.02,{rate}" for rate in RATES]),
        down("Date,Maturity,Rate", before="2025-06-27,"),
        down("As of,Maturity,Rate", before="2025-06-30,") + down("", RATES / 2, before="2024-06-28,"),
        down("As of June 30 2025; downloaded 9/15/2025\nMaturity,Rate"),
        down("# Exported: 2025-09-15\nMaturity,Rate"),
        down("Fitted as in Svensson (1994)\nMaturity,Rate"),
        across(title="Zero-coupon yields\n"),
        across(100 * PERCENTS, title="Spot rates (basis points)\n"),
    ],
    ids=short_id,
)
def test_what_a_file_says_that_it_holds_is_honored(load, text):
    market, warnings = load(text)
    assert market.zero_rate(YEARS) == pytest.approx(RATES, abs=1e-12)
    assert warnings == []


@pytest.mark.parametrize(
    "text",
    [
        down("Treasury par yield curve (semiannual bond-equivalent)\nMaturity,Yield"),
        down("Maturity,Par yield (%)", PERCENTS),
        down("Maturity,Rate") + "Source: constant maturity yields\n",
        across().replace("Date", "observation_date").replace(" Yr", "").replace(",", ",DGS", 8),
        across().replace("Yr", "Yr (%)"),
    ],
    ids=short_id,
)
def test_par_yields_in_any_layout_price_their_bonds_at_par(load, text):
    market, warnings = load(text)
    for years, rate in zip(YEARS, RATES, strict=True):
        discounts = market.discount(np.arange(1, 2 * years + 1) / 2)
        assert rate / 2 * discounts.sum() + discounts[-1] == pytest.approx(1)
    assert warnings == []


def test_forward_rates_are_chained_and_the_convention_is_said(load):
    market, (warning,) = load(down("Year,Forward rate", [0.03, 0.05, 0.04], [1, 2, 30]))
    assert market.discount(30) == pytest.approx(1 / (1.03 * 1.05 * 1.04**28))
    assert "since the maturity before" in warning.message


def test_a_workbook_may_hold_both_curves(load, tmp_path):
    book = openpyxl.Workbook()
    for name, rate in (("TIPS", 0.02), ("Treasury", 0.045)):
        sheet = book.create_sheet(name)
        for row in (("maturity", "rate"), (1, rate), (30, rate)):
            sheet.append(row)
    book.save(tmp_path / "both.xlsx")
    market, warnings = load("both.xlsx", "both.xlsx")
    assert (market.price_index(10), warnings) == (pytest.approx((1.045 / 1.02) ** 10), [])


@pytest.mark.parametrize("years", [1, 10, 30])
@pytest.mark.parametrize("cell", ["0.00", "-999", "99.99", "-99.99", "9999", "ND", "n/a"])
def test_a_stand_in_is_passed_over_in_either_layout(load, years, cell):
    kept, times = years != YEARS, np.arange(1, 60)
    for layout, clean in (
        (down(rates=with_cell(RATES, years, cell)), down(rates=RATES[kept], years=YEARS[kept])),
        (across(with_cell(PERCENTS, years, cell)), across(PERCENTS[kept], YEARS[kept])),
    ):
        market, warnings = load(layout)
        assert market.discount(times) == pytest.approx(load(clean)[0].discount(times))
        # In a publisher's daily file, a gap marked as one is usual.
        said = [] if cell in ("ND", "n/a") and layout.startswith("Date") else ["curve_placeholder"]
        assert [each.code for each in warnings] == said


def test_a_day_of_stand_ins_is_a_holiday(load):
    text = across(day="06/27/2025") + f"06/30/2025{',0.00' * 8}\n06/28/2025{',-999' * 8}\n"
    market, warnings = load(text)
    assert (market.treasury.date, warnings) == (date(2025, 6, 27), [])


REAL = [5, 7, 10, 20, 30]


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ({"tips": across([1.5, 1.7, 1.95, 2.3, "0.00"], REAL)}, "placeholder", "0.00 (row 2, 30 Yr)"),
        ({"tips": across(["0", 1.7, 1.95, 2.3, 2.5], REAL)}, "placeholder", "5 Yr"),
        ({"treasury": down(rates=with_cell(RATES, 10, 0.0345 - 0.003))}, "spike", "3.15% at 10 years"),
        ({"treasury": across(with_cell(PERCENTS, 30, 0.5))}, "spike", "0.50% at 30 years"),
        ({"treasury": across(with_cell(PERCENTS, 2, 8.3))}, "spike", "2 Yr"),
        ({"tips": across([1.5, 1.7, 1.95, 3.9, 2.5], REAL)}, "spike", "3.90% at 20 years"),
        ({"treasury": down(years=YEARS[:6])}, "short", "stops at 10 years"),
        ({"treasury": across(PERCENTS[:6], YEARS[:6])}, "short", "stops at 10 years"),
        ({"tips": across([1.5, 1.7], REAL[:2])}, "short", "TIPS curve stops at 7"),
        ({"treasury": down(rates=RATES[6:], years=YEARS[6:])}, "short", "starts at 20"),
        ({"treasury": down(years=12 * YEARS[:6])}, "maturities", "as months would"),
        ({"treasury": down("date,maturity,rate", before="2021-06-30,")}, "date", "dated 2021-06-30"),
        ({"treasury": down("date,maturity,rate", before="9/30/2025,")}, "date", "dated 2025-09-30"),
        ({"treasury": down('"As of June 28, 2024"\nmaturity,rate')}, "date", "title dates the curve 2024-06"),
        ({"treasury": down("Downloaded 7/15/2024\nmaturity,rate")}, "date", "made on 2024-07-15, before"),
        ({"treasury": down(), "name": "zeros_20240628.csv"}, "date", "name dates the curve 2024-06-28"),
        ({"treasury": down(), "name": "zeros_2024.csv"}, "date", "in 2024"),
        ({"treasury": down(), "name": "par_yields.csv"}, "kind", "name speaks of par yields"),
        ({"treasury": down("Par yield curve\nmaturity,spot rate")}, "kind", "title speaks of par yields"),
        ({"treasury": down("Real yields\nmaturity,rate")}, "kind", "holds the TIPS curve"),
        ({"treasury": down("Corporate spot curve\nmaturity,rate")}, "kind", '"corporate"'),
        ({"treasury": down("FTSE Pension Discount Curve\nmaturity,rate")}, "kind", '"ftse"'),
        ({"treasury": down("Treasury plus a spread\nmaturity,rate")}, "kind", '"spread"'),
        (
            {"treasury": down("Spot curve for June 2023\nmaturity,rate")},
            "date",
            "title dates the curve in 2023",
        ),
        ({"treasury": down(rates=RATES[[0, 1, 7]], years=YEARS[[0, 1, 7]])}, "short", "between 2 and 30"),
        ({"treasury": down(rates=RATES / 2), "tips": 0.0}, "level", "2.45% at 20 years, where the Federal"),
        ({"treasury": 0.12}, "level", "12.00%"),
        ({"treasury": 0.00045, "tips": -0.01}, "level", "0.04"),
        ({"treasury": 0.07, "tips": 0.05}, "level", "no TIPS market"),
        ({"tips": across([0.015, 0.017, 0.0195, 0.023, 0.025], REAL)}, "level", "fractions read as percents"),
        ({"treasury": 0.02, "tips": down()}, "break_even", "swapped"),
        ({"treasury": down(), "tips": down()}, "break_even", "the same curve"),
        ({"treasury": 0.07, "tips": 0.02}, "break_even", "4.90%"),
        ({"treasury": None, "tips": -0.005}, "break_even", "over 20 years"),
    ],
    ids=short_id,
)
def test_a_slip_is_told(load, keys, code, words):
    warning, *others = load(**keys)[1]
    # A 30-year yield of 0.5% is also too low a level, and a curve read from 12 years on also starts late.
    follows = {"0.50% at 30 years": "curve_level", "as months would": "curve_short"}
    assert {each.code for each in others} <= {follows.get(words, "curve_break_even")}
    assert warning.code == f"curve_{code}"
    assert words in warning.message


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (down("maturity,rate (%)"), "unit_conflict"),
        (down("maturity,rate,revised", [f"{rate},0.05" for rate in RATES]), "column_unread"),
        (across().replace("30 Yr", "Long bond"), "column_unread"),
    ],
    ids=short_id,
)
def test_what_is_set_aside_is_said(load, text, code):
    assert [each.code for each in load(text)[1]] == [code]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (down(rates=(1 + RATES) ** -YEARS), 'head the column "Discount factor"'),
        (down(years=12 * YEARS), "If these are months"),
        (down("maturity,discount factor", 100 * (1 + RATES) ** -YEARS), "0.96, not 96"),
        (down("maturity,rate 2024,rate 2025", ["0.04,0.05"] * 8), "Several columns"),
        (down("date,term,rate", before="2024-06-28,") + down("", before="2023-06-30,"), "runs from 2023"),
    ],
    ids=short_id,
)
def test_a_refusal_names_the_real_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_past_real_par_yields_the_whole_curves_break_even_holds(load):
    nominal = across([4.0, 3.75, 3.7, 3.8, 4.0, 4.25, 4.8, 4.76])
    market, warnings = load(nominal, across([1.5, 1.7, 1.95, 2.3, 2.54], REAL))
    assert market.price_index(60) == pytest.approx(market.price_index(30) ** 2)
    assert 0.02 < market.price_index(61) / market.price_index(60) - 1 < 0.023
    assert warnings == []


@pytest.mark.parametrize(
    ("nominal", "real"),
    [
        # Made up, in the shapes of November 2008, March 2020, late 2021, and 2011, when TIPS crossed 0.
        ([0.8, 1.1, 1.35, 2.0, 2.5, 3.2, 3.9, 3.7], [3.95, 4.2, 3.15, 3.2]),
        ([0.3, 0.38, 0.4, 0.46, 0.56, 0.54, 0.87, 0.99], [-0.4, -0.42, -0.45, -0.2, "0.00"]),
        ([0.14, 0.41, 0.71, 1.08, 1.32, 1.46, 1.86, 1.83], [-1.9, -1.5, -1.17, -0.72, -0.57]),
        ([0.27, 0.7, 1.2, 2.15, 2.85, 3.45, 4.3, 4.55], ["0.00", 0.7, 1.15, 1.75, 2.0]),
    ],
)
def test_strained_markets_are_quiet(load, nominal, real):
    # No curve is bundled for that day, so the shapes are judged by themselves.
    files = across(nominal, day="06/30/2020"), across(real, REAL[: len(real)], day="06/30/2020")
    assert load(*files, day=date(2020, 6, 30))[1] == []


@pytest.mark.parametrize("day", bundled_curves("treasury"), ids=str)
def test_the_bundled_curves_are_quiet_as_files(load, day):
    years = np.arange(2, 31)
    rates = valuation.load_curves(day).rates.set_index("maturity").loc[years]
    files = (down(rates=rates[name], years=years) for name in ("treasury_zero", "tips_zero"))
    assert load(*files, day=day)[1] == []


def test_the_publishers_files_are_quiet(reference_data):
    folder = reference_data / "data" / "curves"
    fits = {"treasury": folder / "feds200628.csv", "tips": folder / "feds200805.csv"}
    par = {
        "treasury": folder / "treasury_par_nominal_1990-2022.csv",
        "tips": folder / "treasury_par_real_archive_excerpt.csv",
    }
    days = [(day, fits) for day in bundled_curves("treasury")] + [("2003-01-02", par), ("2004-07-27", par)]
    days += [("1961-06-14", fits | {"tips": 0.02}), ("1999-01-04", fits | {"treasury": par["treasury"]})]
    days += [("2020-03-09", par | {"tips": -0.002})]
    assert [each for day, files in days for each in valuation.load_curves(day, **files).warnings] == []


def test_every_day_of_the_treasurys_par_yields_is_quiet_and_so_are_their_zeros(reference_data):
    days = pd.read_csv(reference_data / "data/curves/treasury_par_nominal_1990-2022.csv", index_col=0) / 100
    years = [int(header.split()[0]) / (12 if "Mo" in header else 1) for header in days]
    with collecting() as warnings:
        for day, row in zip(days.index, days.to_numpy().tolist(), strict=True):
            if par := {term: rate for term, rate in zip(years, row, strict=True) if not np.isnan(rate)}:
                zeros = dict(zip(par, np.expm1(bootstrap(par).zero(np.array(list(par)))), strict=True))
                for measure, rates in (("par", par), ("zero", zeros)):
                    quotes = [Quote(term, rate, "", "") for term, rate in rates.items()]
                    screened(day, quotes, Label(measure, "annual"), "treasury")
    assert len(days) > 8000
    assert [each.message for each in warnings] == []


def test_looking_at_curves_shows_their_warnings():
    curves = valuation.load_curves(treasury=0.02, tips=0.045)
    assert [each.code for each in curves.warnings] == ["curve_break_even"]
    assert "swapped" in str(curves)


def test_a_missing_parameter_is_named(load):
    with pytest.raises(InputError, match="parameters lack TAU2"):
        load("Date,BETA0,BETA1,BETA2,BETA3,TAU1\n2025-06-30,4,0,0,0,1\n")
