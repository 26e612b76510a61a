"""`valuation init`."""

from pathlib import Path
from typing import Annotated

import typer

from valuation.cli.options import show

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new plan.")]
Census = Annotated[
    Path | None, typer.Option("--census", metavar="FILE", help="Your census, to draft its mapping from.")
]


def command(folder: Folder, census: Census = None) -> None:
    """Start a plan: a small, commented one that runs as it stands, or one drafted around your census."""
    from valuation.api.init import init_plan

    show(init_plan(folder, census=census))
