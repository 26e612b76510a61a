"""Full disks, killed processes, endless grids, and text that would command a terminal or a spreadsheet."""

import csv
import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import valuation
from valuation.api.batch.jobs import Job, Outcome
from valuation.api.batch.journal import Journal
from valuation.api.outputs import write_outputs
from valuation.cli.main import app
from valuation.report.data_files import Ledger

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and /proc")
PLAN = Path(__file__).parents[1] / "api/what_if/2024"
COMMAND = [sys.executable, "-P", "-c", "from valuation.cli.main import main; main()"]


@linux
@pytest.mark.parametrize("arguments", [["--version"], ["--help"], ["tables"]])
def test_printing_to_a_full_disk(arguments):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("The disk is full.")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(errno.ENOSPC, "No space"), "The disk is full"),
        (OSError(errno.EIO, "Input/output error"), "could not read or write (Input/output error)"),
        (MemoryError(), "not enough memory"),
    ],
)
def test_a_fault_of_the_machine_anywhere_is_put_in_words(monkeypatch, error, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("valuation.api.run.run", fail)
    done = CliRunner().invoke(app, ["run", "metro"])
    assert (done.exit_code, words in done.output) == (2, True)


@pytest.mark.parametrize("key", ['name="A\\u001b]0;B\\u0007"', 'census="A\\u001b]0;B\\u0007"'])
def test_control_characters_are_spelled_out(tmp_path, key):
    done = CliRunner().invoke(app, ["run", str(PLAN), "--out", str(tmp_path), "--write", "csv", "--set", key])
    assert "A\\x1b]0;B\\x07" in done.output
    assert "\x1b" not in done.output


def test_an_endless_grid_is_refused_before_it_is_made(tmp_path):
    grid = {key: range(1000) for key in "abcd"}
    with pytest.raises(valuation.InputError, match=r"1,000,000,000,000 valuations \(1 plan × 1,000 of a"):
        valuation.run_batch(PLAN, grid=grid, out=tmp_path)
    done = CliRunner().invoke(app, ["batch", "a", "b", "--limit", "1", "--out", str(tmp_path)])
    assert "the limit is 1." in done.output


def test_no_cell_of_a_table_is_live(tmp_path):
    texts = ["=1+1", " @SUM(1)", "-2+3", "'=1", "a\r=1", "-0.5", "plain"]
    frame = pd.DataFrame({"=key": texts, "mixed": [-1, "+A1", *[None] * 5], "amount": -1.5})
    (file,) = write_outputs(tmp_path, {"a.csv": lambda: frame}).files
    with file.open(newline="") as lines:
        first, second, third = zip(*csv.reader(lines), strict=True)
    assert first == ("'=key", "'=1+1", "' @SUM(1)", "'-2+3", "''=1", "a\n=1", "-0.5", "plain")
    assert (second[1:3], third[1]) == (("-1", "'+A1"), "-1.5")


def test_an_id_is_changed_only_if_it_could_call_something(tmp_path):
    kept, calls = ["007", "-12", "+A", "A(1)"], ['=HYPERLINK("x")', "-2+cmd|x!A0", "'=f()"]
    frame = pd.DataFrame({"id": kept + calls, "pvfb": 1.0})
    (file,) = write_outputs(tmp_path, {"a.csv": lambda: Ledger(frame, ["pvfb"])}).files
    assert pd.read_csv(file, dtype=str)["id"].tolist() == kept + [f"'{each}" for each in calls]


@linux
def test_a_link_in_place_of_the_journal_is_not_written_through(tmp_path):
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "batch.progress").symlink_to(tmp_path / "mine")
    Journal(tmp_path).record(Job(str(PLAN), {}), Outcome({"aal": 1}))
    assert (tmp_path / "mine").read_text() == "mine"


def in_session(leader):
    """The command lines of the living processes that it started."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            state, _, _, session = (folder / "stat").read_text().rpartition(")")[2].split()[:4]
            if int(session) == leader and state != "Z":
                found.append((folder / "cmdline").read_text())
        except OSError:
            continue
    return found


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.1)
    return False


@linux
def test_workers_take_no_module_from_the_folder_and_end_with_a_killed_parent(tmp_path):
    (tmp_path / "loky.py").write_text("open('imported', 'w')")
    rates = ",".join(str(0.05 + step / 1e6) for step in range(5000))
    arguments = ["batch", PLAN, "--workers", "2", "--set", f"economy.investment_return={rates}"]
    parent = subprocess.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, stderr=subprocess.DEVNULL, start_new_session=True
    )
    journal = tmp_path / "output/batch/batch.progress"
    try:
        assert wait_for(lambda: journal.exists() and journal.read_text().count("\n") > 3)
        assert len(in_session(parent.pid)) >= 3
        parent.kill()
        assert wait_for(lambda: not in_session(parent.pid))
    finally:
        if in_session(parent.pid):
            os.killpg(parent.pid, 9)
        parent.wait()
    assert not (tmp_path / "imported").exists()
