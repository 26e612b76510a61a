"""`valuation employers`."""

from typing import Annotated

import typer

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, Write, parsed, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="How many local processes.", show_default="one a core")
    ] = None,
    strict: Strict = False,
) -> None:
    """Value an agent plan, and write each employer's report beside the plan's."""
    from valuation.api.employers import run_employers

    result = run_employers(
        plan, out=out, write=write, census=census, overrides=parsed(overrides), workers=workers, strict=strict
    )
    show(result, result.written)
