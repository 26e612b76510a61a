"""`valuation audit`."""

from typing import Annotated

import typer

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, Write, parsed, show

DIFFERS = 1
Members = Annotated[
    int,
    typer.Option(
        "--members",
        metavar="N",
        help="How many members to draw. More are, if it takes more to cover the plan.",
    ),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Another seed draws other members.")]


def command(
    plan: PlanName,
    members: Members = 40,
    seed: Seed = 0,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Value a sample of members a second way. The exit status is 0 if the two agree, and 1 if not."""
    from valuation.api.audit import audit_plan
    from valuation.api.kinds import REPORT_KINDS, chosen_kinds

    kinds = chosen_kinds(write, REPORT_KINDS)
    result = audit_plan(
        plan, members=members, seed=seed, census=census, overrides=parsed(overrides), strict=strict
    )
    show(result, result.write(out, kinds))
    if not result.agrees:
        raise typer.Exit(DIFFERS)
