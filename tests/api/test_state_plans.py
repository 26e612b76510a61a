"""The four state samples, against Gold and Latter (2009), Table 3-1."""

import runpy

import numpy as np
import pandas as pd
import pytest

import valuation
from valuation import bundled
from valuation.engine.valuation import value_plan

SAMPLES = bundled.folder("sample_plans")
# Active AAL, the others' AAL and payroll in millions; thousands of actives; average pay, age and service.
TABLE_3_1 = {
    "southeast": (55_444, 55_534, 25_148, 665, 38, 44, 10),
    "northwest": (4_177, 8_667, 1_513, 34, 45, 45, 9),
    "northeast": (5_954, 5_676, 1_821, 52, 35, None, None),
    "midwest": (8_108, 12_217, 2_859, 74, 39, None, None),
}


@pytest.mark.parametrize("name", TABLE_3_1)
def test_the_census_is_fitted_to_the_table(name):
    *amounts, thousands, pay, age, service = TABLE_3_1[name]
    plan = valuation.load_plan(name)
    members = value_plan(plan).members
    census = pd.read_csv(SAMPLES / name / "census.csv", parse_dates=["birth_date"])
    active = census["status"] == "active"
    actives, weights = census[active], census["weight"][active]
    ours = (members["ean_aal"][active].sum(), members["ean_aal"][~active].sum(), actives["salary"] @ weights)
    assert [amount / 1e6 for amount in ours] == pytest.approx(amounts, rel=0.02)
    assert weights.sum() == thousands * 1000
    # The table's own payroll over its head count is $44,500 for Northwest.
    assert np.average(actives["salary"], weights=weights) == pytest.approx(pay * 1000, abs=501)
    assert 0.015 <= plan.origin.document["tiers"]["members"]["multiplier"] <= 0.03
    if age:
        ages = (pd.Timestamp(plan.valuation_date) - actives["birth_date"]).dt.days / 365.25
        averages = np.average([ages, actives["service"]], axis=1, weights=weights)
        assert averages == pytest.approx([age, service], abs=0.1)


def test_the_script_writes_the_sample_as_it_is_kept(tmp_path):
    runpy.run_path(str(SAMPLES / "state_plans.py"))["write_plan"]("midwest", tmp_path)
    assert (tmp_path / "plan.toml").read_text() == (SAMPLES / "midwest/plan.toml").read_text()
    for file in ("census.csv", "retirement.csv", "withdrawal.csv"):
        kept = pd.read_csv(SAMPLES / "midwest" / file)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / file), kept, rtol=1e-3)
