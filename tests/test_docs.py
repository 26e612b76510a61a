"""The manual's links lead somewhere, and its commands are ones that the command line takes."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main

from valuation.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)[^\n]*\n(.*?)^```$", re.DOTALL | re.MULTILINE)
SPAN = re.compile(r"`([^`]+)`")
COMMAND_LINE = typer.main.get_command(app)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    found = []
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        name = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        found += [f"{name}-{found.count(name)}" if name in found else name]
    return found


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", SPAN.sub("code", prose(page)))
    assert [link for link in links if not resolves(page, link)] == []


def commands(page):
    """The words after `valuation`, in shell blocks and in spans of code."""
    blocks = [text for kind, text in FENCED.findall(page.read_text("utf-8")) if kind in ("", "sh", "bash")]
    lines = [line for text in blocks for line in text.replace("\\\n", " ").splitlines()]
    lines += [" ".join(span.split()) for span in SPAN.findall(prose(page))]
    found = (re.findall(r"(?:^|&& |; |bin/)valuation ([^>|&;]+)", line) for line in lines)
    return [shlex.split(text, comments=True) for texts in found for text in texts]


def fault_in(words):
    """Parses a command and runs nothing. A command's bare name is a mention of it."""
    name, *arguments = words
    if name.startswith("-"):
        known = ["--help", *(flag for each in COMMAND_LINE.params for flag in each.opts)]
        return None if name in known else "No such option."
    if name not in COMMAND_LINE.commands:
        return "No such command."
    try:
        if arguments not in ([], ["--help"]):
            COMMAND_LINE.commands[name].make_context(name, arguments)
    except Exception as error:  # Typer's releases differ in where they keep its class.
        return str(error) or repr(error)
    return None


@each_page
def test_commands_parse(page):
    assert {shlex.join(words): fault for words in commands(page) if (fault := fault_in(words))} == {}


def test_the_readme_shows_every_command():
    assert {words[0] for words in commands(PAGES[0])} >= set(COMMAND_LINE.commands)


@pytest.mark.parametrize("text", ["value metro", "run metro --output x", "explain metro", "--colour"])
def test_a_wrong_command_is_caught(text):
    assert fault_in(text.split())


def test_a_wrong_link_is_caught():
    assert resolves(PAGES[0], "docs/census.md#the-census-section")
    assert not resolves(PAGES[0], "docs/census.md#no-such-heading")
    assert not resolves(PAGES[0], "docs/no-such-page.md")
