"""The raise that last year's valuation assumed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import valuation
from valuation.funding.payroll import raises

STORED = Path(__file__).parents[1] / "promises"


def test_a_salary_scale_that_is_a_formula():
    last, now = (pd.read_csv(STORED / "format_1" / year / "census.csv") for year in ("2024", "2025"))
    stayed = last[(last["status"] == "active") & last["id"].isin(now.query("status == 'active'")["id"])]
    scale = pd.read_csv(STORED / "format_1" / "rates" / "salary_increase.csv")
    rates = np.interp(np.floor(stayed["service"]), scale["service"], scale["general"])
    expected = np.average(rates + 0.005 * (stayed["group"] == "safety"), weights=stayed["salary"])
    assert raises(valuation.load_plan(STORED / "formulas_and_health" / "2025"))[1] == pytest.approx(expected)
