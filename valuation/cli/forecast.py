"""valuation forecast"""

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Write, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
) -> None:
    """Project where each funding policy leads, and with what risk. PLAN may also be a file of ratios."""
    from valuation.api.forecast import KINDS, forecast_plan
    from valuation.api.outputs import chosen_kinds
    from valuation.api.plans import load_plan
    from valuation.inputs.documents import parse_overrides

    kinds = chosen_kinds(write, KINDS)
    settings = parse_overrides(overrides or [])
    if census:
        result = forecast_plan(load_plan(plan, census=census, overrides=settings))
    else:
        result = forecast_plan(plan, overrides=settings)
    show(result, result.write(out, kinds))
