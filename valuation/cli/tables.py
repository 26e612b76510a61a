"""`valuation tables`."""

from pathlib import Path
from typing import Annotated

import typer

from valuation.cli.options import show
from valuation.model.problems import InputError, Problem

Search = Annotated[
    list[str] | None, typer.Argument(metavar="[WORDS]", help="List only the names that hold these words.")
]
Add = Annotated[
    Path | None,
    typer.Option("--add", metavar="FILE", help="Add an SOA workbook, or your own table, to your library."),
]
Name = Annotated[
    str | None,
    typer.Option(
        "--name", metavar="NAME", help="What plan files are to call it.", show_default="the SOA's name"
    ),
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="SHEET", help="Add only this sheet.")]
Replace = Annotated[bool, typer.Option("--replace", help="Replace what the library has under the same name.")]


def command(
    search: Search = None, add: Add = None, name: Name = None, sheet: Sheet = None, replace: Replace = False
) -> None:
    """List the mortality tables and improvement scales that a plan file can name, or add to them.

    Once --add has been given the SOA's workbooks, MP-2021 and Pub-2016 work by name.

    The library's folder can be moved with VALUATION_LIBRARY.
    """
    from valuation.api.tables import add_tables, describe_tables

    if add is None:
        if replace or name is not None or sheet is not None:
            raise InputError(
                Problem("", "", "--name, --sheet and --replace go with --add.", "Add --add FILE.")
            )
        show(describe_tables(" ".join(search or ())))
    elif search:
        fault = f'--add takes one file, and "{search[0]}" follows it.'
        raise InputError(Problem("", "", fault, "Add one at a time, and quote a name that has spaces."))
    else:
        show(add_tables(add, name=name, sheet=sheet, replace=replace))
