"""The manual's commands print what it shows. `python -m tests.manual.examples` brings the pages up to date."""

import re

import pytest
from pytest import approx

import valuation
from tests.manual.examples import DOCS, PAGES, excerpt, followed


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_goes_as_written(page):
    text = page.read_text("utf-8")
    assert followed(text) == text


def test_a_stale_figure_or_a_missing_line_is_put_right():
    printed = ["Plan", "AAL $12", "Assets $9", "UAAL $3", "Wrote results.json"]
    assert excerpt(printed, ["...", "AAL $11", "UAAL $2", "..."]) == ["...", *printed[1:4], "..."]
    assert excerpt(printed, ["Plan", "...", "UAAL $2"]) == ["Plan", "...", *printed[3:]]
    assert excerpt(printed, ["Plan"]) == printed


def test_a_line_that_is_not_printed_is_caught():
    with pytest.raises(AssertionError, match="No line is like"):
        excerpt(["AAL $12"], ["...", "MVL $12", "..."])


def test_a_command_that_fails_is_caught():
    with pytest.raises(AssertionError, match="no_such_plan"):
        followed("```console\n$ valuation run no_such_plan\n...\n```")


def test_the_sample_lifes_arithmetic_is_right_and_is_the_engines():
    text = (DOCS / "sample-life.md").read_text("utf-8")
    followed(text.partition("```console")[0])
    member = valuation.value("life").members.iloc[0]
    compared = set()
    for name, sum_, shown in re.findall(r"^\| (.*) \| ([\d(].*) \| ([\d,.]+) \|$", text, re.MULTILINE):
        figure, places = float(shown.replace(",", "")), len(shown.partition(".")[2])
        python = sum_.translate(str.maketrans({"×": "*", "−": "-", ",": "", "^": "**"}))
        assert round(eval(python), places) == figure, name
        for column in re.findall(r"`(\w+)`", name):
            # The page carries rounded figures from line to line.
            assert member[column] == approx(figure, abs=3 * 10**-places), name
            compared.add(column)
    assert compared == set(member.index) - {"id", "status", "vbo"}
