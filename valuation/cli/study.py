"""`valuation study`."""

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Write, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
) -> None:
    """Compare a plan's experience with its assumptions, and propose new ones."""
    from valuation.api.outputs import chosen_kinds
    from valuation.api.plans import load_plan
    from valuation.api.study import study_experience
    from valuation.inputs.documents import parse_overrides

    kinds = chosen_kinds(write)
    result = study_experience(load_plan(plan, census=census, overrides=parse_overrides(overrides or [])))
    show(result, result.write(out, kinds))
