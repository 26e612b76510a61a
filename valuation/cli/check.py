"""`valuation check`."""

from pathlib import Path
from typing import Annotated

import typer

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, parsed, show
from valuation.model.problems import InputError

Prior = Annotated[
    Path | None,
    typer.Option(
        "--prior",
        metavar="PATH",
        help="Last year's plan or census, to compare with.",
        show_default="the one that the plan's `prior` leads to",
    ),
]


def command(
    plan: PlanName,
    out: Out = None,
    census: CensusFile = None,
    prior: Prior = None,
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Check a plan's files, screen its census, and write a workbook of questions."""
    from valuation.api.check import check, summary_of

    result = check(plan, census=census, overrides=parsed(overrides), prior=prior, strict=strict)
    show(summary_of(result), None if strict and result.plan_warnings else result.write(out))
    if result.errors:
        raise InputError(result.errors)
