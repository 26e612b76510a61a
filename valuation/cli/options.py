"""The arguments and options that commands share, and how a command ends."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from valuation.api.outputs import Written

PlanName = Annotated[
    str, typer.Argument(metavar="PLAN", help="A plan file, a folder with a plan.toml, or a sample's name.")
]
PlanNames = Annotated[
    list[str],
    typer.Argument(metavar="PLAN...", help="Plan files, folders with a plan.toml, or samples' names."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder to write to.", show_default="output/<plan>"),
]
Write = Annotated[
    str | None,
    typer.Option(
        "--write",
        metavar="KINDS",
        help="Which files to write, as in pdf,json. A report also comes as docx and html.",
        show_default="all but those two",
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a key of the plan file, as in economy.investment_return=0.065. May be repeated.",
    ),
]
CensusFile = Annotated[
    Path | None, typer.Option("--census", metavar="FILE", help="A census to use in place of the plan's.")
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Refuse on any warning that the plan file has not accepted.")
]
Treasury = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|RATE", help="The nominal curve: a file or a flat rate.", show_default="bundled"
    ),
]
Tips = Annotated[
    str | None,
    typer.Option(metavar="FILE|RATE", help="The real curve: a file or a flat rate.", show_default="bundled"),
]


def parsed(overrides: list[str] | None) -> dict[str, Any]:
    from valuation.inputs.documents import parse_overrides

    return parse_overrides(overrides or [])


def number_or_text(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def show(result: object, written: "Written | None" = None) -> None:
    """Print a result, then the files that were written."""
    lines = [str(result)]
    if written and written.files:
        lines += ["", *(f"Wrote {file}" for file in written.files)]
    print("\n".join(lines))
    for warning in written.warnings if written else ():
        print(warning, file=sys.stderr)
