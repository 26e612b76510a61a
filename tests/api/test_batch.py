import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import valuation
from tests.outputs import assert_recalculates
from valuation.api.batch import jobs
from valuation.api.batch.journal import Journal
from valuation.inputs.documents import parse_grid

PLAIN, TWO_TIERS = (Path(__file__).parents[1] / "cases" / name for name in ("plain", "two_tiers"))
RATES = {"economy.investment_return": [0.06, 0.07, 0.08]}


def batch(plans, out, **options):
    return valuation.run_batch(plans, out=out, **{"write": "json", "workers": 1} | options)


def test_each_row_is_that_plans_own_valuation(tmp_path):
    grid = {"method.decrement_timing": ["beginning", "middle"], **RATES}
    table = batch([PLAIN, TWO_TIERS], tmp_path, grid=grid, workers=2, write=None).table
    assert len(table) == 12
    for row in table.to_dict("records"):
        totals = valuation.value(
            valuation.load_plan(row["plan"], overrides={key: row[key] for key in grid})
        ).totals
        assert {name: row[name] for name in totals} == pytest.approx(totals, rel=1e-12)
    at_seven = table.query("name == 'Two-Tier Plan'").iloc[1]
    assert at_seven["aal"] == pytest.approx(pd.read_csv(TWO_TIERS / "expected.csv")["ean_aal"].sum())
    assert sorted(file.name for file in tmp_path.iterdir()) == ["batch.csv", "batch.json", "batch.xlsx"]
    assert_recalculates(tmp_path / "batch.xlsx", tmp_path)


def test_a_failed_plan_is_reported_and_the_others_finish(tmp_path):
    result = batch(
        [tmp_path / "lost.toml", PLAIN], tmp_path, grid={"economy.investment_return": [0.07, 7, 0.06]}
    )
    rows = json.loads((tmp_path / "batch.json").read_text())["rows"]
    assert [row["mvl"] is None for row in rows] == [True, True, True, False, True, False]
    assert "no such plan" in rows[0]["error"]
    assert "for 7%, write 0.07" in rows[4]["error"]
    assert len(result.failed) == 4


def test_an_interrupted_batch_resumes_and_redoes_what_has_changed(tmp_path, monkeypatch):
    plan, out = shutil.copytree(PLAIN, tmp_path / "plan"), tmp_path / "out"
    whole = batch([plan, TWO_TIERS], tmp_path / "whole", grid=RATES).table
    valued, value = [], jobs.Reader.value

    def interrupted_at_the_fifth(reader, job, threads):
        valued.append(job)
        if len(valued) == 5:
            raise KeyboardInterrupt
        return value(reader, job, threads)

    monkeypatch.setattr(jobs.Reader, "value", interrupted_at_the_fifth)
    with pytest.raises(KeyboardInterrupt):
        batch([plan, TWO_TIERS], out, grid=RATES)
    assert not (out / "batch.json").exists()
    with (out / "batch.progress").open("a") as file:
        file.write('\n["cut sho')
    saved = (out / "batch.progress").read_bytes()
    pd.testing.assert_frame_equal(batch([plan, TWO_TIERS], out, grid=RATES).table, whole)
    assert len(valued) == 5 + 2

    (out / "batch.progress").write_bytes(saved)
    (plan / "plan.toml").write_text((PLAIN / "plan.toml").read_text().replace("0.01", "0.02"))
    assert (batch([plan, TWO_TIERS], out, grid=RATES).table["mvl"] > whole["mvl"]).sum() == 3


class Fatal:
    """Ends the process that unpacks it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_local_worker_that_dies_costs_only_its_own_row(tmp_path):
    table = batch(
        PLAIN, tmp_path, grid={"economy.investment_return": [0.06, Fatal(), 0.08]}, workers=2, write="csv"
    ).table
    assert list(table["error"].fillna("").str.contains("process died")) == [False, True, False]
    assert table["mvl"].notna().sum() == 2


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder that has none of the plans' files."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as local:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            local.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(local, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
            yield local, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_that_loses_a_worker_gives_the_single_process_results(cluster, tmp_path, monkeypatch):
    local, workers = cluster
    plans, grid = (
        [TWO_TIERS, tmp_path / "lost.toml", PLAIN],
        {"economy.investment_return": [0.05, 0.06, 0.07, 0.08]},
    )
    alone = batch(plans, tmp_path / "alone", grid=grid).table
    monkeypatch.setattr(jobs, "SHARD", 50)
    record, done = Journal.record, []

    def kill_one_midway(journal, job, outcome):
        record(journal, job, outcome)
        done.append(job)
        if len(done) == 2:
            workers[0].kill()

    monkeypatch.setattr(Journal, "record", kill_one_midway)
    shared = batch(
        plans, tmp_path / "shared", grid=grid, workers=None, scheduler=local.scheduler_address
    ).table
    pd.testing.assert_frame_equal(shared, alone, rtol=1e-12)
    deadline = time.monotonic() + 30
    while len(local.scheduler.workers) > 1 and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(local.scheduler.workers) == 1


def test_a_grid_takes_numbers_words_and_lists():
    assert parse_grid(["a=0.06,.07", "b=annual, monthly", "a=0.08", "c=[{age=60}],[{age=62}]"]) == {
        "a": [0.06, 0.07, 0.08],
        "b": ["annual", "monthly"],
        "c": [[{"age": 60}], [{"age": 62}]],
    }
