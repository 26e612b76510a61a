"""The arguments and options that commands share, and how a command ends."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from valuation.api.outputs import Written

PlanName = Annotated[
    str, typer.Argument(metavar="PLAN", help="A plan file, a folder with a plan.toml, or a sample's name.")
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder to write to.", show_default="output/<plan>"),
]
Write = Annotated[
    str | None,
    typer.Option(
        "--write", metavar="KINDS", help="Which files to write, as in pdf,json.", show_default="all"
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


def show(result: object, written: "Written | None" = None) -> None:
    """Print a result, then the files that were written."""
    lines = [str(result)]
    if written and written.files:
        lines += ["", *(f"Wrote {file}" for file in written.files)]
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "replace").decode(encoding))
    for warning in written.warnings if written else ():
        print(warning, file=sys.stderr)
