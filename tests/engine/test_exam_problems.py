"""An examination problem, valued through a plan file."""

import numpy as np
import pandas as pd
from pytest import approx

import valuation

PLAN = """
name = "One member"
valuation_date = 2025-06-30
census = "census.csv"
economy = { investment_return = 0.05, inflation = 0.0 }
market = { treasury = 0.05, tips = 0.05 }
method = { decrement_timing = "beginning", salary_year = "past" }

[groups.all]
salary_increase = 0.03
retirement = "retirement.csv"
mortality = { table = "makeham.csv", employee = { table = "other_exits.csv" } }

[tiers.all]
multiplier = 0.016
final_average_years = 3
vesting_years = 0
normal_retirement = [{ age = 60 }]
"""
CENSUS = """id,status,sex,birth_date,service,salary,benefit
member,active,M,1970-06-30,25,50000,
at 60,retired,M,1965-06-30,,,1
at 61,retired,M,1964-06-30,,,1
"""


def test_projected_and_traditional_unit_credit(tmp_path):
    """The Actuarial Notes wiki's question altam-040, for the SOA's exam ALTAM. Its answers round as they go.

    Of 104,687.7 members aged 55, 27,925.6 retire at 60 and 64,949.4 at 61. The rest get nothing.
    """
    ages, retiring = np.arange(20, 121), 27_925.6 + 64_949.4
    makeham = 1 - np.exp(-0.00022 - 2.7e-6 * 1.124**ages * 0.124 / np.log(1.124))
    tables = {
        "makeham": (ages, makeham),
        "other_exits": (ages, np.where(ages == 55, 1 - retiring / 104_687.7, ages == 120)),
        "retirement": ([60, 61], [27_925.6 / retiring, 1.0]),
    }
    for name, (at, rates) in tables.items():
        pd.DataFrame({"age": at, "rate": rates}).to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "plan.toml").write_text(PLAN)
    (tmp_path / "census.csv").write_text(CENSUS)

    members = valuation.value(tmp_path).members
    assert list(members.pvfb[1:]) == approx([14.4458, 14.1908], abs=1e-4)
    values = members.loc[0, ["puc_aal", "puc_nc", "tuc_aal", "tuc_nc"]]
    assert list(values) == approx([220_351, 8_815, 186_248, 13_262], abs=2)
