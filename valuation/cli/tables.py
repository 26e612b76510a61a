"""`valuation tables`."""

from typing import Annotated

import typer

from valuation.cli.options import show


def command(
    search: Annotated[
        list[str] | None, typer.Argument(metavar="[WORDS]", help="List only the names that hold these words.")
    ] = None,
) -> None:
    """List the mortality tables and improvement scales that a plan file can name."""
    from valuation.api.tables import describe_tables

    show(describe_tables(" ".join(search or ())))
