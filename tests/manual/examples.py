"""Follows a page of the manual as its reader would, in an empty folder.

A block with `title="FILE"` is saved as that file, or applied to it if it is a `diff`. In a `console` block, a line
that starts with `$ ` is run, and the lines under it are what it prints, with `...` for lines left out. A command
must succeed, unless it ends in a comment such as `# exits with status 2`.

`python -m tests.manual.examples [PAGE ...]` rewrites the pages with what the commands print now.
"""

import contextlib
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

from typer.testing import CliRunner

from valuation.cli.main import app

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.DOTALL | re.MULTILINE)
PAGES = [page for page in sorted(DOCS.glob("*.md")) if "```console\n" in page.read_text("utf-8")]
GAP = "..."


def followed(text):
    """The page, with what its commands print in place of what it shows."""

    def follow(block):
        kind, file, body = block.groups()
        if kind == "console":
            commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE)
            lines = [
                line
                for command, shown in commands
                for line in [f"$ {command}", *excerpt(printed_by(command), shown.splitlines())]
            ]
            return "\n".join(["```console", *lines, "```"])
        if file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(edited(Path(file), body) if kind == "diff" else body, "utf-8")
        return block[0]

    return BLOCK.sub(follow, text)


def edited(file, diff):
    before, after = (
        "".join(line[1:] for line in diff.splitlines(keepends=True) if line[0] != other) for other in "+-"
    )
    text = file.read_text("utf-8")
    assert text.count(before) == 1, f"{file} does not have these lines once:\n{before}"
    return text.replace(before, after)


def printed_by(command):
    program, *words = shlex.split(command, comments=True)
    assert program == "valuation"
    result = CliRunner().invoke(app, words, catch_exceptions=False, env={"COLUMNS": "110"})
    status = re.search(r"# exits with status (\d)", command)
    assert result.exit_code == (int(status[1]) if status else 0), f"{command}\n{result.output}"
    lines = result.output.replace(os.sep, "/").rstrip().splitlines()
    return [line.rstrip() for line in lines if not line.startswith("Compiling the engine")]


def excerpt(printed, shown):
    """The printed lines that stand where those shown do. Beside a gap, a line is found by its words."""
    if GAP not in shown:
        return printed
    kept, at = [], 0
    for index, line in enumerate(shown):
        opens, closes = index > 0 and shown[index - 1] == GAP, shown[index + 1 : index + 2] == [GAP]
        if line == GAP:
            kept.append(GAP)
            continue
        if opens:
            at = _find(line, printed, at)
        if closes or index == len(shown) - 1:
            end = _find(line, printed, at) + 1 if closes else len(printed)
            kept += printed[at:end]
            at = end
    return kept


def _find(line, printed, start):
    for index in range(start, len(printed)):
        if _words(printed[index]).startswith(_words(line)):
            return index
    raise AssertionError("\n".join([f"No line is like this one: {line}", "It prints:", *printed]))


def _words(line):
    return " ".join(re.findall(r"[^\W\d]+", line))


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            os.environ["VALUATION_LIBRARY"] = str(Path(folder, "library"))
            page.write_text(followed(page.read_text("utf-8")), "utf-8")
