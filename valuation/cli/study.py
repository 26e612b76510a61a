"""`valuation study`."""

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, Write, parsed, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Compare a plan's experience with its assumptions, and propose new ones."""
    from valuation.api.kinds import KINDS, chosen_kinds
    from valuation.api.study import study_experience

    kinds = chosen_kinds(write, KINDS)
    result = study_experience(plan, census=census, overrides=parsed(overrides), strict=strict)
    show(result, result.write(out, kinds))
