"""`valuation explain`."""

from typing import Annotated

import typer

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, show


def command(
    plan: PlanName,
    member_id: Annotated[str, typer.Argument(metavar="MEMBER_ID", help="The member's id in the census.")],
    out: Out = None,
    census: CensusFile = None,
    overrides: Overrides = None,
) -> None:
    """Show one member's working year by year, and write it as a workbook."""
    from valuation.api.explain import explain
    from valuation.api.plans import load_plan
    from valuation.inputs.documents import parse_overrides

    result = explain(load_plan(plan, census=census, overrides=parse_overrides(overrides or [])), member_id)
    show(result, result.write(out))
