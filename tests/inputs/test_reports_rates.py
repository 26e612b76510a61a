"""The rate tables of four published valuations, read from their files with nothing prepared.

Expected rates are the files' own, as pandas reads them, or are worked out here from two of them.
"""

import numpy as np
import pandas as pd
import pytest

from valuation.inputs.rate_tables import load_rates
from valuation.inputs.source import Source
from valuation.model.assumptions.rates import RateFile
from valuation.model.warnings.channel import collecting

DELRAY, FLORIDA = "delray_beach_general_2015/", "florida_frs_2022/"
SEATTLE, TEXAS = "seattle_cers_2015/", "texas_trs_2024/"
LINEAR = {"between": "linear"}


@pytest.fixture
def rates(reference_data):
    def read(name, **entry):
        source = Source(reference_data / "real_plans" / "plan.toml")
        with collecting() as warnings:
            table = load_rates(RateFile(file=f"{name}.csv", **entry), source, low=0, high=1)
        assert not warnings
        return table

    return read


@pytest.mark.parametrize(
    ("name", "entry", "point", "expected"),
    [
        (DELRAY + "disability", LINEAR, {"sex": 1, "age": 32}, 0.0017 + 0.4 * 0.0001),
        (DELRAY + "retirement", {"where": {"type": "early"}}, {}, 0.05),
        (DELRAY + "retirement", {"where": {"type": "normal"}}, {"years_eligible": [4, 5, 9]}, [0.4, 1, 1]),
        (DELRAY + "salary_scale", {"column": "total"}, {"service": 12}, 0.056),
        (DELRAY + "termination", LINEAR, {"age": [33, 36], "service": [2, 7]}, [0.12, 0.065 - 0.011 / 5]),
        (
            FLORIDA + "disability",
            {"where": {"type": "non_duty"}, "column": "special_risk"},
            {"age": 48},
            0.0007,
        ),
        (FLORIDA + "salary_scale", {"column": "special_risk"}, {"service": 0}, 0.074),
        (SEATTLE + "disability", LINEAR, {"sex": 1, "age": 27}, 0.4 * 0.0002),
        (SEATTLE + "refund_election", LINEAR, {"age": 27, "service": [19, 20]}, [0.68, 0.2]),
        (
            SEATTLE + "retirement",
            {"column": "full"},
            {"sex": 0, "age": 62, "service": [29, 30]},
            [0.2, 0.265],
        ),
        (SEATTLE + "retirement", {"column": "reduced"}, {"sex": 1, "age": 64}, 0.095),
        (SEATTLE + "salary_scale", {"column": "total", **LINEAR}, {"service": 5}, 0.0556 - 0.0073 / 5),
        (SEATTLE + "termination", {}, {"sex": 1, "service": 1}, 0.058),
        (
            TEXAS + "disability_sample",
            {"between": "geometric"},
            {"age": 25, "service": 9},
            (6e-6 * 1e-5) ** 0.5,
        ),
        (TEXAS + "early_retirement_factors", {"where": {"table": "standard"}}, {"age": 57}, 0.5),
        (
            TEXAS + "early_retirement_factors",
            {"where": {"table": "grandfathered"}},
            {"age": 55, "service": 21},
            0.92,
        ),
        (TEXAS + "retirement_early", {}, {"age": 46}, 0.006),
        (TEXAS + "retirement_normal", {}, {"sex": 0, "age": 67}, 0.25),
        (TEXAS + "salary_scale", {"shift": {"service": -1}}, {"service": 0}, 0.0895),
        (TEXAS + "termination_by_service", {}, {"service": 2}, 0.121016),
        (TEXAS + "termination_by_years_from_normal_retirement", {}, {"years_to_retirement": 2}, 0.018788),
    ],
)
def test_a_rate(rates, name, entry, point, expected):
    np.testing.assert_allclose(rates(name, **entry).at(**point), expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "keys", "axes"),
    [
        ("retirement", ["tier", "table", "group"], {"age": "age"}),
        ("termination", ["class"], {"age": "age_band", "service": "service"}),
    ],
)
def test_every_rate_in_floridas_long_files(rates, reference_data, name, keys, axes):
    whole = pd.read_csv(reference_data / "real_plans" / f"{FLORIDA}{name}.csv", dtype=str)
    for values, rows in whole.groupby(keys):
        table = rates(FLORIDA + name, where=dict(zip(keys, values, strict=True)))
        point = {
            axis: rows[header].replace("<25", "24").str.extract(r"(\d+)")[0].astype(int)
            for axis, header in axes.items()
        }
        assert table.at(sex=(rows["sex"] == "M").astype(int), **point).tolist() == list(
            map(float, rows["rate"])
        )
