"""Keeps the made-up Metro plan's books: python books.py

Values the simulated censuses from 2016 on, each year carrying on from the last, and writes the year-to-year
files and the employers' contributions that the two plan files name. Run it after changing 2024/plan.toml,
its census or the rates. It prints the [assets] sections that the plan files must have.
"""

import tempfile
from pathlib import Path

import pandas as pd
import tomli_w
from simulate import LAST_YEAR, as_reported, simulate

import valuation
from valuation.inputs.toml_file import read_toml

HERE = Path(__file__).parent
FIRST_YEAR, OPENING_ASSETS = 2016, 455_000_000
# By the year in which each plan year ends: the return earned, and the employers' share of payroll.
YEARS = {
    2016: (0.011, 0.150),
    2017: (0.124, 0.155),
    2018: (0.083, 0.160),
    2019: (0.062, 0.160),
    2020: (0.028, 0.170),
    2021: (0.243, 0.175),
    2022: (-0.071, 0.170),
    2023: (0.079, 0.180),
    2024: (0.097, 0.190),
    2025: (0.085, 0.195),
}
EXPENSE_RATE = 0.0068
EMPLOYERS = {
    "Water Utility": (0.118, 0.001),
    "Airport Authority": (0.064, 0.002),
    "Library": (0.031, -0.0005),
}
"""Each one's share in the first year, and its yearly drift. The city pays the rest."""


def assets_section(year, opening):
    earned, employer_rate = YEARS[year.starts + 1]
    flows = {name: round(amount) for name, amount in year.flows.items()}
    flows["employer_contributions"] = round(employer_rate * flows["covered_payroll"])
    flows["administrative_expenses"] = round(EXPENSE_RATE * flows["covered_payroll"])
    paid_in = flows["employer_contributions"] + flows["member_contributions"]
    net = paid_in - flows["benefit_payments"] - flows["administrative_expenses"]
    flows["investment_income"] = round(earned * (opening + net / 2))
    closing = opening + net + flows["investment_income"]
    return {"market_value": closing, "year": {"opening_market_value": opening} | dict(sorted(flows.items()))}


def employers_table(ending, year, last):
    """Their fiscal years end three months after the plan's, and each pays what it is billed."""
    contributions = year["employer_contributions"]
    paid = {
        name: round(contributions * (share + drift * (ending - FIRST_YEAR)))
        for name, (share, drift) in EMPLOYERS.items()
    }
    table = pd.Series({"City of Metro": contributions - sum(paid.values())} | paid).to_frame("contributions")
    later = table["contributions_after_measurement"] = (table.contributions * 0.26).round().astype(int)
    payroll = table.contributions / contributions * year["covered_payroll"]
    table["covered_payroll"] = payroll.round().astype(int)
    table["year_end"] = f"{ending}-09-30"
    if last is not None:
        table["required_contribution"] = table.contributions + later - last.contributions_after_measurement
        table["fiscal_year_payroll"] = (payroll * 1.01).round().astype(int)
    return table.rename_axis("name")


def value_early_year(ending, census, assets, employers, scratch):
    """On 2024's plan file. Market curves play no part in the books, so flat ones stand in."""
    folder, last = scratch / str(ending), scratch / str(ending - 1) / "next_year.toml"
    folder.mkdir()
    as_reported(census).to_csv(folder / "census.csv", index=False)
    employers.to_csv(folder / "employers.csv", lineterminator="\n")
    document = {
        "extends": (HERE / f"{LAST_YEAR - 1}/plan.toml").resolve().as_posix(),
        "valuation_date": f"{ending}-06-30",
        "census": "census.csv",
        "prior": last.as_posix() if last.exists() else False,
        "economy": {"investment_return": 0.075 if ending < 2019 else 0.0725},
        "market": {"treasury": 0.03, "tips": 0.01},
        "assets": assets,
        "gasb": {"employers": "employers.csv"},
    }
    (folder / "plan.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    valuation.run(folder, out=folder, write="json")
    return folder / "next_year.toml"


def keep_books(scratch):
    opening, employers, written = OPENING_ASSETS, None, {}
    for year, census in simulate():
        ending = year.starts + 1
        if ending < FIRST_YEAR:
            continue
        assets = assets_section(year, opening)
        opening, employers = assets["market_value"], employers_table(ending, assets["year"], employers)
        if ending < LAST_YEAR:
            written[ending] = read_toml(value_early_year(ending, census, assets, employers, scratch))
        if ending >= LAST_YEAR - 1:
            folder = HERE if ending == LAST_YEAR else HERE / str(ending)
            employers.to_csv(folder / "employers.csv", lineterminator="\n")
            print(f"# {folder / 'plan.toml'}\n{tomli_w.dumps({'assets': assets})}")

    # The early censuses are not kept, so 2023's file is as if typed in from its report.
    document = written[LAST_YEAR - 2]
    for key in ("valued", "totals", "by_status"):
        del document[key]
    header = "# Metro's made-up figures to 2023, as a plan would type them in. Written by books.py.\n\n"
    (HERE / f"history/figures_{LAST_YEAR - 2}.toml").write_text(header + tomli_w.dumps(document), "utf-8")
    last_year = HERE / str(LAST_YEAR - 1)
    (last_year / "next_year.toml").unlink(missing_ok=True)
    valuation.run(last_year, out=last_year, write="json")
    (last_year / "results.json").unlink()

    # For the same reason 2024's run cannot follow members through its year, as the books could.
    file = last_year / "next_year.toml"
    followed = {key: written[LAST_YEAR - 1][key] for key in ("gain_loss", "retirees")}
    comments = file.read_text("utf-8").partition("\n\n")[0]
    file.write_text(f"{comments}\n\n{tomli_w.dumps(read_toml(file) | followed)}", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        keep_books(Path(folder))
