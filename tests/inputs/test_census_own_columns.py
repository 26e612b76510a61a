"""Columns of the user's own, for formulas."""

import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from valuation import InputError
from valuation.inputs.census.load import load_census
from valuation.inputs.source import Source
from valuation.model.members.census import Census
from valuation.model.members.mapping import CensusMapping

MEMBERS = """id,status,sex,birth_date,hire_date,service,salary,Frozen Pension,Transfer Date,Name
1,active,F,1970-01-01,2012-07-01,13,50000,"$1,200",7/1/2015,Ann
2,active,M,1971-01-01,2000-01-01,25,60000,,1/16/2016,Bob
3,active,M,1972-01-01,,10,70000,300,,Cy
"""


def load(folder, own, text=MEMBERS, **mapping):
    (folder / "census.csv").write_text(text)
    source = Source(folder / "plan.toml", date(2025, 6, 30))
    return load_census(CensusMapping(**mapping or {"file": "census.csv"}), source, own)


def test_numbers_and_dates_line_up_with_the_records(tmp_path):
    own = load(tmp_path, ["frozen_pension", "transfer_date"]).own
    assert_array_equal(own["frozen_pension"], [1200, np.nan, 300])
    assert own["transfer_date"] == pytest.approx([2015.5, 2016 + 15 / 31 / 12, np.nan], nan_ok=True)


def test_hire_dates_are_there_unasked(tmp_path):
    own = load(tmp_path, []).own
    assert list(own) == ["hire_date"]
    assert_array_equal(own["hire_date"], [2012.5, 2000, np.nan])


def test_a_usual_column_comes_as_the_valuation_reads_it(tmp_path):
    own = load(tmp_path, ["salary"], file="census.csv", multiply={"salary": 2}).own
    assert_array_equal(own["salary"], [100_000, 120_000, 140_000])


def test_they_follow_the_records(tmp_path):
    census = load(tmp_path, ["frozen_pension"])
    last = census.select(np.array([2]))
    for copy in (last, replace(census, records=last.records), pickle.loads(pickle.dumps(last))):
        assert_array_equal(copy.own["frozen_pension"], [300])
    joined = Census(pd.concat([last.records, census.records], ignore_index=True))
    assert_array_equal(joined.own["frozen_pension"], [300, 1200, np.nan, 300])


def test_a_file_without_the_column_gives_no_value(tmp_path):
    (tmp_path / "more.csv").write_text("id,status,sex,birth_date,benefit\n4,retired,F,1950-01-01,9000\n")
    census = load(tmp_path, ["frozen_pension"], files=[{"file": "more.csv"}, {"file": "census.csv"}])
    assert_array_equal(census.own["frozen_pension"], [np.nan, 1200, np.nan, 300])


def test_text_is_refused_with_its_row(tmp_path):
    with pytest.raises(InputError, match=r'row 4, Frozen Pension: "tbd" is not a number'):
        load(tmp_path, ["frozen_pension"], MEMBERS.replace(",300,", ",tbd,"))


def test_a_missing_column_gets_the_nearest_name(tmp_path):
    with pytest.raises(InputError, match=r'census\.frozen_pensoin\. Did you mean "frozen_pension"'):
        load(tmp_path, ["frozen_pensoin"])
