"""`valuation explain`."""

from typing import Annotated

import typer

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, parsed, show


def command(
    plan: PlanName,
    member_id: Annotated[str, typer.Argument(metavar="MEMBER_ID", help="The member's id in the census.")],
    out: Out = None,
    census: CensusFile = None,
    overrides: Overrides = None,
) -> None:
    """Show one member's working year by year, and write it as a workbook."""
    from valuation.api.explain import explain

    result = explain(plan, member_id, census=census, overrides=parsed(overrides))
    show(result, result.write(out))
