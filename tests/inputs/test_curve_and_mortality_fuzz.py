"""Damaged curve and mortality files give sound rates or a refusal with a cure, and never anything else.

VALUATION_FUZZ_RUNS sets how many files each reader is given.
"""

import os
import random
import warnings
from datetime import date

import numpy as np
import pytest

from tests.inputs.test_curve_files import FITS, PAR
from tests.inputs.test_curve_warnings import PERCENTS, RATES, YEARS, across, down
from tests.inputs.test_mortality_as_printed import HAWAII
from tests.inputs.test_mortality_warnings import EXPORT, LIVING, Q, csv, exported
from valuation.inputs.curves.load import load_market
from valuation.inputs.mortality.load import load_mortality
from valuation.inputs.source import Source
from valuation.model.assumptions.market import MarketSettings
from valuation.model.assumptions.mortality import ROLES, MortalityChoice
from valuation.model.problems import InputError

RUNS = int(os.environ.get("VALUATION_FUZZ_RUNS", "150"))
CELLS = (
    *("", "0", "0.00", "1", "-1", "-999", "99.99", "ND", "nan", "inf", "1e308", "1e-320", "5%", "#N/A", '"'),
    *(
        "120",
        "2020",
        "2021",
        "9999",
        "1/1/0001",
        "2025-06-30",
        "6 Mo",
        "0 Yr",
        "≤ 20",
        "\0",
        "F",
        "Male",
        "age",
    ),
    *("rate", "maturity", "date", "year", "sex", "lx", "px", "improvement", "Row\\Column", "Table #"),
    *("par yield", "forward", "discount factor", "months", "(in percent)", "per 1,000", "Base year 2010"),
)
CURVES = (
    down(),
    down("Par yields as of 6/30/2025\nTenor,Yield (%)", PERCENTS, [f"{years} Yr" for years in YEARS]),
    down("Maturity (months),Discount factor", (1 + RATES) ** -YEARS, 12 * YEARS),
    down("date,term,forward", before="2025-06-30,") + down("", before="2025-06-27,"),
    across(),
    across([1.5, 1.7, 1.95, 2.3, 2.54], [5, 7, 10, 20, 30]),
    PAR,
    FITS,
)
SAMPLED = {"file": "file.csv", "between": "geometric", "beyond": "RP-2014"}
XTBML = (
    "<XTbML>\n<Table><MetaData><ScalingFactor>,0,</ScalingFactor></MetaData><Values><Axis>\n"
    + "".join(f'<Y t=",{age},">,{rate},</Y>\n' for age, rate in enumerate(Q, 18))
    + "</Axis></Values></Table></XTbML>"
)
TABLES = (
    (csv("age,female,male", Q, 1.3 * Q), {"table": "file.csv"}),
    (csv("Per 1000\nAge,Sex,Rate", "FM" * 50, 1000 * Q), {"table": SAMPLED | {"between": "linear"}}),
    (csv("age,lx", 100_000 * LIVING), {"table": SAMPLED}),
    (
        csv("age,year,px", [2015] * 93, 1 - Q),
        {"table": SAMPLED | {"where": {"year": 2015}}, "improvement": "AA"},
    ),
    (HAWAII, {"table": SAMPLED | {"column": "Teachers", "between": "RP-2014", "meets_at": 100}}),
    (HAWAII, {"table": SAMPLED | {"title": "annuitant", "column": "General"}}),
    (EXPORT + exported("Female", Q) + exported("Male", Q), {"table": "file.csv"}),
    (csv("Age,2015,2016", [0.01] * 93, [0.02] * 93), {"table": "UP-94", "improvement": "file.csv"}),
    (
        "age,improvement\n60,0.01\n80,0.02\n",
        {"table": "UP-94", "improvement": {"file": "file.csv", "between": "linear"}},
    ),
    ("age,female,male\n<70,0.5,1\n70+,1,2\n", {"table": "UP-94", "multiplier_by_age": "file.csv"}),
    (XTBML, {"table": "file.xml"}),
)


def damaged(text, chance):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(chance.randint(1, 3)):
        # Most of what a reader decides, it decides from the first rows.
        at = chance.randrange(len(rows) if chance.random() < 0.5 else min(len(rows), 3))
        column, cell = chance.randrange(len(rows[at])), chance.choice(CELLS)
        match chance.randrange(9):
            case 0:
                rows = rows[: at + 1]
            case 1:
                rows = rows[:at] + rows[at + 1 :] or rows
            case 2:
                rows.insert(at, chance.choice([list(rows[at]), [cell]]))
            case 3:
                rows[at + 1 :] = [[*row[:column], cell, *row[column + 1 :]] for row in rows[at + 1 :]]
            case 4:
                rows = [row[:column] + row[column + 1 :] or [""] for row in rows]
            case 5:
                rows = [[*row, row[-1]] for row in rows]
            case 6:
                rows[at][column] += f" {cell}"
            case _:
                rows[at][column] = cell
    return "\n".join(("" if text is XTBML else ",").join(row) for row in rows)


def try_a_curve(chance, source):
    (source.file.parent / "file.csv").write_text(damaged(chance.choice(CURVES), chance), encoding="utf-8")
    kind = chance.choice(["treasury", "treasury", "tips"])
    market = load_market(MarketSettings(**{kind: "file.csv"}), source)
    discounts = np.r_[market.discount(np.arange(161)), market.real_discount(np.arange(161))]
    assert np.isfinite(discounts).all() and (discounts > 0).all()


def try_a_table(chance, source):
    text, keys = chance.choice(TABLES)
    name = "file.xml" if text is XTBML else "file.csv"
    (source.file.parent / name).write_text(damaged(text, chance), encoding="utf-8")
    mortality = load_mortality(MortalityChoice(**keys), source)
    for role in ROLES:
        rates = mortality.rates(role, [[0], [1]], np.arange(121), 2030)
        assert ((rates >= 0) & (rates <= 1)).all()
    assert all(mortality.describe().values())


@pytest.mark.parametrize("read", [try_a_curve, try_a_table])
def test_a_damaged_file_gives_sound_rates_or_a_refusal(tmp_path, read):
    refused, failures = 0, {}
    for seed in range(RUNS):
        day = None if seed % 10 == 0 else date(2025, 6, 30)
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                read(random.Random(seed), Source(tmp_path / "plan.toml", day))
        except InputError as refusal:
            assert all(problem.cure for problem in refusal.problems), seed
            refused += 1
        except Exception as error:
            failures.setdefault(repr(error)[:100], seed)
    assert failures == {}
    assert 0.1 * RUNS < refused < 0.9 * RUNS
