"""`valuation init`."""

from pathlib import Path
from typing import Annotated

import typer

from valuation.cli.options import show

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new plan.")]
Census = Annotated[
    Path | None, typer.Option("--census", metavar="FILE", help="Your census, to draft its mapping from.")
]
Health = Annotated[
    bool,
    typer.Option("--health", help="A retiree health plan. In a pension plan's folder, one that extends it."),
]


def command(folder: Folder, census: Census = None, health: Health = False) -> None:
    """Start a plan: a small, commented one that runs as it stands, or one drafted around your census."""
    from valuation.api.init import init_plan

    show(init_plan(folder, census=census, health=health))
