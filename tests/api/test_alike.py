"""What every command does in the same way."""

import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import valuation
from valuation.cli.main import COMMANDS, app

PLAIN = Path(__file__).parents[1] / "cases" / "plain"
WRITERS = ("run", "compare", "convert", "forecast", "study", "batch")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command):
    run = CliRunner().invoke(app, [command, "--help"])
    assert run.exit_code == 0 and "Usage" in run.output


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["metro", "--write", "pptx"], "not a kind of file"),
        (["metro", "--set", "economy.inflation"], "not KEY=VALUE"),
        (["no_such_plan"], "no such plan"),
        (["x" * 300], "x: "),
    ],
)
def test_bad_input_is_refused(command, words, complaint, tmp_path):
    run = CliRunner().invoke(app, [command, *words, "--out", str(tmp_path)])
    assert run.exit_code == 2 and complaint in run.output


def test_a_batch_does_not_write_over_a_census(tmp_path):
    census = shutil.copy(PLAIN / "census.csv", tmp_path / "batch.csv")
    with pytest.raises(valuation.InputError, match="would write over it"):
        valuation.run_batch(PLAIN, grid={"census": [str(census)]}, out=tmp_path)
    assert census.read_bytes() == (PLAIN / "census.csv").read_bytes()


def test_an_input_that_is_named_with_backslashes_is_not_written_over(tmp_path):
    plan = shutil.copytree(PLAIN, tmp_path / "plan")
    (plan / "data").mkdir()
    shutil.copy(plan / "census.csv", plan / "data" / "members.csv")
    with pytest.raises(valuation.InputError, match="would write over it"):
        valuation.run(plan, out=plan / "data", write="csv", overrides={"census": "data\\members.csv"})
