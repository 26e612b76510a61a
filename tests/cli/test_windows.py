"""Windows's habits, imitated: these tests run on any system."""

import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from valuation.api import disk
from valuation.api.outputs import write_outputs
from valuation.model.problems import InputError

# Python starts with its output in a code page, as it does on Windows when that is redirected.
PRINTING = """
import sys
from valuation.cli import options, streams
sys.stdout.reconfigure(encoding="cp1252")
streams.choose_encodings()
with streams.inert_text():
    options.show("MV\\u0394AB \\u2212$5 \\u2264 plan\\u2019s Nguy\\u1ec5n \\u4e2d")
"""


def printed(to):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONIOENCODING"}
    return subprocess.run([sys.executable, "-c", PRINTING], stdout=to, env=environment, check=True).stdout


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(disk, "ON_WINDOWS", True)


def test_a_file_gets_every_sign_and_a_pipe_plain_ones(tmp_path):
    with (tmp_path / "out.txt").open("wb") as file:
        printed(file)
    assert (tmp_path / "out.txt").read_text("utf-8").strip() == "MVΔAB −$5 ≤ plan’s Nguyễn 中"
    assert printed(subprocess.PIPE).strip() == rb"MVdAB -$5 <= plan's Nguyen \u4e2d"


@pytest.mark.skipif(sys.platform == "win32", reason="it reads Unix permissions")
def test_files_are_made_in_a_folder_that_is_as_open_as_the_one_they_go_to(tmp_path):
    modes = []

    def content():
        modes.extend(stat.S_IMODE(each.stat().st_mode) for each in (tmp_path / "out").glob(".writing-*"))
        return "text"

    write_outputs(tmp_path / "out", {"a.toml": content})
    assert modes == [stat.S_IMODE((tmp_path / "out").stat().st_mode)]


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch, on_windows):
    refusals, move = [PermissionError(errno.EACCES, "in use")] * 2, Path.replace

    def held(file, to):
        if refusals:
            raise refusals.pop()
        return move(file, to)

    monkeypatch.setattr(Path, "replace", held)
    assert write_outputs(tmp_path, {"a.toml": lambda: "new"}).files[0].read_text() == "new"


def test_a_file_that_a_reader_holds_is_named_before_any_work(tmp_path, monkeypatch, on_windows):
    def held(*_):
        raise PermissionError(errno.EACCES, "in use")

    (tmp_path / "report.pdf").write_text("earlier")
    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(InputError, match=r"report\.pdf: It is open in another program"):
        write_outputs(tmp_path, {"report.pdf": pytest.fail})


@pytest.mark.parametrize(("name", "mark"), [("report", "~$report"), ("forecast", "~$recast")])
def test_a_file_that_is_open_in_word_is_known_by_its_mark(tmp_path, name, mark):
    for each in (name, mark):
        (tmp_path / f"{each}.docx").touch()
    with pytest.raises(InputError, match="open in another program"):
        write_outputs(tmp_path, {f"{name}.pdf": pytest.fail}, "docx")


def test_a_path_that_is_too_long_is_called_so(tmp_path, on_windows):
    missing = FileNotFoundError(errno.ENOENT, "No such file", str(tmp_path / ("a" * 250)))
    assert "too long" in str(disk.unwritable(tmp_path, missing))
    assert "too long" not in str(
        disk.unwritable(tmp_path, FileNotFoundError(errno.ENOENT, "No such file", "a"))
    )
