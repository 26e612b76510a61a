"""Reading and checking a census, beside pandas.read_csv of the same file."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Measurement, in_turn
from valuation.inputs.census.load import load_census
from valuation.inputs.census.within_year import questions_within
from valuation.inputs.source import Source
from valuation.model.members.mapping import Thresholds

TODAY = date(2025, 6, 30)
ROWS = 1_000_000


def members(rows: int) -> pd.DataFrame:
    """Distinct members, three in five of them active, with ids in no order."""
    random = np.random.default_rng(6)
    active = random.random(rows) < 0.6
    age = np.where(active, random.uniform(22, 66, rows), random.uniform(55, 98, rows))
    service = (random.random(rows) * np.minimum(age - 21, 35)).round(2)
    salary = random.lognormal(11, 0.35, rows).round(2)
    born = np.datetime64(TODAY) - (age * 365.25).astype("timedelta64[D]")
    joint = ~active & (random.random(rows) < 0.4)
    sex = random.integers(2, size=rows)
    return pd.DataFrame(
        {
            "id": pd.Series(random.permutation(rows)).astype(str).str.zfill(8),
            "status": np.where(active, "active", "retired"),
            "group": random.choice(["general", "teachers"], rows),
            "tier": random.choice(["classic", "reformed"], rows),
            "sex": np.array(["F", "M"])[sex],
            "birth_date": born.astype(str),
            "service": service,
            "salary": np.where(active, salary, np.nan),
            "contribution_balance": np.where(active, (0.07 * salary * service).round(2), np.nan),
            "benefit": np.where(active, np.nan, (0.02 * salary * service).round(2)),
            "survivor_share": np.where(joint, 0.5, np.nan),
            "beneficiary_sex": np.where(joint, np.array(["M", "F"])[sex], ""),
            "beneficiary_birth_date": np.where(joint, (born + np.timedelta64(900, "D")).astype(str), ""),
        }
    )


def from_payroll(clean: pd.DataFrame) -> pd.DataFrame:
    """With dollar signs, US dates and names, which need quotation marks."""
    amounts = {
        name: clean[name].map("${:,.2f}".format, na_action="ignore")
        for name in ("salary", "contribution_balance", "benefit")
    }
    dates = {
        name: clean[name].str.replace(r"(\d+)-(\d+)-(\d+)", r"\2/\3/\1", regex=True)
        for name in ("birth_date", "beneficiary_birth_date")
    }
    return clean.assign(**amounts, **dates, name="Member, Number " + clean["id"])


def _beside_pandas(frame: pd.DataFrame, work: str, **goal: float) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "census.csv")
        frame.to_csv(file, index=False)
        source = Source(Path(folder, "plan.toml"), TODAY)
        ours, theirs = in_turn(
            lambda: questions_within(load_census(file.name, source), TODAY, Thresholds()),
            lambda: pd.read_csv(file),
        )
    return Measurement.ratio(work, ours, theirs, "times pandas.read_csv", **goal)


def measure() -> list[Measurement]:
    clean = members(ROWS)
    return [
        _beside_pandas(clean, "Read, check and screen a clean CSV of a million members", at_most=3),
        _beside_pandas(from_payroll(clean), "The same with dollar signs, US dates and names"),
    ]
