"""`valuation compare`."""

from pathlib import Path
from typing import Annotated

import typer

from valuation.cli.options import Overrides, PlanNames, Strict, Write, parsed, show
from valuation.model.problems import Problems

Variants = Annotated[
    list[str] | None,
    typer.Option(
        "--variant",
        metavar='"NAME: KEY=VALUE; ..."',
        help="Also value each plan with these changes, and price them. May be repeated.",
    ),
]
AlternativesFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Defined contribution and hybrid plans to set beside the pensions."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder to write to.", show_default="output/comparison"),
]


def command(
    plans: PlanNames,
    variant: Variants = None,
    overrides: Overrides = None,
    alternatives: AlternativesFile = None,
    out: Out = None,
    write: Write = None,
    strict: Strict = False,
) -> None:
    """Compare plans on the funding and the market basis, or price changes to one."""
    from valuation.api.compare import compare
    from valuation.api.kinds import REPORT_KINDS, chosen_kinds
    from valuation.inputs.lineup import parse_variants

    problems = Problems()
    with problems.gathering():
        kinds = chosen_kinds(write, REPORT_KINDS)
    with problems.gathering():
        variants = parse_variants(variant or [])
    with problems.gathering():
        changes = parsed(overrides)
    problems.refuse_if_any()
    result = compare(*plans, variants=variants, overrides=changes, alternatives=alternatives, strict=strict)
    show(result, result.write(out, kinds))
