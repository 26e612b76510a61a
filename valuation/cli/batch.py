"""`valuation batch`."""

from pathlib import Path
from typing import Annotated

import typer

from valuation.cli.options import PlanNames, Write, show
from valuation.model.problems import InputError, Problem


def command(
    plans: PlanNames,
    grid: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE,...",
            help="Values of a key, as in economy.investment_return=0.06,0.07. Every combination is run.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write to.", show_default="output/batch")
    ] = None,
    write: Write = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="How many local processes.", show_default="one a core")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use in their place.")
    ] = None,
    limit: Annotated[
        int | None, typer.Option(metavar="N", help="The most valuations to take on.", show_default="50,000")
    ] = None,
) -> None:
    """Value many plans, or one over a grid of settings, into one table."""
    from valuation.api.batch import run_batch
    from valuation.inputs.documents import parse_grid

    values = parse_grid(grid or [])
    result = run_batch(
        plans, grid=values, out=out, write=write, workers=workers, scheduler=scheduler, limit=limit
    )
    show(result, result.written)
    failed = result.failed.to_dict("records")
    if failed:
        raise InputError(
            Problem(
                row["plan"], ", ".join(f"{key}={row[key]}" for key in values), "Not valued.", row["error"]
            )
            for row in failed
        )
