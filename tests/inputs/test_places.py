"""What a plan folder from elsewhere can have the program open."""

import os
import sys

import pytest

from valuation.inputs.source import Source
from valuation.inputs.toml_file import read_toml
from valuation.model.problems import InputError
from valuation.model.warnings.channel import collecting

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and pipes")


@pytest.fixture
def source(tmp_path):
    for name in (
        "plan/plan.toml",
        "rates/x.csv",
        "data/extract",
        ".keys/secret",
        ".local/t.csv",
        "notes.txt",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("")
    return Source(tmp_path / "plan" / "plan.toml")


@pytest.mark.parametrize("name", ["../rates/x.csv", "../data/extract", "../.local/t.csv"])
def test_a_plans_files_may_stand_outside_its_folder(source, name):
    with collecting() as warnings:
        assert source.path(name).is_file()
    assert not warnings


def test_hidden_files_elsewhere_are_neither_read_nor_listed(source):
    with pytest.raises(InputError, match="system or hidden file"):
        source.path("../.keys/secret")
    with pytest.raises(InputError) as refusal:
        source.path("../.keys/x")
    assert "secret" not in str(refusal.value)


@posix
def test_links_are_judged_by_where_they_lead(source, tmp_path):
    links = {
        "a.csv": ".keys/secret",
        "cover.html": "notes.txt",
        "b.csv": "rates/x.csv",
        "x.csv": "rates/x.csv",
    }
    for name, target in links.items():
        (tmp_path / "plan" / name).symlink_to(tmp_path / target)
    with pytest.raises(InputError, match="system or hidden file"):
        source.path("a.csv")
    with pytest.raises(InputError, match="is not a template"):
        source.path("cover.html")
    with collecting() as warnings:
        source.path("b.csv"), source.path("x.csv")
    assert [(each.code, "b.csv" in each.message) for each in warnings] == [("link_leaves_folder", True)]


@posix
def test_a_pipe_is_not_waited_for(source):
    os.mkfifo(pipe := source.file.with_name("pipe.toml"))
    for read in (lambda: source.path("pipe.toml"), lambda: read_toml(pipe)):
        with pytest.raises(InputError, match="a device or a pipe"):
            read()


@pytest.mark.parametrize(
    "text",
    [
        "a." * 3000 + "b = 1",
        "[" + "'a' . " * 300_000 + "b]",
        "x = { y = 1, " + '"a".' * 3000 + "b = 1 }",
        "[" + "a." * 20 + "b]\n" + "a." * 20 + "b = 1",
        "x = " + "[" * 100 + "]" * 100,
    ],
    ids=["key", "header", "inline", "both", "lists"],
)
def test_deep_keys_are_refused(source, text):
    source.file.write_text(text)
    with pytest.raises(InputError, match=r"plan\.toml, \w.*nest too deeply"):
        read_toml(source.file)
