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
    from valuation.inputs.documents import parse_overrides

    kinds = chosen_kinds(write, KINDS)
    result = forecast_plan(plan, census=census, overrides=parse_overrides(overrides or []))
    show(result, result.write(out, kinds))
