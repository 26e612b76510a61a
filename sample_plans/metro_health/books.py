"""Keeps the books of Metro's made-up health plan: python books.py

Values Metro's censuses from 2020 on, each year carrying on from the last, and writes the year-to-year files and the
employers' contributions that the two plan files name. It prints the [assets] sections that they must have.
"""

import tempfile
from pathlib import Path

import pandas as pd
import tomli_w

import valuation
from valuation.inputs.toml_file import read_toml

HERE = Path(__file__).resolve().parent
METRO = HERE.parent / "metro"
LAST_YEAR, OPENING_ASSETS, EXPENSE_RATE = 2025, 31_500_000, 0.0005
# By the year in which each plan year ends: the return earned, employers' share of payroll, the benefit payments, the
# implicit subsidy among them, and the coming year's premiums before and on Medicare.
YEARS = {
    2020: (0.031, 0.072, 4_390_000, 1_250_000, 7_250, 3_300),
    2021: (0.212, 0.073, 4_560_000, 1_320_000, 7_600, 3_420),
    2022: (-0.104, 0.072, 4_870_000, 1_390_000, 7_950, 3_500),
    2023: (0.083, 0.072, 5_140_000, 1_460_000, 8_600, 3_760),
    2024: (0.101, 0.074, 5_620_000, 1_590_000, 9_100, 3_950),
    2025: (0.092, 0.076, 6_030_000, 1_690_000, None, None),
}
EMPLOYERS = {"City of Metro": 0.78, "Water Utility": 0.125, "Airport Authority": 0.07, "Library": 0.025}


def payrolls():
    gasb = read_toml(METRO / f"{LAST_YEAR - 1}/next_year.toml")["gasb"]
    paid = {year["measurement_date"].year: year["covered_payroll"] for year in (*gasb["history"], gasb)}
    return paid | {LAST_YEAR: read_toml(METRO / "plan.toml")["assets"]["year"]["covered_payroll"]}


def assets_section(ending, opening, payroll):
    earned, rate, benefits, implicit = YEARS[ending][:4]
    paid_in, expenses = round(rate * payroll), round(EXPENSE_RATE * payroll)
    net = paid_in - benefits - expenses
    income = round(earned * (opening + net / 2))
    year = {
        "opening_market_value": opening,
        "employer_contributions": paid_in,
        "investment_income": income,
        "benefit_payments": benefits,
        "implicit_subsidy": implicit,
        "administrative_expenses": expenses,
        "covered_payroll": round(payroll),
    }
    return {"market_value": opening + net + income, "year": year}


def write_employers(file, ending, year):
    shares = pd.Series(EMPLOYERS).rename_axis("name")
    paid = (shares * year["employer_contributions"]).round().astype(int)
    payroll = (shares * year["covered_payroll"]).round().astype(int)
    table = {"contributions": paid, "covered_payroll": payroll, "required_contribution": paid}
    pd.DataFrame(table).assign(year_end=f"{ending}-06-30").to_csv(file, lineterminator="\n")


def value_early_year(ending, assets, scratch):
    """On 2024's plan file. Market curves play no part in the books, so flat ones stand in."""
    folder, last = scratch / str(ending), scratch / str(ending - 1) / "next_year.toml"
    folder.mkdir()
    write_employers(folder / "employers.csv", ending, assets["year"])
    census = pd.read_parquet(METRO / f"history/census_{ending}.parquet")
    # These files have no hire dates, and everyone in the DROP has had a full career.
    census["service"] = census["service"].mask(census["status"] == "drop", 30.0)
    census.to_csv(folder / "census.csv", index=False)
    premium, on_medicare = YEARS[ending][4:]
    dental = round(525 / 1.035 ** (2024 - ending))
    document = {
        "extends": (HERE / f"{LAST_YEAR - 1}/plan.toml").as_posix(),
        "valuation_date": f"{ending}-06-30",
        "census": "census.csv",
        "prior": last.as_posix() if last.exists() else False,
        "market": {"treasury": 0.03, "tips": 0.01},
        "assets": assets,
        "gasb": {"employers": "employers.csv"},
        "coverage": {
            "medical": {"premium": premium, "medicare": {"premium": on_medicare}},
            "dental": {"claims": dental, "premium": dental},
        },
        "tiers": {"reformed": {"coverage": {"medical": {"cap": round(4_800 / 1.02 ** (2024 - ending))}}}},
    }
    (folder / "plan.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    valuation.run(folder, out=folder, write="json")
    return folder / "next_year.toml"


def keep_books(scratch):
    opening, last_year, payroll = OPENING_ASSETS, HERE / str(LAST_YEAR - 1), payrolls()
    for ending in YEARS:
        assets = assets_section(ending, opening, payroll[ending])
        opening = assets["market_value"]
        if ending < LAST_YEAR - 1:
            document = read_toml(value_early_year(ending, assets, scratch))
        else:
            folder = HERE if ending == LAST_YEAR else last_year
            write_employers(folder / "employers.csv", ending, assets["year"])
            print(f"# {folder / 'plan.toml'}\n{tomli_w.dumps({'assets': assets})}")

    for key in ("valued", "totals", "by_status"):
        del document[key]
    header = "# Made-up figures to 2023, as a plan would type them in. Written by books.py.\n\n"
    (last_year / f"figures_{LAST_YEAR - 2}.toml").write_text(header + tomli_w.dumps(document), "utf-8")
    (last_year / "next_year.toml").unlink(missing_ok=True)
    valuation.run(last_year, out=last_year, write="json")
    (last_year / "results.json").unlink()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        keep_books(Path(folder))
