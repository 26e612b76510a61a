"""The command, in a process of its own."""

import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from valuation.cli import watcher
from valuation.engine import compiled

VALUATION = [sys.executable, "-m", "valuation"]
PLAIN = "tests/cases/plain"


def run(*arguments, **environment):
    command = [*VALUATION, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | environment)


def test_help_imports_nothing_heavy():
    done = run("--help", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "explain" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pydantic", "numba"}


def test_refused_input_exits_with_2_and_no_traceback(tmp_path):
    done = run(
        "run",
        PLAIN,
        "--set",
        "economy.inflation=3",
        "--set",
        "economy.retrun=0.07",
        "--out",
        tmp_path / "out",
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 2
    assert "for 3%, write 0.03" in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_loops_give_the_same_as_plain_python(tmp_path):
    done = run(
        "run", PLAIN, "--write", "json", "--out", tmp_path, NUMBA_DISABLE_JIT="1", PYTHONIOENCODING="ascii"
    )
    assert (done.returncode, done.stderr) == (0, "")
    expected = pd.read_csv(f"{PLAIN}/expected.csv")["pvfb"].sum()
    assert json.loads((tmp_path / "results.json").read_text("utf-8"))["totals"]["pvfb"] == pytest.approx(
        expected
    )


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_a_killed_run_says_so_and_leaves_earlier_outputs(tmp_path):
    (tmp_path / "report.pdf").write_text("earlier")
    process = subprocess.Popen(
        [*VALUATION, "run", PLAIN, "--out", tmp_path], stderr=subprocess.PIPE, text=True
    )
    while process.poll() is None and not list(tmp_path.glob(".writing-*")):
        time.sleep(0.01)
    process.send_signal(signal.SIGTERM)
    complaint = process.communicate()[1]
    assert (process.returncode, complaint.splitlines()[-1]) == (
        130,
        "Interrupted. Earlier outputs are as they were.",
    )
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"report.pdf": "earlier"}


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_task_shows_progress_only_on_a_terminal(terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(watcher, "PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    with watcher.Terminal().task("Valuing members", 3) as advance:
        advance(1)
        advance(1)
    assert ("Valuing members" in screen.getvalue()) == terminal
    assert bool(screen.getvalue()) == terminal


def test_compiling_is_announced_and_cached_outside_the_package(tmp_path):
    script = """
import numpy as np
from valuation.cli.watcher import Terminal
from valuation.engine.annuities import NO_SCALES, prices_of
from valuation.engine.loops.annuities import ANNUITY, Environment
from valuation.model import progress
rates = np.zeros((1, 250))
environment = Environment(np.ones((1, 1, 121)), rates, rates, rates[0], NO_SCALES, 1.0)
with progress.watched_by(Terminal()):
    prices_of(np.zeros(1, ANNUITY), environment, np.ones(250))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "0"}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
        )
        for _ in range(2)
    )
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")
    assert list(tmp_path.rglob("*.nbc"))
    assert not list(Path(compiled.__file__).parent.rglob("*.nbc"))

    # A cache that was emptied or cut short is mended unasked.
    for pattern, kept in (("*.nbi", 0), ("*.nbc", 1000)):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(file.read_bytes()[:kept])
        subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True)
        assert file.stat().st_size > kept
