"""Whatever is done to a file, the outcome is a sound result or a clear refusal."""

import io
import tempfile
import zipfile
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.census_files import TODAY, as_text, changed, clean_rows, dated, load, save_workbook, typed
from valuation import InputError
from valuation.inputs.census.within_year import questions_within
from valuation.inputs.rate_tables import load_rates
from valuation.inputs.source import Source
from valuation.inputs.tables import read_table
from valuation.model.members.mapping import Thresholds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
ROWS = clean_rows()[::20]
JUNK = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"\t",
    b"\x00",
    b"\xff",
    b"-",
    b".",
    b"9999",
    b"e99",
    b"#N/A",
    b"%",
]
DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1), st.sampled_from([0, 1, 2, 8, 100_000]), st.sampled_from(JUNK) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=4,
)
RATE_FILES = [
    b"sex,age,rate\nF,<25,0.1\nF,25-29,0.2\nM,20,5%\nM,30+,0.4\n",
    b"age,0,1-4,5+\n20,.1,.2,.3\n30,.1,,.3\n",
]


def damaged(data, edits):
    """Each edit cuts some bytes at a point in the file, and puts others there."""
    for point, cut, junk in edits:
        at = int(point * len(data))
        data = data[:at] + junk + data[at + cut :]
    return data


@cache
def sample(kind):
    if kind == "parquet":
        return pd.DataFrame(typed(ROWS)).to_parquet(compression=None)
    if kind == "xlsx":
        with tempfile.TemporaryDirectory() as folder:
            save_workbook(Path(folder, "c.xlsx"), {"Members": typed(ROWS)})
            return Path(folder, "c.xlsx").read_bytes()
    us_dates = dated(lambda day: day.strftime("%m/%d/%Y"))[::20]
    return {
        "csv": as_text(ROWS).encode(),
        "payroll": as_text(changed(["salary"], lambda text: f"${int(text):,}", us_dates)).encode(),
        "utf-16": as_text(ROWS, delimiter="\t").encode("utf-16"),
    }[kind]


def with_damaged_sheet(edits):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sample("xlsx"))) as whole, zipfile.ZipFile(packed, "w") as archive:
        for name in whole.namelist():
            archive.writestr(name, damaged(whole.read(name), edits if "sheet1" in name else []))
    return packed.getvalue()


def assert_clear(error):
    assert error.problems
    assert all(problem.fault.endswith(".") and problem.cure for problem in error.problems)


def assert_sound_or_refused(folder, data, **mapping):
    try:
        census = load(folder, data, **mapping)
    except InputError as error:
        return assert_clear(error)
    records, active = census.records, census.has_status("active")
    assert records["id"].is_unique
    assert records[["id", "status", "sex", "birth_date", "weight"]].notna().all(axis=None)
    assert 0 <= census.ages(TODAY).min() <= census.ages(TODAY).max() <= 120
    assert (census.numbers("salary")[active] >= 0).all()
    assert (census.numbers("service")[active] <= 80).all()
    assert not np.isinf(records.select_dtypes(float)).any(axis=None)
    assert all(
        question.wording(question.places[0]) for question in questions_within(census, TODAY, Thresholds())
    )
    return census


@pytest.mark.parametrize("kind", ["csv", "payroll", "utf-16", "parquet", "xlsx"])
@seeded
@given(edits=DAMAGE)
def test_a_damaged_census(tmp_path, kind, edits):
    assert_sound_or_refused(tmp_path, damaged(sample(kind), edits))


@seeded
@given(edits=DAMAGE)
def test_a_workbook_with_a_damaged_sheet(tmp_path, edits):
    assert_sound_or_refused(tmp_path, with_damaged_sheet(edits))


@seeded
@given(
    points=st.lists(st.floats(0.15, 1), min_size=1, max_size=3), junk=st.sampled_from([b'"', b",", b'","'])
)
def test_stray_punctuation_loses_no_record(tmp_path, points, junk):
    data = as_text([row | {"name": "Ada Lovelace"} for row in ROWS]).encode()
    census = assert_sound_or_refused(tmp_path, damaged(data, [(point, 0, junk) for point in points]))
    assert census is None or len(census) == len(ROWS)


@seeded
@given(data=st.sampled_from(RATE_FILES), edits=DAMAGE)
def test_a_damaged_rate_table(tmp_path, data, edits):
    (tmp_path / "r.csv").write_bytes(damaged(data, edits))
    try:
        rates = load_rates("r.csv", Source(tmp_path / "plan.toml"), low=0, high=1).values
    except InputError as error:
        assert_clear(error)
    else:
        assert 0 <= np.nanmin(rates) <= np.nanmax(rates) <= 1


@seeded
@given(
    days=st.lists(st.dates(date(1905, 1, 1), date(2099, 1, 1)), min_size=1, max_size=4),
    form=st.sampled_from(["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%Y%m%d", "%d%m%Y", "%d-%b-%Y", "%m/%d/%y"]),
)
def test_dates_are_read_rightly_or_refused(tmp_path, days, form):
    (tmp_path / "t.csv").write_text("a\n" + "".join(f"{day:{form}}\n" for day in days))
    table = read_table(tmp_path / "t.csv", required=["a"])
    assert table.dates("a").tolist() == days or table.findings
