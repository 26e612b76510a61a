"""`valuation packets`."""

from typing import Annotated

import typer

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, Write, parsed, show

Employers = Annotated[
    list[str] | None,
    typer.Option("--employer", metavar="NAME", help="One employer. May be repeated.", show_default="all"),
]


def command(
    plan: PlanName,
    employer: Employers = None,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Write each cost-sharing employer's own GASB report, with its schedules and journal entries."""
    from valuation.api.packets import employer_packets

    result = employer_packets(
        plan, employers=employer, census=census, overrides=parsed(overrides), strict=strict
    )
    show(result, result.write(out, write))
