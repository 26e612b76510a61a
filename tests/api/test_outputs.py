import errno
import json
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from valuation.api.outputs import write_outputs
from valuation.model.problems import InputError
from valuation.report import data_files
from valuation.report.data_files import Ledger
from valuation.report.document import Chapter, Document
from valuation.report.render import browser, pdf

NEW = {"a.json": lambda: {"new": 1}, "b.toml": lambda: "new", "c.toml": lambda: "new"}
EARLIER = {"a.json": "earlier", "c.toml": "earlier"}


def held(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for name, text in EARLIER.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def raising(error):
    def fail(*_):
        raise error

    return fail


def test_only_what_is_asked_for_is_made(tmp_path):
    written = write_outputs(tmp_path, NEW | {"r.xlsx": raising(AssertionError())}, "JSON, ")
    assert [file.name for file in written.files] == sorted(held(tmp_path)) == list(NEW)


def test_an_unknown_kind_is_refused_with_the_nearest(tmp_path):
    with pytest.raises(InputError, match='Did you mean "json"'):
        write_outputs(tmp_path, NEW, "jsn")


def test_an_interrupt_leaves_earlier_outputs_and_no_new_folder(folder):
    for out in (folder, folder / "new" / "deeper"):
        with pytest.raises(KeyboardInterrupt):
            write_outputs(out, NEW | {"d.toml": raising(KeyboardInterrupt())})
    assert held(folder) == EARLIER


@pytest.mark.parametrize("failing", range(5))
@pytest.mark.parametrize("error", [KeyboardInterrupt(), PermissionError(errno.EACCES, "Access is denied")])
def test_a_failure_among_the_renames_puts_the_whole_set_back(folder, monkeypatch, failing, error):
    calls, replace = iter(range(99)), Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda *a: (raising(error) if next(calls) == failing else replace)(*a)
    )
    with pytest.raises(InputError if isinstance(error, OSError) else KeyboardInterrupt):
        write_outputs(folder, NEW)
    assert held(folder) == EARLIER


def test_a_full_disk(folder, monkeypatch):
    monkeypatch.setattr(data_files, "write_json", raising(OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(InputError, match=r"a\.json: The disk is full"):
        write_outputs(folder, NEW)
    assert held(folder) == EARLIER


def test_a_full_disk_for_temporary_files_is_not_blamed_on_the_output(folder, monkeypatch):
    monkeypatch.setattr(data_files, "write_json", raising(OSError(errno.ENOSPC, "No space left on device")))
    monkeypatch.setattr(
        "shutil.disk_usage", lambda path: SimpleNamespace(free=10**9 * path.is_relative_to(folder))
    )
    with pytest.raises(InputError, match=r"temporary files is full.*TMPDIR"):
        write_outputs(folder, NEW)
    assert held(folder) == EARLIER


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_workbook_that_runs_out_of_room_is_refused_cleanly(folder):
    script = f"""
import resource
from tests.report.specimen import document
from valuation.api.outputs import InputError, write_outputs
from valuation.report.render import workbook
for most in (300, 9000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (most, -1))
    try:
        write_outputs({str(folder)!r}, {{"a.xlsx": document}})
    except InputError as error:
        print(error)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=Path(__file__).parents[2]
    )
    assert (done.stdout.count("a.xlsx: It cannot be written (File too large)"), done.stderr) == (2, "")
    assert held(folder) == EARLIER


def test_read_only_and_open_files_are_refused_together(folder):
    (folder / "a.json").chmod(0o444)
    (folder / "~$c.toml").write_text("")
    with pytest.raises(InputError, match=r"a\.json: It is read-only.*\n.*c\.toml: It is open in another"):
        write_outputs(folder, NEW)
    assert held(folder) == EARLIER | {"~$c.toml": ""}


def test_a_file_in_place_of_the_folder(folder):
    with pytest.raises(InputError, match="A file stands where this folder should be"):
        write_outputs(folder / "a.json" / "out", NEW)


def test_without_pango_or_a_browser_only_a_plans_own_templates_go_unprinted(folder, monkeypatch):
    class NoPango:
        def find_spec(self, name, *_):
            if name == "weasyprint":
                raise OSError("cannot load library 'libpango-1.0-0'")

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoPango(), *sys.meta_path])
    monkeypatch.setattr(browser, "find", lambda: None)
    standard = Document("Title", "Plan", "Today", [Chapter("one", "One", ["Text."])])
    assert write_outputs(folder, {"r.pdf": lambda: standard}).files[0].read_bytes().startswith(b"%PDF")
    contents = NEW | {"r.pdf": lambda: replace(standard, templates=[folder / "custom.css"])}
    written = write_outputs(folder, contents)
    assert [file.name for file in written.files] == list(NEW)
    assert "from an earlier run" in written.warnings[0]
    assert pdf.PANGO[sys.platform] in written.warnings[0]
    with pytest.raises(InputError, match="needs Edge, Chrome, Chromium or the Pango library"):
        write_outputs(folder, contents, "pdf")


def test_json_has_no_nan(tmp_path):
    content = {"a": np.array([1.5, np.nan]), "b": np.int64(2), "c": date(2025, 6, 30), "d": float("inf")}
    write_outputs(tmp_path, {"a.json": lambda: content})
    assert json.loads(held(tmp_path)["a.json"]) == {"a": [1.5, None], "b": 2, "c": "2025-06-30", "d": None}


def test_a_ledger_reads_back_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(data_files, "BLOCK", 1)
    frame = pd.DataFrame(
        {
            "id": ["007", 'a,"b"', "=1+1", "é\nx", *map(str, range(40))],
            "status": pd.Categorical(["active", "retired"] * 22),
            "pvfb": [0.0, -0.00006, 1234567.891249, 3e15, *range(40)],
            "rate": 0.123456789012,
        }
    )
    write_outputs(tmp_path, {"a.csv": lambda: Ledger(frame, ["pvfb"])})
    back = pd.read_csv(tmp_path / "a.csv", dtype={"id": str})
    assert back["id"].tolist() == frame["id"].tolist()
    assert back["pvfb"].tolist() == [0, -0.0001, 1234567.8912, 3e15, *range(40)]
    assert held(tmp_path)["a.csv"].startswith("id,status,pvfb,rate\n007,active,0.0000,0.123456789012\n")
