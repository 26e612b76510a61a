"""`valuation serve`."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[
    Path, typer.Argument(metavar="[FOLDER]", help="The folder of plans. It is made if need be.")
]
Port = Annotated[
    int | None,
    typer.Option(
        metavar="N", min=0, max=65535, help="0 is any free one.", show_default="8642, if it is free"
    ),
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]


def command(folder: Folder = Path(), port: Port = None, no_browser: NoBrowser = False) -> None:
    """Open the workbench in your browser: start a plan, review it, read its results and try what-ifs."""
    from valuation.workbench.server import serve

    serve(folder, port, open_browser=not no_browser)
